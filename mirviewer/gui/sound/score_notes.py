"""A score's notes, outlined over the spectrogram."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.common.arrays import Doubles
from mirviewer.gui.timeline.layer_marks import pixels_of
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.score.following.model import Following

_MOST_ON_SCREEN, _MOST_IN_PRINT = 1200, 20_000
_LEAST_HEIGHT_FOR_OUTLINES = 3.5  # in pixels; a flatter note is a line


class ScoreNotes:
    def __init__(self) -> None:
        self._followings: Sequence[Following] = ()
        self._notes = np.zeros((3, 0))  # starts, ends and pitches, as played

    def follow(self, followings: Sequence[Following]) -> None:
        if followings != self._followings:
            self._followings, parts = followings, [np.zeros((3, 0))]
            for each in followings:
                for run in each.runs:
                    notes = each.score.notes.within(run.places[0], run.places[-1]).timed(run.places, run.times)
                    parts.append(np.array([notes.starts, notes.ends, notes.pitches + each.shift]))
            self._notes = np.hstack(parts)

    def paint(self, painter: QPainter, plot: TimePlot, height_of: Callable[[Doubles], Doubles]) -> None:
        """`height_of` gives the values on the plot's axis for the recording's pitches."""
        (start, end), (low, high), area = plot.x_range, plot.y_range, plot.area
        starts, ends, pitches = self._notes[:, (self._notes[0] < end) & (self._notes[1] > start)]
        colour = QColor(plot.mark_theme.text if plot.is_grey else plot.mark_theme.beat)
        painter.setPen(QPen(colour, 0.6 if plot.for_print else 1))
        if len(starts) > (_MOST_IN_PRINT if plot.for_print else _MOST_ON_SCREEN):
            if not plot.for_print:
                painter.drawText(area.adjusted(0, 2, -6, 0), Qt.AlignmentFlag.AlignRight, "Zoom in to see the notes")
            return
        tops, bottoms = (
            area.top() + (high - height_of(pitches + edge)) / (high - low) * area.height() for edge in (0.5, -0.5)
        )
        heights = np.where(bottoms - tops >= _LEAST_HEIGHT_FOR_OUTLINES, bottoms - tops, 0)
        lefts, rights = pixels_of(plot, starts), pixels_of(plot, ends)
        boxes = np.array([lefts, (tops + bottoms - heights) / 2, (rights - lefts - 2).clip(min=1), heights]).T
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, plot.for_print)
        painter.drawRects([QRectF(*box) for box in boxes[(bottoms > area.top()) & (tops < area.bottom())].tolist()])
