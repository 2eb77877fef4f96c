"""A feature as CSV or NPZ."""

from pathlib import Path

import numpy as np

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import Feature

FEATURE_FORMATS = {".csv": "Table", ".npz": "NumPy arrays"}
_VALUES_AT_ONCE = 20_000


def write_feature(path: Path, feature: Feature, progress: Progress = no_progress) -> None:
    """In the format that the ending names."""
    with exported_file(path) as file:
        if path.suffix.lower() == ".npz":
            np.savez(file, values=feature.values, times=feature.times, labels=feature.labels, rate=feature.rate)
            progress(1)
            return
        file.write(f"time,{','.join(_column_names(feature.labels))}\n".encode())
        formats = ["%.3f"] + ["%.6g"] * len(feature.labels)
        times, step = feature.times, 1 + _VALUES_AT_ONCE // len(formats)
        for first in range(0, len(times), step):
            progress(first / len(times))
            part = slice(first, first + step)
            np.savetxt(file, np.column_stack([times[part], feature.values[:, part].T]), formats, ",")


def _column_names(labels: tuple[str, ...]) -> list[str]:
    # Plain letters, as spreadsheets misread UTF-8 that has no byte-order mark.
    names = [label.replace("♯", "#").replace("♭", "b") for label in labels]
    if len(set(names)) == len(names):
        return names
    return [f"{name}_{row}" for row, name in enumerate(names)]  # bands less than 1 Hz apart
