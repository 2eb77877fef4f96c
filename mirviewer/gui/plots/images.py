"""Arrays as images."""

import numpy as np
from PySide6.QtGui import QColor, QImage

from mirviewer.common.arrays import Bytes
from mirviewer.common.times import Span


class PlacedImage:
    """`cells` is (rows, columns), lowest row first, and indexes (steps, 3) `colours`. It covers the two ranges."""

    def __init__(self, cells: Bytes, colours: Bytes, x_range: Span, y_range: Span) -> None:
        self.x_range, self.y_range = x_range, y_range
        table = colours.astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], np.uint32) | np.uint32(0xFF000000)
        cells = np.ascontiguousarray(cells[::-1])
        indexed = QImage(cells.data, cells.shape[1], len(cells), cells.shape[1], QImage.Format.Format_Indexed8)
        indexed.setColorTable(table.tolist())
        # The screen's own format, which Qt scales several times as fast as any other.
        self.image = indexed.convertToFormat(QImage.Format.Format_RGB32)


def colour_table(*colours: str) -> Bytes:
    return np.array([QColor(colour).toTuple() for colour in colours], np.uint8)[:, :3]


def rgb_image(pixels: Bytes) -> QImage:
    """From (rows, columns, 3)."""
    pixels = np.ascontiguousarray(pixels)
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], QImage.Format.Format_RGB888).copy()


def enlarged(cells: Bytes, width: float, height: float) -> Bytes:
    """Each cell repeated to fill about this size, as PDF and SVG viewers would blur a small picture."""
    across, down = max(1, int(width / cells.shape[1])), max(1, int(height / len(cells)))
    return cells.repeat(across, axis=1).repeat(down, axis=0)
