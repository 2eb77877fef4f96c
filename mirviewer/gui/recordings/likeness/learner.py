"""Training on the user's labels, when it is asked for."""

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.recordings.collection_results import CollectionResults
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.project.labels import suggest
from mirviewer.similar.codes import DEFAULT_CODE
from mirviewer.similar.description import Description
from mirviewer.similar.labels import KINDS
from mirviewer.similar.suggesting import Learned, learn_labels


class Learner(QObject):
    """Asked before all recordings are described, it learns from those that are, and again in the end."""

    changed = Signal()
    finished = Signal(str)  # the kind

    def __init__(
        self, labelling: Labelling, described: CollectionResults[Description], jobs: Jobs, preferences: Preferences
    ) -> None:
        super().__init__()
        self.problem, self.code = "", DEFAULT_CODE
        self.is_provisional = False
        self._labelling, self._described, self._jobs, self._preferences = labelling, described, jobs, preferences
        self._learned: dict[str, Learned] = {}
        self._taught: dict[str, dict[str, str]] = {}
        self._job: Job | None = None
        self._is_complete = self._was_stopped = False
        labelling.labelled_in_bulk.connect(self.set_kind)

    @property
    def kind(self) -> str:
        return self._labelling.kind

    @property
    def running(self) -> bool:
        return self._job is not None

    @property
    def learned(self) -> Learned | None:
        return self._learned.get(self.kind)

    @property
    def is_outdated(self) -> bool:
        return self.learned is not None and self._taught[self.kind] != self._labelling.labels[self.kind]

    def set_kind(self, kind: str) -> None:
        if kind != self.kind:
            self._cancel()
            self._labelling.kind, self.problem, self.is_provisional, self._was_stopped = kind, "", False, False
            self._preferences.set("similar/label", kind)
            self.changed.emit()

    def set_code(self, code: str) -> None:
        self.code = code
        if self.running:
            self.train()
        self.changed.emit()

    def follow(self, is_complete: bool) -> None:
        self._is_complete = is_complete
        if is_complete and self.is_provisional:
            self.train()

    def train(self) -> None:
        kind, code, project, labels = self.kind, self.code, self._labelling.project, self._labelling.labels
        recordings, descriptions = self._labelling.recordings, dict(self._described.results)

        def work(job: Job) -> tuple[Learned, dict[str, str]]:
            learned = learn_labels(kind, recordings, descriptions, labels, job.progress, code=code)
            job.progress(1)
            suggest(project, kind, learned.suggestions)
            return learned, labels[kind]

        self._cancel()
        self.problem, self.is_provisional, self._was_stopped = "", not self._is_complete, False
        self._job = self._jobs.start(work, self._take, self._fail, title=f"Learning the {KINDS[kind].lower()}")
        self.changed.emit()

    def stop(self) -> None:
        self._was_stopped = self._was_stopped or self.running
        self._cancel()
        self.changed.emit()

    def resume(self) -> None:
        if self._was_stopped:
            self.train()

    def _cancel(self) -> None:
        if self._job:
            self._job.cancel()
        self._job = None

    def _take(self, outcome: tuple[Learned, dict[str, str]]) -> None:
        self._job = None
        self._learned[self.kind], self._taught[self.kind] = outcome
        self.changed.emit()
        self.finished.emit(self.kind)

    def _fail(self, error: MirviewerError) -> None:
        self._job, self.problem = None, str(error)
        self._learned.pop(self.kind, None)
        self.changed.emit()
