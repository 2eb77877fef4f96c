"""What the semitones tell of the notes that begin: how long, how new and how high they are, and when they recur."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Floats

_LAG_EDGES = np.unique(np.rint(4 * 2 ** np.arange(0, 4.1, 1 / 5))).astype(int)  # in pairs of frames: 0.16 to 2.6 s


def note_rows(pitches: Floats) -> list[Floats]:
    """Groups of rows for registers, from low to high."""
    before, after = _moved(pitches, -2), _moved(pitches, 2)
    rises = (after - before).clip(min=0)
    peaks = (pitches - uniform_filter1d(pitches, 5, axis=0)).clip(min=0)  # partials, without thumps and hiss
    earlier = _moved(peaks, -2)
    struck = (_moved(peaks, 2) - earlier).clip(min=0)
    held = [np.minimum(struck, _moved(minimum_filter1d(peaks, span), span // 2 + 2)) for span in (11, 25)]
    fresh = [
        (_moved(peaks, 3) - _moved(maximum_filter1d(peaks, span), -span // 2 - 2)).clip(min=0) for span in (15, 51)
    ]
    lasting = uniform_filter1d(peaks, 9)
    swelling = (_moved(lasting, 5) - _moved(lasting, -5)).clip(min=0)
    by_octave = [rises, pitches, swelling, *fresh, *held, (before - after).clip(min=0)]
    return [*(_pooled(rows, 6) for rows in by_octave), _pooled(np.square(struck), 18) ** 0.5]


def recurrence(pitches: Floats) -> Floats:
    """For each band of lags, how well the new notes around a frame repeat at that distance."""
    rises = (_moved(pitches, 2) - _moved(pitches, -2))[:, ::2]
    rises = np.ascontiguousarray((rises - rises.mean(axis=0)).T)
    sizes = np.sqrt(uniform_filter1d(np.square(rises).sum(axis=1), 25).clip(min=0) + 0.01)
    rises /= sizes[:, None]
    likeness = np.zeros((_LAG_EDGES[-1], len(rises)), np.float32)
    for lag in range(_LAG_EDGES[0], min(_LAG_EDGES[-1], len(rises))):
        likeness[lag, lag // 2 :][: len(rises) - lag] = np.einsum("ij,ij->i", rises[lag:], rises[:-lag])
    bands = np.maximum.reduceat(uniform_filter1d(likeness, 15), _LAG_EDGES[:-1])
    return np.repeat(8 * bands, 2, axis=1)[:, : pitches.shape[1]]


def _moved(values: Floats, frames: int) -> Floats:
    """Each column shows the one so many frames later."""
    reach = abs(frames)
    return np.pad(values, ((0, 0), (reach, reach)), "edge")[:, reach + frames :][:, : values.shape[1]]


def _pooled(values: Floats, count: int) -> Floats:
    return np.asarray(values.reshape(count, -1, values.shape[1]).mean(axis=1))
