"""Has a score engraved, the part that is wanted first."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from mirviewer.common.arrays import Integers
from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Progress
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.score.engraving.model import SPACE, System
from mirviewer.score.engraving.roll import roll
from mirviewer.score.model import Score
from mirviewer.score.process import Engraver, EngraverError

ENGRAVING = "mirviewer.score.engraving.pages"

# In weight, which is notes plus bars of each staff.
_BATCH, _HEAVIEST_EXCERPT = 700, 8000
_FIRST_GUESS = SPACE / 2  # of height for each unit of weight
_PATIENCE_SECONDS = 60
_EXCERPTS_KEPT = 24


@dataclass(frozen=True)
class Gap:
    """Measures that are not yet engraved, with the height that they will probably take."""

    measures: range
    height: float


class Typesetter(QObject):
    changed = Signal()

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.score: Score | None = None
        self.rows: list[System | Gap] = []  # at a former width, until the first at the new one are there
        self.problem = ""  # why the score is shown as a piano roll
        self._worker = _Worker(jobs)
        self._weights: Integers = np.zeros(1, np.int64)  # up to each measure
        self._width = self._width_of_rows = 0.0
        self._guess = _FIRST_GUESS
        self._wanted: int | None = None
        self._excerpts: dict[tuple[range, float], list[System] | None] = {}
        self.destroyed.connect(self._worker.reset)

    def set_score(self, score: Score | None) -> None:
        self._worker.drop_score()
        self.score, self.problem = score, ""
        if score:
            notes_before = np.searchsorted(score.notes.starts, score.borders)
            self._weights = notes_before + np.arange(len(score.borders)) * max(len(score.parts), 1)
        self._start_afresh()

    def want(self, width: float, measure: int | None) -> None:
        """`measure` is the one to be engraved next, if any is lacking."""
        self._width, self._wanted = width, measure
        self._work_on()

    def has_width(self, width: float) -> bool:
        return width == self._width_of_rows

    def row_of(self, measure: int) -> int:
        return max(bisect_right(self.rows, measure, key=lambda row: row.measures.start) - 1, 0)

    def is_too_long_for_excerpt(self, measures: range) -> bool:
        return self._weight(measures) > _HEAVIEST_EXCERPT

    def excerpt(self, measures: range, width: float) -> list[System] | None:
        """These measures by themselves, or None while they are being engraved."""
        if (measures, width) not in self._excerpts:
            self._excerpts = dict([*self._excerpts.items()][-_EXCERPTS_KEPT:]) | {(measures, width): None}
            self._work_on()
        return self._excerpts[measures, width]

    def _start_afresh(self) -> None:
        self._width_of_rows, self._wanted, self._guess, self._excerpts = 0.0, None, _FIRST_GUESS, {}
        self.rows = self._gap(range(len(self.score.measures))) if self.score else []
        self.changed.emit()

    def _weight(self, measures: range) -> float:
        return float(self._weights[measures.stop] - self._weights[measures.start])

    def _gap(self, measures: range) -> list[System | Gap]:
        return [Gap(measures, self._guess * self._weight(measures))] if measures else []

    def _work_on(self) -> None:
        if not self.score or self._worker.job:
            return
        start = partial(self._worker.start, self.score, bool(self.problem or not self.score.mei), self._fail)
        if key := next((key for key, systems in self._excerpts.items() if systems is None), None):
            start(partial(self._take_excerpt, key), key[0], None, key[1])
        elif self._wanted is not None:
            row = self.rows[self.row_of(self._wanted)]
            if not self.has_width(self._width):
                row = Gap(range(len(self.score.measures)), 0)
            if isinstance(row, Gap):
                batch = self._batch(row.measures, self._wanted)
                start(partial(self._take, self._width), batch, row.measures.stop, self._width)

    def _batch(self, gap: range, measure: int) -> range:
        """It joins on to what is there if that is near, as a system must end early wherever two batches meet."""

        def moved(index: int, batches: float) -> int:
            return int(np.searchsorted(self._weights, self._weights[index] + batches * _BATCH))

        start = min(measure, moved(gap.stop, -1))
        start = gap.start if moved(start, -1) <= gap.start else start
        stop = max(moved(start, 1), moved(measure, 0.5), measure + 2)
        return range(start, gap.stop if stop >= moved(gap.stop, -0.5) else stop)

    def _take(self, width: float, systems: list[System]) -> None:
        if self.score and width == self._width:
            done = range(systems[0].measures.start, systems[-1].measures.stop)
            if not self.has_width(width):
                self._width_of_rows, self._guess = width, sum(each.height for each in systems) / self._weight(done)
                self.rows = self._gap(range(len(self.score.measures)))
            index = self.row_of(done.start)
            gap = self.rows[index].measures
            before, after = self._gap(range(gap.start, done.start)), self._gap(range(done.stop, gap.stop))
            self.rows[index : index + 1] = [*before, *systems, *after]
            self._wanted = None
            self.changed.emit()
        self._work_on()

    def _take_excerpt(self, key: tuple[range, float], systems: list[System]) -> None:
        self._excerpts[key] = systems
        self._work_on()

    def _fail(self, error: MirviewerError) -> None:
        had_failed, self.problem = bool(self.problem), str(error)
        if had_failed:  # not even the piano roll
            self.score = None
        self._start_afresh()


class _Worker:
    """One job at a time, and one process, which keeps the score between them."""

    def __init__(self, jobs: Jobs) -> None:
        self.job: Job | None = None
        self._jobs, self._engraver, self._is_loaded = jobs, Engraver(), False

    def drop_score(self) -> None:
        self._is_loaded = False
        if self.job:
            self.reset()

    def reset(self) -> None:
        engraver, self._engraver, self._is_loaded = self._engraver, Engraver(), False
        if self.job:
            self.job.cancel()
        self.job = None
        engraver.close()

    def start(
        self,
        score: Score,
        as_roll: bool,
        on_error: Callable[[MirviewerError], None],
        on_done: Callable[[list[System]], None],
        measures: range,
        limit: int | None,
        width: float,
    ) -> None:
        """Without a `limit`, exactly these measures, as an excerpt."""
        engraver, needs_loading = self._engraver, not self._is_loaded

        def engrave(progress: Progress) -> list[System]:
            call = partial(engraver.call, progress=progress, patience=_PATIENCE_SECONDS)
            if needs_loading:
                call(f"{ENGRAVING}:load", score)
            if limit is not None:
                return list(call(f"{ENGRAVING}:engrave", measures, limit, width))
            return list(call(f"{ENGRAVING}:engrave_excerpt", measures, width))

        def work(job: Job) -> list[System]:
            try:
                return roll(score, measures, limit or measures.stop, width) if as_roll else engrave(job.progress)
            except EngraverError as error:
                raise MirviewerError(str(error)) from None

        def finish(outcome: list[System] | MirviewerError) -> None:
            self.job, self._is_loaded = None, True
            if isinstance(outcome, MirviewerError):
                on_error(outcome)
            else:
                on_done(outcome)

        self.job = self._jobs.start(work, finish, finish)
