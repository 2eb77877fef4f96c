"""Keeping the recordings' names up to date, and changing them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from PySide6.QtCore import QTimer

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.recordings.importer import Importer
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import NAME
from mirviewer.project.records import Change
from mirviewer.publishing.names import Names

# During an import the names are compared now and then. That costs more in a large collection.
_LOOK_MS, _MS_PER_RECORDING = 50, 1


class Naming(BackgroundWork):
    def __init__(self, state: State, editor: Editor, importer: Importer, jobs: Jobs) -> None:
        super().__init__(jobs)
        self.selected: Callable[[], list[Recording]] = list  # set by the list of recordings
        self._state, self._editor, self._project, self._importer = state, editor, editor.project, importer
        self._compared: tuple[int, int] | None = None
        self._has_unread = True
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._compare)
        state.names = Names(tags_of=self._project.tags)
        editor.watch(self._follow_names, NAME)
        for signal in (importer.list_changed, importer.entry_changed):
            signal.connect(self._compare_soon)
        importer.finished.connect(self._read_tags)

    @property
    def chosen(self) -> list[Recording]:
        """Those selected in the list or the table, or else the shown recording."""
        return self.selected() or ([self._state.recording] if self._state.recording else [])

    def rename(
        self,
        recordings: Sequence[Recording],
        names: Mapping[str, str],
        *,
        replaces_all: bool = False,
        own: Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        """`own` has further names for single recordings, by id."""
        project, changes = self._project, list[Change]()
        for each in {each.id: each for each in recordings}.values():
            kept = {} if replaces_all else project.group(NAME, each)
            changes += project.replacing(NAME, {**kept, **(own or {}).get(each.id, {}), **names}, each)
        self._editor.do("Naming", changes)

    def stop(self) -> None:
        self.stopped = self.stopped or "tags" in self._tasks.running
        self._tasks.cancel("tags")
        self._compare_soon()

    def resume(self) -> None:
        self.stopped = False
        self._read_tags()

    def _follow_names(self) -> None:
        self._compared = None
        self._compare()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))

    def _recordings(self) -> list[Recording]:
        return [entry.recording for entry in self._importer.entries.values() if entry.recording]

    def _compare_soon(self) -> None:
        if not self._timer.isActive():
            is_importing = self._importer.busy and not self._importer.is_checking and self._compared is not None
            self._timer.start(_LOOK_MS + is_importing * len(self._importer.entries) * _MS_PER_RECORDING)

    def _compare(self) -> None:
        tags_of, late = self._project.tags, self._project.library.catalogue.late_tags
        if self._compared != (now := (self._importer.revision, len(late))):
            self._compared, recordings = now, self._recordings()
            self._tasks.start("compare", lambda job: Names(recordings, tags_of, job.progress), self._state.set_names)

    def _read_tags(self) -> None:
        """Those of a library from an earlier version. A file that is away gets its turn when it is back."""
        if self.stopped or not self._has_unread or "tags" in self._tasks.running:
            return
        catalogue, entries = self._project.library.catalogue, list(self._importer.entries.values())

        def read(recordings: list[Recording], job: Job) -> None:
            for done, recording in enumerate(recordings):
                job.progress(done / len(recordings))
                catalogue.complete_tags(recording.path)

        def find(job: Job) -> tuple[bool, list[Recording]]:
            unread = catalogue.with_unread_tags()
            at_hand = (entry.recording for entry in entries if unread and not entry.offline)
            return bool(unread), [each for each in at_hand if each and each.fingerprint in unread]

        def take(found: tuple[bool, list[Recording]]) -> None:
            self._has_unread, recordings = found
            if recordings:
                self._tasks.start("tags", partial(read, recordings), lambda _: self._compare(), "Reading the tags")
            self._compare_soon()

        self._tasks.start("unread", find, take)
