"""Opening, remembering and removing recordings and folders."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.common.words import counted
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.recordings.importer import Importer, LookUp
from mirviewer.library.collection import Collection, FixedList
from mirviewer.library.importing.scan import Scan, absolute, scan
from mirviewer.library.library import Library

_RECENT_COUNT = 10


@dataclass
class _Listing:
    files: list[Path]
    opened: Scan = field(default_factory=Scan)
    is_demo: bool = False
    is_edited: bool = False
    looked_up: LookUp | None = None

    def __post_init__(self) -> None:
        self.kept = set(self.files)  # here, on the worker: hashing an archive's paths takes a while


@dataclass
class _Change:
    work: Callable[[Job], _Listing]
    then: Callable[[], None] | None
    needs_files: bool  # `then` is called only if some were opened


class Opener(QObject):
    """Changes to the collection touch the disk, so they run as jobs, one after the other."""

    changed = Signal()
    edited = Signal()  # the user has added or removed recordings
    reopened = Signal()  # the shown recording, which may have changed
    collection_swapped = Signal()  # into or out of the demo or a workspace, or emptied

    def __init__(
        self, state: State, library: Library, importer: Importer, jobs: Jobs, preferences: Preferences
    ) -> None:
        super().__init__()
        self._state, self._library, self._importer = state, library, importer
        self._list: Collection | FixedList = library.collection
        self._is_switching = False
        self._jobs, self._preferences = jobs, preferences
        self._changes: deque[_Change] = deque()
        self._job: Job | None = None
        importer.list_changed.connect(self._show_something)
        importer.moved.connect(self._follow_move)
        state.shown_changed.connect(self._remember_shown)

    @property
    def busy(self) -> bool:
        return bool(self._changes)

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in self._preferences.get("recent", [""]) if path and isinstance(path, str)]

    @property
    def listed(self) -> list[Path]:
        """The workspace's recordings, or else those in the window."""
        return self._list.files() if isinstance(self._list, FixedList) else list(self._importer.entries)

    def restore(self, then: Callable[[], None] | None = None) -> None:
        """Back to the workspace or the collection, then a look for new files in the collection's folders."""
        listed, choice = self._list, self._importer.choice

        def work(job: Job) -> _Listing:
            """Looked up first of all: once the panels load their modules, it would take five times as long."""
            files = listed.files()
            return _Listing(files, looked_up=self._importer.look_up(files, choice))

        self._enqueue(work, then, needs_files=False)
        self._look_for_newcomers()

    def switch_to(self, workspace: FixedList | None, then: Callable[[], None] | None) -> None:
        """None is the user's own collection."""
        self.cancel()
        self._list, self._is_switching = self._library.collection if workspace is None else workspace, True
        self.restore(then)

    def relist(self, workspace: FixedList) -> None:
        """The open workspace has other recordings now."""
        self._list = workspace
        if not self._state.in_demo:
            self.restore()

    def keep_as(self, workspace: FixedList) -> None:
        """What is listed has become a workspace."""
        self._list, histories = workspace, self._state.histories
        if self._state.in_demo:  # its steps belong to the workspace now
            histories.own, histories.demo = histories.demo, histories.own
            histories.demo.clear()
        self._state.set_in_demo(False)
        self.changed.emit()

    def open(self, paths: Sequence[Path], then: Callable[[], None] | None = None) -> None:
        """Add to the collection and show the first recording. `then` is called if there is one."""
        listed, opened = self._list, [absolute(path) for path in paths]

        def work(job: Job) -> _Listing:
            found = scan(paths, job.progress)
            if not found.files:
                found.problems += [FileError(folder, "no recordings found") for folder in found.folders]
            count = len(listed.files())
            listed.add(found.files, found.folders if found.files else [])
            files = listed.files()
            return _Listing(files, found, is_edited=len(files) != count)

        def finish() -> None:
            recent = dict.fromkeys([*opened, *self.recent])
            self._preferences.set("recent", [str(path) for path in recent][:_RECENT_COUNT])
            if then:
                then()

        self._enqueue(work, finish)

    def open_demo(self, then: Callable[[], None]) -> None:
        def work(job: Job) -> _Listing:
            found = scan([DEMO_FOLDER])
            return _Listing(found.files, found, is_demo=True)

        self._enqueue(work, then)

    def rescan(self) -> None:
        if not self._state.in_demo:
            self._look_for_newcomers()
        self._importer.verify_index()
        self._importer.refresh(self._importer.entries)
        self._importer.resume()

    def remove(self, paths: Sequence[Path]) -> None:
        """A workspace shares the index with the collection, so only the collection makes it shrink."""
        listed = self._list

        def take_off(job: Job) -> _Listing:
            listed.remove(paths)
            if isinstance(listed, Collection):
                self._library.forget(paths)
            return _Listing(listed.files(), is_edited=True)

        def put_back(job: Job) -> _Listing:
            listed.add(paths, folders)
            return _Listing(listed.files(), is_edited=True)

        def run(work: Callable[[Job], _Listing]) -> None:
            if listed is self._list:
                self._enqueue(work)

        if paths and not self._state.in_demo:
            title = self._state.names.distinct(paths[0], self._importer.recording_at(paths[0]))
            folders = listed.folders() if isinstance(listed, Collection) else []
            self._state.history.do("Remove Recordings", partial(run, take_off), partial(run, put_back))
            what = f"“{title}”" if len(paths) == 1 else counted(len(paths), "recording")
            self._state.undo_offered.emit(f"Took {what} off the list. No file was deleted.")

    def remove_unreadable(self) -> None:
        self.remove([entry.path for entry in self._importer.entries.values() if entry.problem])

    def clear(self) -> None:
        if self._state.in_demo:
            self.restore()
        else:
            self.remove(self.listed)

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._changes.clear()
        self.changed.emit()

    def _look_for_newcomers(self) -> None:
        def work(job: Job) -> _Listing:
            collection = self._library.collection
            collection.unify_spellings()
            collection.add_newcomers(scan(collection.folders(), job.progress).files)
            return _Listing(collection.files())

        if isinstance(self._list, Collection):
            self._enqueue(work)

    def _enqueue(
        self, work: Callable[[Job], _Listing], then: Callable[[], None] | None = None, needs_files: bool = True
    ) -> None:
        self._changes.append(_Change(work, then, needs_files))
        if len(self._changes) == 1:
            self._start_next()

    def _start_next(self) -> None:
        if self._changes:
            self._job = self._jobs.start(self._changes[0].work, self._apply, self._fail, title="Looking for recordings")
        self.changed.emit()

    def _apply(self, listing: _Listing) -> None:
        opened = listing.opened
        if opened.problems:
            more = f" (and {len(opened.problems) - 1} more)" if len(opened.problems) > 1 else ""
            self._state.noticed.emit(f"{opened.problems[0]}{more}")
        if opened.files or not opened.problems:
            self._take_over(listing)
        if listing.is_edited:
            self.edited.emit()
        change = self._changes.popleft()
        self._start_next()
        if change.then and (opened.files or not change.needs_files):
            change.then()

    def _take_over(self, listing: _Listing) -> None:
        state, importer, opened = self._state, self._importer, listing.opened.files
        if self._is_switching or listing.is_demo != self._state.in_demo or (importer.entries and not listing.files):
            self._is_switching = False
            self.collection_swapped.emit()
            state.set_in_demo(listing.is_demo)
            state.show(None)
        if state.path in opened[:1]:
            self.reopened.emit()
        elif opened:
            state.show(opened[0], importer.recording_at(opened[0]))
        elif state.path in importer.entries and state.path not in listing.kept:
            state.show(None)
        reopened = [path for path in opened if path in importer.entries]
        importer.set_files(listing.files, listing.looked_up)
        self._show_something()
        if opened:
            importer.refresh(reopened)
            importer.resume()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))
        self._changes.popleft()
        self._start_next()

    def _show_something(self) -> None:
        entries = self._importer.entries
        if self._state.path is None and entries:
            last = Path(self._preferences.get("shown", ""))
            path = last if last in entries else next(iter(entries))
            self._state.show(path, entries[path].recording)

    def _follow_move(self, former: Path, path: Path) -> None:
        if isinstance(self._list, FixedList):
            self._list.remove([former])

    def _remember_shown(self) -> None:
        if self._state.path and not self._state.in_demo:
            self._preferences.set("shown", str(self._state.path))
