"""Which chords sound and how they follow each other, in whatever key (section 8.1)."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from mirviewer.common.arrays import Floats
from mirviewer.features.feature import Feature
from mirviewer.features.frames import unit_frames

_SHORTEST_CHORD_SECONDS = 0.25
_LAG_SECONDS = (0.3, 0.6, 1.2, 2.4)


def harmony_profile(chroma: Feature) -> Floats:
    """The thesis's 36 statistics of chord changes; then the intervals that sound together, and the moves over four
    fixed times, which need no chord to be found."""
    chords, values = _chords(chroma), chroma.values
    changes = relative_differences(chords[:, :-1], chords[:, 1:])
    intervals = relative_differences(values, values)[1:7]
    lags = [min(round(seconds * chroma.rate), values.shape[1] // 2) for seconds in _LAG_SECONDS]
    moves = [relative_differences(values[:, :-lag], values[:, lag:]).mean(axis=1) for lag in lags]
    parts = [changes.mean(axis=1), changes.std(axis=1), changes.max(axis=1), intervals.mean(axis=1), *moves]
    return np.concatenate(parts, dtype=np.float32)


def relative_differences(before: Floats, after: Floats) -> Floats:
    """(12, chords): how well each chord `after` is the one `before`, moved up by 0 to 11 semitones."""
    before, after = unit_frames(before), unit_frames(after)
    return np.array([(np.roll(after, -steps, axis=0) * before).sum(axis=0) for steps in range(12)])


def _chords(chroma: Feature) -> Floats:
    """The sums between the moments of greatest change; at least two."""
    change = np.abs(np.diff(chroma.values, axis=1)).sum(axis=0)
    highest = maximum_filter1d(change, 2 * int(_SHORTEST_CHORD_SECONDS * chroma.rate) + 1)
    cuts = 1 + np.flatnonzero((change == highest) & (change > change.mean() + change.std()))
    return np.add.reduceat(chroma.values, [0, *cuts] if len(cuts) else [0, len(change) // 2], axis=1)
