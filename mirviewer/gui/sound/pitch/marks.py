"""Pitch curves over the spectrogram, and the box in which one is sought again."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.common.arrays import Doubles
from mirviewer.common.words import signed
from mirviewer.features.notes import hz_to_pitch, note_name
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.sound.pitch.analysis import Line, PitchAnalysis
from mirviewer.gui.timeline.layer_marks import layer_colour
from mirviewer.gui.timeline.layer_mouse import DRAG_PIXELS
from mirviewer.gui.timeline.time_plot import TimePlot

_LEAP_OCTAVES = 0.25  # from one point to the next, across which no line is drawn
_LEAST_GRID_PIXELS = 9
_BOX_ADVICE = "Draw a box around the line that you mean"


def describe_hz(hz: float, tuning_hz: float) -> str:
    pitch = float(hz_to_pitch(hz, tuning_hz))
    return f"{note_name(round(pitch))} {signed(round(100 * (pitch - round(pitch))))} cents"


class PitchMarks:
    """The two functions go from Hz to the values on the plot's axis, and back."""

    def __init__(
        self, plot: TimePlot, height_of: Callable[[Doubles], Doubles], hz_at: Callable[[float], float]
    ) -> None:
        self._plot, self._height_of, self._hz_at = plot, height_of, hz_at
        self._work = plot.app.controller(PitchAnalysis)
        self._box: QRectF | None = None

    @property
    def lines(self) -> list[tuple[str, str, Line]]:
        """With their names and colours."""
        work, theme = self._work, self._plot.mark_theme
        found = [(work.status, theme.hit, work.line)] if work.line else []
        tracks = [
            (each.layer.name, layer_colour(theme, place + 1), line) for place, (each, line) in work.tracks.items()
        ]
        return [(name, theme.text if self._plot.is_grey else ink, line) for name, ink, line in (*tracks, *found)]

    def range_in_view(self) -> tuple[float, float] | None:
        """In Hz, without the few points that stray."""
        hz = np.concatenate([np.zeros(0), *(self._in_view(line).hz for *_, line in self.lines)])
        low, high = np.nanpercentile(hz, [2, 98]).tolist() if np.isfinite(hz).any() else (0, 0)
        return (low, high) if high else None

    def paint_grid(self, painter: QPainter, heights: Doubles) -> None:
        """A line for each of the notes at these `heights`."""
        plot = self._plot
        pixels = [plot.pixel_y(each) for each in heights[(heights > plot.y_range[0]) & (heights < plot.y_range[1])]]
        if self.lines and 0 < len(pixels) < plot.area.height() / _LEAST_GRID_PIXELS:
            painter.setPen(QPen(translucent(plot.mark_theme.text, 0.22), 0.5 if plot.for_print else 1))
            painter.drawLines([QLineF(plot.area.left(), y, plot.area.right(), y) for y in pixels])

    def paint(self, painter: QPainter) -> None:
        plot, work, theme = self._plot, self._work, self._plot.mark_theme
        painter.save()
        for start, end in work.curve.corrected if work.curve and not plot.for_print else ():
            painter.fillRect(plot.band(start, end).adjusted(0, plot.area.height() - 3, 0, 0), QColor(theme.warning))
        for _, colour, line in self.lines:
            times, hz = self._in_view(line)
            leaps = np.flatnonzero(np.abs(np.diff(np.log2(hz))) > _LEAP_OCTAVES) + 1
            times, heights = np.insert(times, leaps, times[leaps]), np.insert(self._height_of(hz), leaps, np.nan)
            if np.isfinite(heights).any():
                paint_line(painter, plot, times, heights, theme.base, 3.6)
                paint_line(painter, plot, times, heights, colour, 1.6)
        if self._box is not None:
            painter.setPen(QPen(QColor(theme.text), 1, Qt.PenStyle.DashLine))
            painter.drawRect(self._box.normalized())
        captions = [(name, colour) for name, colour, _ in self.lines]
        captions += [(work.status, theme.text)] * (work.is_shown and not work.line)
        self._write(painter, [(_BOX_ADVICE, theme.text)] if work.awaits_box else captions)
        painter.restore()

    def describe(self, time: float, tuning_hz: float) -> str:
        for name, _, (times, hz) in reversed(self.lines):
            if 0 < (point := int(np.searchsorted(times, time))) < len(hz) and np.isfinite(hz[point]):
                return f"{name}: {describe_hz(hz[point], tuning_hz)}, {hz[point]:.1f} Hz"
        return ""

    def press(self, point: QPointF) -> bool:
        """Whether it takes the mouse until its release."""
        self._box = QRectF(point, point) if self._work.awaits_box and self._plot.area.contains(point) else None
        return self._box is not None

    def move(self, point: QPointF) -> None:
        if self._box is not None:
            self._box.setBottomRight(point)

    def release(self) -> None:
        plot, box, self._box = self._plot, (self._box or QRectF()).normalized().intersected(self._plot.area), None
        self._work.await_box(False)
        if min(box.width(), box.height()) >= DRAG_PIXELS:
            low, high = (max(1.0, round(self._hz_at(plot.y_at(y)), 1)) for y in (box.bottom(), box.top()))
            self._work.edit("sought", (round(plot.x_at(box.left()), 3), round(plot.x_at(box.right()), 3)), (low, high))

    def _in_view(self, line: Line) -> Line:
        first, stop = np.searchsorted(line.times, self._plot.state.view).tolist()
        seen = slice(max(0, first - 1), stop + 1, 1 + (stop - first) // (2 * self._plot.device_size[0]))
        return Line(line.times[seen], line.hz[seen])

    def _write(self, painter: QPainter, captions: list[tuple[str, str]]) -> None:
        plot = self._plot
        painter.setFont(plot.bottom_axis.style["tickFont"])
        metrics, left = painter.fontMetrics(), plot.area.left() + 4
        for text, colour in captions:
            text = plot.state.wording(text) if plot.for_print else text
            room = QRectF(
                left, plot.area.bottom() - metrics.height() - 5, metrics.horizontalAdvance(text) + 8, metrics.height()
            )
            painter.fillRect(room, translucent(plot.mark_theme.base, 0.75))
            painter.setPen(QColor(colour))
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, text)
            left = room.right() + 4
