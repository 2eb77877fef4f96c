"""Beats, bar lines and sections, painted over a time plot."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtGui import QColor, QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.gui.beats.analysis import Findings
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.shell.theme import Theme, translucent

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


def paint_rhythm(painter: QPainter, plot: Plot, found: Findings, theme: Theme) -> None:
    top, bottom = plot.area.top(), plot.area.bottom()
    if found.rhythm:
        for times, opacity, foot in ((found.rhythm.beats.times, 0.25, 4), (found.rhythm.beats.downbeats, 0.6, 9)):
            pixels = pixels_in_view(plot, times)
            paint_bars(painter, pixels, top, bottom, translucent(theme.beat, opacity))
            paint_bars(painter, pixels, bottom - foot, bottom, QColor(theme.beat), 3)
    if found.sections:
        paint_bars(painter, pixels_in_view(plot, found.sections.boundaries), top, bottom, QColor(theme.section), 3)
