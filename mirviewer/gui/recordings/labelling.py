"""Giving, importing, exporting and taking back labels."""

from collections import deque
from collections.abc import Callable, Sequence, Set
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.words import counted
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.preferences import Preferences
from mirviewer.gui.shell.state import State
from mirviewer.library.recording import Recording
from mirviewer.library.user_data.label_sources import Reading, labels_from_folders, read_labels, write_labels
from mirviewer.library.user_data.labels import Change, Label, Labels, LabelStore
from mirviewer.similar.labels import KINDS

# So few are stored at once: a job would be dropped if the window closed in that moment.
_FEW_LABELS = 200


class Labelling(QObject):
    changed = Signal()
    labelled_in_bulk = Signal(str)  # the kind

    def __init__(self, state: State, store: LabelStore, jobs: Jobs, preferences: Preferences) -> None:
        super().__init__()
        remembered = preferences.get("similar/label", "")
        self.kind = remembered if remembered in KINDS else next(iter(KINDS))  # the one being worked on
        self.labels: Labels = {kind: {} for kind in KINDS}
        self.suggestions: Labels = {kind: {} for kind in KINDS}
        self.recordings: list[Recording] = []
        self.selected: Callable[[], list[Recording]] | None = None  # set by the table while it is seen
        self.store = store
        self._state, self._jobs = state, jobs
        self._writes: deque[tuple[Sequence[Label], Callable[[list[Change]], None]]] = deque()
        self._loading: Job | None = None

    @property
    def chosen(self) -> list[Recording]:
        """The rows selected in the table, or else the shown recording."""
        return (self.selected and self.selected()) or ([self._state.recording] if self._state.recording else [])

    def suggestion(self, kind: str, key: str) -> str | None:
        return None if key in self.labels[kind] else self.suggestions[kind].get(key)

    def follow(self, recordings: list[Recording]) -> None:
        if recordings != self.recordings:
            self.recordings = recordings
            self.reload()

    def reload(self) -> None:
        recordings = self.recordings

        def load(job: Job) -> tuple[Labels, Labels]:
            self.store.follow(recordings)
            return self.store.labels(), self.store.suggestions()

        if self._loading:
            self._loading.cancel()
        self._loading = self._jobs.start(load, self._take_stored, self._fail)

    def give(self, labels: Sequence[Label]) -> None:
        self._write(labels, self._record)

    def accept(self, recordings: Sequence[Recording], kinds: Sequence[str]) -> None:
        """Makes their suggestions the user's own."""
        labels = (Label(each, kind, self.suggestion(kind, each.fingerprint)) for each in recordings for kind in kinds)
        self.give([label for label in labels if label.value])

    def label_by_folder(self, kind: str, names: Set[str]) -> None:
        """Labels that are there already stay."""

        def read(recordings: list[Recording]) -> Reading:
            known = self.store.labels()[kind]
            inside = (each for each in recordings if each.path.parent.name in names)
            return labels_from_folders([each for each in inside if each.fingerprint not in known], kind)

        self._take_in(read, "the folders' names")

    def import_table(self, path: Path) -> None:
        self._take_in(partial(read_labels, path), printable(path.name))

    def export_table(self, path: Path) -> None:
        recordings = self.recordings
        message = f"The labels of {counted(len(recordings), 'recording')} are in {printable(path)}"
        self._jobs.start(
            lambda job: write_labels(path, recordings, self.store.labels(), self.store.suggestions()),
            lambda nothing: self._state.reported.emit(message),
            self._fail,
            title="Writing the labels",
        )

    def _take_in(self, read: Callable[[list[Recording]], Reading], source: str) -> None:
        recordings = self.recordings

        def work(job: Job) -> tuple[Reading, list[Change]]:
            reading = read(recordings)
            job.progress(0.5)
            return reading, self.store.set(reading.labels)

        def finish(outcome: tuple[Reading, list[Change]]) -> None:
            reading, changes = outcome
            self._record(changes)
            is_plain = not (reading.problems or reading.doubt or any(change.before.value for change in changes))
            (self._state.reported if is_plain else self._state.noticed).emit(_account(source, reading, changes))
            if changes:
                self.labelled_in_bulk.emit(changes[0].after.kind)

        self._jobs.start(work, finish, self._fail, title="Reading the labels")

    def _take_stored(self, stored: tuple[Labels, Labels]) -> None:
        self._loading = None
        self.labels, self.suggestions = stored
        self.changed.emit()

    def _write(self, labels: Sequence[Label], take: Callable[[list[Change]], None]) -> None:
        """One after the other, so that an undo never overtakes what it undoes."""
        self._writes.append((labels, take))
        if len(self._writes) == 1:
            self._write_next()

    def _write_next(self) -> None:
        labels = self._writes[0][0]
        if len(labels) > _FEW_LABELS:
            self._jobs.start(lambda job: self.store.set(labels), self._wrote, self._wrote, title="Storing the labels")
            return
        try:
            outcome: list[Change] | MirviewerError = self.store.set(labels)
        except MirviewerError as error:
            outcome = error
        self._wrote(outcome)

    def _wrote(self, outcome: list[Change] | MirviewerError) -> None:
        if isinstance(outcome, MirviewerError):
            self._fail(outcome)
        else:
            self._writes[0][1](outcome)
        self._writes.popleft()
        if self._writes:
            self._write_next()

    def _record(self, changes: list[Change]) -> None:
        """Puts changes that have been stored into the window's history."""
        is_stored = True

        def redo() -> None:
            nonlocal is_stored
            if not is_stored:
                self._write([change.after for change in changes], self._take_changes)
            is_stored = False

        def undo() -> None:
            self._write([change.before for change in changes], self._take_changes)

        self._take_changes(changes)
        if changes:
            self._state.history.do("Labelling", redo, undo)

    def _take_changes(self, changes: list[Change]) -> None:
        for label in (change.after for change in changes):
            if label.value:
                self.labels[label.kind][label.recording.fingerprint] = label.value
            else:
                self.labels[label.kind].pop(label.recording.fingerprint, None)
        if self._loading:  # it may have read the labels just before
            self.reload()
        self.changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))


def _account(source: str, reading: Reading, changes: list[Change]) -> str:
    sentences = [f"Took {counted(len(changes), 'label') if changes else 'no new labels'} from {source}."]
    if replaced := sum(change.before.value is not None for change in changes):
        sentences.append(f"This replaced {replaced:,} of yours; Edit ▸ Undo brings them back.")
    if problems := reading.problems:
        more = f" (and {len(problems) - 1:,} more)" if len(problems) > 1 else ""
        sentences.append(f"Left out: {problems[0]}{more}.")
    if reading.doubt:
        sentences.append(f"Note: {reading.doubt}.")
    return " ".join(sentences)
