"""How much each key stands out from its neighbours in pitch and in time, so that a soft voice shows among loud ones."""

from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Bytes, Floats
from mirviewer.common.compiler import njit
from mirviewer.features.note_levels import DECIBELS_PER_LEVEL
from mirviewer.score.following.rendering import KEYS

CONTEXT = 24  # frames on either side that a value depends on

_RANGE, _QUIETEST = 40, 45  # decibels below the loudest key, and of that below the recording's peak
_PARTIALS = {0: 1.0, 12: 0.7, 19: 0.5, 24: 0.35, 28: 0.2}
_NEIGHBOURS, _REGISTER = 15, 25  # keys
_LASTING_REACH, _LASTING_SHARE = 15, 0.4
_SPREAD_FRAMES, _LEAST_SPREAD, _CEILING = 15, 0.5, 1.6


def summed_salience(levels: Bytes) -> Floats:
    """(keys, frames + 1) from note levels: the sum up to each frame, in spreads of each moment."""
    loudest = uniform_filter1d(maximum_filter1d(levels.max(axis=1), 5).astype(np.float32), 5)
    floor = loudest.clip(min=255 - _QUIETEST / DECIBELS_PER_LEVEL) - np.float32(_RANGE / DECIBELS_PER_LEVEL)
    peaks, harmonics = _filters()
    values = levels - floor[:, None]
    values = np.maximum(values, 0, out=values) @ peaks
    values = _without_lasting(np.maximum(values, 0, out=values) @ harmonics)
    power = uniform_filter1d(np.einsum("tk,tk->t", values, values), _SPREAD_FRAMES).clip(min=0) / KEYS
    return np.ascontiguousarray(_summed(values, 1 / (np.sqrt(power) + np.float32(_LEAST_SPREAD))).T)


@cache
def _filters() -> tuple[Floats, Floats]:
    same = np.eye(KEYS, dtype=np.float32)
    peaks, contrast = (same - uniform_filter1d(same, width, axis=1) for width in (_NEIGHBOURS, _REGISTER))
    summed = sum(weight * np.eye(KEYS, k=-above, dtype=np.float32) for above, weight in _PARTIALS.items())
    return np.float32(DECIBELS_PER_LEVEL) * peaks, summed @ contrast


@njit(nogil=True, cache=True, fastmath=True)
def _without_lasting(values: Floats) -> Floats:
    """A drone or a pedal note is no melody."""
    result, sums, last = np.empty_like(values), np.zeros(KEYS, np.float32), len(values) - 1
    for frame in range(-_LASTING_REACH, len(values)):
        ahead, behind = min(frame + _LASTING_REACH, last), frame - _LASTING_REACH - 1
        enters, leaves = np.float32(frame + _LASTING_REACH <= last), np.float32(behind >= 0)
        for key in range(KEYS):
            sums[key] += enters * values[ahead, key] - leaves * values[max(behind, 0), key]
        if frame >= 0:
            share = np.float32(_LASTING_SHARE / (2 * _LASTING_REACH + 1))
            for key in range(KEYS):
                result[frame, key] = values[frame, key] - share * sums[key]
    return result


@njit(nogil=True, cache=True, fastmath=True)
def _summed(values: Floats, gains: Floats) -> Floats:
    """The ceiling keeps one loud note from making a tune."""
    sums, total = np.zeros((len(values) + 1, KEYS), np.float32), np.zeros(KEYS, np.float32)
    for frame in range(len(values)):
        gain = gains[frame]
        for key in range(KEYS):
            total[key] += min(max(gain * values[frame, key], np.float32(-_CEILING)), np.float32(_CEILING))
            sums[frame + 1, key] = total[key]
    return sums
