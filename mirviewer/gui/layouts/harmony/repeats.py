"""The shown recording's self-similarity and sections, computed while their panel is seen."""

from collections.abc import Iterator

from PySide6.QtCore import QTimer

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress
from mirviewer.common.times import Span
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.matching.self_similarity import SelfSimilarity, self_similarity
from mirviewer.rhythm.sections import shared_sections, timbre_frames

_ZOOM_DELAY_MS = 120


class Repeats(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.any_key, state = False, app.state
        self.similarity: SelfSimilarity | None = None
        self.sections: Doubles | None = None
        self._state, self._library, self._viewer = state, app.library, app.viewer
        self._recording = state.recording
        self._wanted: tuple[Span, Span, bool] | None = None
        self._timer = QTimer(self, interval=_ZOOM_DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self._compute)
        state.facts_changed.connect(self._follow_recording)

    def want(self, across: Span, down: Span) -> None:
        if self._recording and self._wanted != (across, down, self.any_key) and not (self.stopped or self.problem):
            self._wanted = (across, down, self.any_key)
            self._timer.start()

    def set_any_key(self, any_key: bool) -> None:
        self.any_key, self.similarity = any_key, None
        self._tasks.cancel("similarity")
        self.resume()

    def resume(self) -> None:
        self.stopped, self._wanted = False, None
        self.changed.emit()

    def _follow_recording(self) -> None:
        if self._state.recording != self._recording:
            self._tasks.cancel_all()
            self._recording, self.similarity, self.sections, self.problem = self._state.recording, None, None, ""
            self.resume()

    def _compute(self) -> None:
        if self._recording is None or self._wanted is None:
            return
        path, memo, (across, down, any_key) = self._recording.path, self._viewer.pictures.memo, self._wanted

        def compare(job: Job) -> SelfSimilarity:
            chroma = self._library.analyse(path, choose_feature(), job.progress).feature
            return self_similarity(chroma, across, down, any_key=any_key, progress=job.progress)

        def divide(job: Job) -> Doubles:
            def timbres(progress: Progress) -> Iterator[Floats]:
                return map(timbre_frames, Analysis(path, progress=progress).excerpts())

            return shared_sections(memo, timbres, job.progress).boundaries

        self._tasks.start("similarity", compare, lambda found: setattr(self, "similarity", found), "Finding repeats")
        if self.sections is None and "sections" not in self._tasks.running:
            self._tasks.start("sections", divide, lambda found: setattr(self, "sections", found), "Finding sections")
