"""Storing the tunings that the user sets by hand, in undoable steps."""

from collections import deque
from functools import partial

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.shell.jobs import Jobs
from mirviewer.gui.shell.state import State
from mirviewer.library.library import Library


class ManualTunings(QObject):
    stored = Signal()

    def __init__(self, state: State, library: Library, importer: Importer, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._library, self._importer, self._jobs = state, library, importer, jobs
        self._unsaved: deque[tuple[str, float | None]] = deque()
        self._latest: dict[str, float | None] = {}  # the shown recording has it only once it is analysed again
        state.shown_changed.connect(self._latest.clear)

    def set(self, tuning_hz: float | None) -> None:
        """Of the shown recording. None returns to the estimate."""
        if recording := self._state.recording:
            key = recording.fingerprint
            if (former := self._latest.get(key, recording.manual_tuning_hz)) != tuning_hz:
                change, revert = (partial(self._store, key, each) for each in (tuning_hz, former))
                self._state.history.do("Set the Tuning", change, revert, gesture=("tuning", key))

    def save_now(self) -> None:
        """At exit, once the workers have stopped. Storing a tuning twice does no harm."""
        while self._unsaved:
            self._library.catalogue.set_manual_tuning(*self._unsaved.popleft())

    def _store(self, fingerprint: str, tuning_hz: float | None) -> None:
        self._latest[fingerprint] = tuning_hz
        self._unsaved.append((fingerprint, tuning_hz))
        if len(self._unsaved) == 1:
            self._save_next()

    def _save_next(self) -> None:
        """One at a time, so that an undo never overtakes what it undoes."""
        store = partial(self._library.catalogue.set_manual_tuning, *self._unsaved[0])
        self._jobs.start(lambda job: store(), self._finish, self._finish)

    def _finish(self, error: MirviewerError | None) -> None:
        fingerprint, _ = self._unsaved.popleft()
        if self._unsaved:
            self._save_next()
        if error:
            self._latest.clear()
            self._state.noticed.emit(str(error))
        entries = self._importer.entries.values()
        self._importer.refresh([e.path for e in entries if e.recording and e.recording.fingerprint == fingerprint])
        self.stored.emit()
