"""Writing the names of chords and keys into their boxes."""

import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

_SCALES = (2.5, 2.0, 1.75, 1.5, 1.25, 1.0)
_SHARE_IN_ONE_SIZE = 0.7  # of the width; more would let a few short chords make all names small
_PADDING = 0.25  # of a line, for type above the smallest
_LOWER_FIGURE = re.compile("([₂-₇])")


class Caption(NamedTuple):
    box: QRectF
    names: list[str]  # the whole one, then shorter ones
    colour: str


class Fit(NamedTuple):
    name: str
    font: QFont
    is_turned: bool


def write_captions(painter: QPainter, captions: Sequence[Caption], smallest: QFont, largest: float) -> None:
    fonts = lane_fonts(captions, smallest, largest)
    for caption in captions:
        if fit := best_fit(caption, fonts):
            metrics = QFontMetricsF(fit.font)
            painter.save()
            painter.translate(caption.box.center())
            painter.rotate(-90 * fit.is_turned)
            painter.setFont(fit.font)
            painter.setPen(QColor(caption.colour))
            write_name(painter, QPointF(-name_width(fit.name, metrics) / 2, metrics.capHeight() / 2), fit.name, metrics)
            painter.restore()


def write_name(painter: QPainter, pen: QPointF, name: str, metrics: QFontMetricsF) -> None:
    for part in _LOWER_FIGURE.split(name):
        advance = QPointF(metrics.horizontalAdvance(part), 0)
        if _LOWER_FIGURE.fullmatch(part):  # under the upper one, as in figured bass
            painter.drawText(pen - advance + QPointF(0, metrics.descent() / 2), part)
        else:
            painter.drawText(pen, part)
            pen += advance


def lane_fonts(captions: Sequence[Caption], smallest: QFont, largest: float) -> list[QFont]:
    """The largest that most of the lane has room for, and the smaller ones."""
    fonts = [_scaled(smallest, scale) for scale in _SCALES if scale <= largest]
    enough = _SHARE_IN_ONE_SIZE * sum(each.box.width() for each in captions)
    while len(fonts) > 2:
        metrics = QFontMetricsF(fonts[0])
        if sum(each.box.width() for each in captions if _fits(each.names[0], metrics, each.box)) >= enough:
            break
        del fonts[0]
    return fonts


def best_fit(caption: Caption, fonts: Sequence[QFont]) -> Fit | None:
    """The longest name, as large as it can be. If none fits across the box, it runs upwards."""
    box, smallest = caption.box, QFontMetricsF(fonts[-1])
    for name, font in product(caption.names, fonts):
        if name_width(name, smallest) <= box.width() and (font is fonts[-1] or _fits(name, QFontMetricsF(font), box)):
            return Fit(name, font, False)
    for name in caption.names if smallest.ascent() <= box.width() else ():
        if name_width(name, smallest) <= box.height():
            return Fit(name, fonts[-1], True)
    return None


def _fits(name: str, metrics: QFontMetricsF, box: QRectF) -> bool:
    return name_width(name, metrics) + _PADDING * metrics.height() <= box.width() and metrics.height() < box.height()


def name_width(name: str, metrics: QFontMetricsF) -> float:
    return metrics.horizontalAdvance(_LOWER_FIGURE.sub("", name))


def _scaled(font: QFont, scale: float) -> QFont:
    scaled = QFont(font)
    scaled.setPointSizeF(scale * font.pointSizeF())
    return scaled
