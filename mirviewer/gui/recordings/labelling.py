"""Giving, importing, exporting and taking back labels."""

from collections.abc import Callable, Sequence, Set
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.words import counted
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import LABEL, SUGGESTION
from mirviewer.project.label_sources import LabelsRead, labels_from_folders, read_labels, write_labels
from mirviewer.project.labels import Label, labelling, labels_in
from mirviewer.project.records import Change
from mirviewer.similar.labels import KINDS, Labels


class Labelling(QObject):
    changed = Signal()
    labelled_in_bulk = Signal(str)  # the kind

    def __init__(self, state: State, editor: Editor, jobs: Jobs, preferences: Preferences) -> None:
        super().__init__()
        remembered = preferences.get("similar/label", "")
        self.kind = remembered if remembered in KINDS else next(iter(KINDS))  # the one being worked on
        self.recordings: list[Recording] = []
        self.selected: Callable[[], list[Recording]] | None = None  # set by the table while it is seen
        self.project = editor.project
        self._state, self._editor, self._jobs = state, editor, jobs
        editor.watch(self._forget, LABEL, SUGGESTION)

    @cached_property
    def labels(self) -> Labels:
        return labels_in(self.project)

    @cached_property
    def suggestions(self) -> Labels:
        return labels_in(self.project, SUGGESTION)

    @property
    def chosen(self) -> list[Recording]:
        """The rows selected in the table, or else the shown recording."""
        return (self.selected and self.selected()) or ([self._state.recording] if self._state.recording else [])

    def suggestion(self, kind: str, key: str) -> str | None:
        return None if key in self.labels[kind] else self.suggestions[kind].get(key)

    def follow(self, recordings: list[Recording]) -> None:
        if recordings != self.recordings:
            self.recordings = recordings
            self.changed.emit()

    def give(self, labels: Sequence[Label]) -> list[Change]:
        self._editor.do("Labelling", changes := labelling(self.project, labels))
        return changes

    def accept(self, recordings: Sequence[Recording], kinds: Sequence[str]) -> None:
        """Makes their suggestions the user's own."""
        labels = (Label(each, kind, self.suggestion(kind, each.id)) for each in recordings for kind in kinds)
        self.give([label for label in labels if label.value])

    def label_by_folder(self, kind: str, names: Set[str]) -> None:
        """Labels that are there already stay."""

        def read(recordings: list[Recording]) -> LabelsRead:
            known = labels_in(self.project)[kind]
            inside = (each for each in recordings if each.path.parent.name in names)
            return labels_from_folders([each for each in inside if each.id not in known], kind)

        self._take_in(read, "the folders' names")

    def import_table(self, path: Path) -> None:
        self._take_in(partial(read_labels, path), printable(path.name))

    def export_table(self, path: Path) -> None:
        recordings, labels, suggestions = self.recordings, self.labels, self.suggestions
        message = f"The labels of {counted(len(recordings), 'recording')} are in {printable(path)}"
        self._jobs.start(
            lambda job: write_labels(path, recordings, labels, suggestions),
            lambda nothing: self._state.reported.emit(message),
            self._fail,
            title="Writing the labels",
        )

    def _take_in(self, read: Callable[[list[Recording]], LabelsRead], source: str) -> None:
        recordings = self.recordings

        def finish(reading: LabelsRead) -> None:
            changes = self.give(reading.labels)
            is_plain = not (reading.problems or reading.doubt or any(change.before for change in changes))
            (self._state.reported if is_plain else self._state.noticed).emit(_account(source, reading, changes))
            if changes:
                self.labelled_in_bulk.emit(changes[0].address.key)

        self._jobs.start(lambda job: read(recordings), finish, self._fail, title="Reading the labels")

    def _forget(self) -> None:
        for name in ("labels", "suggestions"):
            vars(self).pop(name, None)
        self.changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(str(error))


def _account(source: str, reading: LabelsRead, changes: list[Change]) -> str:
    sentences = [f"Took {counted(len(changes), 'label') if changes else 'no new labels'} from {source}."]
    if replaced := sum(bool(change.before) for change in changes):
        sentences.append(f"This replaced {replaced:,} of yours; Edit ▸ Undo brings them back.")
    if problems := reading.problems:
        more = f" (and {len(problems) - 1:,} more)" if len(problems) > 1 else ""
        sentences.append(f"Left out: {problems[0]}{more}.")
    if reading.doubt:
        sentences.append(f"Note: {reading.doubt}.")
    return " ".join(sentences)
