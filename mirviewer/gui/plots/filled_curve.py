"""A curve filled from below. As an image it costs the same however many points are in view; in print it is a path."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.gui.plots.plot import Plot


def column_maxima(values: Floats, edges: Doubles) -> Floats:
    """The highest value between each two edges, given as indices, so that no peak is lost. Outside, −∞."""
    firsts = np.floor(edges).astype(int)
    inside = (firsts[:-1] >= 0) & (firsts[:-1] < len(values))
    maxima = np.full(len(edges) - 1, -np.inf, np.float32)
    if inside.any():
        maxima[inside] = np.maximum.reduceat(values[: max(firsts[-1], firsts[-2] + 1)], firsts[:-1][inside])
    return maxima


class FilledCurve(pg.ImageItem):
    def __init__(self, plot: Plot) -> None:
        super().__init__(axisOrder="row-major")
        plot.box.addItem(self)
        self._printed: tuple[QPainterPath, QColor] | None = None

    def fill(self, plot: Plot, tops: Floats) -> None:
        """`tops` has a value for each pixel across the plot."""
        (left, right), (low, high), theme = plot.x_range, plot.y_range, plot.state.theme
        self._printed = (_outline((tops - low) / (high - low)), QColor(theme.curve)) if plot.for_print else None
        heights = np.linspace(low, high, 1 if self._printed else plot.device_size[1], dtype=np.float32)[:, None]
        table = np.array([(c.red(), c.green(), c.blue()) for c in map(QColor, (theme.base, theme.curve))], np.uint8)
        self.setImage((heights <= tops).view(np.uint8), autoLevels=False, levels=(0, 1), lut=table)
        self.setRect(QRectF(left, low, right - left, high - low))

    def paint(self, painter: QPainter, *arguments: Any) -> None:
        if self._printed:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(*self._printed)
        else:
            super().paint(painter, *arguments)


def _outline(shares: Floats) -> QPainterPath:
    """Over an image that has a column for each share and is one row high."""
    heights = np.pad(np.nan_to_num(shares).clip(0, 1), 1)
    corners = np.flatnonzero(np.diff(heights, prepend=-1).astype(bool) | np.diff(heights, append=-1).astype(bool))
    path: QPainterPath = pg.arrayToQPath(corners - 0.5, heights[corners].astype(float))
    return path
