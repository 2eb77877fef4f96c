"""Opening, remembering and removing recordings and folders."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.errors import FileError, MirviewerError
from mirviewer.gui.controllers.importer import Importer
from mirviewer.gui.demo import DEMO_FOLDER
from mirviewer.gui.jobs import Job, Jobs
from mirviewer.gui.preferences import Preferences
from mirviewer.gui.state import State
from mirviewer.library.library import Library
from mirviewer.library.scan import Scan, absolute, scan

_RECENT_COUNT = 10


@dataclass
class _Listing:
    files: list[Path]
    opened: Scan = field(default_factory=Scan)
    is_demo: bool = False

    def __post_init__(self) -> None:
        self.kept = set(self.files)  # here, on the worker: hashing an archive's paths takes a while


@dataclass
class _Change:
    work: Callable[[Job], _Listing]
    then: Callable[[], None] | None = None


class Opener(QObject):
    """Changes to the collection touch the disk, so they run as jobs, one after the other."""

    changed = Signal()
    reopened = Signal()  # the shown recording, which may have changed
    collection_swapped = Signal()  # into or out of the demo, or emptied

    def __init__(
        self, state: State, library: Library, importer: Importer, jobs: Jobs, preferences: Preferences
    ) -> None:
        super().__init__()
        self.in_demo = False  # the demo stands in for the user's collection and leaves it as it is
        self._state, self._library, self._collection, self._importer = state, library, library.collection, importer
        self._jobs, self._preferences = jobs, preferences
        self._changes: deque[_Change] = deque()
        self._job: Job | None = None
        importer.list_changed.connect(self._show_something)
        state.shown_changed.connect(self._remember_shown)

    @property
    def busy(self) -> bool:
        return bool(self._changes)

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in self._preferences.get("recent", [""]) if path and isinstance(path, str)]

    def restore(self) -> None:
        """Back to the remembered collection, then a look for new files in its folders."""
        self._enqueue(lambda job: _Listing(self._collection.files()))
        self._enqueue(self._rescan)

    def open(self, paths: Sequence[Path], then: Callable[[], None] | None = None) -> None:
        """Add to the collection and show the first recording. `then` is called if there is one."""

        def work(job: Job) -> _Listing:
            found = scan(paths, job.progress)
            if not found.files:
                found.problems += [FileError(folder, "no recordings found") for folder in found.folders]
            self._collection.add(found.files, found.folders if found.files else [])
            return _Listing(self._collection.files(), found)

        opened = [absolute(path) for path in paths]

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
        if not self.in_demo:
            self._enqueue(self._rescan)
        self._importer.refresh(self._importer.entries)
        self._importer.resume()

    def remove(self, paths: Sequence[Path]) -> None:
        def work(job: Job) -> _Listing:
            self._collection.remove(paths)
            self._library.forget(paths)
            return _Listing(self._collection.files())

        if not self.in_demo:
            self._enqueue(work)

    def remove_unreadable(self) -> None:
        self.remove([entry.path for entry in self._importer.entries.values() if entry.problem])

    def clear(self) -> None:
        def work(job: Job) -> _Listing:
            files = self._collection.files()
            self._collection.clear()
            self._library.forget(files)
            return _Listing([])

        if self.in_demo:
            self.restore()
        else:
            self._enqueue(work)

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._changes.clear()
        self.changed.emit()

    def _rescan(self, job: Job) -> _Listing:
        self._collection.add_newcomers(scan(self._collection.folders(), job.progress).files)
        return _Listing(self._collection.files())

    def _enqueue(self, work: Callable[[Job], _Listing], then: Callable[[], None] | None = None) -> None:
        self._changes.append(_Change(work, then))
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
        change = self._changes.popleft()
        self._start_next()
        if change.then and opened.files:
            change.then()

    def _take_over(self, listing: _Listing) -> None:
        state, importer, opened = self._state, self._importer, listing.opened.files
        if listing.is_demo != self.in_demo or (importer.entries and not listing.files):
            self.in_demo = listing.is_demo
            self.collection_swapped.emit()
            state.show(None)
        if state.path in opened[:1]:
            self.reopened.emit()
        elif opened:
            state.show(opened[0], importer.recording_at(opened[0]))
        elif state.path in importer.entries and state.path not in listing.kept:
            state.show(None)
        reopened = [path for path in opened if path in importer.entries]
        importer.set_files(listing.files)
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

    def _remember_shown(self) -> None:
        if self._state.path and not self.in_demo:
            self._preferences.set("shown", str(self._state.path))
