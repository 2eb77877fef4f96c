"""The beats, onsets and sections of the shown recording, found on request in any layout."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import Tasks
from mirviewer.gui.lanes.beats import BeatAnalysis
from mirviewer.rhythm.results import Rhythm

_RECORDINGS_KEPT = 16


@dataclass(frozen=True, eq=False)
class Detected:
    rhythm: Rhythm
    onsets: Doubles
    boundaries: Doubles


class Detector(QObject):
    """What the user has seen and corrected in the Rhythm layout is taken as it stands."""

    changed = Signal()

    def __init__(self, state: State, rhythm: BeatAnalysis, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._rhythm = state, rhythm
        self._known: dict[object, Detected] = {}
        self._waiting: dict[object, list[Callable[[Detected], None]]] = {}
        self._tasks = Tasks(jobs, self.changed.emit, self._fail)
        rhythm.changed.connect(self._copy_findings)

    @property
    def found(self) -> Detected | None:
        self._copy_findings()
        return self._known.get(self._question)

    def ask(self, take: Callable[[Detected], None]) -> None:
        """The answer comes even if another recording is shown by then."""
        question, path, work = self._question, self._state.path, self._rhythm
        methods, settings, corrections = work.methods, work.frame_settings, work.corrections
        threshold = work.thresholds.get(methods.onsets)
        if self.found:
            take(self.found)
        elif question in self._waiting:
            self._waiting[question].append(take)
        elif path:

            def detect(job: Job) -> Detected:
                with import_lock:
                    from mirviewer.rhythm.analysis import RhythmAnalysis

                analysis = RhythmAnalysis(path, progress=job.progress)
                curve, boundaries = analysis.onsets(methods, settings), analysis.first_pass().sections.boundaries
                onsets = curve.pick(curve.threshold if threshold is None else threshold)
                return Detected(analysis.rhythm(methods, corrections), onsets, boundaries)

            def answer(found: Detected) -> None:
                self._keep(question, found)
                for each in self._waiting.pop(question):
                    each(found)

            self._waiting[question] = [take]
            self._tasks.start(repr(question), detect, answer, "Finding beats and onsets")

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def stop(self) -> None:
        self._tasks.cancel_all()
        self._waiting.clear()

    @property
    def _question(self) -> object:
        work, recording = self._rhythm, self._state.recording
        threshold = work.thresholds.get(work.methods.onsets)
        return (recording and recording.id, work.methods, work.frame_settings, work.corrections, threshold)

    def _keep(self, question: object, found: Detected) -> None:
        self._known.pop(question, None)
        self._known = dict([*self._known.items(), (question, found)][-_RECORDINGS_KEPT:])

    def _copy_findings(self) -> None:
        work, found = self._rhythm, self._rhythm.found
        if (
            self._state.recording
            and found.rhythm
            and found.sections
            and found.curve
            and not (work.stopped or work.busy)
        ):
            self._keep(self._question, Detected(found.rhythm, found.onsets, found.sections.boundaries))

    def _fail(self, error: MirviewerError) -> None:
        self._waiting.clear()
        self._state.noticed.emit(str(error))
