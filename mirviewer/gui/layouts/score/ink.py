"""Painting a system: for a screen with its lines on whole pixels, for print as it is."""

import math
from collections.abc import Iterable
from functools import cache, lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPainterPath, QPen, QTransform

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.score.engraving.model import SPACE, Shape, System, Text

_FONT_PIXELS = 100  # outlines are taken at this size and scaled
_TIMES = ["Times New Roman", "Liberation Serif", "Nimbus Roman", "Times"]
_SAMPLE, _SAMPLE_WIDTH = "Allegro ma non troppo", 9.4  # in Times bold, for which Verovio leaves room
_FAINTEST_LINE = 0.6  # a line thinner than a pixel is drawn lighter, but never so that it is lost
_ANCHOR_SHARES = {"start": 0, "middle": 0.5, "end": 1}


def picture_of(system: System, scale: float, rows: range, columns: range, ink: str) -> QImage:
    """These pixels, clear where nothing is drawn."""
    image = QImage(len(columns), len(rows), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    top, bottom = rows.start / scale - SPACE, rows.stop / scale + SPACE
    with QPainter(image) as painter:
        painter.translate(-columns.start, -rows.start)
        rules = system.rules[(system.rules[:, 3] > top) & (system.rules[:, 1] < bottom)]
        _fill(painter, _on_pixels(system, rules, scale), ink)
        marks = np.flatnonzero((system.mark_spans[:, 1] > top) & (system.mark_spans[:, 0] < bottom))
        _draw(painter, system, marks, _matrices_on_pixels(system, marks, scale), ink, 0.8 / scale)
    return image


def paint_heads(painter: QPainter, system: System, which: Integers, scale: float, colour: str) -> None:
    """Over those of `picture_of`, and a little bolder."""
    marks = system.head_marks[which]
    plain, marks = system.heads[which[marks < 0]], marks[marks >= 0]
    _fill(painter, _on_pixels(system, np.column_stack([plain, np.ones(len(plain))]), scale), colour)
    _draw(painter, system, marks, _matrices_on_pixels(system, marks, scale), colour, 0, SPACE / 4)


def paint_ring(painter: QPainter, head: Doubles, space: float, colour: str) -> None:
    """Around a head's left, top, right and bottom."""
    left, top, right, bottom = head.tolist()
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), space / 4))
    painter.drawRoundedRect(
        QRectF(left, top, right - left, bottom - top).adjusted(*[-space / 2] * 2, *[space / 2] * 2), space, space
    )
    painter.restore()


def print_system(painter: QPainter, system: System, ink: str) -> None:
    """In the system's own units."""
    _fill(painter, system.rules, ink)
    _draw(painter, system, np.arange(len(system.marks)), system.matrices, ink, 0)


def _shifts(system: System, ys: Doubles, scale: float) -> Doubles:
    """Each staff moves, with all on it, by less than a pixel, so that its lines lie in the middle of theirs."""
    spans = system.staff_spans * scale
    half = max(1, round(scale * SPACE / 14)) / 2
    shifts = np.round(spans[:, 0] - half) + half - spans[:, 0]
    return np.asarray(np.interp(ys * scale, spans.ravel(), np.repeat(shifts, 2)))


def _on_pixels(system: System, rules: Doubles, scale: float) -> Doubles:
    exact = rules[:, :4] * scale
    exact[:, 1::2] += _shifts(system, rules[:, 1:4:2].mean(axis=1), scale)[:, None]
    sizes = exact[:, 2:] - exact[:, :2]
    # Thin lines are all equally thick, wherever they fall; long ones end where the next begins.
    is_thin, whole = sizes < 0.7 * SPACE * scale, np.maximum(np.round(sizes), 1)
    starts = np.round(np.where(is_thin, exact[:, :2] + (sizes - whole) / 2, exact[:, :2]))
    ends = np.where(is_thin, starts + whole, np.round(exact[:, 2:]))
    return np.column_stack([starts, ends, rules[:, 4] * np.clip(1.3 * sizes.min(axis=1), _FAINTEST_LINE, 1)])


