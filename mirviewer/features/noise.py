"""Where a recording has applause or hiss in place of notes."""

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Bytes, Floats
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import smoothed
from mirviewer.features.note_levels import DECIBELS_PER_LEVEL

_MIDDLE_KEYS = slice(30, 76)
# Over two seconds, noise fills neighbouring keys alike; notes do not.
_SECONDS, _LEAST_RELIEF_DECIBELS = 2, 1.2
_SHORTEST_SECONDS = 2


def is_noise(decibels: Floats, rate: float) -> NDArray[np.bool_]:
    """For each frame of the piano's (keys, frames). Silence counts too."""
    lasting = smoothed(decibels[_MIDDLE_KEYS], np.ones(round(_SECONDS * rate) | 1, np.float32))
    return np.asarray(np.abs(lasting[1:-1] - (lasting[:-2] + lasting[2:]) / 2).mean(axis=0) < _LEAST_RELIEF_DECIBELS)


def without_noise(chroma: Floats, levels: Bytes | None) -> Floats:
    """With silence in place of each long stretch of noise. `levels` are the (frames, keys) note levels."""
    if levels is None or len(levels) != chroma.shape[1]:
        return chroma
    noise, quiet = is_noise(levels.T * np.float32(DECIBELS_PER_LEVEL), FRAME_RATE), chroma.copy()
    for first, stop in np.flatnonzero(np.diff(noise, prepend=False, append=False)).reshape(-1, 2):
        if stop - first >= _SHORTEST_SECONDS * FRAME_RATE:
            quiet[:, first:stop] = len(chroma) ** -0.5
    return quiet
