"""Which hits of the present query the user has marked right or wrong."""

from collections import deque
from functools import partial

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.shell.jobs import Jobs
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import Tasks
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.library.user_data.marks import Marks, Place, is_same_query, marked_place, place_of


class HitMarks(QObject):
    changed = Signal()

    def __init__(self, state: State, library: Library, searcher: Searcher, jobs: Jobs) -> None:
        super().__init__()
        self.marks: Marks = {}
        self._state, self._library, self._searcher = state, library, searcher
        self._result: SearchResult | None = None
        self._unsaved: deque[tuple[Place, Place, bool | None]] = deque()
        self._loading = Tasks(jobs, self.changed.emit, lambda error: state.noticed.emit(str(error)))
        self._saving = Tasks(jobs, self._save_next, lambda error: state.noticed.emit(str(error)))
        state.result_changed.connect(self._follow_result)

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
            self._loading.cancel_all()
            self._result, self.marks = self._state.result, {}
            if query := self._query_place():
                self._loading.start("marks", lambda job: self._library.marks.of_query(query), self._take_marks)
            self.changed.emit()

    def _take_marks(self, stored: Marks) -> None:
        self.marks = stored | self.marks
