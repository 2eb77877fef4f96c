"""The current query searched with several features, and the user's marks by which they are judged."""

from collections import deque
from functools import partial

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.features.catalogue import FEATURES, FeatureChoice
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.preferences import Preferences
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import Tasks
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.library.user_data.marks import RANKS_JUDGED, Marks, Place, is_same_query, marked_place, place_of

MOST_COMPARED = 6
_ARCHIVE_SECONDS = 20 * 3600
_MOST_HITS_FROM_AN_ARCHIVE = 50


def is_archive(result: SearchResult) -> bool:
    """Too large to compute further features of it all in passing: they are compared on the recordings with hits."""
    return result.corpus.seconds > _ARCHIVE_SECONDS


class Evaluation(QObject):
    changed = Signal()

    def __init__(
        self,
        state: State,
        library: Library,
        searcher: Searcher,
        features: FeatureChoices,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.active = self.stopped = False
        self.colours: dict[str, int] = {}  # of the features compared
        self.marks: Marks = {}
        self._state, self._library, self._searcher = state, library, searcher
        self._features, self._jobs, self._preferences = features, jobs, preferences
        self._result: SearchResult | None = None
        self._outcomes: dict[FeatureChoice, SearchResult | MirviewerError] = {}
        self._unsaved: deque[tuple[Place, Place, bool | None]] = deque()
        self._tasks = Tasks(jobs, self._complete, self._report)
        self._saving = Tasks(jobs, self._save_next, self._report)  # apart, as Cancel must not lose a mark
        state.result_changed.connect(self._follow_result)
        features.changed.connect(self._complete)
        self.reload()

    @property
    def names(self) -> list[str]:
        return list(self.colours)

    @property
    def outcomes(self) -> dict[str, SearchResult | MirviewerError | None]:
        """By feature; None while it is being computed."""
        return {name: self._outcomes.get(self._features.with_settings(name)) for name in self.names}

    def reload(self) -> None:
        remembered = self._preferences.get("compare/features", ["robust", "chroma", "cens"])
        known = [name for name in FEATURES if name in remembered][:MOST_COMPARED]
        self.colours = {name: number for number, name in enumerate(known)}
        self._complete()

    def set_active(self, active: bool) -> None:
        self.active = active
        self._complete()

    def toggle_feature(self, name: str) -> None:
        if name not in self.names and len(self.names) >= MOST_COMPARED:
            self._state.noticed.emit(f"At most {MOST_COMPARED} features can be compared at once. Untick one first.")
        else:
            if self.colours.pop(name, None) is None:
                self.colours[name] = min(set(range(MOST_COMPARED)) - set(self.colours.values()))
            self.stopped = False
            self._preferences.set("compare/features", self.names)
            self._tasks.cancel("search")
        self._complete()

    def mark_of(self, hit: Hit) -> bool | None:
        place = marked_place(self.marks, place_of(self._result, hit)) if self._result and self.marks else None
        return self.marks[place] if place else None

    def toggle_mark(self, hit: Hit | None, is_right: bool) -> None:
        query = self._query_place()
        if hit and not hit.is_query and self._result and query:
            place, former = place_of(self._result, hit), self.mark_of(hit)
            verdict = None if former == is_right else is_right
            change, revert = (partial(self._set_mark, query, place, each) for each in (verdict, former))
            self._state.history.do("Mark a Hit", change, revert)
            words = {True: "marked right", False: "marked wrong", None: "no longer marked"}[verdict]
            self._state.pointed.emit(f"Hit {self._searcher.rank_of(hit)} is {words}.")

    def stop(self) -> None:
        self.stopped = self.stopped or "search" in self._tasks.running
        self._tasks.cancel("search")
        self.changed.emit()

    def resume(self) -> None:
        self.stopped = False
        self._complete()

    def save_now(self) -> None:
        """At exit, once the workers have stopped. Storing a mark twice does no harm."""
        while self._unsaved:
            self._library.marks.set(*self._unsaved.popleft())

    def _set_mark(self, query: Place, place: Place, verdict: bool | None) -> None:
        if (present := self._query_place()) and is_same_query(present, query):
            self.marks.pop(marked_place(self.marks, place) or place, None)
            if verdict is not None:
                self.marks[place] = verdict
        self._unsaved.append((query, place, verdict))
        self._save_next()
        self.changed.emit()

    def _query_place(self) -> Place | None:
        source, result = self._searcher.query_recording, self._result
        return Place(source.fingerprint, result.query.start, result.query.end) if source and result else None

    def _save_next(self) -> None:
        """One at a time, so that the last word on a hit is the one that stays."""
        if self._unsaved and not self._saving.running:
            change = self._unsaved[0]
            self._saving.start(
                "save", lambda job: self._library.marks.set(*change), lambda _: self._unsaved.remove(change)
            )

    def _follow_result(self) -> None:
        if self._state.result is not self._result:
            self._tasks.cancel_all()
            self._result, self.marks, self.stopped = self._state.result, {}, False
            self._outcomes = {}  # the list's own result may stop short of the ranks that are judged
            if query := self._query_place():
                self._tasks.start("marks", lambda job: self._library.marks.of_query(query), self._take_marks)
            self._complete()

    def _take_marks(self, stored: Marks) -> None:
        self.marks = stored | self.marks

    def _complete(self) -> None:
        missing = [self._features.with_settings(name) for name, outcome in self.outcomes.items() if outcome is None]
        if self.active and self._result and missing and not (self.stopped or "search" in self._tasks.running):
            work = partial(self._search, self._result, missing[0], self._searcher.transposes)
            take = partial(self._take_outcome, missing[0])
            self._tasks.start("search", work, take, f"Searching by {missing[0].kind.title}")
        self.changed.emit()

    def _take_outcome(self, choice: FeatureChoice, outcome: SearchResult | MirviewerError) -> None:
        self._outcomes[choice] = outcome
        if isinstance(outcome, MirviewerError):
            self._report(outcome)

    def _search(
        self, like: SearchResult, choice: FeatureChoice, transposes: bool, job: Job
    ) -> SearchResult | MirviewerError:
        from mirviewer.library.search.passages import search  # loads the compiler

        recordings = like.recordings
        if is_archive(like):
            with_hits = {hit.file for hit in like.hits[:_MOST_HITS_FROM_AN_ARCHIVE]}
            recordings = [each for each in recordings if each.path in with_hits]
        try:
            corpus = self._library.corpus(recordings, choice, lambda share: job.progress(0.9 * share))
            return search(
                self._library.analyse(like.query.file, choice, lambda share: job.progress(0.9)),
                like.query.start,
                like.query.end,
                corpus,
                transpose=transposes,
                top=RANKS_JUDGED + 1,
                method="exact",
                progress=lambda share: job.progress(0.9 + 0.1 * share),
            )
        except MirviewerError as error:
            return error.with_traceback(None)

    def _report(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))
