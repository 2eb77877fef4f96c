"""Keeping the recordings' names up to date, and changing them."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QTimer

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import BackgroundWork
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.user_data.names import Renaming
from mirviewer.publishing.names import Names

# During an import the names are compared now and then. That costs more in a large collection.
_LOOK_MS, _MS_PER_RECORDING = 50, 1


class Naming(BackgroundWork):
    def __init__(self, state: State, library: Library, importer: Importer, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.selected: Callable[[], list[Recording]] = list  # set by the list of recordings
        self._state, self._library, self._importer = state, library, importer
        self._unsaved: deque[Callable[[], object]] = deque()
        self._compared: tuple[int, int] | None = None
        self._has_unread = True
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._compare)
        state.names = Names(renewed=library.names.renewed)
        for signal in (importer.list_changed, importer.entry_changed):
            signal.connect(self._compare_soon)
        importer.finished.connect(self._read_tags)

    @property
    def chosen(self) -> list[Recording]:
        """Those selected in the list or the table, or else the shown recording."""
        return self.selected() or ([self._state.recording] if self._state.recording else [])

    def rename(self, recordings: Sequence[Recording], names: Mapping[str, str], *, replaces_all: bool = False) -> None:
        store, undoing = self._library.names, list[Renaming]()

        def change() -> None:
            former = store.rename(Renaming(each.fingerprint, names, replaces_all) for each in recordings)
            undoing[:] = undoing or former

        def revert() -> None:
            store.rename(undoing)

        self._state.history.do("Naming", partial(self._save, change), partial(self._save, revert))

    def save_now(self) -> None:
        """At exit, once the workers have stopped. Storing a name twice does no harm."""
        while self._unsaved:
            self._unsaved.popleft()()

    def stop(self) -> None:
        self.stopped = self.stopped or "tags" in self._tasks.running
        self._tasks.cancel("tags")
        self._compare_soon()

    def resume(self) -> None:
        self.stopped = False
        self._read_tags()

    def _save(self, change: Callable[[], object]) -> None:
        self._unsaved.append(change)
        self._after_task()

    def _after_task(self) -> None:
        """One change at a time, so that an undo never overtakes what it undoes."""
        if self._unsaved and "save" not in self._tasks.running:
            change = self._unsaved[0]
            self._tasks.start("save", lambda job: change(), self._saved)

    def _saved(self, nothing: object) -> None:
        self._unsaved.popleft()
        self._compared = None
        self._compare()

    def _fail(self, error: MirviewerError) -> None:
        self._unsaved.clear()
        self._state.noticed.emit(str(error))

    def _recordings(self) -> list[Recording]:
        return [entry.recording for entry in self._importer.entries.values() if entry.recording]

    def _compare_soon(self) -> None:
        if not self._timer.isActive():
            is_importing = self._importer.busy and not self._importer.is_checking and self._compared is not None
            self._timer.start(_LOOK_MS + is_importing * len(self._importer.entries) * _MS_PER_RECORDING)

    def _compare(self) -> None:
        renewed = self._library.names.renewed
        if self._compared != (now := (self._importer.revision, len(renewed))):
            self._compared, recordings = now, self._recordings()
            self._tasks.start("compare", lambda job: Names(recordings, renewed, job.progress), self._state.set_names)

    def _read_tags(self) -> None:
        """Those of a library from an earlier version. A file that is away gets its turn when it is back."""
        if self.stopped or not self._has_unread or "tags" in self._tasks.running:
            return
        library, entries = self._library, list(self._importer.entries.values())

        def read(recordings: list[Recording], job: Job) -> None:
            for done, recording in enumerate(recordings):
                job.progress(done / len(recordings))
                library.names.read_in(library.catalogue.known([recording.path]))

        def find(job: Job) -> tuple[bool, list[Recording]]:
            unread = library.names.unread()
            at_hand = (entry.recording for entry in entries if unread and not entry.offline)
            return bool(unread), [each for each in at_hand if each and each.fingerprint in unread]

        def take(found: tuple[bool, list[Recording]]) -> None:
            self._has_unread, recordings = found
            if recordings:
                self._tasks.start("tags", partial(read, recordings), lambda _: self._compare(), "Reading the tags")
            self._compare_soon()

        self._tasks.start("unread", find, take)
