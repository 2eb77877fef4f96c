"""The query beside its hits: inspecting one, aligning several, and listening across them."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from mirviewer.audio.duet import Duet, render_duet
from mirviewer.common.errors import MirviewerError
from mirviewer.features.notes import tuning_cents
from mirviewer.gui.playback.transport import Transport
from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import Tasks
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Alignment, Hit, SearchResult
from mirviewer.library.search.inspection import Inspection, inspect

MOST_TICKED = 7
_TICKED_AT_FIRST = 4
# The old sound goes on for about this long after a key is pressed.
_SWITCH_SECONDS = 0.09


class Comparison(QObject):
    changed = Signal()

    def __init__(self, state: State, library: Library, searcher: Searcher, transport: Transport, jobs: Jobs) -> None:
        super().__init__()
        self.active = self.stopped = False
        self.problem = ""
        self.hit: Hit | None = None  # the last one chosen, other than the query's own passage
        self.inspection: Inspection | None = None
        self.ticked: dict[Hit, int] = {}  # with the number of its colour
        self.alignments: dict[Hit, Alignment] = {}
        self._state, self._library, self._searcher, self._transport = state, library, searcher, transport
        self._result: SearchResult | None = None
        self._has_own_ticks = False
        self._unalignable: set[Hit] = set()
        self._tasks = Tasks(jobs, self._complete, self._fail)
        state.result_changed.connect(self._follow_result)
        state.hit_changed.connect(self._follow_hit)
        for signal in (state.shown_changed, state.selection_changed):
            signal.connect(self._end_duet)

    @property
    def plays_both(self) -> bool:
        return self._transport.duet is not None or "duet" in self._tasks.running

    def advice(self, otherwise: str) -> str:
        """For a panel that has nothing to show."""
        if self.stopped:
            return "Stopped. Press Resume."
        if self._result is None:
            return "Search for a passage, to compare it with its hits."
        return otherwise if self.hit else "There is no clear match. Show the weaker candidates, and click one."

    def set_active(self, active: bool) -> None:
        self.active = active
        self._complete()

    def toggle_tick(self, hit: Hit) -> None:
        self._has_own_ticks = True
        if hit in self.ticked:
            del self.ticked[hit]
        elif len(self.ticked) >= MOST_TICKED:
            self._state.noticed.emit(f"At most {MOST_TICKED} hits can be compared at once. Untick one first.")
        elif not hit.is_query:
            self.ticked[hit] = min(set(range(MOST_TICKED)) - set(self.ticked.values()))
        self._complete()

    def switch(self) -> None:
        """Between the query and the hit."""
        self.switch_to(None if self._heard_hit() else self.hit)

    def switch_to_rank(self, rank: int) -> None:
        others = [hit for hit in self._searcher.listed_hits if not hit.is_query]
        if rank <= len(others):
            self.switch_to(others[rank - 1])

    def switch_to(self, target: Hit | None) -> None:
        """To the same musical moment in a hit, or with None in the query."""
        needed = [hit for hit in (self._heard_hit(), target) if hit]
        if not needed:
            return

        def land() -> None:
            moment = self.query_time(
                self._state.playhead + _SWITCH_SECONDS * self._transport.speed * self._state.playing
            )
            if target and moment is not None:
                moment = float(
                    np.interp(moment, self.alignments[target].query_times, self.alignments[target].hit_times)
                )
            self.hear(target, moment)

        self._with_alignments(needed, land)

    def query_time(self, time: float) -> float | None:
        """The moment of the query that corresponds to this time of the shown recording, if any does."""
        hit, query = self._heard_hit(), self._result.query if self._result else None
        if hit and hit in self.alignments:
            return float(np.interp(time, self.alignments[hit].hit_times, self.alignments[hit].query_times))
        return (
            time if not hit and query and query.file == self._state.path and query.start <= time <= query.end else None
        )

    def hear(self, hit: Hit | None, time: float | None) -> None:
        """Play a hit, or the query, from this time of its recording or else from its start."""
        self._end_duet()
        if hit:
            self._searcher.show_hit(hit)
        else:
            self._searcher.show_query()
        if time is not None and (selection := self._state.selection):
            self._state.set_playhead(max(selection[0], min(time, selection[1] - 0.05)))
        self._transport.play()

    def toggle_duet(self) -> None:
        result, hit, source = self._result, self.hit, self._searcher.query_recording
        if self.plays_both or not (result and hit and source):
            self._end_duet()
            self._transport.seek(self._state.playhead)
            return
        target = result.recording_of(hit)
        semitones = hit.shift + (tuning_cents(target.tuning_hz) - tuning_cents(source.tuning_hz)) / 100
        known = self.alignments.get(hit)

        def work(job: Job) -> Duet:
            alignment = known or _align(result, hit, job)
            return render_duet(
                source.path, hit.file, alignment.query_times, alignment.hit_times, semitones, job.progress
            )

        def take(duet: Duet) -> None:
            self.hear(None, self.query_time(self._state.playhead) if self._state.playing else None)
            self._transport.duet = duet
            self._transport.play()

        self._tasks.start("duet", work, take, "Stretching the hit")
        self.changed.emit()

    def stop(self) -> None:
        self.stopped = self.stopped or bool(self._tasks.running)
        self._tasks.cancel_all()
        self.changed.emit()

    def resume(self) -> None:
        self.stopped = False
        self._complete()

    def _heard_hit(self) -> Hit | None:
        hit = self._state.hit
        return hit if hit and not hit.is_query and hit.file == self._state.path else None

    def _end_duet(self) -> None:
        if self.plays_both:
            self._tasks.cancel("duet")
            self._transport.duet = None
            self.changed.emit()

    def _follow_result(self) -> None:
        if self._state.result is not self._result:
            self._end_duet()
            self._tasks.cancel_all()
            self._result, self.alignments, self._unalignable = self._state.result, {}, set()
            others = [hit for hit in self._result.hits if not hit.is_query] if self._result else []
            clear = [hit for hit in others if hit.verdict == "clear"][:_TICKED_AT_FIRST]
            # A new query clears the result first, so whatever is left belongs to this query.
            counterpart = self._result.counterpart if self._result else lambda hit: None
            kept = {same: colour for hit, colour in self.ticked.items() if (same := counterpart(hit))}
            self.ticked = kept if self._has_own_ticks and kept else {hit: colour for colour, hit in enumerate(clear)}
            self._has_own_ticks &= bool(kept)
            self._choose(self._heard_hit() or counterpart(self.hit) or next(iter(clear), None))

    def _follow_hit(self) -> None:
        if hit := self._heard_hit():
            self._end_duet()
            if hit != self.hit:
                self._choose(hit)
            else:
                self._complete()

    def _choose(self, hit: Hit | None) -> None:
        self.hit, self.inspection, self.problem, self.stopped = hit, None, "", False
        self._tasks.cancel("inspect")
        self._complete()

    def _complete(self) -> None:
        """Start whatever is missing. The hit being heard is aligned in any layout, so that switching is immediate."""
        result, hit, choice = self._result, self.hit, self._searcher.result_choice
        if result and not self.stopped:
            if self.active and hit and not (self.inspection or self.problem or "inspect" in self._tasks.running):

                def work(job: Job) -> Inspection:
                    source, target = (
                        self._library.analyse(each.file, choice, job.progress) for each in (result.query, hit)
                    )
                    return inspect(source, result.query, target, hit, choice.kind)

                self._tasks.start("inspect", work, partial(setattr, self, "inspection"), "Inspecting")
            wanted = [hit, *self.ticked] if self.active else [self._heard_hit()]
            missing = [
                each for each in wanted if each and each not in self.alignments and each not in self._unalignable
            ]
            if missing and "align" not in self._tasks.running:
                self._tasks.start(
                    "align", partial(_attempt, result, missing[0]), partial(self._keep, missing[0]), "Aligning"
                )
        self.changed.emit()

    def _keep(self, hit: Hit, outcome: Alignment | MirviewerError) -> None:
        if isinstance(outcome, Alignment):
            self.alignments[hit] = outcome
        else:
            self._unalignable.add(hit)
            if self.ticked.pop(hit, None) is not None and self.active:
                self._state.noticed.emit(str(outcome))

    def _with_alignments(self, hits: list[Hit], then: Callable[[], None]) -> None:
        result, missing = self._result, [hit for hit in hits if hit not in self.alignments]
        self._tasks.cancel("switch")
        if result and missing:

            def take(alignments: dict[Hit, Alignment]) -> None:
                self.alignments |= alignments
                then()

            self._tasks.start(
                "switch", lambda job: {hit: _align(result, hit, job) for hit in missing}, take, "Aligning"
            )
        else:
            then()

    def _fail(self, error: MirviewerError) -> None:
        self.problem = str(error)
        self._state.noticed.emit(self.problem)
        self._complete()


def _align(result: SearchResult, hit: Hit, job: Job) -> Alignment:
    from mirviewer.library.alignment.passages import align  # loads the compiler

    return align(result.query, hit, job.progress)


def _attempt(result: SearchResult, hit: Hit, job: Job) -> Alignment | MirviewerError:
    """One vanished file must not stop the alignment of the others."""
    try:
        return _align(result, hit, job)
    except MirviewerError as error:
        return error.with_traceback(None)
