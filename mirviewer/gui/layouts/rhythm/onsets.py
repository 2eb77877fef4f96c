"""The onset curve, with its threshold to drag."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import multiples
from mirviewer.gui.plots.filled_curve import column_maxima
from mirviewer.gui.timeline.rhythm_marks import paint_bars, pixels_in_view
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.rhythm.results import OnsetCurve

HELP = (
    "How much new sound sets in at each moment. Each peak above the orange line counts as an onset, the beginning of "
    "a note, and gets a mark at the top. Drag the line to find more or fewer; double-click it to put it back. Blue "
    "lines are beats and bar lines, and the black ticks at the bottom the beats' subdivisions: the taller a tick, "
    "the nearer an onset confirms it.\n\n"
    "To find the method that suits a recording, Shift-click every onset of a short passage and choose Rhythm ▸ Onsets "
    "▸ Fit the Onsets to Mine."
)
_GRIP_PIXELS = 5
_TICK_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)


class OnsetPanel(TimePlot):
    left_title = "Onset strength"

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._work = app.beats
        self._scaled: OnsetCurve | None = None
        self._top = 1.0
        self._drags_threshold = False
        self.left_axis.relabel(
            lambda low, high, room: [(v, f"{v:g}") for v in multiples(low, high, room / 2, _TICK_STEPS) if v > 0]
        )
        self._work.changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        curve = self._work.found.curve
        self.message = "" if curve else self._work.problem or self.waiting_message()
        if curve and curve is not self._scaled:
            # The scale ignores the few highest peaks, which would leave no room to set the threshold.
            peaks = column_maxima(curve.values, np.arange(0, len(curve.values) + curve.rate, curve.rate))
            self._scaled, self._top = curve, max(1.2 * float(np.percentile([0, *peaks], 75)), 2 * curve.threshold)
        self.set_ranges(self.state.view, (0, self._top))
        self.fill_curve(None)
        if curve:
            edges = (np.linspace(*self.state.view, self.device_size[0] + 1) - curve.start) * curve.rate + 0.5
            tops = np.pad(column_maxima(curve.values, edges), 1)
            # Three pixels wide, or a peak would hide behind the line of its beat.
            self.fill_curve(np.maximum(tops[1:-1], np.maximum(tops[:-2], tops[2:])))

    def paint_marks(self, painter: QPainter) -> None:
        found, area, colour = self._work.found, self.area, QColor(self.state.theme.warning)
        self._paint_tatums(painter)
        super().paint_marks(painter)
        paint_bars(painter, pixels_in_view(self, found.onsets, 2), area.top() + 4, area.top() + 12, colour, 2)
        marks = pixels_in_view(self, np.array(self._work.marks), 1)
        paint_bars(painter, marks, area.top() + 14, area.top() + 27, QColor(self.state.theme.hit), 3)
        painter.setPen(QPen(colour, 2))
        y = self._threshold_pixel
        painter.drawLine(QLineF(area.left(), y, area.right(), y))
        painter.setClipping(False)
        painter.setFont(self.bottom_axis.style["tickFont"])
        height = painter.fontMetrics().height()
        tag = QRectF(area.right(), min(max(y - height / 2, 0), self.height() - height), 3.2 * height, height)
        painter.fillRect(tag, colour)
        painter.setPen(QColor(self.state.theme.base))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, f"{found.threshold:.2g}")
        if tag.top() > height:
            painter.setPen(colour)
            painter.drawText(QPointF(area.right() + 3, tag.top() - 3), "threshold")
        if tag.top() > 3 * height:
            painter.drawText(
                QRectF(area.right() + 3, area.top(), 4 * height, 2 * height), f"{len(found.onsets):,}\nonsets"
            )

    def describe(self, point: QPointF) -> str:
        curve = self._work.found.curve
        frame = round((self.x_at(point.x()) - curve.start) * curve.rate) if curve else -1
        value = f"   strength {curve.values[frame]:.3f}" if curve and 0 <= frame < len(curve.values) else ""
        return f"{super().describe(point)}{value}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier and not self.message:
            time = self.x_at(event.position().x())
            self._work.toggle_mark(time, self.x_at(event.position().x() + _GRIP_PIXELS) - time)
            return
        self._drags_threshold = event.button() == Qt.MouseButton.LeftButton and self._is_on_threshold(event)
        if not self._drags_threshold:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._drags_threshold:
            self._work.set_threshold(min(max(self.y_at(event.position().y()), self._top / 200), self._top))
        if self._drags_threshold or self._is_on_threshold(event):
            self.viewport().setCursor(Qt.CursorShape.SizeVerCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._drags_threshold = False
        self.state.history.end_gesture()
        super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._is_on_threshold(event):
            self._work.set_threshold(None)
        else:
            super().mouseDoubleClickEvent(event)

    def _paint_tatums(self, painter: QPainter) -> None:
        found, foot = self._work.found, self.area.bottom()
        if found.rhythm and not self._work.given:
            pixels = pixels_in_view(self, found.rhythm.beats.tatums)
            confidences = found.tatum_confidences[np.searchsorted(found.rhythm.beats.tatums, self.x_range[0]) :]
            heights = 2 + 7 * confidences if len(confidences) else np.full(len(pixels), 2)
            colour = QColor(self.state.theme.text)
            for x, height in zip(pixels, heights, strict=False):
                paint_bars(painter, [x], foot - height, foot, colour)

    @property
    def _threshold_pixel(self) -> float:
        return self.pixel_y(min(self._work.found.threshold, self._top))

    def _is_on_threshold(self, event: QMouseEvent) -> bool:
        return not self.message and abs(event.position().y() - self._threshold_pixel) <= _GRIP_PIXELS
