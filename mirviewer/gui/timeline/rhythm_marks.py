"""Beats, bar lines and sections, painted over a time plot."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.annotations.detected import bar_line_confidences
from mirviewer.annotations.timeline import SURE_CONFIDENCE
from mirviewer.common.arrays import Doubles
from mirviewer.gui.base.theme import Theme, translucent
from mirviewer.gui.lanes.beats import BeatAnalysis
from mirviewer.gui.plots.plot import Plot

# Closer than this, lines would hide the picture.
_LEAST_SPACING_PIXELS = 13


def pixels_in_view(plot: Plot, times: Doubles, spacing: float = _LEAST_SPACING_PIXELS) -> list[float]:
    """Of sorted times; none where they would crowd."""
    first, last = np.searchsorted(times, plot.x_range)
    if last - first > plot.area.width() / spacing:
        return []
    scale = plot.area.width() / (plot.x_range[1] - plot.x_range[0])
    pixels: list[float] = np.rint(plot.area.left() + (times[first:last] - plot.x_range[0]) * scale).tolist()
    return pixels


def paint_bars(
    painter: QPainter, pixels: Iterable[float], top: float, bottom: float, colour: QColor, width: int = 1
) -> None:
    """Upright lines, filled: several times as fast as with a pen."""
    left, first, height = width // 2, round(top), round(bottom) - round(top)
    for x in pixels:
        painter.fillRect(int(x) - left, first, width, height, colour)


def paint_doubtful_bars(painter: QPainter, pixels: Iterable[float], top: float, bottom: float, colour: QColor) -> None:
    """Dashed, which also tells in grey."""
    if lines := [QLineF(int(x) + 0.5, top, int(x) + 0.5, bottom) for x in pixels]:
        pen = QPen(colour, 1, c=Qt.PenCapStyle.FlatCap)
        pen.setDashPattern([2, 3])
        painter.setPen(pen)
        painter.drawLines(lines)


def paint_rhythm(painter: QPainter, plot: Plot, work: BeatAnalysis, theme: Theme) -> None:
    top, bottom = plot.area.top(), plot.area.bottom()
    found, given = work.found, work.given
    if beats := work.shown_beats:
        if given:
            doubtful = given.doubtful
        else:
            doubtful = (
                beats.downbeats[bar_line_confidences(found.rhythm) < SURE_CONFIDENCE] if found.rhythm else beats.times
            )
        doubts = set(pixels_in_view(plot, doubtful, 0.01))
        for times, opacity, foot in ((beats.times, 0.25, 4), (beats.downbeats, 0.6, 9)):
            pixels, colour = set(pixels_in_view(plot, times)), translucent(theme.beat, opacity)
            paint_bars(painter, pixels - doubts, top, bottom, colour)
            paint_bars(painter, pixels - doubts, bottom - foot, bottom, QColor(theme.beat), 3)
            paint_doubtful_bars(painter, pixels & doubts, top, bottom, colour)
    if found.sections:
        paint_bars(painter, pixels_in_view(plot, found.sections.boundaries), top, bottom, QColor(theme.section), 3)
