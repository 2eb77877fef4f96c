"""The drum hits over time, a row for each source."""

import numpy as np
from PySide6.QtCore import QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPolygonF

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.gui.layouts.rhythm.groove.drum_colours import drum_colour
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.rhythm.groove.kit import LABELS, NOT_A_DRUM, DrumSound

HELP = (
    "Each stroke is a drum hit, and the taller, the harder. A row is one sound that the detector has told apart; at "
    "its right is that sound's spectrum, from bass to treble. Blue lines are beats and bar lines.\n\n"
    "If a row has the wrong name, click the name and choose another, or Ignored if it is no drum. The pattern, the "
    "descriptors, playback and the MIDI export all follow."
)
NO_DRUMS_HERE = "No drums found in this recording.\nIts intensity and its rhythm skeleton do not need them."
_SPECTRUM_HZ = np.geomspace(40, 15000, 40)
_SHORTEST_STROKE = 0.25
_BEAT_MARK_PIXELS = 9  # kept free at the bottom, or the marks would pass for soft kicks
_WIDE_STROKE_PIXELS = 5  # between hits


class DrumPanel(TimePlot):
    relabel_asked = Signal(str, QPoint)  # the source's name, and where on the screen

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._work = app.controller(GrooveAnalysis)
        self._sources: tuple[DrumSound, ...] = ()
        self.advice = ""
        self._work.changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        groove = self._work.whole
        self._sources = groove.drums.sources if groove else ()
        self.advice = "" if self._sources else NO_DRUMS_HERE if groove else self._work.status
        self.message = self.advice if self.for_print else ""
        self.set_ranges(self.state.view, (0, 1))

    def paint_marks(self, painter: QPainter) -> None:
        if self.advice:
            self.paint_advice(painter, self.advice)
            return
        theme = self.state.theme
        for row in range(1, len(self._sources)):
            painter.fillRect(
                QRectF(self.area.left(), self._lane(row).top(), self.area.width(), 1), QColor(theme.window)
            )
        super().paint_marks(painter)
        for row, source in enumerate(self._sources):
            painter.setPen(QColor(drum_colour(theme, source.instrument)))
            painter.drawLines(self._strokes(source, self._lane(row)))
        painter.setClipping(False)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for row, source in enumerate(self._sources):
            self._paint_name(painter, source, self._lane(row))
            self._paint_spectrum(painter, source, self._lane(row))

    def describe(self, point: QPointF) -> str:
        source = self._source_at(point)
        facts = f"   {LABELS[source.instrument]}, {counted(len(source.times), 'hit')}" if source else ""
        return f"{super().describe(point)}{facts}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        source = self._source_at(event.position())
        if source and (event.position().x() < self.area.left() or event.button() == Qt.MouseButton.RightButton):
            self.relabel_asked.emit(source.name, event.globalPosition().toPoint())
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if event.position().x() < self.area.left() and self._source_at(event.position()) and not event.buttons():
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
            self.state.pointed.emit("Click to relabel this row")

    def _lane(self, row: int) -> QRectF:
        height = max(self.area.height() - _BEAT_MARK_PIXELS, 1) / len(self._sources)
        return QRectF(self.area.left(), round(self.area.top() + row * height), self.area.width(), height)

    def _source_at(self, point: QPointF) -> DrumSound | None:
        lanes = ((self._lane(row), source) for row, source in enumerate(self._sources))
        return next((source for lane, source in lanes if lane.top() <= point.y() <= lane.bottom()), None)

    def _strokes(self, source: DrumSound, lane: QRectF) -> list[QLineF]:
        """At most one for each pixel, however many hits there are."""
        (start, end), width = self.x_range, int(lane.width())
        seen = slice(*np.searchsorted(source.times, (start, end)))
        heights = np.zeros(width + 1)
        pixels = np.rint((source.times[seen] - start) / (end - start) * width).astype(np.int64)
        np.maximum.at(heights, pixels, _SHORTEST_STROKE + (1 - _SHORTEST_STROKE) * source.strengths[seen])
        sides = (-1, 0, 1) if len(pixels) * _WIDE_STROKE_PIXELS < width else (0,)
        foot, reach = lane.bottom() - 2, min(lane.height() - 6, 44)
        return [
            QLineF(lane.left() + x + side, foot, lane.left() + x + side, foot - reach * heights[x])
            for x in np.flatnonzero(heights).tolist()
            for side in sides
        ]

    def _paint_name(self, painter: QPainter, source: DrumSound, lane: QRectF) -> None:
        font = QFont(self.left_axis.style["tickFont"])
        font.setPointSizeF(0.92 * font.pointSizeF())  # the names have no more room than other panels' numbers
        painter.setFont(font)
        height = min(lane.height() - 2, painter.fontMetrics().height() + 4)
        button = QRectF(1.5, round(lane.center().y() - height / 2) + 0.5, lane.left() - 4, height)
        painter.setPen(QColor(self.state.theme.line))
        painter.setBrush(QColor(self.state.theme.button))
        painter.drawRoundedRect(button, 3, 3)
        painter.setPen(QColor(self.state.theme.dim if source.instrument == NOT_A_DRUM else self.state.theme.text))
        painter.drawText(button, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, LABELS[source.instrument])

    def _paint_spectrum(self, painter: QPainter, source: DrumSound, lane: QRectF) -> None:
        left, right, foot = lane.right() + 8, self.width() - 6, lane.bottom() - 2
        tops = foot - min(lane.height() - 6, 28) * np.interp(_SPECTRUM_HZ, source.hz, source.spectrum)
        outline = [QPointF(x, y) for x, y in zip(np.linspace(left, right, len(tops)), tops, strict=True)]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.state.theme.curve))
        painter.drawPolygon(QPolygonF([QPointF(left, foot + 1), *outline, QPointF(right, foot + 1)]))
        if source is self._sources[-1]:
            painter.setPen(QColor(self.state.theme.dim))
            caption = QRectF(left, foot + 3, right - left, self.height() - foot - 3)
            painter.drawText(caption, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, "spectrum")
