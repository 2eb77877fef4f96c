"""Images, lines and legends for plots that paint in pixels."""

import math
import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter, QPen

from mirviewer.common.arrays import Bytes, Doubles, Floats
from mirviewer.gui.plots.images import enlarged, rgb_image
from mirviewer.gui.plots.paper import ColourKey
from mirviewer.gui.plots.plot import Plot

_LEGEND_LINES = 2
# What tells the theme's series apart in grey, in line widths.
_DASHES = ((4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (), (2, 2), (8, 2), (4, 1.5, 1, 1.5, 1, 1.5))


@cache
def colour_map(name: str) -> Bytes:
    if name == "ink":
        return np.repeat(np.arange(255, -1, -1, dtype=np.uint8)[:, None], 3, axis=1)
    return np.asarray(pg.colormap.get(name).getLookupTable(nPts=256, alpha=False), np.uint8)


def image_of(shares: Floats, plot: Plot) -> QImage:
    """From (rows, columns) of 0..1, with row 0 at the bottom."""
    cells = (255 * shares[::-1].clip(0, 1)).astype(np.uint8)
    return rgb_image(similarity_key(plot).colours[enlarged(cells, *plot.device_size) if plot.for_print else cells])


def similarity_key(plot: Plot) -> ColourKey:
    """For `image_of`."""
    return ColourKey(colour_map("ink" if plot.is_grey else "magma"), "unlike", "alike")


def paint_fermata(painter: QPainter, foot: QPointF, line: float, colour: str) -> None:
    """For type of that `line` height. It is drawn, as few fonts have the sign."""
    radius = 0.4 * line
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), line / 12))
    painter.drawArc(QRectF(foot.x() - radius, foot.y() - 1.3 * radius, 2 * radius, 2.6 * radius), 0, 180 * 16)
    painter.setBrush(QColor(colour))
    painter.drawEllipse(foot - QPointF(0, radius / 4), radius / 7, radius / 7)
    painter.restore()


def paint_line(painter: QPainter, plot: Plot, x: Doubles, y: Doubles | Floats, colour: str, width: float = 2) -> None:
    """In the plot's values. The line breaks where `y` is not finite."""
    (left, right), (low, high), area = plot.x_range, plot.y_range, plot.area
    across = area.left() + (x - left) / (right - left) * area.width()
    down = area.bottom() - (y - low) / (high - low) * area.height()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(colour))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    path, reach = pg.arrayToQPath(across, down.astype(float), connect="finite"), (width - 1) / 2
    if plot.for_print:
        painter.save()
        painter.setPen(_printed_pen(plot, colour, width))
        painter.drawPath(path)
        painter.restore()
        return
    # Qt strokes a wide line far more slowly than it draws a thin one a few times over.
    for dx, dy in ((-reach, 0), (reach, 0), (0, -reach), (0, reach)) if reach else ((0, 0),):
        painter.drawPath(path.translated(dx, dy))


def _printed_pen(plot: Plot, colour: str, width: float) -> QPen:
    pen = QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)
    if plot.is_grey and (dashes := dict(zip(plot.state.theme.series, _DASHES, strict=False)).get(colour)):
        pen.setDashPattern(dashes)
    return pen


def wrapped(text: str, metrics: QFontMetrics, width: float) -> list[str]:
    """For a figure, which cuts no name short. Lines end between words, or else where they must."""
    lines = [""]
    for word in re.findall(r"[^\s_/-]*[\s_/-]*", text):
        if lines[-1] and metrics.horizontalAdvance((lines[-1] + word).rstrip()) > width:
            lines.append("")
        for letter in word:
            if lines[-1] and metrics.horizontalAdvance((lines[-1] + letter).rstrip()) > width:
                lines.append("")
            lines[-1] += letter
    return [line.rstrip() for line in lines]


def legend_height(plot: Plot, entries: Sequence[tuple[str, str]] = ()) -> int:
    """For print, give the entries: there the legend takes the lines that it needs."""
    count = sum(len(_legend_lines(plot, text)) for _, text in entries)
    lines = math.ceil(count / _legend_columns(plot, entries)) if entries else _LEGEND_LINES
    return int(lines * plot.left_axis.metrics.height() + 4)


def _legend_columns(plot: Plot, entries: Sequence[tuple[str, str]]) -> int:
    if not (plot.for_print and entries):
        return max(2, math.ceil(len(entries) / _LEGEND_LINES))
    widest = max(plot.left_axis.metrics.horizontalAdvance(text) for _, text in entries)
    return max(1, int((plot.width() - 8) / (1.05 * widest + _sample_width(plot) + 12)))


def _legend_lines(plot: Plot, text: str) -> list[str]:
    """An entry that needs several has the whole width."""
    return wrapped(text, plot.left_axis.metrics, plot.width() - _sample_width(plot) - 16) if plot.for_print else [text]


def _sample_width(plot: Plot) -> int:
    """Dashes need more room than a colour."""
    return 24 if plot.is_grey else 12


def paint_legend(painter: QPainter, plot: Plot, entries: Sequence[tuple[str, str]]) -> None:
    """(colour, text) in a grid above the data."""
    painter.setClipping(False)
    painter.setFont(plot.bottom_axis.style["tickFont"])
    metrics, columns = painter.fontMetrics(), _legend_columns(plot, entries)
    width, sample = (plot.width() - 8) / columns, _sample_width(plot)
    lines = (
        (colour * (not number), line)
        for colour, text in entries
        for number, line in enumerate(_legend_lines(plot, text))
    )
    for place, (colour, text) in enumerate(lines):
        left, middle = 6 + place % columns * width, 2 + (place // columns + 0.5) * metrics.height()
        if colour and plot.is_grey:
            painter.setPen(_printed_pen(plot, colour, 1.5))
            painter.drawLine(QLineF(left, middle, left + sample, middle))
        elif colour:
            painter.fillRect(QRectF(left, middle - 2, sample, 4), QColor(colour))
        painter.setPen(QColor(plot.state.theme.text))
        if not plot.for_print:
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, int(width) - sample - 8)
        painter.drawText(QPointF(left + sample + 3, middle + metrics.ascent() / 2 - 1), text)
