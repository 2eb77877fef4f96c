"""Opening and saving workspaces, and keeping their unsaved changes safe."""

import os
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.common.errors import FileError, MirviewerError, printable
from mirviewer.common.progress import Progress
from mirviewer.gui.base.editor import Editor, not_safe
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import SEARCH_FOLDERS, Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.recordings.opener import Opener
from mirviewer.gui.workspaces.views import Views
from mirviewer.library.collection import FixedList
from mirviewer.project.kinds import VIEW
from mirviewer.project.records import Address, Change, Records
from mirviewer.project.scores import is_demo
from mirviewer.project.upgrading.collection import open_collection
from mirviewer.project.workspace.model import BOOKKEEPING, Workspace, bringing_tunings, described, records_about
from mirviewer.project.workspace.opening import OpenWorkspace, located, open_workspace
from mirviewer.project.workspace.recovery import Recovery
from mirviewer.project.workspace.saving import ClashError, differences, save_workspace

_AFTER_A_CHANGE_MS, _AFTER_LOOKING_MS = 500, 3000
_RECENT_COUNT = 10


class Workspaces(QObject):
    """With none open, the user's own collection is shown. Files are read and written one after the other."""

    changed = Signal()
    about_to_save = Signal()
    leaving = Signal()  # the present work, for another
    clashed = Signal(str, object)  # with a question, and what to call if the user saves all the same

    def __init__(
        self,
        state: State,
        editor: Editor,
        opener: Opener,
        importer: Importer,
        views: Views,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self._state, self._editor, self._project, self._library = state, editor, editor.project, editor.project.library
        self._opener, self._importer, self._views = opener, importer, views
        self._jobs, self._preferences = jobs, preferences
        self._open: OpenWorkspace | None = None
        self._records: Records | None = None  # its own, as they are now
        self._members: set[Path] = set()
        self._changes = self._changes_saved = 0
        self._is_loaded = self._is_loading = False
        self._complaint = ""
        self._steps: deque[Callable[[], None]] = deque()
        self._loading: Job | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(lambda: self._enqueue(self._autosave))
        preferences.workspace_edited.connect(self.note_change)
        state.demo_changed.connect(self._follow_demo)
        importer.finished.connect(self._welcome_newcomers)

    @property
    def path(self) -> Path | None:
        return self._open.path if self._open else None

    @property
    def busy(self) -> bool:
        return bool(self._steps)

    @property
    def is_modified(self) -> bool:
        return self._open is not None and self._changes != self._changes_saved

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in self._preferences.get("recent-workspaces", [""]) if path and type(path) is str]

    def note_change(self) -> None:
        if not (self._is_loading or (self._open and self._state.in_demo)):
            self._changes += 1
            self._autosave_within(_AFTER_A_CHANGE_MS)
            self.changed.emit()

    def note_looking(self) -> None:
        """The view is kept too, but is no reason to ask for saving."""
        self._autosave_within(_AFTER_LOOKING_MS)

    def start(self, *, where_left_off: bool, then: Callable[[], None] | None = None) -> None:
        last, messages = self._preferences.get("workspace", "") if where_left_off else "", list[str]()

        def read(progress: Progress) -> OpenWorkspace | None:
            try:
                open_collection(self._project, messages.append)
                return open_workspace(self._library, Path(last), progress) if last else None
            except FileError as error:
                messages.append(str(error))
                return None

        def finish() -> None:
            self._editor.start()
            if messages:
                self._state.noticed.emit(" ".join(messages))
            if then:
                then()

        self._enqueue(partial(self._load, read, finish, may_cancel=False, shows_view=where_left_off))

    def open(self, path: Path | None, *, discarding: bool = False) -> None:
        """None returns to the user's own collection. Unless they are discarded, changes come back with their file."""
        target = path and Path(os.path.realpath(path))

        def read(progress: Progress) -> OpenWorkspace | None:
            former = self._open
            if former and former.path == target and not discarding:
                former.recovery.release()
            opened = open_workspace(self._library, target, progress) if target else None
            progress(1)
            if former and discarding:
                former.recovery.delete()
            return opened

        self._enqueue(self._autosave)
        self._enqueue(partial(self._load, read, None))

    def discard_changes(self) -> None:
        """Before quitting."""
        self._changes_saved = self._changes

    def locate_missing(self, folder: Path) -> None:
        def begin() -> None:
            opened, gathered = self._open, self._gathering(self._records)
            self._load(
                lambda step: opened and located(self._library, replace(opened, content=gathered()), folder, step), None
            )

        self._enqueue(begin)

    def save(self, path: Path, then: Callable[[], object] | None = None, *, overrules: bool = False) -> None:
        """What another window has saved there meanwhile is taken in."""
        target, home = Path(os.path.realpath(path)), self._library.home

        def begin() -> None:
            former, changes, listed = self._open, self._changes, self._opener.listed
            records = self._records or self._records_of(listed)
            gathered, base = self._gathering(records), former.saved if former and former.path == target else None

            def work(job: Job) -> tuple[Workspace, Workspace]:
                saved = save_workspace(home, target, ours := gathered(), base, overrules=overrules)
                if former:
                    former.recovery.delete()
                return ours, saved

            def finish(outcome: tuple[Workspace, Workspace]) -> None:
                ours, saved = outcome
                self._open = OpenWorkspace(target, saved, saved, Recovery(home, target))
                self._changes_saved = changes
                if former is None:  # with the edits that were made while it was being written
                    self._stand_in(self._records_of(listed), saved)
                    self._opener.keep_as(FixedList(listed))
                else:
                    self._take_in(ours, saved)
                self._name(target)
                self._state.pointed.emit(f"Saved as {printable(target)}")
                self._next()
                if then:
                    then()

            self._jobs.start(work, finish, fail, title="Saving")

        def fail(error: MirviewerError) -> None:
            if isinstance(error, ClashError):
                question = f"{printable(target.name)}: {error.cause}. Where they differ, should yours replace them?"
                self._next()
                self.clashed.emit(question, partial(self.save, path, then, overrules=True))
            else:
                self._fail(error)

        self._enqueue(self._autosave)
        self._enqueue(begin)

    def cancel(self) -> None:
        if self._loading:
            self._loading.cancel()
            self._loading = None
            self._next()

    def save_now(self) -> None:
        """At exit, once the workers have stopped. Raises `FileError`."""
        self._timer.stop()
        try:
            self._autosaving()()
        finally:
            if self._open:
                self._open.recovery.release()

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

    def _records_of(self, listed: list[Path]) -> Records:
        """The collection's, for a new workspace."""
        ids = [each.id for each in map(self._importer.recording_at, listed) if each]
        has_demo = any(is_demo(path.parent) for path in listed)
        return records_about(self._project.collection, ids, lambda path: has_demo or not is_demo(path.parent))

    def _note_view(self, records: Records) -> None:
        is_visiting = self._state.in_demo and (records is self._project.collection or records is self._records)
        view = self._views.before_demo if is_visiting else self._views.present
        store = self._project if records is self._project.stores[0] else records
        store.apply([Change(Address(VIEW.name, ()), records.get(VIEW, ()), view)])

    def _gathering(self, records: Records | None) -> Callable[[], Workspace]:
        """Takes the state now, and gives the work of completing it."""
        assert records
        self.about_to_save.emit()
        self._note_view(records)
        listed, former = self._opener.listed, self._open.content.recordings if self._open else ()
        folders = [] if self._state.in_demo and not self._open else self._preferences.get(SEARCH_FOLDERS, [""])
        searched, settings = (
            tuple(Path(each) for each in folders if each and type(each) is str),
            self._preferences.portable(),
        )
        snapshot = records.snapshot()
        return lambda: Workspace(described(listed, self._library.catalogue, former), snapshot, searched, settings)

    def _take_in(self, ours: Workspace, saved: Workspace) -> None:
        """What another window had added to the file."""
        assert self._records
        if theirs := [
            each
            for each in differences(dict(ours.records), dict(saved.records))
            if each.after or each.address.kind not in BOOKKEEPING
        ]:
            self._records.apply(each._replace(yields=True) for each in theirs)
            self._follow_demo(anew=True)
            self._state.reported.emit("The changes that were saved in another window have been taken in.")
        before, after = ({each.path: None for each in side.recordings} for side in (ours, saved))
        if before.keys() != after.keys():
            kept = [path for path in self._opener.listed if path in after or path not in before]
            self._members |= after.keys()
            self._opener.relist(FixedList([*kept, *(path for path in after if path not in before)]))

    def _autosave_within(self, milliseconds: int) -> None:
        if not self._timer.isActive() or self._timer.remainingTime() > milliseconds:
            self._timer.start(milliseconds)

    def _autosaving(self) -> Callable[[], None]:
        """Takes the state now, and gives the work of writing it."""
        opened = self._open
        if opened is None:
            if self._is_loaded:
                self._note_view(self._project.collection)
            return lambda: None
        if not self.is_modified:
            return opened.recovery.delete
        gathered = self._gathering(self._records)
        return lambda: opened.recovery.write(gathered(), opened.saved)

    def _autosave(self) -> None:
        def report(error: MirviewerError | None) -> None:
            complaint = not_safe(error) if error else ""
            self._state.replace_notice(self._complaint, complaint)
            self._complaint = complaint
            if error:
                self._autosave_within(_AFTER_LOOKING_MS)
            self._next()

        write = self._autosaving()
        self._timer.stop()
        self._jobs.start(lambda job: write(), report, report)

    def _load(
        self,
        read: Callable[[Progress], OpenWorkspace | None],
        then: Callable[[], None] | None,
        may_cancel: bool = True,
        shows_view: bool = True,
    ) -> None:
        changes = self._changes

        def work(job: Job) -> tuple[OpenWorkspace | None, Records | None]:
            opened = read(job.progress)
            return opened, Records(opened.content.records.items()) if opened else None

        def take(outcome: tuple[OpenWorkspace | None, Records | None]) -> None:
            (opened, records), former, self._loading = outcome, self._open, None
            if former and self._changes != changes:  # made while it was read, and about to be replaced
                if opened and opened.recovery is not former.recovery:
                    opened.recovery.release()
                self._steps.appendleft(self._autosave)  # and then this step again
                self._autosave()
                return
            if former and not (opened and opened.recovery is former.recovery):
                former.recovery.release()
            self._open, self._is_loading = opened, True
            self.leaving.emit()
            self._state.histories.clear()  # their steps would not fit the other work
            self._stand_in(records, opened.content if opened else None)
            view = (records or self._project.collection).get(VIEW, ()) if shows_view else None
            files = {each.path: each.duration for each in opened.content.recordings} if opened else {}
            show = partial(self._views.show, view, files.get(view.path, 0.0) if view else 0.0)
            self._opener.switch_to(FixedList(files) if opened else None, show)
            if opened or former:
                self._preferences.replaced.emit()
            self._views.before_demo, self._is_loading, self._is_loaded = None, False, True
            self._changes_saved = self._changes - bool(opened and opened.is_modified)
            self._name(self.path)
            if opened and opened.message:
                self._state.noticed.emit(opened.message)
            if then:
                then()
            self._next()

        job = self._jobs.start(work, take, self._fail, title="Opening the workspace")
        self._loading = job if may_cancel else None

    def _stand_in(self, records: Records | None, workspace: Workspace | None) -> None:
        """Its records and settings, for the user's own."""
        self._records, self._members = records, {each.path for each in workspace.recordings} if workspace else set()
        self._preferences.use_workspace(
            {**workspace.settings, SEARCH_FOLDERS: list(map(str, workspace.search_folders))} if workspace else None
        )
        self._editor.use(records)

    def _follow_demo(self, anew: bool = False) -> None:
        """What is done in the demo stays out of the workspace."""
        records = None if self._state.in_demo else self._records
        if anew or records is not self._project.workspace:
            self._editor.use(records)

    def _welcome_newcomers(self) -> None:
        if self._open and self._project.workspace and not self._opener.busy:
            entries = self._importer.entries
            new = [each for path in entries.keys() - self._members if (each := entries[path].recording)]
            self._members |= {each.path for each in new}
            self._project.note(bringing_tunings(self._project, new))

    def _name(self, path: Path | None) -> None:
        self._preferences.set("workspace", str(path or ""))
        if path:
            recent = dict.fromkeys([path, *self.recent])
            self._preferences.set("recent-workspaces", [str(each) for each in recent][:_RECENT_COUNT])
