"""The tempo or the loudness of some performances, over the median and spread of all."""

import math
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.common.words import signed
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.chart import ChartPanel, Entry
from mirviewer.gui.plots.axes import number_ticks
from mirviewer.gui.plots.drawing import paint_fermata, paint_line
from mirviewer.works.comparing.statistics import Quantity

_COMMON = (
    " Where most performances are sure, a broad line is their median, and a band holds the middle half. A line breaks "
    "off where the performance leaves something out. A hollow dot is doubtful and counts in no statistic. Click a "
    "line to hear it. Click a name in Performances to add its line or take it away."
)
HELP = {
    "tempo": "How fast each beat, bar or section is played, without its fermatas and pauses. With neither a score nor "
    "a numbered layer no note values are known, and 100 % is the mean of the performances at that moment." + _COMMON,
    "loudness": "The level of each beat, bar or section, against that of the whole performance, as recordings are made "
    "at any level." + _COMMON,
}
_PIXELS_PER_DOT, _PIXELS_PER_BROAD_STEP, _PIXELS_PER_SMALL_DOT = 14, 8, 2
_FEWEST_FOR_MEDIAN = 3


class CurvesPanel(ChartPanel):
    def __init__(self, app: AppContext, quantity: Quantity) -> None:
        super().__init__(app)
        self.quantity = quantity
        self._range: tuple[float, float] | None = None
        self.display.changed.connect(self._forget_range)
        self.left_axis.relabel(
            lambda low, high, room: [(at, signed(int(at)).lstrip("+")) for at, _ in number_ticks(low, high, room / 1.3)]
        )

    def advice(self) -> str:
        """The strips say what to do."""
        return f"Here each performance's {self.quantity} will be a curve."

    def prepare(self) -> tuple[float, float]:
        """It stays the same whoever is heard, so among many values a few may lie outside."""
        if self._range is None:
            values = self.display.measures.sure(self.quantity)
            known = values[np.isfinite(values)]
            beyond = 0.3 if len(known) > 500 else 0
            low, high = np.percentile(known, [beyond, 100 - beyond]) if len(known) else (0, 1)
            self._range = low - 0.07 * (high - low) - 1, high + 0.07 * (high - low) + 1
        return self._range

    def paint_data(self, painter: QPainter) -> None:
        measures, (start, end) = self.display.measures, self.x_range
        first, stop = int(np.searchsorted(measures.stops, start)), int(np.searchsorted(measures.firsts, end))
        seen = slice(max(0, first - 1), stop + 1)
        pixels = self.area.width() / max(1, stop - first)
        is_broad = self.for_print or pixels >= _PIXELS_PER_BROAD_STEP
        has_dots = self.for_print or pixels >= _PIXELS_PER_SMALL_DOT
        self.paint_grid(painter)
        self._paint_fermatas(painter)
        if len(self.display.rows) >= _FEWEST_FOR_MEDIAN:
            low, median, high = measures.quartiles[self.quantity][:, seen]
            self._paint_band(painter, *self._points(low, seen), self._points(high, seen)[1])
            paint_line(
                painter, self, *self._points(median, seen), self._median_colour, self._median_width if is_broad else 1
            )
        values = getattr(measures, self.quantity)[:, seen]
        sure = np.where(measures.is_doubtful[:, seen], np.nan, values)
        middles = (measures.firsts + measures.stops)[seen] / 2
        for row in self.drawn:
            colour, width = self.colour_of(row), 2.2 if row == self.heard else 1.3 if self.for_print else 1.7
            paint_line(painter, self, *self._points(sure[row], seen), colour, width if is_broad else 1)
            if not has_dots:
                continue
            # A value between two gaps makes no line.
            is_known = np.pad(np.isfinite(sure[row]), 1)
            has_dot = is_known[1:-1] & ((pixels >= _PIXELS_PER_DOT) | ~(is_known[:-2] | is_known[2:]))
            radius = min(self.line / 7, max(pixels / 2, 1))
            is_doubtful = measures.is_doubtful[row, seen] & np.isfinite(values[row])
            for group in np.flatnonzero(has_dot | is_doubtful):
                centre = QPointF(self.pixel_x(middles[group]), self.pixel_y(values[row, group]))
                self.paint_dot(painter, centre, radius, colour, is_hollow=is_doubtful[group])
        shown = values[self.drawn][measures.is_doubtful[self.drawn, seen] & (start <= middles) & (middles <= end)]
        has_doubts = has_dots and ((shown > self.y_range[0]) & (shown < self.y_range[1])).any()
        self._paint_legend(painter, has_doubts=bool(has_doubts))

    def axis_titles(self) -> tuple[str, str]:
        if not self.display.compared:
            return "", ""
        return self.bottom_axis_title(), self.tempo_title() if self.quantity == "tempo" else "Loudness (dB)"

    def describe(self, point: QPointF) -> str:
        measures, (row, group) = self.display.measures, self._nearest(point)
        place = self.place_of(measures, row or 0, group)
        return place if row is None else f"{self.display.names[row]}   {place}   {self.figures(measures, row, group)}"

    def click(self, point: QPointF) -> None:
        if self.area.contains(point) and (row := self._nearest(point)[0]) is not None:
            self.display.hear(row, self.x_at(point.x()))

    @property
    def _median_colour(self) -> str:
        return self.state.theme.curve if self.display.ticked else self.state.theme.dim

    @property
    def _median_width(self) -> float:
        return 3 if self.for_print else 2.4

    def _forget_range(self) -> None:
        self._range = None

    def _nearest(self, point: QPointF) -> tuple[int | None, int]:
        """The row and the group."""
        measures = self.display.measures
        group = max(0, int(np.searchsorted(measures.firsts, self.step_at(point), "right")) - 1)
        distances = np.abs(getattr(measures, self.quantity)[:, group] - self.y_at(point.y()))
        rows = [row for row in self.drawn or self.display.rows if math.isfinite(distances[row])]
        return min(rows, key=distances.__getitem__, default=None), group

    def _points(self, values: Doubles, seen: slice) -> tuple[Doubles, Doubles]:
        """A value stands in the middle of its beat or bar, and over the whole of its section."""
        firsts, stops = self.display.measures.firsts[seen], self.display.measures.stops[seen]
        if self.display.level != "section":
            return (firsts + stops) / 2, values
        gaps = np.full(len(values), np.nan)
        return np.column_stack([firsts, stops, stops]).ravel().astype(float), np.column_stack(
            [values, values, gaps]
        ).ravel()

    def _paint_fermatas(self, painter: QPainter) -> None:
        """They explain the gaps in the lines."""
        holds, theme = self.display.comparison.placed_holds, self.state.theme
        for first, stop in {(each.first, each.stop) for each in holds if each.hold.kind == "fermata"}:
            band = self.band(first, stop)
            painter.fillRect(band, translucent(theme.curve if self.is_grey else theme.section, 0.12))
            paint_fermata(painter, QPointF(band.center().x(), band.top() + 0.8 * self.line), self.line, theme.dim)

    def _paint_band(self, painter: QPainter, x: Doubles, low: Doubles, high: Doubles) -> None:
        area, (start, end) = self.area, self.x_range
        across = area.left() + (x - start) / (end - start) * area.width()
        edges = [
            area.bottom() - (each - self.y_range[0]) / np.ptp(self.y_range) * area.height() for each in (low, high)
        ]
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(self.state.theme.curve, 0.2))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.for_print or len(x) < 100)
        for first, stop in np.flatnonzero(np.diff(np.pad(np.isfinite(low), 1))).reshape(-1, 2):
            xs, (lower, upper) = across[first:stop], (each[first:stop] for each in edges)
            painter.drawPolygon(pg.functions.arrayToQPolygonF(np.append(xs, xs[::-1]), np.append(lower, upper[::-1])))

    def _paint_legend(self, painter: QPainter, *, has_doubts: bool) -> None:
        theme, word, line, count = self.state.theme, self.state.wording, self.line, len(self.display.rows)

        def stroke(colour: str, width: float, room: QRectF) -> None:
            ends = np.array([self.x_at(room.left()), self.x_at(room.right())])
            paint_line(painter, self, ends, np.full(2, self.y_at(room.center().y())), colour, width)

        width = 1.3 if self.for_print else 2
        entries: list[Entry] = [(self.name_of(row), partial(stroke, self.colour_of(row), width)) for row in self.drawn]
        if count >= _FEWEST_FOR_MEDIAN:
            entries += [
                (word(f"Median of {count}"), partial(stroke, self._median_colour, self._median_width)),
                (word("Middle half"), lambda room: painter.fillRect(room, translucent(theme.curve, 0.2))),
            ]
        if has_doubts:
            entries.append(
                (
                    word("Doubtful"),
                    lambda room: self.paint_dot(painter, room.center(), line / 7, theme.dim, is_hollow=True),
                )
            )
        self.paint_legend(painter, self.tempo_unit() if self.quantity == "tempo" else self.axis_titles()[1], entries)
