"""Keeping the open recordings in line with the project: their tunings, their ids and their places."""

from pathlib import Path

from PySide6.QtCore import QTimer, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.recordings.importer import Importer
from mirviewer.project.kinds import TUNING
from mirviewer.project.records import ALIAS
from mirviewer.project.whereabouts import Replacement, keeping_apart, moving_work, review


class Identities(BackgroundWork):
    shown_outdated = Signal()  # the shown recording is to be looked up again
    asked = Signal()  # there are `replacements`

    def __init__(self, state: State, editor: Editor, importer: Importer, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.replacements: list[Replacement] = []  # that the user has yet to decide on
        self._state, self._editor, self._project, self._importer = state, editor, editor.project, importer
        self._met: set[tuple[str, str]] = set()
        self._renewed: set[tuple[Path, str, float | None, bool]] = set()
        self._timer = QTimer(self, interval=0, singleShot=True)
        self._timer.timeout.connect(self._renew)
        editor.watch(self._follow_project, TUNING, ALIAS)
        importer.finished.connect(self._timer.start)

    def set_tuning(self, tuning_hz: float | None) -> None:
        """Of the shown recording. None returns to the estimate."""
        if recording := self._state.recording:
            change = self._project.change(TUNING, tuning_hz, recording)
            self._editor.do("Set the Tuning", [change], gesture=("tuning", recording.id))

    def decide(self, replacements: list[Replacement], *, moves_work: bool) -> None:
        if moves_work:
            self._editor.do("Move the Work", [c for each in replacements for c in moving_work(self._project, each)])
        else:
            self._project.apply([keeping_apart(self._project, each) for each in replacements])

    def _follow_project(self) -> None:
        self._renewed.clear()
        self._timer.start()

    def _renew(self) -> None:
        """Each once, as one that cannot be read stays as it is."""
        recordings = [self._state.recording, *(entry.recording for entry in self._importer.entries.values())]
        outdated = {
            (each.path, each.id, each.manual_tuning_hz, number > 0)
            for number, each in enumerate(recordings)
            if each and self._project.is_outdated(each)
        } - self._renewed
        self._renewed |= outdated
        if paths := [path for path, *_, is_listed in outdated if is_listed]:
            self._importer.refresh(paths)
        if any(not is_listed for *_, is_listed in outdated):
            self.shown_outdated.emit()
        if self._project.astray and not (self._importer.remaining or "review" in self._tasks.running):
            self._tasks.start("review", lambda job: review(self._project, job.progress), self._take)

    def _take(self, replacements: list[Replacement]) -> None:
        new = [each for each in replacements if (each.former_id, each.recording.id) not in self._met]
        self._met |= {(each.former_id, each.recording.id) for each in new}
        self.replacements += new
        if new:
            self.asked.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))
