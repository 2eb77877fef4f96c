"""What the strokes around a stroke say of it: a drum sounds the same each time, and comes again a bar later."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.metric.periodicity import is_peak

_RATE = 100
_REACH_SECONDS, _FLAM_SECONDS = 6, 0.06
_LIKE_STROKES = (2, 6)
_LAG_SECONDS = ((0.1, 0.4), (0.4, 1.3), (1.3, 2.5), (2.5, 4.2))
_SURE = 0.8


def context_features(times: Doubles, features: Floats, chances: Floats) -> Floats:
    """(strokes, values) from the (strokes, instruments) chances that each stroke has by its own sound."""
    apart = np.abs(times[:, None] - times) + np.diag(np.full(len(times), np.inf))
    near = np.exp(-((apart / _REACH_SECONDS) ** 4)).astype(np.float32)
    # A cymbal is heard best where no drum covers it.
    uncovered = near * (1 - chances[:, :2].max(axis=1))
    columns: tuple[Floats | Doubles, ...] = (
        np.log((chances + 0.003) / (1.003 - chances)) / 3,
        chances,
        *_of_like_strokes(features, chances, apart < 2 * _REACH_SECONDS),
        *_of_repeats(times, chances),
        *(3 * _mean(weights, values) for weights, values in ((near, chances), (uncovered, chances))),
        np.sqrt(_mean(near, (chances > _SURE).astype(np.float32))),
        _mean(near, chances**3) / (_mean(near, chances**2) + 1e-3),
        np.exp(-((apart / _FLAM_SECONDS) ** 2)) @ chances,
    )
    return np.concatenate(columns, axis=1, dtype=np.float32)


def _mean(weights: Floats, values: Floats) -> Floats:
    means: Floats = weights @ values / (weights.sum(axis=1, keepdims=True) + 1)
    return means


def _of_like_strokes(features: Floats, chances: Floats, allowed: NDArray[np.bool_]) -> list[Floats]:
    squares = np.square(features).sum(axis=1)
    distances = np.where(allowed, squares[:, None] + squares - 2 * features @ features.T, np.inf)
    order = np.argsort(distances, axis=1)
    return [chances[order[:, :count]].mean(axis=1) for count in _LIKE_STROKES]


def _of_repeats(times: Doubles, chances: Floats) -> list[Floats]:
    """For each range of lags: the chances one best lag before and after each stroke, and how good that lag is."""
    frames = np.rint((times - times[0]) * _RATE).astype(np.int64)
    longest = round(_LAG_SECONDS[-1][1] * _RATE)
    curves = np.zeros((frames[-1] + 2 * longest, chances.shape[1]), np.float32)
    curves[frames] = chances
    blurred = gaussian_filter1d(curves, 1.2, axis=0, mode="wrap")
    repetition = np.fft.irfft(np.square(np.abs(np.fft.rfft(blurred, axis=0))).sum(axis=1))[:longest]
    heights = repetition * is_peak(repetition) / (repetition[0] + 1e-6)
    widened = maximum_filter1d(curves, 7, axis=0, mode="wrap")
    columns = []
    for low, high in _LAG_SECONDS:
        lag = round(low * _RATE) + int(heights[round(low * _RATE) : round(high * _RATE)].argmax())
        sides = np.stack([frames - lag, frames + lag])
        inside = ((sides > -4) & (sides < frames[-1] + 4)).sum(axis=0).clip(min=1)
        columns += [widened[sides].sum(axis=0) / inside[:, None], np.full((len(times), 1), heights[lag])]
    return columns
