"""Finding the collection's works in the background, as the user has decided them."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from PySide6.QtCore import QTimer, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.recordings.follower import Follower
from mirviewer.gui.recordings.importer import Importer
from mirviewer.library.recording import Recording
from mirviewer.project.answers.performances import played_scores
from mirviewer.project.kinds import MEMBER, WORK
from mirviewer.project.works import known_works, note_newcomers
from mirviewer.works.finding import decisions
from mirviewer.works.finding.decisions import Known
from mirviewer.works.finding.grouping import PlayedScore, group_works
from mirviewer.works.model import Member, SameMusic, Work

_SETTLING_MS = 100
_QUICKLY_SEARCHED_SECONDS = 10 * 3600

_Grouped: TypeAlias = tuple[list[Work], Known, dict[Path, list[Work]]]


class WorkFinder(BackgroundWork):
    """It does nothing until works are asked for. From then on it follows the collection."""

    regrouped = Signal()
    list_toggled = Signal()

    def __init__(
        self, state: State, editor: Editor, importer: Importer, scores: Follower, jobs: Jobs, preferences: Preferences
    ) -> None:
        super().__init__(jobs)
        self.works: list[Work] = []
        self._met: Known = ()  # so that works keep their keys while performances come and go
        self.active = self.groups_list = preferences.get("recordings/by_work", False)
        self.selected: Callable[[], list[tuple[Work | None, Member]]] = list  # set by the list of recordings
        self._preferences = preferences
        self._state, self._project, self._importer, self._scores = state, editor.project, importer, scores
        self._by_path: dict[Path, list[Work]] = {}
        self._played_scores: list[PlayedScore] = []
        self._ties: list[SameMusic] = []
        self._searched = self._searching = -1  # the importer's revisions
        self._is_grouped = False
        self._timer = QTimer(self, interval=_SETTLING_MS, singleShot=True)
        self._timer.timeout.connect(self._after_task)
        for signal in (importer.finished, importer.list_changed, state.names_changed):
            signal.connect(self._follow_change)
        scores.aligned.connect(self._follow_scores)
        editor.watch(self._follow_decisions, WORK, MEMBER)

    @property
    def is_known(self) -> bool:
        """Whether there has been a search, though perhaps before the latest change."""
        return self._searched >= 0

    @property
    def is_searching(self) -> bool:
        return "find" in self._tasks.running

    @property
    def is_settled(self) -> bool:
        """Whether `works` holds for the collection as it is now."""
        return self._searched == self._importer.revision and self._is_grouped and not self._tasks.running

    def of(self, recording: Recording | None) -> list[Work]:
        """In the order in which it plays them."""
        return self._by_path.get(recording.path, []) if recording else []

    def set_active(self, active: bool) -> None:
        """Several parts of the window need works, so none can turn the search off for the others."""
        super().set_active(active or self.active)

    def find_if_quick(self) -> None:
        """For those to whom works are a help, but not worth minutes of searching."""
        self.set_active(self._importer.totals.seconds <= _QUICKLY_SEARCHED_SECONDS)

    def set_groups_list(self, groups: bool) -> None:
        self.groups_list = groups
        self._preferences.set("recordings/by_work", groups)
        self.set_active(groups)
        if groups:
            self.resume()
        self.list_toggled.emit()
        self.changed.emit()

    def _follow_decisions(self) -> None:
        self._follow_change()
        self._after_task()

    def _follow_change(self) -> None:
        self._is_grouped = False
        self._tasks.cancel("group")
        if self.active:
            self._timer.start()

    def _after_task(self) -> None:
        self._timer.stop()
        revision, running = self._importer.revision, self._tasks.running
        if self._searching != revision:
            self._tasks.cancel("find")
        if self.active and not (self._searched == revision or self.stopped or self._importer.busy or "find" in running):
            self._find()
        if self.is_known and not (self._is_grouped or "group" in running):
            self._group()
        self.changed.emit()

    def _recordings(self) -> list[Recording]:
        return [entry.recording for entry in self._importer.entries.values() if entry.analysed and entry.recording]

    def _find(self) -> None:
        recordings, revision = self._recordings(), self._importer.revision
        self._searching = revision

        def work(job: Job) -> list[SameMusic]:
            with import_lock:
                from mirviewer.works.finding.works import find_same_music

            return find_same_music(self._project.library, recordings, job.progress, spare_cores=True)

        def take(ties: list[SameMusic]) -> None:
            self._ties, self._searched, self.problem = ties, revision, ""
            self._follow_change()

        self._tasks.start("find", work, take, "Finding works")

    def _group(self) -> None:
        recordings, ties, met, names = self._recordings(), self._ties, self._met, self._state.names
        scores = self._played_scores = self._gather_scores()

        def work(job: Job) -> _Grouped:
            decided = known_works(self._project)
            taken = {key for each in decided for key in (each.key, *each.former_keys)}
            known = (*decided, *(each for each in met if each.key not in taken))
            works = group_works(list(map(names.current, recordings)), ties, known, scores)
            job.progress(1)
            note_newcomers(self._project, works)
            return works, decisions.remembering((), works), _by_path(works)

        self._tasks.start("group", work, self._take_works)

    def _follow_scores(self) -> None:
        if self.is_known and self._gather_scores() != self._played_scores:
            self._follow_change()

    def _gather_scores(self) -> list[PlayedScore]:
        scores = self._scores
        return [
            each
            for path in scores.listed
            if path in scores.scores
            for each in played_scores(scores.scores[path], scores.players(path))
        ]

    def _take_works(self, result: _Grouped) -> None:
        works, self._met, by_path = result
        self._is_grouped = True
        if works != self.works:
            self.works, self._by_path = works, by_path
            self.regrouped.emit()

    def _fail(self, error: MirviewerError) -> None:
        self.stopped = True
        self._state.noticed.emit(f"The works could not be found: {error}")
        super()._fail(error)


def _by_path(works: Sequence[Work]) -> dict[Path, list[Work]]:
    by_key: dict[Path, dict[str, Work]] = defaultdict(dict)
    for member, work in sorted(((m, w) for w in works for m in w.members), key=lambda pair: pair[0].start):
        by_key[member.recording.path][work.key] = work
    return {path: list(own.values()) for path, own in by_key.items()}
