"""Bar lines over a time plot, and the ruler that numbers them."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.plots.drawing import paint_fermata
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline.layer_marks import paint_box, pixels_of
from mirviewer.gui.timeline.rhythm_marks import paint_bars, paint_doubtful_bars, pixels_in_view
from mirviewer.score.bar_map import BarMap, Hold

LEAST_TICK_PIXELS = 5
CALM_SPACING_PIXELS = 14
_NUMBERING_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_GAP = 3


def paint_bar_lines(painter: QPainter, plot: Plot, bars: BarMap, colour: str, opacity: float) -> None:
    """Across the plot; none where they would crowd."""
    rows = _in_view(plot, bars, bars.downbeats)
    if _spacing(plot, bars, rows) >= CALM_SPACING_PIXELS:
        _paint_lines(painter, plot, bars, rows, plot.area, translucent(colour, opacity))


def paint_bar_ruler(painter: QPainter, plot: Plot, room: QRectF, bars: BarMap, corrected: Doubles) -> None:
    """A band where there are bars, with as many lines, beats and numbers as have room."""
    theme, rows = plot.state.theme, _in_view(plot, bars, bars.downbeats)
    painter.setFont(plot.bottom_axis.style["tickFont"])
    metrics, spacing = painter.fontMetrics(), _spacing(plot, bars, rows)
    baseline = room.center().y() + metrics.capHeight() / 2
    painter.setPen(QColor(theme.dim))
    painter.drawText(QPointF(room.left() - metrics.horizontalAdvance("Bar") - 2 * _GAP, baseline), "Bar")
    lasts = np.flatnonzero(bars.breaks_off)
    for start, end in zip(bars.times[np.append(0, lasts[:-1] + 1)], bars.ends[lasts], strict=True):
        band = plot.band(start, end)
        painter.fillRect(
            QRectF(band.left(), room.top(), band.width(), room.height()).intersected(room),
            translucent(theme.line, 0.35),
        )
    paint_holds(painter, plot, room, bars.holds, bars.times[bars.downbeats])
    widest = metrics.horizontalAdvance(max((bars.bars[row] for row in rows.tolist()), key=len, default=""))
    step = next((each for each in _NUMBERING_STEPS if each * spacing >= 1.25 * widest + 3 * _GAP), 1000)
    numbered = rows if step == 1 else rows[(bars.numbers[rows] % step == 0) | ((bars.numbers[rows] == 1) & (step > 2))]
    _paint_lines(painter, plot, bars, numbered, room, QColor(theme.dim))
    ticks = room.adjusted(0, 0, 0, -0.8 * room.height())
    if step > 1 and spacing >= LEAST_TICK_PIXELS:
        _paint_lines(painter, plot, bars, rows, ticks, QColor(theme.dim))
    labels = {row: bars.bars[row] for row in numbered.tolist()}
    beats = _in_view(plot, bars, np.flatnonzero(bars.beats > 1))
    if step == 1 and (beat_spacing := _spacing(plot, bars, beats)) >= 2 * LEAST_TICK_PIXELS:
        _paint_lines(painter, plot, bars, beats, ticks, QColor(theme.dim))
        if beat_spacing >= 3 * (widest + metrics.horizontalAdvance(".4")):
            labels |= {row: f"{bars.bars[row]}.{bars.beats[row]}" for row in beats.tolist()}
    _write_numbers(painter, plot, bars, sorted(labels.items()), baseline)
    for x in pixels_in_view(plot, corrected, 1):
        paint_bars(painter, [x], room.top(), room.bottom(), QColor(theme.warning), 2)
        paint_bars(painter, [x], room.top(), room.top() + 3, QColor(theme.warning), 8)


def paint_holds(painter: QPainter, plot: Plot, room: QRectF, holds: Iterable[Hold], bar_lines: Doubles) -> None:
    """A box for each, with its sign and its seconds as far as they have room after the last bar number."""
    theme, metrics = plot.state.theme, painter.fontMetrics()
    for hold in (each for each in holds if each.end > plot.x_range[0] and each.time < plot.x_range[1]):
        band = plot.band(hold.time, hold.end)
        box = QRectF(band.left(), room.top(), band.width(), room.height()).intersected(room)
        paint_box(painter, box, theme.section, theme, hold.is_doubtful, hold.is_corrected and not plot.for_print)
        last_line = bar_lines[bar_lines < hold.end - 0.01].max(initial=plot.x_range[0])
        free = box.right() - max(box.left(), plot.pixel_x(last_line) + metrics.horizontalAdvance("000")) - _GAP
        sign = 1.2 * metrics.height() * (hold.kind == "fermata")
        text = hold.short if metrics.horizontalAdvance(hold.short) + sign <= free else ""
        left = box.right() - _GAP - metrics.horizontalAdvance(text)
        baseline = box.center().y() + metrics.capHeight() / 2
        painter.setPen(QColor(theme.text))
        painter.drawText(QPointF(left, baseline), text)
        if 0 < sign <= free:
            paint_fermata(painter, QPointF(left - sign / 2, baseline), metrics.height(), theme.text)


def _write_numbers(
    painter: QPainter, plot: Plot, bars: BarMap, labels: Iterable[tuple[int, str]], baseline: float
) -> None:
    theme, metrics, free = plot.state.theme, painter.fontMetrics(), 0.0
    for row, label in labels:
        text, left = label + "?" * bool(bars.is_doubtful[row]), plot.pixel_x(bars.times[row]) + _GAP
        right = left + metrics.horizontalAdvance(text)
        limit = plot.pixel_x(bars.ends[row]) if bars.beats[row] > 1 else np.inf  # bar numbers go first
        if left >= free and right <= min(limit, plot.area.right() + _GAP):
            painter.setPen(QColor(theme.dim if bars.is_doubtful[row] or bars.beats[row] > 1 else theme.text))
            painter.drawText(QPointF(left, baseline), text)
            free = right + _GAP


def _paint_lines(painter: QPainter, plot: Plot, bars: BarMap, rows: Integers, room: QRectF, colour: QColor) -> None:
    pixels, is_doubtful = pixels_of(plot, bars.times[rows]), bars.is_doubtful[rows]
    paint_bars(painter, pixels[~is_doubtful].tolist(), room.top(), room.bottom(), colour)
    paint_doubtful_bars(painter, pixels[is_doubtful].tolist(), room.top(), room.bottom(), colour)


def _in_view(plot: Plot, bars: BarMap, rows: Integers) -> Integers:
    first, stop = np.searchsorted(rows, np.searchsorted(bars.times, plot.x_range))
    return rows[first:stop]


def _spacing(plot: Plot, bars: BarMap, rows: Integers) -> float:
    """The usual number of pixels between them."""
    width, (start, end) = plot.area.width(), plot.x_range
    return float(np.median(np.diff(bars.times[rows]))) * width / (end - start) if len(rows) > 1 else width
