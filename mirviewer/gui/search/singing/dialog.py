"""The small window in which the user sings. The microphone is open only while it says so."""

import math

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from mirviewer.features.notes import hz_to_pitch, note_name
from mirviewer.gui.base.state import State
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import multiples
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.search.singing.singer import Singer
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.melody.takes import SUNG_SECONDS

_METER_DB, _TOO_LOUD = 60, 0.95
_LEAST_SEMITONES, _LEAP = 14, 3


class SingingDialog(QDialog):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self.setWindowTitle("Sing a Tune")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._app, self._singer = app, app.controller(Singer)
        self.headline, self.remark = plain_label(), plain_label()
        font = self.headline.font()
        font.setPointSizeF(1.3 * font.pointSizeF())
        self.headline.setFont(font)
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._meter, self._plot = _Meter(app.state, self._singer), _SungCurve(app.state, self._singer)
        self.search, self.again = QPushButton("Search &Now"), QPushButton("Sing &Again")
        self.listen_back, self.save, close = QPushButton("&Listen Back"), QPushButton("&Save…"), QPushButton("Close")
        column, row = QVBoxLayout(self), QHBoxLayout()
        for widget in (self.headline, self._meter, self._plot, self.remark):
            column.addWidget(widget, int(widget is self._plot))
        column.addLayout(row)
        for button, handler in (
            (self.listen_back, self._singer.play),
            (self.save, self._ask_for_file),
            (self.search, self._singer.finish),
            (self.again, self._singer.listen),
            (close, self.close),
        ):
            button.clicked.connect(handler)
            row.addWidget(button)
        row.insertStretch(2)
        self.resize(72 * self.fontMetrics().averageCharWidth(), 19 * self.fontMetrics().height())
        for signal in (self._singer.changed, app.searcher.changed):
            signal.connect(self._update)
        self._update()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._singer.is_listening:
            self._singer.stop()

    def _ask_for_file(self) -> None:
        ask_for_file(self, self._app.preferences, "Save What You Sang", "Singing", {".wav": "Sound"}, self._singer.save)

    def _update(self) -> None:
        singer = self._singer
        self.headline.setText(self._headline())
        usual = "Any key and any syllables will do." if singer.is_listening else "Nothing is kept unless you save it."
        self.remark.setText(singer.problem or usual)
        self.search.setVisible(singer.is_listening)
        self.search.setEnabled(singer.seconds_left is not None)
        self.again.setVisible(not singer.is_listening)
        for button in (self.listen_back, self.save):
            button.setEnabled(singer.take is not None and not singer.busy)
        (self.search if singer.is_listening else self.again).setDefault(True)
        self._meter.update()
        self._plot.redraw_soon()

    def _headline(self) -> str:
        singer, left, result = self._singer, self._singer.seconds_left, self._app.state.result
        if singer.is_listening:
            return "Listening. " + (
                f"Sing or hum for {SUNG_SECONDS} seconds." if left is None else f"Go on: {math.ceil(left)}"
            )
        if singer.busy or (singer.take and self._app.searcher.busy):
            return "The microphone is off. Searching…"
        if result and result.query.file == singer.take:
            return "The microphone is off. " + (
                "Found: see the hits." if result.clear_hits else "No clear match; see the nearest."
            )
        return "The microphone is off."


class _Meter(QWidget):
    def __init__(self, state: State, singer: Singer) -> None:
        super().__init__()
        self._state, self._singer = state, singer
        self.setFixedHeight(self.fontMetrics().height() // 2)
        self.setAccessibleName("Level of the microphone")

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, peak = self._state.theme, self._singer.peak
        share = min(1, max(0, 1 + 20 * math.log10(peak + 1e-9) / _METER_DB))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.line))
            colour = QColor(theme.warning if peak > _TOO_LOUD else theme.hit)
            painter.fillRect(QRectF(0, 0, share * self.width(), self.height()), colour)


class _SungCurve(Plot):
    def __init__(self, state: State, singer: Singer) -> None:
        super().__init__(state)
        self._singer, self._pitches = singer, np.zeros(0)
        self.setAccessibleName("The pitch that was heard")
        self.left_axis.relabel(
            lambda low, high, room: [(each, note_name(round(each))) for each in multiples(low, high, room, (1, 6, 12))],
            0,
        )

    def sizeHint(self) -> QSize:
        return QSize(400, 160)

    def redraw(self) -> None:
        curve = self._singer.curve
        self._pitches = np.where(curve.hz > 0, hz_to_pitch(curve.hz.astype(float)), np.nan) if curve else np.zeros(0)
        low, high = np.nanpercentile(self._pitches, [3, 97]) if np.isfinite(self._pitches).any() else (55, 65)
        room = max(2, (_LEAST_SEMITONES - (high - low)) / 2)
        seconds = max(SUNG_SECONDS + 1, len(curve.hz) / curve.rate if curve else 0)
        self.set_ranges((0, seconds), (math.floor(low - room) - 0.5, math.ceil(high + room) + 0.5))

    def paint_marks(self, painter: QPainter) -> None:
        if (curve := self._singer.curve) and np.isfinite(self._pitches).any():
            pitches = np.where(np.abs(np.diff(self._pitches, prepend=np.nan)) > _LEAP, np.nan, self._pitches)
            paint_line(painter, self, np.arange(len(pitches)) / curve.rate, pitches, self.state.theme.query)
