"""Axes labelled in a musician's terms."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from mirviewer.common.times import Span, format_time

# For a visible range and the number of labels that fit: where the labels go and what they say.
Ticks: TypeAlias = Callable[[float, float, float], Sequence[tuple[float, str]]]

TIME_TITLE = "Time (min:s)"
_TIME_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_BLACK_KEYS = (1, 3, 6, 8, 10)
_UNITS = ("BPM",)  # labels that stand in for the title which an axis has in print
_KEYBOARD_WIDTH = 14
_PRINTED_LINE_WIDTH = 0.7


def label_font(*, for_print: bool = False) -> QFont:
    font = QApplication.font()
    font.setPointSizeF(font.pointSizeF() * 0.88)
    if for_print:  # letters that were fitted to the screen's pixels stand unevenly when enlarged
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def multiples(low: float, high: float, room: float, steps: Sequence[float]) -> list[float]:
    """The multiples, within the range, of the smallest step that gives at most `room` of them."""
    step = next((step for step in steps if (high - low) / step <= room), steps[-1])
    return [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def time_ticks(start: float, end: float, room: float) -> list[tuple[float, str]]:
    step = (end - start) / max(room, 1)
    decimals = 0 if step > 0.5 else 1 if step > 0.05 else 2
    return [(time, format_time(time, decimals)) for time in multiples(start, end, room, _TIME_STEPS)]


def number_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    steps = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000, 100_000)
    return [(value, f"{value:g}") for value in multiples(low, high, room / 1.5, steps)]


def no_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    return []


class PlotAxis(pg.AxisItem):
    """Its labels come from a function. A left axis can also show a keyboard, for values that are MIDI pitches."""

    def __init__(self, orientation: str, ticks: Ticks = no_ticks) -> None:
        super().__init__(orientation, maxTickLength=3)
        self._ticks = ticks
        self._labels: dict[float, str] = {}
        self._keyboard_offset: float | None = None
        self.metrics = QFontMetrics(label_font())
        self.setStyle(autoExpandTextSpace=False)
        self.enableAutoSIPrefix(False)  # it would lay out a hidden label for every frame
        self.set_for_print(False)
        if orientation == "left":
            self.setWidth(self.metrics.horizontalAdvance("C♯4") + _KEYBOARD_WIDTH + 10)  # the same in every panel
            self.setCacheMode(self.CacheMode.DeviceCoordinateCache)  # scrolling leaves it as it is
        else:
            self.setHeight(self.metrics.height() + 4)

    def set_for_print(self, for_print: bool) -> None:
        """On paper there is room for the labels at both ends."""
        self._for_print = for_print
        overhang = 2 * self.metrics.height() if for_print else self.orientation == "bottom"
        self.setStyle(tickFont=label_font(for_print=for_print), hideOverlappingLabels=overhang)

    def relabel(self, ticks: Ticks, keyboard_offset: float | None = None) -> None:
        """`keyboard_offset` is the tuning in semitones, or None for no keyboard."""
        self._ticks, self._keyboard_offset = ticks, keyboard_offset
        gap = 3 if keyboard_offset is None else _KEYBOARD_WIDTH
        self.setStyle(tickTextOffset=gap)

    def show_range(self, span: Span) -> None:
        if list(span) != list(self.range):
            self.setRange(*span)

    def show_times(self) -> None:
        """For a left axis."""
        self.setWidth(self.metrics.horizontalAdvance("0:00:00.0") + 8)
        self.relabel(lambda low, high, room: time_ticks(low, high, room / 3))

    def resizeEvent(self, ev: Any = None) -> None:
        super().resizeEvent(ev)
        self.update()  # or the cache may keep the old picture, and paint only the room that was gained

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        digits = "0" * (8 if self._for_print else 11)
        pitch = 0.85 * self.metrics.height() if self.orientation == "left" else self.metrics.horizontalAdvance(digits)
        self._labels = dict(self._ticks(min(minVal, maxVal), max(minVal, maxVal), size / pitch))
        if self._for_print:
            self._labels = {value: label for value, label in self._labels.items() if label not in _UNITS}
        return [(1.0, list(self._labels))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [self._labels[value] for value in values]

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        if self._for_print:
            return
        if self.orientation == "bottom":
            self._paint_ruler(painter)
        else:
            super().paint(painter, *arguments)
            self._paint_keyboard(painter)

    def _paint_ruler(self, painter: QPainter) -> None:
        """It changes with every frame of scrolling, of which the general way would take a quarter."""
        (start, end), width, metrics = self.range, self.size().width(), self.metrics
        painter.fillRect(0, 0, round(width), 1, self.pen().color())
        painter.setFont(self.style["tickFont"])
        painter.setPen(colour := self.textPen().color())
        self.tickValues(start, end, width)
        for value, label in self._labels.items():
            x, half = round((value - start) / (end - start) * width), metrics.horizontalAdvance(label) // 2
            painter.fillRect(min(x, int(width) - 1), 0, 1, 4, colour)
            if half - 1 <= x <= width - half + 1:
                painter.drawText(x - half, 4 + metrics.ascent(), label)

    def print_on(self, painter: QPainter) -> None:
        """Not by the scene, whose lines are one device pixel wide and whose clipping gets lost in SVG."""
        painter.save()
        painter.translate(self.pos())
        painter.setFont(self.style["tickFont"])
        if specs := self.generateDrawSpecs(painter):
            line, ticks, labels = specs
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.textPen().color(), _PRINTED_LINE_WIDTH))
            for _, start, end in (line, *ticks):
                painter.drawLine(start, end)
            for room, flags, text in labels:
                painter.drawText(room, int(flags), text)
        self._paint_keyboard(painter)
        painter.restore()

    def _paint_keyboard(self, painter: QPainter) -> None:
        if (offset := self._keyboard_offset) is None:
            return
        low, high = (edge - offset for edge in self.range)
        board = QRectF(self.size().width() - _KEYBOARD_WIDTH, 0, _KEYBOARD_WIDTH, self.size().height())
        semitone = board.height() / (high - low)
        painter.setClipRect(board)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(board, QColor("#f4f4f4"))
        for pitch in range(math.floor(low), math.ceil(high) + 1):
            top = (high - pitch - 0.5) * semitone
            if pitch % 12 in _BLACK_KEYS:
                painter.fillRect(
                    QRectF(board.left(), top + semitone / 2 - 0.3, board.width(), 0.6), Qt.GlobalColor.gray
                )
                painter.fillRect(QRectF(board.left(), top, board.width() * 0.65, semitone), Qt.GlobalColor.black)
            elif pitch % 12 in (4, 11):  # two white keys meet above E and B
                painter.fillRect(QRectF(board.left(), top - 0.3, board.width(), 0.6), Qt.GlobalColor.gray)
