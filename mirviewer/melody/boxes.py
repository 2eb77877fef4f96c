"""The line within a band of pitch. The tracker hears only the strongest of all, and a box is drawn for another."""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.features.spectrum import magnitudes

RATE = 100

_SAMPLE_RATE, _WINDOW, _SIZE = 16000, 1536, 8192
_STEP_CENTS, _MOST_STEPS = 8, 400
_PARTIALS, _FADING, _SURROUNDING_BINS = np.arange(1, 7), 0.8, 61
_TOLL, _MOST_TOLL = 0.03, 1.5  # for each step that it moves, in the loudest frames' salience
_LEAST_SHARE, _NEAR_FRAMES = 0.3, 201


def track_in_band(excerpts: Iterable[Excerpt], low: float, high: float) -> Floats:
    """Hz from the first excerpt's start, by the sum of the partials along a smooth path; 0 where it is faint."""
    steps = int(np.clip(1200 * np.log2(high / low) / _STEP_CENTS, 3, _MOST_STEPS))
    grid = np.geomspace(low, high, steps)
    salience = np.concatenate([_salience(each, grid) for each in excerpts])
    salience /= np.percentile(salience.max(axis=1), 90) + 1e-9
    path, frames = _smoothest(salience), np.arange(len(salience))
    left, middle, right = (salience[frames, (path + side).clip(0, steps - 1)] for side in (-1, 0, 1))
    between = (0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-6)).clip(-0.5, 0.5)
    is_sounding = middle > _LEAST_SHARE * np.maximum(maximum_filter1d(middle, _NEAR_FRAMES), 0.5)
    return np.where(is_sounding, np.interp(path + between, np.arange(steps), grid), 0).astype(np.float32)


def _salience(excerpt: Excerpt, grid: Doubles) -> Floats:
    spectra = np.sqrt(magnitudes(excerpt.resampled(_SAMPLE_RATE).frames(_WINDOW, RATE), size=_SIZE))
    peaks = (spectra - uniform_filter1d(spectra, _SURROUNDING_BINS, axis=1)).clip(min=0)
    salience = np.zeros((len(peaks), len(grid)), np.float32)
    for partial in _PARTIALS:
        bins, shares = np.divmod((partial * grid * _SIZE / _SAMPLE_RATE).clip(max=_SIZE // 2 - 1), 1)
        own = peaks[:, bins.astype(int)] * (1 - shares) + peaks[:, bins.astype(int) + 1] * shares
        salience += _FADING ** (partial - 1) * own
    return salience


@njit(nogil=True, cache=True)
def _smoothest(salience: Floats) -> Integers:
    frames, steps = salience.shape
    origins, totals = np.zeros((frames, steps), np.int16), np.zeros(steps)
    for frame in range(frames):
        best = totals.argmax()
        reached, origins[frame] = np.full(steps, totals[best] - _MOST_TOLL), best
        for step in range(steps):
            for origin in range(max(0, step - 12), min(steps, step + 13)):
                total = totals[origin] - _TOLL * abs(origin - step)
                if total > reached[step]:
                    reached[step], origins[frame, step] = total, origin
        totals = reached + salience[frame]
    path = np.full(frames, totals.argmax())
    for frame in range(frames - 1, 0, -1):
        path[frame - 1] = origins[frame, path[frame]]
    return path
