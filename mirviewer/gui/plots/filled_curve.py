"""A curve filled from below. As an image it costs the same however many points are in view; in print it is a path."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainterPath

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.times import Span
from mirviewer.gui.plots.images import PlacedImage, colour_table


def column_maxima(values: Floats, edges: Doubles) -> Floats:
    """The highest value between each two edges, given as indices, so that no peak is lost. Outside, −∞."""
    firsts = np.floor(edges).astype(int)
    inside = (firsts[:-1] >= 0) & (firsts[:-1] < len(values))
    maxima = np.full(len(edges) - 1, -np.inf, np.float32)
    if inside.any():
        maxima[inside] = np.maximum.reduceat(values[: max(firsts[-1], firsts[-2] + 1)], firsts[:-1][inside])
    return maxima


def filled_image(tops: Floats, x_range: Span, y_range: Span, rows: int, base: str, colour: QColor) -> PlacedImage:
    colours = colour_table(base, colour.name())
    colours[1] = colour.alphaF() * colours[1] + (1 - colour.alphaF()) * colours[0]
    heights = np.linspace(*y_range, rows, dtype=np.float32)[:, None]
    return PlacedImage((heights <= tops).view(np.uint8), colours, x_range, y_range)


def filled_path(tops: Floats, y_range: Span, area: QRectF) -> QPainterPath:
    heights = np.pad(np.nan_to_num((tops - y_range[0]) / (y_range[1] - y_range[0])).clip(0, 1), 1)
    corners = np.flatnonzero(np.diff(heights, prepend=-1).astype(bool) | np.diff(heights, append=-1).astype(bool))
    across = area.left() + (corners - 0.5) * area.width() / len(tops)
    path: QPainterPath = pg.arrayToQPath(across, area.bottom() - area.height() * heights[corners].astype(float))
    return path
