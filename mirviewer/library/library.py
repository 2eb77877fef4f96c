"""From a path to its features, computing only what is not stored yet."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np

from mirviewer.audio.reader import AudioReader
from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.files import file_stamp
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.sharing import KeyLocks
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import FEATURES, FeatureChoice, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.features.note_levels import note_levels
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.library.cache.feature_store import key_of
from mirviewer.library.cache.features import Arrays, FeatureCache, cache_key
from mirviewer.library.cache.search_index import SearchIndex
from mirviewer.library.cache.storage import Storage
from mirviewer.library.catalogue import Catalogue, KnownFile
from mirviewer.library.collection import Collection
from mirviewer.library.database import Database
from mirviewer.library.home import Home
from mirviewer.library.importing import limits
from mirviewer.library.importing.batch import for_each_file
from mirviewer.library.importing.extraction import (
    Extraction,
    Runner,
    extract,
    extract_from,
    extract_further,
    identify,
    run_here,
)
from mirviewer.library.importing.presence import OFFLINE, PresenceCheck, is_away
from mirviewer.library.recording import Analysed, Recording, comparable
from mirviewer.library.schema import MIGRATIONS
from mirviewer.library.search.corpus import Corpus

_DEFAULT = choose_feature()
_SAME_CHROMA = 1e-3


class Library:
    """Safe to use from several threads. `notify` hears, once each, of trouble that does not stop the work."""

    def __init__(self, home: Home, notify: Callable[[str], None], runner: Runner = run_here) -> None:
        self.home = home
        self.database = Database(home.data / "library.sqlite", MIGRATIONS, notify)
        self.cache = FeatureCache(home.cache)
        self._locks = KeyLocks()
        self._notify, self._run = notify, runner
        self._cache_has_failed = False
        self.on_index_loss: Callable[[], None] = lambda: None  # on any thread: earlier corpora are out of date
        self.index = SearchIndex(home.cache, self._report_cache_failure, self._report_index_loss)
        self.storage = Storage(home, self.cache, self.index)
        self.catalogue = Catalogue(self.database)
        self.collection = Collection(self.database)

    def analyse(
        self, path: Path, choice: FeatureChoice, progress: Progress = no_progress, read: Analysis | None = None
    ) -> Analysed:
        """Raises `FileError` if the file cannot be used. `read` is a pass through it that has been made already."""
        with self._locks.take(path, progress) as shared_progress:
            try:
                return self._analyse(path, choice, shared_progress, read)
            except OSError as error:
                is_offline = self.catalogue.known([path]) and is_away(path.parent)
                raise FileError(path, OFFLINE if is_offline else cause_of(error)) from error

    def prepare(self, path: Path, choice: FeatureChoice, progress: Progress = no_progress) -> Recording:
        """Make the file ready to be searched. Raises `FileError` if it cannot be used."""
        analysed = self.analyse(path, choice, progress)
        if analysed.recording not in (store := self.index.store_of(choice)):
            store.put(analysed.recording, comparable(analysed, choice.kind))
            self.storage.count(analysed.feature.values.nbytes, choice)
        return analysed.recording

    def prepare_all(
        self,
        paths: Sequence[Path],
        choice: FeatureChoice,
        progress: Progress = no_progress,
        at_once: int = 0,
        known: Sequence[KnownFile] | None = None,
    ) -> list[Recording | FileError]:
        """In the order of `paths`; on all cores, or `at_once`. A file that is ready and unchanged is not opened."""
        check, is_stored, wanted = PresenceCheck(), self.stored_with(choice), set(paths)
        outcomes: dict[Path, Recording | FileError] = {
            each.recording.path: each.recording
            for each in (self.catalogue.known(paths) if known is None else known)
            if each.recording.path in wanted
            and is_stored(each.recording)
            and check.of(each.recording.path, each.stamp) == "unchanged"
        }
        missing = [path for path in dict.fromkeys(paths) if path not in outcomes]
        if missing:
            self._refuse_oversize(paths, choice)
            prepared = for_each_file(missing, lambda path, step: self.prepare(path, choice, step), progress, at_once)
            outcomes.update(zip(missing, prepared, strict=True))
        return [outcomes[path] for path in paths]

    def searchable(self, paths: Sequence[Path], choice: FeatureChoice) -> list[KnownFile]:
        """Those that were ready when they were last seen. No file is touched."""
        is_stored = self.stored_with(choice)
        return [each for each in self.catalogue.known(paths) if is_stored(each.recording)]

    def stored_with(self, choice: FeatureChoice) -> Callable[[Recording], bool]:
        """A quick test of whether a recording was ready at this moment."""
        keys = self.index.store_of(choice).keys()
        return lambda recording: key_of(recording) in keys

    def corpus(
        self, recordings: Sequence[Recording], choice: FeatureChoice, progress: Progress = no_progress
    ) -> Corpus:
        """What is not stored is computed; a recording for which that fails is left out."""
        corpus = Corpus(self.index, recordings, choice)
        if len(corpus.recordings) == len(recordings):
            return corpus
        limits.refuse_oversize_collection(sum(each.duration for each in recordings), choice)
        missing = [each.path for each in recordings if each.path not in corpus.number_of]
        prepared = dict(zip(missing, self.prepare_all(missing, choice, progress), strict=True))
        current = (prepared.get(each.path, each) for each in recordings)
        return Corpus(self.index, [each for each in current if isinstance(each, Recording)], choice)

    def verify(self, recordings: Iterable[Recording], choice: FeatureChoice, progress: Progress = no_progress) -> None:
        """Reads all that a search would of them. What is damaged is dropped, and so computed again when next needed."""
        self.index.verify(set(map(key_of, recordings)), choice, progress)

    def cached(self, key: str, compute: Callable[[], Arrays]) -> Arrays:
        """Anything else that is slow to compute. It shares the features' room."""
        if (arrays := self.cache.load_arrays(key)) is None:
            arrays = compute()
            self.keep(key, arrays)
        return arrays

    def keep(self, key: str, arrays: Arrays) -> None:
        """In the cache, in place of what the key held."""
        try:
            self.storage.count(self.cache.store_arrays(key, arrays), _DEFAULT)
        except OSError as error:
            self._report_cache_failure(self.cache.folder, cause_of(error))

    def forget(self, paths: Sequence[Path]) -> None:
        """Take these files out of the index, along with whatever no known file holds any more."""
        self.catalogue.forget_files(paths)
        self.index.keep_only(lambda: {each.recording.fingerprint for each in self.catalogue.known()})

    def forget_features(self, recording: Recording, *other_keys: str) -> None:
        """Those with the usual settings."""
        choices = map(choose_feature, FEATURES)
        for key in (*(cache_key(recording.fingerprint, each, None) for each in choices), *other_keys):
            self.cache.delete(key)

    def hash_sound(self, recording: Recording, progress: Progress = no_progress) -> None:
        """For one that only an earlier release has read. Raises `FileError`."""
        with self._locks.take(recording.path, progress) as shared_progress:
            found = extract(recording.path, recording.fingerprint, None, _DEFAULT, shared_progress)
            if self.catalogue.unchanged(recording.path) == recording:
                self._store_sound(found, partial(self._run, progress=shared_progress))

    def close(self) -> None:
        try:
            self.index.close()
        finally:
            self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _refuse_oversize(self, paths: Sequence[Path], choice: FeatureChoice) -> None:
        """By the files' headers, before any is analysed."""
        if choice.kind.is_chroma:
            return
        total = 0.0
        for path in dict.fromkeys(paths):
            with suppress(FileError, OSError), AudioReader(path) as reader:  # such a file takes no room
                limits.refuse_oversize_recording(path, reader.info.duration, choice)
                total += reader.info.duration
            limits.refuse_oversize_collection(total, choice)

    def _analyse(self, path: Path, choice: FeatureChoice, progress: Progress, read: Analysis | None) -> Analysed:
        run, stamp = partial(self._run, progress=progress), file_stamp(path)
        fingerprint = self.catalogue.known_fingerprint(path, stamp)
        if fingerprint is None:
            fingerprint = run(identify, path, choice)
            self.catalogue.note_file(path, stamp, fingerprint)
        self.catalogue.complete_tags(path)
        recording = self.catalogue.recording(path, fingerprint)
        if recording and (feature := self._load(recording, choice)):
            return Analysed(recording, feature)
        is_indexed = recording and not choice.is_stored_at_import and recording in self.index.store_of(_DEFAULT)
        tuning_hz = recording.manual_tuning_hz if recording else None
        if recording and is_indexed:
            found = run(extract_further, path, recording, choice)
        elif read:
            found = extract_from(read, path, fingerprint, tuning_hz, choice)
        else:
            found = run(extract, path, fingerprint, tuning_hz, choice)
        if file_stamp(path) != stamp:
            raise FileError(path, "it changed while it was being read; open it again when it is complete")
        if not is_indexed:
            self._store_sound(found, run)
        self._keep(found, choice)
        recording = self.catalogue.recording(path, fingerprint) or found.recording
        if recording.manual_tuning_hz != tuning_hz:  # only now is it known whose sound this is
            return self._analyse(path, choice, progress, None)
        return Analysed(recording, found.features[choice])

    def _store_sound(self, found: Extraction, run: Callable[..., Extraction]) -> None:
        """Library 4 has no hashes of sound, and its file may be gone by now. Its features in the index tell instead."""
        recording, store = found.recording, self.index.store_of(_DEFAULT)
        for fingerprint in self.catalogue.unhashed_like(recording):
            former = replace(recording, fingerprint=fingerprint, sound_hash="")
            tunings = sorted(store.tunings_of(fingerprint), key=lambda each: each != recording.manual_tuning_hz)
            if tunings and (theirs := store.load(replace(former, manual_tuning_hz=tunings[0]))) is not None:
                ours = found
                if tunings[0] != recording.manual_tuning_hz:
                    ours = run(extract, recording.path, recording.fingerprint, tunings[0], _DEFAULT)
                values = ours.features[_DEFAULT].values
                if values.shape == theirs.shape and np.allclose(values, theirs, atol=_SAME_CHROMA):
                    self.catalogue.note_sound(fingerprint, recording.sound_hash)
        self.catalogue.store(recording)

    def _load(self, recording: Recording, choice: FeatureChoice) -> Feature | None:
        if choice != _DEFAULT:
            return self.cache.load(cache_key(recording.fingerprint, choice, recording.manual_tuning_hz))
        store = self.index.store_of(choice)
        values = store.load(recording)
        return None if values is None else Feature(values, store.rate, PITCH_CLASSES)

    def _keep(self, found: Extraction, wanted: FeatureChoice) -> None:
        recording = found.recording
        for choice, feature in found.features.items():
            if choice == _DEFAULT:
                notes = note_levels(found.features[choose_feature("pitch")].values)
                self.index.store_of(choice).put(recording, feature.values, notes)
                continue
            try:
                key = cache_key(recording.fingerprint, choice, recording.manual_tuning_hz)
                self.storage.count(self.cache.store(key, feature), wanted)
            except OSError as error:
                self._report_cache_failure(self.cache.folder, cause_of(error))

    def _report_index_loss(self, keys: list[str] | None) -> None:
        what = "all recordings"
        if keys is not None:
            places = (path for key in keys for path, _ in self.catalogue.places_of(key.partition(" ")[0]))
            first = next(places, None)
            what = printable(first.name) + f" and {len(keys) - 1:,} more" * (len(keys) > 1) if first else ""
        if what:
            self._notify(f"The search index was damaged: {what} must be analysed again, which needs the files at hand.")
        self.on_index_loss()

    def _report_cache_failure(self, folder: Path, cause: str) -> None:
        if not self._cache_has_failed:
            self._cache_has_failed = True
            self._notify(f"{printable(folder)}: features cannot be stored ({cause}) and will be computed each time")
