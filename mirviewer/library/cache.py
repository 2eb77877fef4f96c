"""Features on disk, one checksummed file each. Anything here can be deleted and will be computed again."""

import hashlib
import os
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from mirviewer.features.catalogue import FeatureChoice
from mirviewer.features.feature import Feature
from mirviewer.files import PARTIAL_SUFFIX, written_atomically

FORMAT_VERSION = 1
ON_DEMAND_BUDGET_BYTES = 2 * 10**9
_ABANDONED_SECONDS = 3600
# The folder is measured only after so much of the budget has been written, and then leaves room for as much again.
_SLACK_SHARE = 0.02


def cache_key(fingerprint: str, choice: FeatureChoice, manual_tuning_hz: float | None) -> str:
    settings = sorted(vars(choice.settings).items())
    recipe = (fingerprint, choice.name, choice.kind.revision, settings, manual_tuning_hz)
    return hashlib.sha256(repr(recipe).encode()).hexdigest()[:40]


class FeatureCache:
    """Entries made `on_demand` share a budget, and the least recently used go first. The others stay."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / f"features-v{FORMAT_VERSION}"
        self._on_demand_folder = self.folder / "on-demand"
        self._room_bytes = 0.0
        self._room_lock = threading.Lock()

    def load(self, key: str, *, on_demand: bool = False) -> Feature | None:
        """None if the entry is missing or damaged."""
        path = self._path(key, on_demand)
        if on_demand:
            with suppress(OSError):
                os.utime(path)  # many systems keep no access times
        try:
            with path.open("rb") as file, np.load(file) as entry:
                if entry["key"] != key or entry.zip.testzip():
                    return None
                return Feature(entry["values"], float(entry["rate"]), tuple(entry["labels"].tolist()))
        except Exception:  # zipfile and numpy report damage by a dozen different exceptions
            return None

    def store(self, key: str, feature: Feature, *, on_demand: bool = False) -> None:
        path = self._path(key, on_demand)
        path.parent.mkdir(parents=True, exist_ok=True)
        if not on_demand:
            self._remove_abandoned(path.parent)
        with written_atomically(path, durable=False) as file:
            np.savez(file, key=key, values=feature.values, rate=feature.rate, labels=feature.labels)
            size = file.tell()
        if on_demand:
            with self._room_lock:
                self._room_bytes -= size
                if self._room_bytes < 0:
                    self._make_room()

    def _path(self, key: str, on_demand: bool) -> Path:
        return (self._on_demand_folder if on_demand else self.folder / key[:2]) / f"{key}.npz"

    def _make_room(self) -> None:
        self._remove_abandoned(self._on_demand_folder)
        entries = []
        for path in self._on_demand_folder.glob("*.npz"):
            with suppress(OSError):  # another copy of the program may be clearing up too
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
        self._room_bytes = _SLACK_SHARE * ON_DEMAND_BUDGET_BYTES
        excess = sum(size for _, size, _ in entries) + self._room_bytes - ON_DEMAND_BUDGET_BYTES
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            with suppress(OSError):
                path.unlink(missing_ok=True)
                excess -= size

    @staticmethod
    def _remove_abandoned(folder: Path) -> None:
        """Left by a program that was killed while writing. Young ones may belong to a running copy."""
        for partial in folder.glob(f".*{PARTIAL_SUFFIX}"):
            with suppress(OSError):
                if time.time() - partial.stat().st_mtime > _ABANDONED_SECONDS:
                    partial.unlink()
