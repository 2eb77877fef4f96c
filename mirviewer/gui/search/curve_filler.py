"""After a fast search: the exact matching curve of the shown recording and of those with the best hits."""

from PySide6.QtCore import QObject, Signal

from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import Tasks
from mirviewer.library.search.hits import SearchResult
from mirviewer.matching.curves import Curves

FEATURED_RECORDINGS = 8


class CurveFiller(QObject):
    filled = Signal()

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self._state = state
        self._tasks = Tasks(jobs, self._fill_next, lambda error: state.noticed.emit(str(error)))
        state.result_changed.connect(self._fill_next)
        state.shown_changed.connect(self._fill_next)

    def _fill_next(self) -> None:
        self._tasks.cancel_all()
        result = self._state.result
        if result and (number := self._most_wanted(result)) is not None:

            def work(job: Job) -> Curves:
                with import_lock:
                    from mirviewer.library.search.passages import whole_curve

                return whole_curve(result, number, job.progress)

            def take(whole: Curves) -> None:
                result.curves.fill_in(whole)
                self.filled.emit()

            self._tasks.start("fill", work, take)

    def _most_wanted(self, result: SearchResult) -> int | None:
        best = list(dict.fromkeys(hit.file for hit in result.hits if hit.verdict != "chance"))[:FEATURED_RECORDINGS]
        numbers = (result.corpus.number_of.get(path) for path in (self._state.path, *best) if path)
        return next((number for number in numbers if number is not None and not result.curves.is_whole(number)), None)