def _matrices_on_pixels(system: System, marks: Integers, scale: float) -> Doubles:
    matrices = system.matrices[marks] * scale
    matrices[:, 5] += _shifts(system, system.mark_spans[marks].mean(axis=1), scale)
    return matrices


def _fill(painter: QPainter, rules: Doubles, ink: str) -> None:
    colour = QColor(ink)
    for left, top, right, bottom, opacity in rules.tolist():
        colour.setAlphaF(opacity)
        painter.fillRect(QRectF(left, top, right - left, bottom - top), colour)


def _draw(
    painter: QPainter, system: System, marks: Integers, matrices: Doubles, ink: str, thinnest: float, bolder: float = 0
) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    outer, colour = painter.worldTransform(), QColor(ink)
    for index, matrix in zip(marks.tolist(), matrices.tolist(), strict=True):
        mark = system.marks[index]
        painter.setWorldTransform(QTransform(*matrix) * outer)
        if isinstance(mark, Text):
            path, x = _text_path(mark), system.matrices[index, 4]
            box = path.controlPointRect()  # words at either end of a system would run off the sheet
            painter.translate(max(min(0, system.width - x - box.right()), SPACE / 3 - x - box.left()), 0)
            painter.fillPath(path, colour)
            continue
        if mark.is_filled:
            painter.fillPath(_shape_path(mark), colour)
        if width := mark.stroke + bolder:
            pen = QPen(colour, width if mark.is_filled else max(width, thinnest), c=Qt.PenCapStyle.FlatCap)
            if mark.dashes:
                pen.setDashPattern([max(each / pen.widthF(), 1) for each in mark.dashes * 2])
            painter.strokePath(_shape_path(mark), pen)
    painter.restore()


@lru_cache(1000)
def _shape_path(shape: Shape) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for start, *steps in shape.outline:
        path.moveTo(*start)
        for step in steps:
            if len(step) == 2:
                path.lineTo(*step)
            else:
                path.cubicTo(*step)
    return path


@lru_cache(1000)
def _text_path(text: Text) -> QPainterPath:
    """As outlines, so that a figure needs no font."""
    path, x = QPainterPath(), 0.0
    path.setFillRule(Qt.FillRule.WindingFill)
    for run in text.runs:
        if run.symbol:
            piece, advance = _shape_path(run.symbol), run.advance
            across = down = run.size / 1000
        else:
            piece, font = QPainterPath(), _font(run.is_bold, run.is_italic)
            piece.addText(0, 0, font, run.text)
            advance, down = QFontMetricsF(font).horizontalAdvance(run.text), run.size / _FONT_PIXELS
            across = down * _narrowing()
        path.addPath(QTransform(across, 0, 0, down, x, run.drop).map(piece))
        x += advance * across
    return path.translated(-x * _ANCHOR_SHARES[text.anchor], 0)


@cache
def _font(is_bold: bool, is_italic: bool) -> QFont:
    font = QFont(_TIMES)
    font.setStyleHint(QFont.StyleHint.Serif)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setPixelSize(_FONT_PIXELS)
    font.setBold(is_bold)
    font.setItalic(is_italic)
    return font


@cache
def _narrowing() -> float:
    """Without a font like Times, syllables in a wider one would run into each other."""
    return min(1.0, _SAMPLE_WIDTH * _FONT_PIXELS / max(QFontMetricsF(_font(True, False)).horizontalAdvance(_SAMPLE), 1))


def strips_of(system: System, scale: float, top: int, bottom: int, height: int) -> Iterable[range]:
    """The rows of the strips of this height that reach between two rows of its pixels."""
    end = math.ceil(system.height * scale)
    firsts = range(max(top, 0) // height * height, min(bottom, end), height)
    return (range(first, min(first + height, end)) for first in firsts)
