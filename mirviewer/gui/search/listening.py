"""Listening across the query and its hits: switching at the same musical moment, and both at once."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mirviewer.audio.duet import Duet, render_duet
from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.common.sharing import Memo
from mirviewer.features.notes import tuning_cents
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.playback.transport import Transport
from mirviewer.gui.search.searcher import Searcher
from mirviewer.library.search.hits import Alignment, Hit, SearchResult

# The old sound goes on for about this long after a key is pressed.
_SWITCH_SECONDS = 0.09


class Listening(BackgroundWork):
    def __init__(self, state: State, searcher: Searcher, transport: Transport, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.hit: Hit | None = None  # the last one chosen, other than the query's own passage
        self.alignments: dict[Hit, Alignment] = {}
        self.unalignable: dict[Hit, str] = {}  # with the cause
        self._state, self._searcher, self._transport = state, searcher, transport
        self._result: SearchResult | None = None
        self._wanted: list[Hit] = []
        self._memo = Memo()

        state.result_changed.connect(self._follow_result)
        state.hit_changed.connect(self._follow_hit)
        for signal in (state.shown_changed, state.selection_changed):
            signal.connect(self._end_duet)

    @property
    def plays_both(self) -> bool:
        return self._transport.duet is not None or "duet" in self._tasks.running

    def want_aligned(self, hits: list[Hit]) -> None:
        if hits != self._wanted:
            self._wanted = hits
            self._after_task()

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
        theirs, ours = target.tuning_at(hit.middle), source.tuning_at(result.query.middle)
        semitones = hit.shift + (tuning_cents(theirs) - tuning_cents(ours)) / 100
        known = self.alignments.get(hit)

        def work(job: Job) -> Duet:
            alignment = known or _align(result, self._memo, hit, job)
            return render_duet(
                source.path, hit.file, alignment.query_times, alignment.hit_times, semitones, job.progress
            )

        def take(duet: Duet) -> None:
            self.hear(None, self.query_time(self._state.playhead) if self._state.playing else None)
            self._transport.duet = duet
            self._transport.play()

        self._tasks.start("duet", work, take, "Stretching the hit")
        self.changed.emit()

    def _heard_hit(self) -> Hit | None:
        hit = self._state.hit
        return hit if hit and not hit.is_query and hit.file == self._state.path else None

    def _end_duet(self) -> None:
        if self.plays_both:
            self._tasks.cancel("duet")
            self._transport.duet = None
            self.changed.emit()

    def _follow_result(self) -> None:
        if (result := self._state.result) is not self._result:
            self._end_duet()
            self._tasks.cancel_all()
            self._result, self.alignments, self.unalignable, self._wanted, self._memo = result, {}, {}, [], Memo()
            # A new query clears the result first, so a hit that is left belongs to this query.
            self.hit = (
                (self._heard_hit() or result.counterpart(self.hit) or next(iter(result.clear_hits), None))
                if result
                else None
            )
            self.resume()

    def _follow_hit(self) -> None:
        if hit := self._heard_hit():
            self._end_duet()
            self.hit, self.stopped = hit, self.stopped and hit == self.hit
            self._after_task()

    def _after_task(self) -> None:
        """The hit being heard is always aligned, so that switching is immediate."""
        known = self.alignments.keys() | self.unalignable.keys()
        hit = next((each for each in (self._heard_hit(), *self._wanted) if each and each not in known), None)
        if self._result and hit and not (self.stopped or "align" in self._tasks.running):
            align = partial(_align, self._result, self._memo, hit)

            def attempt(job: Job) -> Alignment | str:
                """One vanished file must not stop the alignment of the others."""
                try:
                    return align(job)
                except MirviewerError as error:
                    return str(error)

            self._tasks.start("align", attempt, partial(self._keep, hit), "Aligning")
        self.changed.emit()

    def _keep(self, hit: Hit, outcome: Alignment | str) -> None:
        if isinstance(outcome, str):
            self.unalignable[hit] = outcome
        else:
            self.alignments[hit] = outcome

    def _with_alignments(self, hits: list[Hit], then: Callable[[], None]) -> None:
        result, missing = self._result, [hit for hit in hits if hit not in self.alignments]
        self._tasks.cancel("switch")
        if result and missing:

            def take(alignments: dict[Hit, Alignment]) -> None:
                self.alignments |= alignments
                then()

            self._tasks.start(
                "switch", lambda job: {hit: _align(result, self._memo, hit, job) for hit in missing}, take, "Aligning"
            )
        else:
            then()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))
        self._after_task()


def _align(result: SearchResult, memo: Memo, hit: Hit, job: Job) -> Alignment:
    with import_lock:
        from mirviewer.library.search.alignment import align
        from mirviewer.melody.explaining import align_sung

    return align_sung(result, hit) if result.sung else align(result.query, hit, job.progress, memo)
