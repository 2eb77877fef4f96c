"""The period of the fastest regular pulse, by a vote of four estimators (§3.3, §4.2.4)."""

import math
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.bands import ACCENT_RATE
from mirviewer.rhythm.metric.periodicity import autocorrelation, is_peak, peaks

ESTIMATORS = ("Interval mismatch", "Common divisor", "Autocorrelation mismatch", "Autocorrelation spectrum")

_WEIGHTS = np.array([0.760, 0.821, 0.744, 0.744])  # the roots of their published accuracies (Eq. 4.11)
_BLOCK_SECONDS = 2.5
_SHORTEST, _LONGEST = 0.05, 1.0
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 0.04, 1.05
_INTERVAL_BLUR = np.exp(-0.5 * (np.arange(-24, 25) / 8) ** 2)  # over milliseconds
_LEAST_PEAK_SHARE = 0.1
_DIVISORS = np.array([1, 2, 3, 4, 6, 8, 9])
_TRIED_DIVISORS = np.geomspace(_SHORTEST, _LONGEST, 600)
_SPECTRUM_SIZE, _SLOWEST_HZ = 8192, 1.7
_TOLERANCE = 0.05


@dataclass(frozen=True)
class Tatum:
    period: float | None  # seconds
    opinions: dict[str, float | None]  # what each of the `ESTIMATORS` would say alone
    confidence: float  # the share of estimates that agree; those of twice or half the period count half (Eq. 4.27)


def find_tatum(accents: AccentCurve, progress: Progress = no_progress) -> Tatum:
    count = max(1, math.ceil(2 * (accents.end - accents.start) / _BLOCK_SECONDS) - 1) if accents.has_rhythm else 0
    estimates = np.full((count, len(ESTIMATORS)), np.nan)
    for index, start in enumerate(np.linspace(accents.start, max(accents.start, accents.end - _BLOCK_SECONDS), count)):
        progress(index / count)
        estimates[index] = _estimates(accents.between(start, start + _BLOCK_SECONDS))
    opinions = {name: consensus(own, np.ones(count)) for name, own in zip(ESTIMATORS, estimates.T, strict=True)}
    period = consensus(estimates.ravel(), np.tile(_WEIGHTS, count))
    if period is None:
        return Tatum(None, opinions, 0.0)
    ratios = estimates[~np.isnan(estimates)] / period
    same, double, half = (np.mean(np.abs(ratios / factor - 1) <= _TOLERANCE) for factor in (1, 2, 0.5))
    return Tatum(period, opinions, float(same + (double + half) / 2))


def consensus(periods: Doubles, weights: Doubles) -> float | None:
    """The mean of the heaviest cluster. NaN abstains.

    Any period may found a cluster: if only the first of its kind did, a stray one could split the true cluster.
    """
    order = np.argsort(periods)[: np.count_nonzero(~np.isnan(periods))]
    if not len(order):
        return None
    periods, totals = periods[order], np.append(0, np.cumsum(weights[order]))
    low, high = (np.searchsorted(periods, periods * factor) for factor in (1 - _TOLERANCE, 1 + _TOLERANCE))
    best = np.argmax(totals[high] - totals[low])
    return float(periods[low[best] : high[best]].mean())


def _estimates(block: AccentCurve) -> tuple[float, float, float, float]:
    onsets = block.onsets()
    if not len(onsets):
        return math.nan, math.nan, math.nan, math.nan
    intervals = (onsets[:, None] - onsets).ravel()
    intervals = intervals[(intervals >= _SHORTEST_INTERVAL) & (intervals <= _LONGEST_INTERVAL) & (len(onsets) >= 3)]
    counts = np.bincount(np.rint(1000 * intervals).astype(np.int64), minlength=1100)
    milliseconds, frequencies = peaks(np.convolve(counts.astype(np.float64), _INTERVAL_BLUR, "same"))
    correlation = autocorrelation(block.values, len(block.values))
    lags, heights = peaks(correlation)
    return (
        _least_mismatch(milliseconds / 1000, frequencies),
        _common_divisor(intervals),
        _least_mismatch(lags / ACCENT_RATE, heights),
        _strongest_partial(correlation),
    )


def _least_mismatch(times: Doubles, heights: Doubles) -> float:
    """The fraction of the highest peak's time whose multiples best match the peaks, both ways (Eq. 3.17-3.20)."""
    heights = np.where((times >= _SHORTEST) & (times <= _LONGEST_INTERVAL), heights, 0)
    if not heights.any():
        return math.nan
    kept = heights > _LEAST_PEAK_SHARE * heights.max()
    times, heights = times[kept], heights[kept] / heights.max()
    periods = times[heights.argmax()] / _DIVISORS
    periods = periods[(periods >= _SHORTEST) & (periods <= _LONGEST), None]
    counts = np.rint(times[-1] / periods)
    multiples = np.arange(1, counts.max() + 1)
    grids = periods * multiples
    nearest = np.abs(grids[..., None] - times).argmin(axis=2)
    of_grids = _mismatch(grids, times[nearest], heights[nearest]).mean(axis=1, where=multiples <= counts)
    of_peaks = _mismatch(periods * np.rint(times / periods).clip(min=1), times, heights).mean(axis=1)
    return float(periods[np.argmin(of_grids + of_peaks), 0])


def _mismatch(grid: Doubles, times: Doubles, heights: Doubles) -> Doubles:
    error = np.abs(grid - times) * np.sqrt(1000 / grid)  # the constants expect milliseconds
    return np.asarray(error + heights * (1.4 * error - 0.5))


def _common_divisor(intervals: Doubles) -> float:
    """The longest period that divides all intervals nearly evenly (Eq. 3.21)."""
    if not len(intervals):
        return math.nan
    distinct, counts = np.unique(intervals.round(3), return_counts=True)
    ratios = distinct / _TRIED_DIVISORS[:, None]
    errors = (ratios - np.rint(ratios)) ** 2 @ counts
    good = _TRIED_DIVISORS[is_peak(0.6 * errors.min() + 0.4 * np.median(errors) - errors)]
    return float(good[-1]) if len(good) else math.nan


def _strongest_partial(correlation: Doubles) -> float:
    frequencies = np.fft.rfftfreq(_SPECTRUM_SIZE, 1 / ACCENT_RATE)
    strengths = np.sqrt(frequencies) * np.abs(np.fft.rfft(correlation * np.hanning(len(correlation)), _SPECTRUM_SIZE))
    strengths[(frequencies <= _SLOWEST_HZ) | (frequencies >= 1 / _SHORTEST)] = 0
    return float(1 / frequencies[strengths.argmax()]) if strengths.any() else math.nan
