"""Opening and saving workspaces, and keeping unsaved work safe."""

import os
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.common.errors import FileError, MirviewerError, printable
from mirviewer.common.progress import Progress
from mirviewer.common.words import counted
from mirviewer.gui.recordings.opener import Opener
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.preferences import SEARCH_FOLDERS, Preferences
from mirviewer.gui.shell.state import State
from mirviewer.gui.workspaces.contents import Contents
from mirviewer.library.library import Library
from mirviewer.library.user_data.collection import FixedList
from mirviewer.workspace import relocation
from mirviewer.workspace.autosave import CollectionAutosave, recovery_file
from mirviewer.workspace.model import View, Workspace
from mirviewer.workspace.overlay import Overlay
from mirviewer.workspace.reading import account_of_losses, read_workspace
from mirviewer.workspace.sharing import completed
from mirviewer.workspace.upgrading import with_former_drum_labels
from mirviewer.workspace.writing import write_workspace

_AFTER_A_CHANGE_MS, _AFTER_LOOKING_MS = 500, 3000
_RECENT_COUNT = 10


@dataclass(frozen=True)
class _Loaded:
    path: Path | None
    workspace: Workspace
    is_modified: bool = False
    message: str = ""


class Workspaces(QObject):
    """With no workspace open, the user's own collection is shown, and its layers are kept without asking.

    Files are read and written one after the other, so the last state given is the one that stays.
    """

    changed = Signal()
    about_to_save = Signal()
    leaving = Signal()  # the present work, for another

    def __init__(
        self, state: State, library: Library, opener: Opener, contents: Contents, jobs: Jobs, preferences: Preferences
    ) -> None:
        super().__init__()
        self.path: Path | None = None
        self.view_before_demo: View | None = None
        self._state, self._library, self._opener, self._contents = state, library, opener, contents
        self._jobs, self._preferences = jobs, preferences
        self._collection_autosave = CollectionAutosave(library.home)
        self._overlay = Overlay(library)
        self._changes = self._changes_saved = 0
        self._is_loaded = False
        self._foreign: set[Path] = set()  # what belongs to the collection, and must not travel with the workspace
        self._complaint = ""
        self._steps: deque[Callable[[], None]] = deque()
        self._loading: Job | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(lambda: self._enqueue(self._autosave))
        preferences.workspace_edited.connect(self.note_change)

    @property
    def busy(self) -> bool:
        return bool(self._steps)

    @property
    def is_modified(self) -> bool:
        return self.path is not None and self._changes != self._changes_saved

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in self._preferences.get("recent-workspaces", [""]) if path and type(path) is str]

    def note_change(self) -> None:
        if not (self._contents.is_loading or (self.path and self._state.in_demo)):
            self._changes += 1
            self._autosave_within(_AFTER_A_CHANGE_MS)
            self.changed.emit()

    def note_looking(self) -> None:
        """The view is kept too, but is no reason to ask for saving."""
        self._autosave_within(_AFTER_LOOKING_MS)

    def start(self, *, where_left_off: bool, then: Callable[[], None] | None = None) -> None:
        last = self._preferences.get("workspace", "") if where_left_off else ""
        path = Path(last) if last else None

        def read(progress: Progress) -> _Loaded:
            message = ""
            try:
                if path:
                    return self._read(path, progress)
            except FileError as error:
                message = str(error)
            own = self._read_collection(progress)
            workspace = own.workspace if where_left_off else replace(own.workspace, view=None)
            return replace(own, workspace=workspace, message=message or own.message)

        self._enqueue(partial(self._load, read, then, may_cancel=False))

    def open(self, path: Path | None, *, discarding: bool = False) -> None:
        """None returns to the user's own collection. Unless they are discarded, changes come back with their file."""
        target = path and Path(os.path.realpath(path))
        discarded = self.path if discarding else None

        def read(progress: Progress) -> _Loaded:
            loaded = self._read(target, progress, target != discarded) if target else self._read_collection(progress)
            progress(1)
            if discarded:
                recovery_file(self._library.home, discarded).delete()
            return loaded

        self._enqueue(self._autosave)
        self._enqueue(partial(self._load, read, None))

    def discard_changes(self) -> None:
        """Before quitting."""
        self._changes_saved = self._changes

    def locate_missing(self, folder: Path) -> None:
        def begin() -> None:
            path, workspace = self.path, self._gather(self._opener.listed, self._foreign)

            def read(progress: Progress) -> _Loaded:
                whole = completed(workspace, self._library)
                lost = relocation.missing(whole.recordings)
                moves = relocation.find_again(lost, self._library.catalogue, [folder], progress)
                if not moves:
                    raise FileError(folder, "none of the missing recordings is in it" if lost else "nothing is missing")
                return _Loaded(path, whole.with_moves(moves), True, _account(whole, moves))

            self._load(read, None)

        self._enqueue(begin)

    def save(self, path: Path, then: Callable[[], object] | None = None) -> None:
        target = Path(os.path.realpath(path))

        def begin() -> None:
            former, changes, listed = self.path, self._changes, self._opener.listed
            foreign = self._foreign if former else self._contents.split_off(listed)
            workspace = self._gather(listed, foreign)

            def work(job: Job) -> Workspace:
                write_workspace(target, whole := completed(workspace, self._library))
                for each in filter(None, (former, target)):
                    recovery_file(self._library.home, each).delete()
                return whole

            def finish(whole: Workspace) -> None:
                if former is None:
                    self._stand_in(replace(whole, settings=self._preferences.portable()))
                    self._opener.keep_as(FixedList(listed))
                    self._foreign = foreign
                self._changes_saved = changes
                self._name(target)
                self._state.pointed.emit(f"Saved as {printable(target)}")
                self._next()
                if then:
                    then()

            self._jobs.start(work, finish, self._fail, title="Saving")

        if self.path is None:
            self._enqueue(self._autosave)
        self._enqueue(begin)

    def cancel(self) -> None:
        if self._loading:
            self._loading.cancel()
            self._loading = None
            self._next()

    def save_now(self) -> None:
        """At exit, once the workers have stopped."""
        self._timer.stop()
        self._autosaving()()

    def _enqueue(self, step: Callable[[], None]) -> None:
        self._steps.append(step)
        if len(self._steps) == 1:
            step()

    def _next(self) -> None:
        self._steps.popleft()
        if self._steps:
            self._steps[0]()
        self.changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._loading = None
        self._state.noticed.emit(str(error))
        self._next()

    def _gather(self, listed: list[Path], foreign: set[Path] | None) -> Workspace:
        self.about_to_save.emit()
        is_visiting = self._state.in_demo and self._state.path not in listed
        workspace = self._contents.gather(
            listed, foreign, self.view_before_demo if is_visiting else self._contents.view()
        )
        return replace(workspace, settings=self._preferences.portable())

    def _autosave_within(self, milliseconds: int) -> None:
        if not self._timer.isActive() or self._timer.remainingTime() > milliseconds:
            self._timer.start(milliseconds)

    def _autosaving(self) -> Callable[[], None]:
        """Takes the state now, and gives the work of writing it."""
        path, library = self.path, self._library
        if not self._is_loaded:
            return lambda: None
        if path is None:  # its list, marks and settings have places of their own
            own = replace(self._gather([], None), search_folders=(), settings={})
            return lambda: self._collection_autosave.write(completed(own, library, with_marks=False))
        if not self.is_modified:
            return recovery_file(library.home, path).delete
        workspace = self._gather(self._opener.listed, self._foreign)
        return lambda: recovery_file(library.home, path).write(completed(workspace, library))

    def _autosave(self) -> None:
        def report(error: MirviewerError | None) -> None:
            complaint = f"Your latest changes are not safe yet. {error}" if error else ""
            if complaint != self._complaint:
                self._state.notice_withdrawn.emit(self._complaint)
                if complaint:
                    self._state.noticed.emit(complaint)
            self._complaint = complaint
            if error:
                self._autosave_within(_AFTER_LOOKING_MS)
            self._next()

        write = self._autosaving()
        self._timer.stop()
        self._jobs.start(lambda job: write(), report, report)

    def _read_collection(self, progress: Progress) -> _Loaded:
        workspace, message = self._collection_autosave.read()
        return _Loaded(None, workspace, message=message)

    def _read(self, path: Path, progress: Progress, may_recover: bool = True) -> _Loaded:
        recovered, damage = recovery_file(self._library.home, path).read() if may_recover else (None, "")
        workspace = recovered or read_workspace(path)
        news = "Changes that were not saved are back. File ▸ Workspace ▸ Revert drops them."
        messages = [damage, news if recovered else account_of_losses(path, workspace)]
        lost, moves = relocation.missing([each for each in workspace.recordings if each.listed]), {}
        if lost:
            folders, most = relocation.guessed_folders(lost, path.parent), relocation.MOST_GUESSED_FILES
            moves = relocation.find_again(lost, self._library.catalogue, folders, progress, most)
            messages.append(_account(workspace, moves))
        progress(1)
        return _Loaded(path, workspace.with_moves(moves), bool(recovered or moves), " ".join(filter(None, messages)))

    def _load(
        self, read: Callable[[Progress], _Loaded], then: Callable[[], None] | None, may_cancel: bool = True
    ) -> None:
        changes = self._changes

        def take(loaded: _Loaded) -> None:
            former_labels = self._preferences.get("groove/labels", dict[str, object]())
            workspace = with_former_drum_labels(loaded.workspace, former_labels, takes_all=loaded.path is None)
            self._loading = None
            if self._is_loaded and self._changes != changes:  # made while it was read, and about to be replaced
                self._steps.appendleft(self._autosave)  # and then this step again
                self._autosave()
                return
            listed = [each.path for each in workspace.recordings if each.listed]
            self._contents.retune(self._stand_in(workspace if loaded.path else None))
            self._opener.switch_to(
                FixedList(listed) if loaded.path else None, partial(self._contents.show, workspace.view)
            )
            self.view_before_demo = None
            self.leaving.emit()
            self._foreign = set() if loaded.path != self.path else self._foreign
            if loaded.path or self.path:
                self._preferences.replaced.emit()
            self._contents.take(workspace)
            self._is_loaded, self._changes_saved = True, self._changes - loaded.is_modified
            self._name(loaded.path)
            if loaded.message:
                self._state.noticed.emit(loaded.message)
            if then:
                then()
            self._next()

        job = self._jobs.start(lambda job: read(job.progress), take, self._fail, title="Opening the workspace")
        self._loading = job if may_cancel else None

    def _stand_in(self, workspace: Workspace | None) -> set[str]:
        """Its settings, tunings and marks, for the user's own. Gives the fingerprints whose tuning may have changed."""
        self._preferences.use_workspace(
            {**workspace.settings, SEARCH_FOLDERS: list(map(str, workspace.search_folders))} if workspace else None
        )
        return self._overlay.lay(workspace)

    def _name(self, path: Path | None) -> None:
        self.path = path
        self._preferences.set("workspace", str(path or ""))
        if path:
            recent = dict.fromkeys([path, *self.recent])
            self._preferences.set("recent-workspaces", [str(each) for each in recent][:_RECENT_COUNT])


def _account(workspace: Workspace, moves: dict[Path, Path]) -> str:
    lost = [each for each in relocation.missing(workspace.recordings) if each.listed and each.path not in moves]
    found = sum(each.listed and each.path in moves for each in workspace.recordings)
    sentences = [f"Found {counted(found, 'moved recording')} again."] if found else []
    if lost:
        more = f" and {len(lost) - 1:,} more" if len(lost) > 1 else ""
        advice = "All layers are kept; File ▸ Workspace ▸ Locate Missing Recordings looks in a folder that you name."
        sentences.append(f"Not found: {printable(lost[0].path.name)}{more}. {advice}")
    return " ".join(sentences)
