"""From a path to its features, computing only what is not stored yet."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import Self

from mirviewer.audio.reader import AudioReader
from mirviewer.errors import FileError, MirviewerError, cause_of, printable
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import FEATURES, FeatureChoice, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.files import file_stamp
from mirviewer.library.batch import for_each_file
from mirviewer.library.cache import FeatureCache, cache_key
from mirviewer.library.catalogue import Catalogue
from mirviewer.library.collection import Collection
from mirviewer.library.database import Database
from mirviewer.library.home import Home
from mirviewer.library.marks import MarkStore
from mirviewer.library.recording import Analysed, Recording
from mirviewer.library.schema import MIGRATIONS
from mirviewer.progress import Progress, no_progress
from mirviewer.turns import Turns

# Features are held whole, and a search needs a scaled copy beside them.
RECORDING_BUDGET_BYTES = 400 * 10**6
COLLECTION_BUDGET_BYTES = 10**9


class Library:
    """Safe to use from several threads. `notify` hears, once each, of trouble that does not stop the work."""

    def __init__(self, home: Home, notify: Callable[[str], None]) -> None:
        self.home = home
        self.database = Database(home.data / "library.sqlite", MIGRATIONS)
        self._cache = FeatureCache(home.cache)
        self._turns = Turns()
        self._notify = notify
        self._cache_has_failed = False
        self.catalogue = Catalogue(self.database)
        self.collection = Collection(self.database)
        self.marks = MarkStore(self.database)
        if self.database.notice:
            notify(self.database.notice)

    def analyse(self, path: Path, choice: FeatureChoice, progress: Progress = no_progress) -> Analysed:
        """Raises `FileError` if the file cannot be used."""
        with self._turns.take(path, progress) as shared_progress:
            return self._analyse(path, choice, shared_progress)

    def analyse_all(
        self, paths: Sequence[Path], choice: FeatureChoice, progress: Progress = no_progress
    ) -> list[Analysed | FileError]:
        """On all cores; the results come in the order of `paths`. Raises `MirviewerError` if they are too large."""
        if not choice.is_stored_at_import:  # those rarely come near the budget, so spare opening each file twice
            self.refuse_oversize_collection(paths, choice)
        total = 0
        lock = Lock()

        def analyse_and_count(path: Path, step: Progress) -> Analysed:
            nonlocal total
            analysed = self.analyse(path, choice, step)
            with lock:
                total += analysed.feature.values.nbytes
                _refuse_oversize_collection(total, choice)
            return analysed

        return for_each_file(paths, analyse_and_count, progress)

    def refuse_oversize_collection(self, paths: Sequence[Path], choice: FeatureChoice) -> None:
        """Raises `MirviewerError` if, going by their lengths, the features would pass `COLLECTION_BUDGET_BYTES`."""
        total = 0.0
        for path in dict.fromkeys(paths):
            with suppress(FileError, OSError):  # such a file will be reported, and takes no room
                seconds = self._duration(path)
                _refuse_oversize_recording(path, seconds, choice)
                total += seconds * choice.bytes_per_second
            _refuse_oversize_collection(total, choice)

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _duration(self, path: Path) -> float:
        fingerprint = self.catalogue.known_fingerprint(path, file_stamp(path))
        if fingerprint and (recording := self.catalogue.recording(path, fingerprint)):
            return recording.duration
        with AudioReader(path) as reader:
            return reader.info.duration

    def _analyse(self, path: Path, choice: FeatureChoice, progress: Progress) -> Analysed:
        try:
            stamp = file_stamp(path)
            fingerprint = self.catalogue.known_fingerprint(path, stamp)
            if fingerprint is None:
                with AudioReader(path) as reader:  # refuses the unusable and the overlong before gigabytes are hashed
                    _refuse_oversize_recording(path, reader.info.duration, choice)
                fingerprint = self.catalogue.take_fingerprint(path, stamp, progress)
            recording = self.catalogue.recording(path, fingerprint)
            if recording:
                key = cache_key(fingerprint, choice, recording.manual_tuning_hz)
                if feature := self._cache.load(key, on_demand=not choice.is_stored_at_import):
                    return Analysed(recording, feature)
                if not choice.is_stored_at_import:
                    return self._add_feature(recording, stamp, choice, progress)
            return self._import(path, stamp, fingerprint, choice, progress)
        except OSError as error:
            raise FileError(path, cause_of(error)) from error

    def _import(self, path: Path, stamp: str, fingerprint: str, choice: FeatureChoice, progress: Progress) -> Analysed:
        manual_hz = self.catalogue.manual_tuning(fingerprint)
        analysis = Analysis(path, tuning_hz=manual_hz, progress=progress)
        # Decoding is most of the work, so these come almost free.
        choices = [choose_feature(name) for name, kind in FEATURES.items() if kind.stored_at_import]
        features = {each: each.kind.compute(analysis, each.settings) for each in choices}
        info = analysis.info
        if choice not in features:
            _refuse_oversize_recording(path, info.duration, choice)  # the header may have said less
            features[choice] = choice.kind.compute(analysis, choice.settings)
        _refuse_changed(path, stamp)
        sound = (info.duration, info.sample_rate, info.channels, info.tags)
        recording = Recording(path, fingerprint, *sound, analysis.estimated_tuning_hz, manual_hz, analysis.warning)
        for each, feature in features.items():
            self._keep(recording, each, feature)
        self.catalogue.store(recording)
        return Analysed(recording, features[choice])

    def _add_feature(self, recording: Recording, stamp: str, choice: FeatureChoice, progress: Progress) -> Analysed:
        _refuse_oversize_recording(recording.path, recording.duration, choice)
        analysis = Analysis(recording.path, tuning_hz=recording.tuning_hz, progress=progress)
        feature = choice.kind.compute(analysis, choice.settings)
        _refuse_changed(recording.path, stamp)
        self._keep(recording, choice, feature)
        return Analysed(recording, feature)

    def _keep(self, recording: Recording, choice: FeatureChoice, feature: Feature) -> None:
        key = cache_key(recording.fingerprint, choice, recording.manual_tuning_hz)
        try:
            self._cache.store(key, feature, on_demand=not choice.is_stored_at_import)
        except OSError as error:
            if not self._cache_has_failed:
                self._cache_has_failed = True
                place = printable(self._cache.folder)
                self._notify(f"{place}: features cannot be stored ({cause_of(error)}) and will be computed each time")


def _refuse_changed(path: Path, stamp: str) -> None:
    if file_stamp(path) != stamp:
        raise FileError(path, "it changed while it was being read; open it again when it is complete")


def _refuse_oversize_recording(path: Path, seconds: float, choice: FeatureChoice) -> None:
    if seconds * choice.bytes_per_second > RECORDING_BUDGET_BYTES:
        minutes = RECORDING_BUDGET_BYTES / choice.bytes_per_second // 60
        raise FileError(
            path,
            f"it is too long for the feature {choice.kind.title}, which would take more than "
            f"{RECORDING_BUDGET_BYTES / 1e6:g} MB; choose a smaller feature, or cut it to {minutes:.0f} minutes",
        )


def _refuse_oversize_collection(size_bytes: float, choice: FeatureChoice) -> None:
    if size_bytes > COLLECTION_BUDGET_BYTES:
        hours = COLLECTION_BUDGET_BYTES / choice.bytes_per_second / 3600
        raise MirviewerError(
            f"the feature {choice.kind.title} would take more than {COLLECTION_BUDGET_BYTES / 1e9:g} GB for these "
            f"recordings; choose a smaller feature, or at most {hours:.1f} hours of recordings"
        )
