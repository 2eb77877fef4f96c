"""Features on disk, one checksummed file each. Anything here can be deleted and will be computed again."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from mirviewer.features.catalogue import FeatureChoice
from mirviewer.features.feature import Feature
from mirviewer.files import PARTIAL_SUFFIX, written_atomically

FORMAT_VERSION = 1
_ABANDONED_SECONDS = 3600


def cache_key(fingerprint: str, choice: FeatureChoice, manual_tuning_hz: float | None) -> str:
    settings = sorted(vars(choice.settings).items())
    recipe = (fingerprint, choice.name, choice.kind.revision, settings, manual_tuning_hz)
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:40]


class FeatureCache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / f"features-v{FORMAT_VERSION}"

    def load(self, key: str) -> Feature | None:
        """None if the entry is missing or damaged."""
        try:
            with self._path(key).open("rb") as file, np.load(file) as entry:
                if entry["key"] != key or entry.zip.testzip():
                    return None
                return Feature(entry["values"], float(entry["rate"]), tuple(entry["labels"].tolist()))
        except Exception:  # zipfile and numpy report damage by a dozen different exceptions
            return None

    def store(self, key: str, feature: Feature) -> None:
        path = self._path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        self._remove_abandoned(path.parent)
        with written_atomically(path, durable=False) as file:
            np.savez(file, key=key, values=feature.values, rate=feature.rate, labels=feature.labels)

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.npz"

    @staticmethod
    def _remove_abandoned(folder: Path) -> None:
        """Left by a program that was killed while writing. Young ones may belong to a running copy."""
        for partial in folder.glob(f".*{PARTIAL_SUFFIX}"):
            with suppress(OSError):
                if time.time() - partial.stat().st_mtime > _ABANDONED_SECONDS:
                    partial.unlink()
