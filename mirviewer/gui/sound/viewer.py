"""Keeps the pictures of the shown recording up to date with it and with the settings."""

import math
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer

from mirviewer.audio.warm_readers import SLOW_SEEK_SECONDS, WarmReaders
from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.sharing import Memo
from mirviewer.common.times import Span
from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.features.spectrogram import SpectrogramSettings
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import LONGEST_OPENED_WHOLE, State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.sound.overview import (
    FeaturePicture,
    Overview,
    Preview,
    Recipe,
    detail,
    feature_picture,
    overview,
    preview,
    tempogram_picture,
)
from mirviewer.library.importing.presence import OFFLINE
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.rhythm.split import SoundPart
from mirviewer.rhythm.tempogram import TempogramSettings

_KEPT_BYTES, _KEPT_COUNT = 100_000_000, 8
_LONGEST_KEPT_RHYTHM_SECONDS = 600
_FINEST_COLUMN_RATE = 1000
_DETAIL_DELAY_MS = 60
# In a recording that takes some seconds to read, a view up to this wide is drawn ahead of the rest.
_WIDEST_PREVIEW_SECONDS, _PREVIEW_MARGIN_SECONDS = 600, 10


@dataclass(eq=False)
class Pictures:
    overview: Overview | None = None
    detail: Picture | None = None
    preview: Preview | None = None
    feature: FeaturePicture | None = None
    feature_problem: str = ""
    tempogram: Picture | None = None
    tempogram_settings: TempogramSettings | None = None
    fingerprint: str = ""
    memo: Memo = field(default_factory=Memo)  # of the rhythm analysis

    @property
    def shown_feature(self) -> FeaturePicture | None:
        return self.feature or (self.preview.feature if self.preview and not self.feature_problem else None)

    @property
    def shown_tempogram(self) -> Picture | None:
        return self.tempogram or (self.preview.tempogram if self.preview else None)

    def sharpest_spectrogram(self, view: Span) -> Picture | None:
        if self.overview is None:
            return None
        end = min(view[1], self.overview.duration - 0.3)  # columns reach slightly less far than the recording
        whole = self.overview.spectrogram
        pictures = (self.detail, whole, self.preview.overview.spectrogram if self.preview else None)
        return next((each for each in pictures if each and each.start <= view[0] and each.end >= end), whole)

    @property
    def nbytes(self) -> int:
        pictures = (
            self.overview.spectrogram if self.overview else None,
            self.detail,
            self.feature.picture if self.feature else None,
            self.tempogram,
        )
        return sum(picture.nbytes for picture in pictures if picture)


