"""Images, lines and legends for plots that paint in pixels."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from mirviewer.arrays import Bytes, Doubles, Floats
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.theme import translucent


@cache
def colour_map(name: str) -> Bytes:
    if name == "ink":
        return np.repeat(np.arange(255, -1, -1, dtype=np.uint8)[:, None], 3, axis=1)
    return np.asarray(pg.colormap.get(name).getLookupTable(nPts=256, alpha=False), np.uint8)


def image_of(shares: Floats) -> QImage:
    """From (rows, columns) of 0..1, with row 0 at the bottom."""
    pixels = np.ascontiguousarray(colour_map("magma")[(255 * shares[::-1].clip(0, 1)).astype(np.uint8)])
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], QImage.Format.Format_RGB888).copy()


def paint_line(painter: QPainter, plot: Plot, x: Doubles, y: Doubles | Floats, colour: str, width: float = 2) -> None:
    """In the plot's values. The line breaks where `y` is not finite."""
    (left, right), (low, high), area = plot.x_range, plot.y_range, plot.area
    across = area.left() + (x - left) / (right - left) * area.width()
    down = area.bottom() - (y - low) / (high - low) * area.height()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(
        QPen(QColor(colour), width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.BevelJoin)
    )
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawPath(pg.arrayToQPath(across, down.astype(float), connect="finite"))


def paint_legend(painter: QPainter, plot: Plot, entries: Sequence[tuple[str, str]], room: QRectF) -> None:
    """(colour, text) side by side, sharing the room."""
    painter.setClipping(False)
    painter.setFont(plot.bottom_axis.style["tickFont"])
    painter.fillRect(room, translucent(plot.state.theme.base, 0.85))
    metrics, left = painter.fontMetrics(), room.left()
    for done, (colour, text) in enumerate(entries):
        needed = sum(metrics.horizontalAdvance(other) + 26 for _, other in entries[done:])
        share = (room.right() - left) / (len(entries) - done) if needed > room.right() - left else room.width()
        text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(share) - 24)
        painter.fillRect(QRectF(left, room.center().y() - 2, 12, 4), QColor(colour))
        painter.setPen(QColor(plot.state.theme.text))
        painter.drawText(QPointF(left + 15, room.center().y() + metrics.ascent() / 2 - 1), text)
        left += metrics.horizontalAdvance(text) + 26
