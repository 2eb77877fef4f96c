"""What was computed of whole recordings, one checksummed file each. Any of it can be deleted at any time."""

import json
import zlib
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TypeVar

import numpy as np

from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.files import file_stamp, written_atomically
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.cache.features import recipe_key
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.rhythm.methods import Corrections
from mirviewer.similar.description import ASPECTS, SIZES, Description
from mirviewer.similar.rhythm_summary import RhythmSummary

# Each names a folder. Raise its number when the values change.
_DESCRIPTIONS, _MEASURES = "likeness-1", "measures-4"

Value = TypeVar("Value")


class Descriptions:
    """Safe to use from several threads. `notify` hears, once, that nothing can be stored."""

    def __init__(self, library: Library, notify: Callable[[str], None]) -> None:
        self.folder = library.home.descriptions
        self._catalogue, self._notify = library.catalogue, notify
        self._has_failed = False

    def stored_description(self, recording: Recording) -> Description | None:
        data = self._load(_DESCRIPTIONS, recording)
        if data is None or len(data) != 4 + 2 * sum(SIZES.values()):
            return None
        parts = np.split(np.frombuffer(data, "<f2", offset=4), np.cumsum([SIZES[aspect] for aspect in ASPECTS[:2]]))
        return Description(parts[0], parts[1], parts[2], float(np.frombuffer(data, "<f4", 1)[0]) or None)

    def description(self, recording: Recording, progress: Progress = no_progress) -> Description:
        """Raises `FileError`."""
        if stored := self.stored_description(recording):
            return stored
        with import_lock:
            from mirviewer.similar.describing import describe

        found = self._unless_changed(recording, lambda: describe(recording.path, recording.duration, progress))
        values = np.concatenate([found.of(aspect) for aspect in ASPECTS]).astype("<f2")
        self._store(_DESCRIPTIONS, recording, np.array(found.bpm or 0, "<f4").tobytes() + values.tobytes())
        return found

    def stored_measures(self, recording: Recording, corrections: Corrections) -> RhythmSummary | None:
        data = self._load(_measures_folder(corrections), recording)
        return RhythmSummary(**json.loads(data)) if data else None

    def measures(
        self, recording: Recording, corrections: Corrections, progress: Progress = no_progress
    ) -> RhythmSummary:
        """Raises `FileError`."""
        if stored := self.stored_measures(recording, corrections):
            return stored
        found = self._unless_changed(recording, lambda: RhythmSummary.of(recording.path, corrections, progress))
        self._store(_measures_folder(corrections), recording, json.dumps(asdict(found)).encode())
        return found

    def _unless_changed(self, recording: Recording, compute: Callable[[], Value]) -> Value:
        """What is stored under a fingerprint must come from that sound."""
        try:
            stamp = file_stamp(recording.path)
            if self._catalogue.known_fingerprint(recording.path, stamp) == recording.fingerprint:
                value = compute()
                if file_stamp(recording.path) == stamp:
                    return value
        except OSError as error:
            raise FileError(recording.path, cause_of(error)) from error
        raise FileError(recording.path, "it has changed since it was opened; open it again")

    def _path(self, kind: str, recording: Recording) -> Path:
        return self.folder.joinpath(kind, recording.fingerprint[:2], recording.fingerprint[:40])

    def _load(self, kind: str, recording: Recording) -> bytes | None:
        try:
            data = self._path(kind, recording).read_bytes()
        except OSError:
            return None
        return data[4:] if data[:4] == _checksum(recording, data[4:]) else None

    def _store(self, kind: str, recording: Recording, data: bytes) -> None:
        path = self._path(kind, recording)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with written_atomically(path, durable=False) as file:
                file.write(_checksum(recording, data) + data)
        except FileNotFoundError:
            pass  # the cache was emptied just now
        except OSError as error:
            if not self._has_failed:
                self._has_failed = True
                place = printable(self.folder)
                self._notify(f"{place}: results cannot be stored ({cause_of(error)}) and will be computed each time")


def _measures_folder(corrections: Corrections) -> str:
    return _MEASURES if corrections == Corrections() else f"{_MEASURES}-corrected/{recipe_key(corrections)[:16]}"


def _checksum(recording: Recording, data: bytes) -> bytes:
    return zlib.crc32(recording.fingerprint.encode() + data).to_bytes(4)
