"""Inspecting one hit, and choosing several whose tempo and loudness are compared."""

from functools import partial

from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.library.recording import Place
from mirviewer.library.search.grouping import by_recording
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.library.search.inspection import Inspection, inspect
from mirviewer.project.judgements import place_of

MOST_TICKED = 7
SHOWN, HITS = "works/shown", "hits"  # the preference for what is compared: a work's key, or the ticked hits
_TICKED_AT_FIRST = 4


class HitComparison(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.inspection: Inspection | None = None  # of the hit last listened to
        self.ticked: dict[Hit, int] = {}  # with the number of its colour
        self._state, self._library, self._searcher, self._listening = (
            app.state,
            app.library,
            app.searcher,
            app.listening,
        )
        self.inspects = False
        self._preferences = app.preferences
        self._result: SearchResult | None = None
        self._hit: Hit | None = None
        app.listening.changed.connect(self._after_task)
        app.searcher.ticks_changed.connect(self._follow_ticks)

    def advice(self, otherwise: str) -> str:
        """For a panel that has nothing to show."""
        if self.stopped or self._listening.stopped:
            return "Stopped. Press Resume."
        if self._result is None:
            return "Search for a passage, to compare it with its hits."
        return otherwise if self._hit else "There is no clear match. Show the weaker candidates, and click one."

    def toggle_tick(self, hit: Hit) -> None:
        if hit in self.ticked:
            del self.ticked[hit]
        elif len(self.ticked) >= MOST_TICKED:
            self._state.noticed.emit(f"At most {MOST_TICKED} hits can be compared at once. Untick one first.")
            return
        elif hit.is_query:
            return
        else:
            self.ticked[hit] = min(set(range(MOST_TICKED)) - set(self.ticked.values()))
        self._preferences.set(SHOWN, HITS)
        self._searcher.keep_ticks(self.ticked)

    def _follow_ticks(self) -> None:
        self.ticked = self._ticks_in(self._result) if self._result and self._result is self._state.result else {}
        self._after_task()

    def _after_task(self) -> None:
        result, hit, choice = self._state.result, self._listening.hit, self._searcher.result_choice
        if result is not self._result or hit != self._hit:
            self._tasks.cancel_all()
            self._hit, self.inspection, self.problem, self.stopped = hit, None, "", False
        if result is not self._result:
            self._result = result
            self.ticked = self._ticks_in(result) if result else {}
        for each in self.ticked.keys() & self._listening.unalignable.keys() if self.active else ():
            del self.ticked[each]
            self._state.noticed.emit(self._listening.unalignable[each])
        is_due = self.active and self.inspects and not (self.inspection or self.problem or self.stopped or self.busy)
        if is_due and result and hit:

            def work(job: Job) -> Inspection:
                if result.sung:
                    with import_lock:
                        from mirviewer.melody.explaining import inspect_sung
                    return inspect_sung(result, hit)
                source, target = (
                    self._library.analyse(each.file, choice, job.progress) for each in (result.query, hit)
                )
                return inspect(source, result.compared, target, hit, choice.kind)

            self._tasks.start("inspect", work, partial(setattr, self, "inspection"), "Inspecting")
        self._listening.want_aligned([*filter(None, [hit]), *self.ticked] if self.active else [])
        self.changed.emit()

    def _ticks_in(self, result: SearchResult) -> dict[Hit, int]:
        """The user's own for this query, or else the best hit of each of the best other recordings."""
        own = self._searcher.ticks
        kept = {
            hit: colour % MOST_TICKED
            for place, colour in (own or {}).items()
            for hit in [hit for hit in result.ranks if _is_same(place_of(result, hit), place)][:1]
        }
        if kept or own == {}:
            return kept
        groups = by_recording(result.clear_hits)
        best = [group[0] for path, group in groups.items() if path != result.query.file] or result.clear_hits
        return {hit: colour for colour, hit in enumerate(best[:_TICKED_AT_FIRST])}


def _is_same(hit: Place, place: Place) -> bool:
    """Another feature or method finds it with slightly different ends."""
    return hit.recording_id == place.recording_id and abs(hit.end - place.end) < (place.end - place.start) / 4
