"""Features on disk, one checksummed file each. Anything here can be deleted and will be computed again."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from mirviewer.common.files import PARTIAL_SUFFIX, delete_abandoned, written_atomically
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.features.feature import Feature

FORMAT_VERSION = 1

Arrays: TypeAlias = dict[str, Any]


def cache_key(fingerprint: str, choice: FeatureChoice, manual_tuning_hz: float | None) -> str:
    settings = sorted(vars(choice.settings).items())
    return recipe_key(fingerprint, choice.name, choice.kind.revision, settings, manual_tuning_hz)


def recipe_key(*recipe: object) -> str:
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:40]


class FeatureCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / f"features-v{FORMAT_VERSION}"

    def load(self, key: str) -> Feature | None:
        entry = self.load_arrays(key)
        return Feature(entry["values"], float(entry["rate"]), tuple(entry["labels"].tolist())) if entry else None

    def store(self, key: str, feature: Feature) -> int:
        return self.store_arrays(key, {"values": feature.values, "rate": feature.rate, "labels": feature.labels})

    def load_arrays(self, key: str) -> Arrays | None:
        """None if the entry is missing or damaged."""
        path = self._path(key)
        with suppress(OSError):
            os.utime(path)  # many systems keep no access times
        try:
            with path.open("rb") as file, np.load(file) as entry:
                if entry["key"] != key or entry.zip.testzip():
                    return None
                return dict(entry)
        except Exception:  # zipfile and numpy report damage by a dozen different exceptions
            return None

    def store_arrays(self, key: str, arrays: Arrays) -> int:
        """Returns the bytes written."""
        path = self._path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        with written_atomically(path, durable=False) as file:
            np.savez(file, key=key, **arrays)
            return file.tell()

    def delete(self, key: str) -> None:
        with suppress(OSError):
            self._path(key).unlink()

    def evict(self, budget_bytes: float) -> None:
        """Delete the least recently used entries until the rest fit."""
        entries = []
        for path in self.folder.glob("*/*"):
            with suppress(OSError):  # another copy of the program may be clearing up too
                status = path.stat()
                if path.suffix != PARTIAL_SUFFIX:
                    entries.append((status.st_mtime_ns, status.st_size, path))
                else:
                    delete_abandoned(path.parent)
        excess = sum(size for _, size, _ in entries) - budget_bytes
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            with suppress(OSError):
                path.unlink(missing_ok=True)
                excess -= size

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.npz"
