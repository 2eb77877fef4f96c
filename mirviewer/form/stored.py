"""A recording's form, found only if the cache lacks it."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.catalogue import choose_feature
from mirviewer.form.model import Form, Part
from mirviewer.library.cache.features import Arrays, cache_key, recipe_key
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.score.bar_map import BarMap
from mirviewer.score.following.model import Following

_REVISION = 2  # raise it when the results change


def found_form(
    library: Library,
    recording: Recording,
    bars: BarMap | None,
    followings: Sequence[Following],
    progress: Progress = no_progress,
) -> Form:
    """Raises `FileError` if the recording has to be read and cannot."""
    bar_lines: list[float] = bars.times[bars.downbeats].tolist() if bars else []

    def compute() -> Arrays:
        with import_lock:
            from mirviewer.form.analysis import find_form
        energies = library.analyse(recording.path, choose_feature("pitch"), part_of(progress, 0, 0.3)).feature.values
        form = find_form(energies, recording.duration, bar_lines, followings, part_of(progress, 0.3, 1))
        parts = [part for level in form for part in level]
        numbers = np.reshape([(each.start, each.end, each.level) for each in parts], (-1, 3))
        return {"numbers": numbers, "labels": np.array([each.label for each in parts], str)}

    sound = cache_key(recording.fingerprint, choose_feature("pitch"), recording.manual_tuning_hz)
    played = [(each.score.fingerprint, [run.times[[0, -1]].tolist() for run in each.runs]) for each in followings]
    entry = library.cached(recipe_key("form", _REVISION, sound, bar_lines, played), compute)
    rows = zip(entry["numbers"].tolist(), entry["labels"].tolist(), strict=True)
    parts = [Part(start, end, label, int(level)) for (start, end, level), label in rows]
    return tuple(tuple(own) for _, own in groupby(parts, lambda each: each.level))
