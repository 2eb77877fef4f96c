"""Pitch tracks: layers of points whose values are Hz, and 0 or less where no line sounds."""

from collections.abc import Sequence

import numpy as np

from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.arrays import Doubles
from mirviewer.melody.curve import PitchCurve

_LONGEST_STEP, _FEWEST_POINTS, _SAMPLED = 0.05, 20, 20_000
_USUAL_HZ, _LEAST_UNNAMED_HZ, _MOST_HZ = (40, 2500), 100, 8000
_SMOOTH_OCTAVES = 0.03


def pitch_layer(curve: PitchCurve, name: str = "Pitch") -> Layer:
    points = zip(curve.times.round(6).tolist(), curve.hz.astype(float).round(2).tolist(), strict=True)
    return Layer(name, "points", tuple(Item(time, time, value=hz) for time, hz in points), "pitch")


def is_pitch_track(items: Sequence[Item], *, is_named: bool) -> bool:
    """Dense, and of the size of frequencies. Without a name that says so, also smooth, and higher than levels are."""
    sample = items[max(0, len(items) - _SAMPLED) // 2 :][:_SAMPLED]
    values = np.array([item.value for item in sample], float)
    if len(hz := values[values > 0]) < _FEWEST_POINTS or hz.max() > _MOST_HZ:
        return False
    is_dense = np.median(np.diff([item.start for item in sample])) <= _LONGEST_STEP
    is_smooth = np.median(np.abs(np.diff(np.log2(hz)))) < _SMOOTH_OCTAVES and np.median(hz) > _LEAST_UNNAMED_HZ
    return bool(is_dense and _USUAL_HZ[0] < np.median(hz) < _USUAL_HZ[1] and (is_named or is_smooth))


def broken_at_gaps(times: Doubles, hz: Doubles) -> tuple[Doubles, Doubles]:
    """With NaN where no line sounds, also where a track merely has no points."""
    steps = np.diff(times)
    gaps = np.flatnonzero(steps > 2.5 * np.median(steps[steps > 0])) + 1 if steps.any() else np.zeros(0, int)
    return np.insert(times, gaps, times[gaps - 1]), np.insert(np.where(hz > 0, hz, np.nan), gaps, np.nan)
