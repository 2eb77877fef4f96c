"""A rhythm sampled from the recordings of one label, as a sound file in the cache."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.library.cache.features import recipe_key
from mirviewer.library.cache.sounds import cached_sound
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.rhythm.groove.rhythm_transform import SAMPLE_RATE
from mirviewer.similar.rhythm_sample import passage_levels, sampled_rhythm

_MOST_RECORDINGS = 24


def label_rhythm(recordings: Sequence[Recording], progress: Progress = no_progress, *, seed: int = 0) -> Floats:
    """From some of them, taken at random. Raises `MirviewerError` if none can be used."""
    passages: list[Doubles] = []
    for place in np.random.default_rng(seed).permutation(len(recordings)):
        progress(0.7 * len(passages) / min(len(recordings), _MOST_RECORDINGS))
        with suppress(FileError):  # on a drive that is not there, say
            if (levels := passage_levels(recordings[place].path, recordings[place].duration)) is not None:
                passages.append(levels)
        if len(passages) == _MOST_RECORDINGS:
            break
    if not passages:
        raise MirviewerError("its recordings are missing, too short, or silent in the middle")
    return sampled_rhythm(passages, part_of(progress, 0.7, 1), seed=seed)


def label_rhythm_file(
    library: Library, recordings: Sequence[Recording], progress: Progress = no_progress, *, seed: int = 0
) -> Path:
    samples = label_rhythm(recordings, progress, seed=seed)
    name = f"label-rhythms/{recipe_key(samples.tobytes())[:12]}.wav"
    return cached_sound(library.cache, name, lambda: samples, SAMPLE_RATE)
