"""What the moments of a recording are compared by."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import uniform_filter1d

from mirviewer.common.arrays import Bytes, Floats
from mirviewer.features.note_levels import DECIBELS_PER_LEVEL
from mirviewer.melody.prominence import STEPS, melody_costs

_MOST_FRAMES, _USUAL_HOP, _LEAST_HOP, _FEW_FRAMES = 1200, 5, 3, 330
_SMOOTHED_HOPS, _LASTING_HOPS, _LEVELLED_HOPS, _TIMBRE_HOPS = 1.4, 9, 17, 4.2
_WEIGHTS = (0.7, 0.5, 1, 1)  # the notes that sound, the melody, and the attacks below and from middle C
_LOW_KEYS, _HIGH_KEYS = slice(3, 39), slice(39, 87)
_RANGE_DB, _TOP_DB = 70, 255 * DECIBELS_PER_LEVEL


class Frames(NamedTuple):
    hop: int  # in frames of the note levels; longer in a long recording, so that the work is bounded
    pitches: Floats  # (frames, aspects, 12), without what lasts
    timbres: Floats  # (frames, aspects), of about unit length


def frames_of(levels: Bytes, notes: Floats) -> Frames:
    """From note levels, and each pitch class's chance of being played."""
    hop = max(math.ceil(len(levels) / _MOST_FRAMES), min(_USUAL_HOP, max(_LEAST_HOP, round(len(levels) / _FEW_FRAMES))))
    decibels = levels * np.float32(DECIBELS_PER_LEVEL) - np.float32(_TOP_DB)
    peaks = 10 ** (decibels / 40)
    peaks = (peaks - uniform_filter1d(peaks, 9, axis=1)).clip(min=0)
    attacks = (peaks - np.pad(peaks, ((2, 0), (0, 0)), "edge")[:-2]).clip(min=0)
    folded = (attacks[:, keys].reshape(len(attacks), -1, 12).sum(axis=1) for keys in (_LOW_KEYS, _HIGH_KEYS))
    aspects = (notes, np.exp(-melody_costs(levels)[:: STEPS // 12].T), *folded)
    pitches = np.stack([weight * _changes(each, hop) for each, weight in zip(aspects, _WEIGHTS, strict=True)], axis=1)
    pitches /= np.sqrt(np.square(pitches).sum(axis=(1, 2)).mean()) + 1e-9
    return Frames(hop, pitches, _timbres(decibels.clip(min=-_RANGE_DB), hop))


def shortened(rows: Floats) -> Floats:
    """To about unit length, but for those that are far shorter than is usual."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return np.asarray(rows / (lengths + 0.3 * lengths.mean() + 1e-9), np.float32)


def _pooled(values: Floats, hop: int, hops: float) -> Floats:
    return np.asarray(uniform_filter1d(values, round(hops * hop), axis=0)[hop // 2 :: hop], np.float32)


def _changes(values: Floats, hop: int) -> Floats:
    """A key or a pedal would make all moments alike, and a change of key would hide a repeat."""
    own = _pooled(values, hop, _SMOOTHED_HOPS)
    own -= own.mean(axis=1, keepdims=True)
    own -= uniform_filter1d(own, _LASTING_HOPS, axis=0)
    lengths = np.linalg.norm(own, axis=1, keepdims=True)
    own /= (lengths + uniform_filter1d(lengths, _LEVELLED_HOPS, axis=0)) / 2 + 0.2 * lengths.mean() + 1e-9
    return own


def _timbres(decibels: Floats, hop: int) -> Floats:
    """Levels by register, how busy each is, and how noisy."""

    def bands(values: ArrayLike, keys: int) -> Floats:
        return np.asarray(np.reshape(values, (len(decibels), -1, keys)).mean(axis=2), np.float32)

    amplitudes, rises = 10 ** (decibels / 20), np.diff(decibels, axis=0, prepend=decibels[:1]).clip(min=0)
    flatness = bands(decibels, 22) - 20 * np.log10(bands(amplitudes, 22))
    own = _pooled(np.hstack([20 * np.log10(bands(amplitudes, 8)), bands(rises, 22), flatness]), hop, _TIMBRE_HOPS)
    own -= np.median(own, axis=0)
    return shortened(own / (np.abs(own).mean(axis=0) + 0.2))
