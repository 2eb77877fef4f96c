"""From a path to its features, computing only what is not stored yet."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Self

from mirviewer.audio.reader import AudioReader
from mirviewer.errors import FileError, cause_of, printable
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
from mirviewer.library.recording import Analysed, Recording
from mirviewer.progress import Progress, no_progress
from mirviewer.turns import Turns


class Library:
    """Safe to use from several threads. `notify` hears, once each, of trouble that does not stop the work."""

    def __init__(self, home: Home, notify: Callable[[str], None]) -> None:
        self._database = Database(home.data / "library.sqlite")
        self._cache = FeatureCache(home.cache)
        self._turns = Turns()
        self._notify = notify
        self._cache_has_failed = False
        self.catalogue = Catalogue(self._database)
        self.collection = Collection(self._database)
        if self._database.notice:
            notify(self._database.notice)

    def analyse(self, path: Path, choice: FeatureChoice, progress: Progress = no_progress) -> Analysed:
        """Raises `FileError` if the file cannot be used."""
        with self._turns.take(path, progress) as shared_progress:
            return self._analyse(path, choice, shared_progress)

    def analyse_all(
        self, paths: Sequence[Path], choice: FeatureChoice, progress: Progress = no_progress
    ) -> list[Analysed | FileError]:
        """On all cores; the results come in the order of `paths`."""
        return for_each_file(paths, lambda path, step: self.analyse(path, choice, step), progress)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _analyse(self, path: Path, choice: FeatureChoice, progress: Progress) -> Analysed:
        try:
            stamp = file_stamp(path)
            fingerprint = self.catalogue.known_fingerprint(path, stamp)
            if fingerprint is None:
                AudioReader(path).close()  # refuses the unusable and the overlong before gigabytes are hashed
                fingerprint = self.catalogue.take_fingerprint(path, stamp, progress)
            recording = self.catalogue.recording(path, fingerprint)
            if recording and (feature := self._cache.load(cache_key(fingerprint, choice, recording.manual_tuning_hz))):
                return Analysed(recording, feature)
            return self._compute(path, stamp, fingerprint, choice, progress)
        except OSError as error:
            raise FileError(path, cause_of(error)) from error

    def _compute(self, path: Path, stamp: str, fingerprint: str, choice: FeatureChoice, progress: Progress) -> Analysed:
        manual_hz = self.catalogue.manual_tuning(fingerprint)
        analysis = Analysis(path, tuning_hz=manual_hz, progress=progress)
        # Decoding is most of the work, so the other chroma features and the pitches come almost free.
        choices = {
            choice,
            *(choose_feature(name) for name, kind in FEATURES.items() if kind.is_chroma or name == "pitch"),
        }
        features = {each: each.kind.compute(analysis, each.settings) for each in choices}
        if file_stamp(path) != stamp:
            raise FileError(path, "it changed while it was being read; open it again when it is complete")
        info = analysis.info
        sound = (info.duration, info.sample_rate, info.channels, info.tags)
        recording = Recording(path, fingerprint, *sound, analysis.estimated_tuning_hz, manual_hz, analysis.warning)
        for each, feature in features.items():
            self._keep(cache_key(fingerprint, each, manual_hz), feature)
        self.catalogue.store(recording)
        return Analysed(recording, features[choice])

    def _keep(self, key: str, feature: Feature) -> None:
        try:
            self._cache.store(key, feature)
        except OSError as error:
            if not self._cache_has_failed:
                self._cache_has_failed = True
                place = printable(self._cache.folder)
                self._notify(f"{place}: features cannot be stored ({cause_of(error)}) and will be computed each time")
