"""A curve filled from below. As an image it costs the same however many points are in view."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from mirviewer.arrays import Doubles, Floats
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

    def fill(self, plot: Plot, tops: Floats) -> None:
        """`tops` has a value for each pixel across the plot."""
        (left, right), (low, high), theme = plot.x_range, plot.y_range, plot.state.theme
        heights = np.linspace(low, high, plot.device_size[1], dtype=np.float32)[:, None]
        table = np.array([(c.red(), c.green(), c.blue()) for c in map(QColor, (theme.base, theme.curve))], np.uint8)
        self.setImage((heights <= tops).view(np.uint8), autoLevels=False, levels=(0, 1), lut=table)
        self.setRect(QRectF(left, low, right - left, high - low))
