"""Layers, painted over a time plot: lines across it, and strips that hold their labels."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.gui.base.theme import Theme, translucent
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline.rhythm_marks import paint_bars, paint_doubtful_bars, pixels_in_view

_SERIES_ORDER = (1, 5, 0, 2, 3, 6, 4)  # first what stands out against the pictures
_LEAST_PIXELS_PER_ITEM = 4
_LONGEST_LABEL_PIXELS = 220
_LABEL_GAP = 3


class Strip(NamedTuple):
    place: int
    timeline: Timeline
    rect: QRectF
    is_corrected: NDArray[np.bool_] | None = None  # of a lane that the program has found


def layer_colour(theme: Theme, place: int) -> str:
    return theme.series[_SERIES_ORDER[place % len(_SERIES_ORDER)]]


def strip_colour(theme: Theme, strip: Strip) -> str:
    return layer_colour(theme, strip.place) if strip.is_corrected is None else theme.curve


def paint_box(painter: QPainter, box: QRectF, colour: str, theme: Theme, is_doubtful: bool, is_corrected: bool) -> None:
    """What is doubtful is pale with a dashed edge, and what the user has corrected is underlined."""
    painter.fillRect(box, translucent(colour, 0.08 if is_doubtful else 0.3))
    if is_doubtful and box.width() > 2 * _LABEL_GAP:
        painter.setPen(QPen(translucent(theme.dim, 0.7), 1, Qt.PenStyle.DashLine))
        painter.drawRect(box.adjusted(0, 0, -1, -1))
    if is_corrected:
        painter.fillRect(box.adjusted(0, box.height() - 3, 0, 0), QColor(theme.warning))


def pixels_of(plot: Plot, times: Doubles) -> Doubles:
    """Those outside the plot are kept near it."""
    area, (start, end) = plot.area, plot.x_range
    pixels: Doubles = np.rint(area.left() + (times - start) * area.width() / (end - start))
    return pixels.clip(area.left() - 5, area.right() + 5)


def paint_lines(painter: QPainter, plot: Plot, timeline: Timeline, colour: str, strength: float) -> None:
    """Across the plot. Where they would crowd, only the bar lines, or none."""
    layer = timeline.layer
    if layer.role == "tempo" or timeline.is_curve:
        return
    is_dense = timeline.has_beats or layer.role == "onsets"
    groups = [(timeline.starts, 0.4 if is_dense else 0.85), (timeline.starts[timeline.downbeats], 0.75)]
    if layer.shape == "regions":
        groups.append((np.sort(timeline.ends[timeline.rows_touching(*plot.x_range)]), 0.85))
    doubts = set(
        pixels_in_view(plot, timeline.starts[timeline.downbeats[timeline.is_doubtful[timeline.downbeats]]], 0.01)
    )
    for times, opacity in groups:
        pixels, ink = set(pixels_in_view(plot, times)), translucent(colour, opacity * strength)
        paint_bars(painter, pixels - doubts, plot.area.top(), plot.area.bottom(), ink)
        paint_doubtful_bars(painter, pixels & doubts, plot.area.top(), plot.area.bottom(), ink)


def paint_strip(painter: QPainter, plot: Plot, strip: Strip, theme: Theme) -> None:
    timeline, rect, colour = strip.timeline, strip.rect, strip_colour(theme, strip)
    rows = timeline.rows_touching(*plot.x_range)
    if timeline.layer.shape == "points" and timeline.values is not None:
        _paint_values(painter, plot, strip, rows, colour)
    if timeline.is_curve:
        return
    lefts, rights = pixels_of(plot, timeline.starts[rows]), pixels_of(plot, timeline.ends[rows])
    is_crowded = len(rows) > rect.width() / _LEAST_PIXELS_PER_ITEM
    if is_crowded:
        _fill_spans(painter, rect, lefts, rights, translucent(colour, 0.35))
    else:
        for each in np.flatnonzero(rights > lefts).tolist():
            box = QRectF(lefts[each], rect.top(), rights[each] - lefts[each], rect.height())
            paint_box(painter, box, colour, theme, bool(timeline.is_doubtful[rows[each]]), False)
        is_faint = timeline.layer.role == "tempo" or len(timeline.downbeats)
        ticks = rect.adjusted(0, round(rect.height() * 0.75), 0, 0) if is_faint else rect
        _draw_ticks(painter, ticks, np.union1d(lefts, rights), colour, 1 if is_faint else 2)
    downbeats = timeline.downbeats
    bar_lines = set(pixels_in_view(plot, timeline.starts[downbeats], 2 * _LEAST_PIXELS_PER_ITEM))
    doubts = bar_lines.intersection(
        pixels_in_view(plot, timeline.starts[downbeats[timeline.is_doubtful[downbeats]]], 1)
    )
    painter.setPen(QColor(theme.text))
    crossing = bar_lines & _write_labels(painter, plot, strip, rows)
    paint_bars(painter, bar_lines - doubts - crossing, rect.top(), rect.bottom(), QColor(colour), 2)
    paint_doubtful_bars(painter, doubts - crossing, rect.top(), rect.bottom(), QColor(colour))
    if strip.is_corrected is not None and not plot.for_print:
        corrected = pixels_in_view(plot, timeline.starts[strip.is_corrected], 0.01)
        paint_bars(painter, corrected, rect.top(), rect.bottom(), QColor(theme.warning), 2)
        paint_bars(painter, corrected, rect.bottom() - 3, rect.bottom(), QColor(theme.warning), 10)


def paint_handles(painter: QPainter, plot: Plot, rect: QRectF, starts: Doubles, ends: Doubles, theme: Theme) -> None:
    """Items that are selected, or being dragged. `starts` are sorted."""
    in_view = (ends >= plot.x_range[0]) & (starts <= plot.x_range[1])
    lefts, rights = pixels_of(plot, starts[in_view]), pixels_of(plot, ends[in_view])
    _fill_spans(painter, rect, lefts - 3, rights + 1, translucent(theme.query, 0.3))
    for top in (rect.top(), rect.bottom() - 2):
        _fill_spans(painter, QRectF(0, top, 0, 2), lefts - 4, rights + 2, QColor(theme.text))


def paint_edges(painter: QPainter, plot: Plot, starts: Doubles, ends: Doubles, colour: str) -> None:
    """Of such items, across the plot."""
    for times in (starts, np.sort(ends[ends > starts])):
        _draw_ticks(painter, plot.area, np.array(pixels_in_view(plot, times)), colour, 2)


def _draw_ticks(painter: QPainter, rect: QRectF, pixels: Doubles, colour: str, width: int) -> None:
    paint_bars(painter, pixels.tolist(), rect.top(), rect.bottom(), QColor(colour), width)


def _fill_spans(painter: QPainter, rect: QRectF, lefts: Doubles, rights: Doubles, colour: QColor) -> None:
    """Those that nearly touch are filled as one, so there are far fewer than pixels."""
    if len(lefts):
        reach = np.maximum.accumulate(rights) + 1
        firsts = np.flatnonzero(np.append(True, lefts[1:] > reach[:-1] + _LEAST_PIXELS_PER_ITEM))
        lasts = np.append(firsts[1:], len(lefts)) - 1
        for left, right in zip(lefts[firsts].tolist(), reach[lasts].tolist(), strict=True):
            painter.fillRect(QRectF(left, rect.top(), right - left, rect.height()), colour)


def _paint_values(painter: QPainter, plot: Plot, strip: Strip, rows: Integers, colour: str) -> None:
    """As a line from the layer's least value to its greatest."""
    values, rect = strip.timeline.values, strip.rect
    if values is not None and len(rows):
        shown = slice(max(0, rows[0] - 1), rows[-1] + 2)
        times, levels = strip.timeline.starts[shown], values[shown]
        if (step := len(rows) // max(1, int(rect.width()))) > 1:  # the least and greatest of a pixel, to keep the peaks
            firsts = np.arange(0, len(levels), step)
            extremes = [each.reduceat(levels, firsts) for each in (np.fmin, np.fmax)]
            times, levels = times[firsts].repeat(2), np.column_stack(extremes).ravel()
        low, high = np.nanmin(values), np.nanmax(values)
        bottom, top = plot.y_at(rect.bottom() - 2), plot.y_at(rect.top() + 2)
        heights = bottom + (levels - low) / ((high - low) or 1) * (top - bottom)
        paint_line(painter, plot, times, heights, colour, 1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, plot.for_print)


def _write_labels(painter: QPainter, plot: Plot, strip: Strip, rows: Integers) -> set[float]:
    """As many as have room. Of beats that crowd, the numbers of every bar, or every second, fourth and so on.

    Gives the pixels that they cover.
    """
    timeline, rect, metrics = strip.timeline, strip.rect, painter.fontMetrics()
    items, bars_only = timeline.layer.items, False
    rows = rows[timeline.is_labelled[rows]]
    if len(rows) > 1 and len(timeline.downbeats):
        needed = metrics.horizontalAdvance(items[rows[-1]].label[:9]) + 3 * _LABEL_GAP
        pixels_per_beat = np.median(np.diff(timeline.starts[rows])) * rect.width() / (plot.x_range[1] - plot.x_range[0])
        if bars_only := bool(pixels_per_beat < 1.15 * needed) or len(timeline.downbeats) == len(items):
            needed -= metrics.horizontalAdvance(".1")
            pixels_per_bar = max(pixels_per_beat * len(items) / len(timeline.downbeats), 1e-3)
            bars = timeline.downbeats[:: 2 ** max(0, math.ceil(math.log2(needed / pixels_per_bar)))]
            rows = bars[(bars >= rows[0]) & (bars <= rows[-1])]
    starts, ends = timeline.starts[rows], timeline.ends[rows]
    lefts, rights = pixels_of(plot, starts).clip(min=rect.left()), pixels_of(plot, ends)
    rooms = np.where(ends > starts, rights - lefts - 2 * _LABEL_GAP, _LONGEST_LABEL_PIXELS)
    rows, lefts, rooms = (each[rooms >= metrics.averageCharWidth()] for each in (rows, lefts, rooms))
    baseline, place = rect.center().y() + (metrics.ascent() - metrics.descent()) / 2, 0
    if 0 < len(timeline.downbeats) < len(items):  # above the short ticks
        baseline = min(baseline, rect.top() + max(0.75 * rect.height() - 2, metrics.capHeight() + 1))
    covered = set[float]()
    while place < len(rows):
        label = " ".join(items[rows[place]].label[:200].split())
        label = label.removesuffix(".1") if bars_only else label
        label += "?" * bool(len(timeline.downbeats) and timeline.is_doubtful[rows[place]])
        if (width := metrics.horizontalAdvance(label)) > rooms[place]:
            label = metrics.elidedText(label, Qt.TextElideMode.ElideRight, int(rooms[place]))
            width = metrics.horizontalAdvance(label)
        painter.drawText(QPointF(lefts[place] + _LABEL_GAP, baseline), label)
        covered.update(range(first := int(lefts[place]) + _LABEL_GAP, first + width + _LABEL_GAP))
        place = max(place + 1, int(lefts.searchsorted(lefts[place] + width + 2 * _LABEL_GAP)))
    return covered
