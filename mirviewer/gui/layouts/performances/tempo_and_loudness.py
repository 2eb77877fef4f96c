"""Tempo and loudness of the query and the ticked hits."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import format_time
from mirviewer.common.words import signed
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.drawing import legend_height, paint_legend, paint_line
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.timeline.bar_marks import paint_bar_lines, paint_bar_ruler
from mirviewer.library.search.hits import Hit
from mirviewer.library.search.tempo_and_loudness import TempoAndLoudness, shapes

HELP = (
    "How each performer shapes the passage, over the query's time. Above, the tempo, where 100 % is the mean of the "
    "performances shown at that moment. Below, the loudness, against each performance's own mean. Tick hits in the "
    "list to add them. Click near a line to hear that performance from that moment. Lines break off in "
    "fermatas and rests, which have no tempo."
)
# The middle of each half of the plot, and how far a curve may leave it.
_TEMPO_MIDDLE, _LOUDNESS_MIDDLE, _REACH = 1.5, 0.5, 0.44
# The scales to choose from, each with the value that its axis labels.
_TEMPO_LIMITS = {1.15: 1.1, 1.4: 1.25, 1.8: 1.5, 3: 2, 6: 4, 50: 10}
_LOUDNESS_LIMITS = {4: 3, 8: 5, 15: 10, 30: 20, 60: 40, 120: 100}
_MOST_POINTS = 400


class TempoAndLoudnessPanel(Plot):
    extra_lines_in_print = 2

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._work, self._listening, self._searcher = app.controller(HitComparison), app.listening, app.searcher
        self._times: Doubles = np.zeros(0)
        self.curves: dict[Hit | None, TempoAndLoudness] = {}  # None is the query
        self._tempo_limit, self._loudness_limit = 3.0, 30
        self.set_margins(top=legend_height(self))
        self._bars = app.bars
        for signal in (self._work.changed, app.bars.changed):
            signal.connect(self._make_room_for_bars)
        self._make_room_for_bars()
        self.state.playhead_changed.connect(self.viewport().update)

    def redraw(self) -> None:
        work = self._work
        hits = [hit for hit in work.ticked if hit in self._listening.alignments]
        waiting = work.advice(
            "Aligning…" if work.ticked else "Tick hits in the list to compare their tempo and loudness."
        )
        self.message, self.curves = "" if hits else waiting, {}
        if hits:
            self._times, found = shapes([self._listening.alignments[hit] for hit in hits])
            self.curves = dict(zip([None, *hits], found, strict=True))
            widest = math.exp(np.nan_to_num([np.abs(np.log(each.tempo)) for each in found]).max())
            loudest = np.nan_to_num([np.abs(each.loudness) for each in found]).max()
            self._tempo_limit = next((limit for limit in _TEMPO_LIMITS if limit >= widest), max(_TEMPO_LIMITS))
            self._loudness_limit = next(
                (limit for limit in _LOUDNESS_LIMITS if limit >= loudest), max(_LOUDNESS_LIMITS)
            )
            self.left_axis.relabel(self._ticks)
            self.set_ranges((self._times[0], self._times[-1]), (0, 2))

    def paint_marks(self, painter: QPainter) -> None:
        theme, area = self.state.theme, self.area
        painter.setFont(self.bottom_axis.style["tickFont"])
        for middle, name in ((_TEMPO_MIDDLE, "Tempo, against the mean"), (_LOUDNESS_MIDDLE, "Loudness, dB")):
            painter.setPen(QColor(theme.line))
            painter.drawLine(QLineF(area.left(), self.pixel_y(middle), area.right(), self.pixel_y(middle)))
            painter.setPen(QColor(theme.dim))
            painter.drawText(
                QPointF(area.left() + 4, self.pixel_y(middle + 0.5) + painter.fontMetrics().ascent()), name
            )
        painter.fillRect(QRectF(area.left(), self.pixel_y(1) - 1, area.width(), 1), QColor(theme.dim))
        if bars := self._bars.of(self._searcher.query_recording):
            paint_bar_lines(painter, self, bars, theme.text, 0.15)
        every = slice(None, None, 1 + len(self._times) // _MOST_POINTS)
        for hit, shape in self.curves.items():
            for heights in self._heights(shape):
                paint_line(painter, self, self._times[every], heights[every], self._colour(hit), 1.7)
        if not self.for_print and (moment := self._listening.query_time(self.state.playhead)) is not None:
            painter.fillRect(self.band(moment, moment), translucent(theme.text, 0.8))
        paint_legend(painter, self, self._legend())
        if bars and self.bottom_axis.isVisible():
            room = QRectF(area.left(), area.bottom(), area.width(), self.bar_ruler_height)
            paint_bar_ruler(painter, self, room, bars, np.zeros(0))

    def axis_titles(self) -> tuple[str, str]:
        return "Time in the query (min:s)", "Loudness (dB) and tempo (%)"

    def describe(self, point: QPointF) -> str:
        if not self.curves:
            return ""
        hit, index = self._nearest(point)
        shape = self.curves[hit]
        tempo, level = shape.tempo[index], shape.loudness[index]
        figures = "no tempo: held or silent" if np.isnan(tempo) else f"tempo {100 * tempo:.0f} %"
        figures += "" if np.isnan(level) else f"   {signed(round(level))} dB"
        return f"{format_time(self._times[index], 1)}   {self._name(hit)}   {figures}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.curves:
            hit, index = self._nearest(event.position())
            self._listening.hear(
                hit, float(self._listening.alignments[hit].hit_times[index] if hit else self._times[index])
            )

    def fit_for_print(self) -> None:
        self.set_margins(top=legend_height(self, self._legend()))

    def _make_room_for_bars(self) -> None:
        self.show_bar_ruler(self._bars.of(self._searcher.query_recording) is not None)
        self.redraw_soon()

    def _legend(self) -> list[tuple[str, str]]:
        return [(self._colour(hit), self._name(hit)) for hit in self.curves]

    def _heights(self, shape: TempoAndLoudness) -> tuple[Doubles, Doubles]:
        tempo, loudness = np.log(shape.tempo) / math.log(self._tempo_limit), shape.loudness / self._loudness_limit
        return _TEMPO_MIDDLE + _REACH * tempo, _LOUDNESS_MIDDLE + _REACH * loudness

    def _nearest(self, point: QPointF) -> tuple[Hit | None, int]:
        index, height = int(np.abs(self._times - self.x_at(point.x())).argmin()), self.y_at(point.y())
        distances = [abs(self._heights(shape)[height < 1][index] - height) for shape in self.curves.values()]
        return list(self.curves)[int(np.nan_to_num(distances, nan=np.inf).argmin())], index

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        sides = (-1, 0, 1) if room >= 8 else (0,)
        ratio, level = _TEMPO_LIMITS[self._tempo_limit], _LOUDNESS_LIMITS[self._loudness_limit]
        tempo, loudness = self._heights(
            TempoAndLoudness(ratio ** np.array(sides, float), level * np.array(sides, float))
        )
        labels = [*(f"{100 * ratio**side:.0f} %" for side in sides), *(signed(level * side) for side in sides)]
        return list(zip([*tempo.tolist(), *loudness.tolist()], labels, strict=True))

    def _colour(self, hit: Hit | None) -> str:
        return self.state.theme.series[self._work.ticked.get(hit, 0)] if hit else self.state.theme.query

    def _name(self, hit: Hit | None) -> str:
        result = self.state.result
        source = result.recording_of(hit) if result and hit else self._searcher.query_recording
        if result is None or source is None:
            return "Query"
        others = [result.recording_of(each) if each else self._searcher.query_recording for each in self.curves]
        name = self.state.wording(self.state.names.short([source, *filter(None, others)])[0])
        return f"{self._searcher.rank_of(hit)} {name}" if hit else f"Query: {name}"
