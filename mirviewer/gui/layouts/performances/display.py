"""What the panels show of a comparison, which bars are selected, and which performance is heard."""

from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from PySide6.QtCore import Signal

from mirviewer.common.errors import printable
from mirviewer.common.times import Span
from mirviewer.gui.base.state import fitted
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.comparer import Compared, Comparer
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.library.search.hits import Hit
from mirviewer.publishing.work_table import performance_names
from mirviewer.publishing.years import year_of
from mirviewer.works.comparing.axis import LEVELS, Level
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import Quantity, Statistics

Order: TypeAlias = Literal["year", "name", "duration"]

MOST_CURVES = 7
QUERY_COLOUR = -1  # among the numbers of the others'
_CHOICES = {
    "level": ("bar", *LEVELS),
    "level_of_hits": ("beat", *LEVELS),  # they have few bars
    "quantity": ("tempo", "loudness"),
    "order": ("year", "name", "duration"),
    "passes": ("all", "first"),
}
_SWITCH_SECONDS = 0.09  # for which the old sound goes on after a key is pressed


class Display(BackgroundWork):
    """A row is a performance's number in the comparison. `changed` is for everything that has no signal of its own."""

    view_changed = Signal()
    dragged = Signal()  # the selection, which is not yet final
    selected = Signal()
    heard_changed = Signal()

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.comparer = app.controller(Comparer)
        self.compared: Compared | None = None
        self.level: Level = "bar"
        self.quantity: Quantity = "tempo"
        self.order: Order = "year"
        self.passes = "all"
        self.names: list[str] = []
        self.years: list[int | None] = []
        self.rows: list[int] = []  # from top to bottom
        self.ticked: dict[int, int] = {}  # the rows that have a curve, with the numbers of their colours
        self.view: Span = (0.0, 1.0)
        self.selection: tuple[int, int] | None = None  # the first step, and the one after the last
        self._state, self._transport, self._preferences = app.state, app.transport, app.preferences
        self._searcher, self._hit_ticks = app.searcher, app.controller(HitComparison)
        self._is_selecting = False  # in the shown recording
        self._rows_of: dict[Path | None, list[int]] = {}
        self.comparer.compared_changed.connect(self._follow_comparer)
        for signal in (app.state.names_changed, app.preferences.replaced):
            signal.connect(self._arrange)
        app.state.shown_changed.connect(self.heard_changed)
        app.state.selection_changed.connect(self._follow_selection)
        app.state.all_shown.connect(self._show_all)
        self._follow_comparer()

    @property
    def comparison(self) -> Comparison:
        assert self.compared
        return self.compared.comparison

    @property
    def measures(self) -> Statistics:
        assert self.compared
        return self.compared.measures[self.level]

    @property
    def hits(self) -> tuple[Hit | None, ...]:
        """By row; empty for a work."""
        return self.compared.hits if self.compared else ()

    @property
    def passage(self) -> tuple[int, int]:
        """The selection, or else all."""
        return self.selection or self._extent

    @property
    def _extent(self) -> tuple[int, int]:
        """Without bars at the end that are doubtful in every performance, as the last is unless it is held."""
        assert self.compared
        bars = self.compared.measures["bar"]
        groups = [*np.flatnonzero(np.isfinite(bars.sure("tempo")).any(axis=0)), *(group for _, group in bars.holds)]
        return 0, int(max(bars.stops[groups], default=len(self.comparison.axis)))

    @property
    def heard(self) -> int | None:
        """The row of the shown recording; of several, the one at the playhead."""
        members, time = self.comparison.members if self.compared else (), self._state.playhead
        rows = self._rows_of.get(self._state.path, [])
        return min(rows, key=lambda row: max(members[row].start - time, time - members[row].end), default=None)

    @property
    def position(self) -> float | None:
        """Of the playhead."""
        return None if (row := self.heard) is None else self.comparison.position_at(row, self._state.playhead)

    def set_choice(self, name: str, value: Any) -> None:
        self._preferences.set(f"works/{self._stored_as(name)}", value)
        self._arrange()
        if name == "passes":
            self.comparer.resume()

    def set_view(self, start: float, end: float) -> None:
        self.view = fitted(start, end - start, 0, len(self.comparison.axis))
        self.view_changed.emit()

    def drag(self, selection: tuple[int, int] | None) -> None:
        self.selection = selection
        self.dragged.emit()

    def select(self, selection: tuple[int, int] | None) -> None:
        """Also in the shown recording, so that it can be looped or searched for."""
        self.selection = selection
        if (row := self.heard) is not None:
            span = selection and self.comparison.span_of(row, *selection)
            playhead = self._state.playhead
            self._show(row)
            self._transport.seek(span[0] if span else playhead)
        self.selected.emit()

    def toggle_tick(self, row: int) -> None:
        if row in self.ticked:
            del self.ticked[row]
        elif self.hits:
            self.ticked[row] = self._colour_of_hit(row)
        elif len(self.ticked) < MOST_CURVES:
            self.ticked[row] = min(set(range(MOST_CURVES)) - set(self.ticked.values()))
        else:
            self._state.noticed.emit(f"At most {MOST_CURVES} performances can have a curve. Click one of their names.")
        self.changed.emit()

    def hear(self, row: int, position: float | None = None, *, plays: bool = True) -> None:
        """From that position, or else from the start of the passage."""
        comparison, state = self.comparison, self._state
        self._show(row)
        state.set_playhead(comparison.time_at(row, self.passage[0] if position is None else position))
        if plays:
            self._transport.play()
        self.heard_changed.emit()

    def step(self, direction: int) -> None:
        """To the same musical moment in the next performance."""
        if not self.compared:
            return
        row, state = self.heard, self._state
        if row is None:
            self.hear(self.rows[0], plays=state.playing)
            return
        time = state.playhead + _SWITCH_SECONDS * self._transport.speed * state.playing
        following = self.rows[(self.rows.index(row) + direction) % len(self.rows)]
        self.hear(following, self.comparison.nearest_position(row, time), plays=state.playing)

    def _show(self, row: int) -> None:
        recording, self._is_selecting = self.comparison.members[row].recording, True
        try:
            if not self.hits:
                self._state.show(recording.path, recording)
            elif hit := self.hits[row]:
                self._searcher.show_hit(hit)
            else:
                self._searcher.show_query()
            if self.selection or not self.hits:  # a hit stays selected, so that playback ends with it
                self._state.select(self.selection and self.comparison.span_of(row, *self.selection))
        finally:
            self._is_selecting = False

    def _follow_selection(self) -> None:
        """It has been made elsewhere, as in the waveform."""
        if not self._is_selecting and (row := self.heard) is not None:
            span = self._state.selection
            span = None if span and self.hits and self._is_whole_hit(span) else span
            if (selection := span and self.comparison.steps_in(row, *span)) != self.selection:
                self.selection = selection
                self.selected.emit()

    def _is_whole_hit(self, span: Span) -> bool:
        """Going to a hit selects it, which singles out none of its bars."""
        return any(np.allclose(span, (each.start, each.end), atol=0.02) for each in self.comparison.members)

    def _colour_of_hit(self, row: int) -> int:
        return self._hit_ticks.ticked.get(hit, 0) if (hit := self.hits[row]) else QUERY_COLOUR

    def _stored_as(self, name: str) -> str:
        return "level_of_hits" if name == "level" and self.hits else name

    def _choice(self, name: str) -> Any:
        name = self._stored_as(name)
        value = self._preferences.get(f"works/{name}", "")
        return value if value in _CHOICES[name] else _CHOICES[name][0]

    def _show_all(self) -> None:
        if self.compared:
            self.set_view(*self._extent)

    def _follow_comparer(self) -> None:
        former, self.compared = self.compared, self.comparer.compared
        if not self.compared:
            self.selection = None
            self._arrange()
            return
        axis, members = self.comparison.axis, self.comparison.members
        if not former or (former.comparison.axis.bars, len(former.comparison.axis)) != (axis.bars, len(axis)):
            self.view, self.selection = self._extent, None
        is_same = former is not None and former.comparison.members == members
        self._arrange(keeps_ticks=is_same)
        if self.selection is None:
            self._follow_selection()

    def _arrange(self, *, keeps_ticks: bool = True) -> None:
        self.level, self.quantity, self.order, self.passes = map(self._choice, ("level", "quantity", "order", "passes"))
        self._rows_of = {}
        if self.compared:
            comparison, names = self.comparison, self._state.names
            self.names = performance_names(comparison, names)
            self.years = [year_of(each.recording.path, names.tags(each.recording)) for each in comparison.members]
            for row, member in enumerate(comparison.members):
                self._rows_of.setdefault(member.recording.path, []).append(row)
            orders: dict[Order, list[Any]] = {
                "year": [year or 10_000 for year in self.years],
                "name": [name.casefold() for name in self.names],
                "duration": comparison.durations.tolist(),
            }
            keys, ties = orders[self.order], range(len(self.names)) if self.hits else orders["name"]
            self.rows = sorted(range(len(keys)), key=lambda row: (keys[row], ties[row]))
            if self.hits:
                ranks = (f"Hit {self._searcher.rank_of(hit)}" if hit else "Query" for hit in self.hits)
                short = names.short([member.recording for member in comparison.members])
                self.names = [f"{rank}: {printable(name)}" for rank, name in zip(ranks, short, strict=True)]
            if not keeps_ticks and self.hits:
                self.ticked = {row: self._colour_of_hit(row) for row in self.rows}
            elif not keeps_ticks:
                self.ticked = {row: place for place, row in enumerate(self.rows) if len(keys) <= MOST_CURVES}
        self.changed.emit()
