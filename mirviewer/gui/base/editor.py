"""The window's way to change the project: in undoable steps, which are stored at once."""

import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.project.project import Project
from mirviewer.project.records import Change, Kind, Records, Touched

_SYNC_MS = 1000  # for other programs' changes, and for another try after a failure


class Editor(QObject):
    def __init__(self, project: Project, state: State, jobs: Jobs) -> None:
        super().__init__()
        self.project = project
        self._has_failed, self._complaint = False, ""
        self._state, self._jobs = state, jobs
        self._watchers: list[tuple[set[str], Callable[[], object]]] = []
        self._is_syncing = self._is_started = False
        self._timer = QTimer(self, interval=_SYNC_MS, singleShot=True)
        self._timer.timeout.connect(self._sync)
        project.on_change = self._hear

    @property
    def busy(self) -> bool:
        return self._is_started and self.project.collection.has_unsaved and not self._has_failed

    def start(self) -> None:
        """Once the collection has been opened."""
        self._is_started = True
        self._sync()

    def do(
        self,
        text: str,
        changes: Iterable[Change],
        *,
        gesture: object = None,
        then: Callable[[bool], None] | None = None,
    ) -> None:
        """`text` follows "Undo" in the menu. `then` is called after each doing and undoing, and hears if it was undone.

        Steps in a row with an equal `gesture`, such as those of a drag, are one until `History.end_gesture`.
        """
        if changes := [each for each in changes if each.before is not each.after and each.before != each.after]:
            self._state.history.edit(text, self.project, changes, gesture, then)

    def watch(self, callback: Callable[[], object], *kinds: Kind[Any]) -> None:
        """For controllers. It is called when records of these kinds change, whoever has changed them."""
        self._watchers.append(({kind.name for kind in kinds}, callback))

    def use(self, workspace: Records | None) -> None:
        self.project.workspace = workspace
        for _, callback in self._watchers:
            callback()

    def save_now(self) -> str:
        """For quitting, as it waits. Gives the cause if it fails."""
        try:
            if self.project.collection.has_unsaved:
                self.project.sync()
        except MirviewerError as error:
            return str(error) if self.project.collection.has_unsaved_work else ""
        return ""

    def _hear(self, touched: Touched) -> None:
        tell = partial(self._tell, {kind for kind, _ in touched})
        if threading.current_thread() is threading.main_thread():
            tell()
        else:
            self._jobs.post(tell)

    def _tell(self, kinds: set[str]) -> None:
        for wanted, callback in self._watchers:
            if not wanted.isdisjoint(kinds):
                callback()
        if self.busy:
            self._sync()

    def _sync(self) -> None:
        if not self._is_syncing:
            self._is_syncing = True
            self._jobs.start(lambda job: self.project.sync(), self._synced, self._synced, is_routine=True)

    def _synced(self, error: MirviewerError | None) -> None:
        complaint = not_safe(error) if error and self.project.collection.has_unsaved_work else ""
        self._state.replace_notice(self._complaint, complaint)
        self._is_syncing, self._has_failed, self._complaint = False, error is not None, complaint
        self._timer.start(0 if self.busy else _SYNC_MS)


def not_safe(error: MirviewerError) -> str:
    return f"Your latest changes are not safe yet. {error}"