class Viewer(BackgroundWork):
    def __init__(
        self,
        state: State,
        library: Library,
        importer: Importer,
        features: FeatureChoices,
        readers: WarmReaders,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__(jobs)
        self.pictures = Pictures()
        self.sound_part: SoundPart | None = None
        self.spectrogram_settings = preferences.get_settings("spectrogram/analysis", SpectrogramSettings())
        self.tempogram_settings = preferences.get_settings("tempogram/analysis", TempogramSettings())
        self._state, self._library, self._importer = state, library, importer
        self._features, self._jobs, self._preferences = features, jobs, preferences
        self._readers = readers
        self._recent: dict[Path, Pictures] = {}  # makes going back and forth between hits immediate
        self._detail_pixels = 0
        self._detail_timer = QTimer(self, interval=_DETAIL_DELAY_MS, singleShot=True)
        importer.finished.connect(self._explain_offline)
        self._detail_timer.timeout.connect(self._sharpen)
        self._previewed: tuple[Pictures, tuple[Recipe, FeatureChoice, TempogramSettings], Span] | None = None
        self._preview_timer = QTimer(self, interval=_DETAIL_DELAY_MS, singleShot=True)
        self._preview_timer.timeout.connect(self._preview)
        for signal in (state.view_changed, features.changed, self.changed):
            signal.connect(self._preview_soon)
        state.shown_changed.connect(self._change_recording)
        features.changed.connect(self._load_feature)
        preferences.replaced.connect(self._load_settings)

    def set_spectrogram_settings(self, settings: SpectrogramSettings) -> None:
        self.spectrogram_settings = settings
        self._preferences.set_settings("spectrogram/analysis", settings)
        self._tasks.cancel("overview", "detail")
        self._after_task()

    def set_sound_part(self, sound_part: SoundPart | None) -> None:
        self.sound_part = sound_part
        self._tasks.cancel("overview", "detail")
        self._after_task()

    def set_tempogram_settings(self, settings: TempogramSettings) -> None:
        if settings.method != self.tempogram_settings.method:  # the old picture must not stand under the new name
            self.pictures.tempogram = self.pictures.tempogram_settings = None
        self.tempogram_settings = settings
        self._preferences.set_settings("tempogram/analysis", settings)
        self._tasks.cancel("tempogram")
        self._after_task()

    def want_detail(self, pixels: int) -> None:
        """Ask for a spectrogram with about this many columns in view, once the view has come to rest."""
        self._detail_pixels = pixels
        self._detail_timer.start()

    def resume(self) -> None:
        if self.problem and self._state.path:
            self.pictures.memo = Memo()  # tells the rhythm analysis to try again too
        self.problem, self.stopped = "", False
        self._load_feature()
        self._complete()
        self.changed.emit()

    def _load_settings(self) -> None:
        stored = self._preferences.get_settings
        if (spectrogram := stored("spectrogram/analysis", SpectrogramSettings())) != self.spectrogram_settings:
            self.set_spectrogram_settings(spectrogram)
        if (tempogram := stored("tempogram/analysis", TempogramSettings())) != self.tempogram_settings:
            self.set_tempogram_settings(tempogram)

    def _change_recording(self) -> None:
        self._tasks.cancel_all()
        path = self._state.path
        if self.pictures.overview is None or self.pictures.overview.duration > _LONGEST_KEPT_RHYTHM_SECONDS:
            self.pictures.memo = Memo()
        self.pictures = self._recent.pop(path, Pictures()) if path else Pictures()
        while len(self._recent) > _KEPT_COUNT or sum(each.nbytes for each in self._recent.values()) > _KEPT_BYTES:
            del self._recent[next(iter(self._recent))]
        if path:
            self._recent[path] = self.pictures
        self.resume()

    def _complete(self) -> None:
        """Start whatever is missing or out of date."""
        path, pictures, done = self._state.path, self.pictures, self.pictures.overview
        if path is None or self.problem or self.stopped:
            return
        recipe = Recipe(self.spectrogram_settings, self.sound_part)
        if "overview" not in self._tasks.running and (done is None or done.novelty is None or done.recipe != recipe):

            def work(job: Job) -> Overview:
                return overview(path, recipe, job.progress, partial(job.deliver, self._take_overview))

            self._tasks.start("overview", work, self._take_overview, "Drawing")
        rhythm, novelty = self.tempogram_settings, done.novelty if done else None
        if "tempogram" not in self._tasks.running and novelty is not None and pictures.tempogram_settings != rhythm:

            def take(picture: Picture) -> None:
                pictures.tempogram, pictures.tempogram_settings = picture, rhythm

            self._tasks.start(
                "tempogram",
                lambda job: tempogram_picture(path, pictures.memo, novelty, rhythm, job.progress),
                take,
                "Drawing",
            )

    def _take_overview(self, done: Overview) -> None:
        if self.pictures.overview and self.pictures.overview.recipe != done.recipe:
            self.pictures.detail = None
        self.pictures.overview = done
        if self._state.recording is None and done.duration != self._state.duration:
            self._state.set_duration(done.duration)
        self.changed.emit()

    def _load_feature(self) -> None:
        """Always asks the library, which notices a file that has changed or vanished."""
        path, choice = self._state.path, self._features.viewed
        if path is None or self.stopped:
            return
        if self.pictures.feature and self.pictures.feature.kind is not choice.kind:
            self.pictures.feature = None  # it must not stand under the new name
            self.changed.emit()

        def work(job: Job) -> tuple[Recording, FeaturePicture | str]:
            """A feature that is too bulky for this recording does not cost the other panels."""
            try:
                analysed = self._library.analyse(path, choice, job.progress)
            except MirviewerError as error:
                return self._library.analyse(path, choose_feature(), job.progress).recording, str(error)
            return analysed.recording, feature_picture(analysed.feature, choice.kind)

        def take(outcome: tuple[Recording, FeaturePicture | str]) -> None:
            recording, picture = outcome
            if self.pictures.fingerprint not in ("", recording.fingerprint):
                self._tasks.cancel_all()
                self.pictures = self._recent[path] = Pictures()
            self.pictures.fingerprint = recording.fingerprint
            self.pictures.feature, self.pictures.feature_problem = (
                (None, picture) if isinstance(picture, str) else (picture, "")
            )
            self._state.set_recording(recording)
            entry = self._importer.entries.get(path)
            if entry and (entry.problem or (entry.analysed and entry.recording != recording)):
                self._importer.refresh([path])

        self._tasks.start("feature", work, take, "Analysing")

    def _preview_soon(self) -> None:
        pictures = self.pictures
        if (pictures.feature or pictures.feature_problem) and pictures.tempogram:
            pictures.preview = None
            self._tasks.cancel("preview")
        elif self._state.duration > LONGEST_OPENED_WHOLE and not (self.problem or self.stopped):
            self._preview_timer.start()

    def _preview(self) -> None:
        state, pictures, (start, end) = self._state, self.pictures, self._state.view
        recipe = Recipe(self.spectrogram_settings, self.sound_part)
        settings = (recipe, self._features.viewed, self.tempogram_settings)
        if self._previewed and self._previewed[:2] == (pictures, settings):
            first, last = self._previewed[2]
            if first <= start and end <= last and (pictures.preview or "preview" in self._tasks.running):
                return
        else:
            pictures.preview = None  # it must not stand under a new name
        if state.path and end - start <= _WIDEST_PREVIEW_SECONDS and not (self.problem or self.stopped):
            path, tuning_hz = state.path, state.recording.tuning_at((start + end) / 2) if state.recording else None
            span = (max(0, math.floor(start - _PREVIEW_MARGIN_SECONDS)), math.ceil(end + _PREVIEW_MARGIN_SECONDS))
            self._previewed = (pictures, settings, span)

            def work(job: Job) -> Preview:
                return preview(path, span, *settings, tuning_hz, job.progress)

            self._tasks.start("preview", work, partial(setattr, pictures, "preview"))

    def _sharpen(self) -> None:
        path, done, have = self._state.path, self.pictures.overview, self.pictures.detail
        start, end = self._state.view
        rate = min(math.ceil(self._detail_pixels / (end - start)), _FINEST_COLUMN_RATE)
        if path is None or done is None or self.problem or rate <= 1.4 * done.spectrogram.column_rate:
            return
        # Columns reach slightly less far than the recording, and the margin covers a page turn.
        covered = have and have.start <= start and have.end >= min(end + (end - start) / 4, self._state.duration - 0.3)
        if have and covered and rate <= 1.4 * have.column_rate:
            return
        span = (start - (end - start) / 2, end + (end - start))

        def take(picture: Picture | None) -> None:
            if picture is None:
                self._detail_pixels = 0
            elif self.pictures.overview and self.pictures.overview.recipe == done.recipe:
                self.pictures.detail = picture

        def work(job: Job) -> Picture | None:
            with self._readers.borrow(path, keep=start > SLOW_SEEK_SECONDS) as reader:
                return detail(reader, done.recipe, span, rate, job.progress)

        self._tasks.start("detail", work, take)

    def _after_task(self) -> None:
        self._complete()
        self.changed.emit()

    def _explain_offline(self) -> None:
        """Whichever job fails first only knows that the file is not there."""
        entry = self._importer.entries.get(self._state.path) if self._state.path else None
        if entry and entry.offline and self.problem:
            self.problem = str(FileError(entry.path, OFFLINE))
            self.changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._tasks.cancel_all()
        self.problem, self.pictures = str(error), Pictures()
        if path := self._state.path:
            self._recent[path] = self.pictures
            if path in self._importer.entries and self._importer.entries[path].analysed:
                self._importer.refresh([path])
        self.changed.emit()
        self._explain_offline()
