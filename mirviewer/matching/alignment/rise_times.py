"""How long notes take to reach their strength: briefly on a piano, longer when bowed or blown."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from mirviewer.common.arrays import Doubles, Floats

_REACH = 12  # frames on either side of a note's steepest rise
_LEAST_RISE = 0.05  # over two frames, of the loudest key nearby
_LEAST_CONTRAST = 4
_LOW, _HIGH = 0.1, 0.8


def rise_times(energies: Floats) -> Floats:
    """For (keys, frames): at each frame the frames that the notes starting there take to rise, or 0 if none does."""
    amplitudes = np.sqrt(energies)
    rises = np.zeros_like(amplitudes)
    rises[:, _REACH:-_REACH] = (amplitudes[:, 2:] - amplitudes[:, :-2])[:, _REACH - 1 : 1 - _REACH]
    loudest = maximum_filter1d(amplitudes.max(axis=0), 2 * _REACH + 1)
    keys, frames = np.nonzero((rises == maximum_filter1d(rises, _REACH + 3)) & (rises > _LEAST_RISE * loudest))
    notes = amplitudes[keys[:, None], frames[:, None] + np.arange(-_REACH, _REACH + 1)]
    floors, peaks = notes[:, :_REACH].min(axis=1), notes[:, _REACH:].max(axis=1)
    is_clear = peaks > _LEAST_CONTRAST * floors
    notes, frames = (notes - floors[:, None])[is_clear] / (peaks - floors)[is_clear, None], frames[is_clear]
    lengths = _frames_until(notes[:, _REACH:], _HIGH) + _frames_until(-notes[:, _REACH::-1], -_LOW)
    totals, counts = (np.bincount(frames, each, energies.shape[1]) for each in (lengths, None))
    means: Floats = (totals / counts.clip(min=1)).astype(np.float32)
    return means


def _frames_until(curves: Floats, level: float) -> Doubles:
    """Where each row first reaches the level, between frames."""
    after = np.argmax(curves >= level, axis=1)
    rows = np.arange(len(curves))
    high, low = curves[rows, after], curves[rows, (after - 1).clip(min=0)]
    places: Doubles = (after - (high - level) / np.maximum(high - low, 1e-6)).clip(min=0)
    return places
