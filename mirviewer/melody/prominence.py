"""Which pitch class is likely to be the melody at each moment of a recording."""

from functools import cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from mirviewer.common.arrays import Bytes, Floats
from mirviewer.features.note_levels import DECIBELS_PER_LEVEL
from mirviewer.features.notes import PIANO_PITCHES

STEPS = 48  # in an octave
_CONTEXT = 30  # frames on either side that a cost depends on

_PITCHES = np.array(PIANO_PITCHES, np.float32)
_COMPRESSION, _TILT_DB = 0.42, 2  # the power of the amplitude; for each octave upwards
_PARTIALS = {0: 1.0, 12: 0.6, 19: 0.7, 24: 0.3, -12: -0.2, -19: -0.1}  # a note is no overtone of another
_NEIGHBOURS, _LASTING_FRAMES, _LASTING_SHARE = 9, 21, 0.45
_REGISTER, _REGISTER_WIDTH = 70, 17
_OUT_OF_TUNE, _LEAST_ODDS = 0.65, 0.2
_QUIETEST_DB, _BUSY_SHARE = -70, 0.5
_AMPLITUDES = (10 ** ((np.arange(256) - 255) * DECIBELS_PER_LEVEL * _COMPRESSION / 20)).astype(np.float32)


def costs_between(levels: Bytes, first: int, stop: int) -> Floats:
    """As those frames of the whole recording's `melody_costs`."""
    before = min(first, _CONTEXT)
    return np.ascontiguousarray(melody_costs(levels[first - before : stop + _CONTEXT])[:, before:][:, : stop - first])


def melody_costs(levels: Bytes) -> Floats:
    """(steps, frames) from note levels: the surprise if the melody were there. Lower is likelier."""
    peaks, harmonics, register, folding = _filters()
    values = _AMPLITUDES[levels] @ peaks
    values = np.maximum(values, 0, out=values) @ harmonics
    np.maximum(values, 0, out=values)
    values -= np.float32(_LASTING_SHARE) * uniform_filter1d(values, _LASTING_FRAMES, axis=0)  # as a held chord does
    np.maximum(values, 0, out=values)
    values *= register
    values *= np.square(values)  # the cube, so that the strongest takes most
    totals = values.sum(axis=1)
    totals += 0.03 * uniform_filter1d(totals, 31).clip(min=0) + 10 ** (_QUIETEST_DB * _COMPRESSION * 3 / 20)
    costs: Floats = -np.log(folding @ values.T / totals + np.float32(_LEAST_ODDS))
    costs -= np.float32(_BUSY_SHARE) * costs.mean(axis=0)
    return costs


@cache
def _filters() -> tuple[Floats, Floats, Floats, Floats]:
    same = np.eye(len(_PITCHES), dtype=np.float32)
    tilt = 10 ** (_TILT_DB * (_PITCHES - 60) / 12 * _COMPRESSION / 20)
    peaks = tilt[:, None] * (same - uniform_filter1d(same, _NEIGHBOURS, axis=1))
    harmonics = sum(weight * np.eye(len(same), k=-above, dtype=np.float32) for above, weight in _PARTIALS.items())
    register = np.exp(-0.5 * ((_PITCHES - _REGISTER) / _REGISTER_WIDTH) ** 2)
    distances = (_PITCHES - np.arange(STEPS)[:, None] * 12 / STEPS + 6) % 12 - 6
    return peaks, np.asarray(harmonics), register, np.exp(-0.5 * (distances / _OUT_OF_TUNE) ** 2).astype(np.float32)
