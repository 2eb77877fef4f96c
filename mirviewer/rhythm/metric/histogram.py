"""Tempo from a histogram of the beat periods that short blocks suggest (§4.2.5)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.common.arrays import Doubles
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.bands import ACCENT_RATE
from mirviewer.rhythm.metric.periodicity import autocorrelation, beat_preference, is_peak, peak_offsets, peaks
from mirviewer.rhythm.results import Tempo

_BLOCK_SECONDS, _BLOCKS_AT_ONCE = 6, 200
_PEAKS_PER_BLOCK = 8  # with fewer, chance decides which of several equal peaks count
_SHORTEST_LAG, _LONGEST_LAG = ACCENT_RATE * 60 // 300, ACCENT_RATE * 60 // 40
_BINS_PER_SECOND = 1000
_BLUR = np.hanning(101)
_MOST_ALTERNATIVES, _LEAST_ALTERNATIVE_SHARE = 3, 0.1


def tempo_by_histogram(accents: AccentCurve, progress: Progress = no_progress) -> Tempo:
    """The confidence is the winner's share of all peaks."""
    periods, heights = beat_periods(accents, progress)
    return ranked_tempo(60 / periods, heights * beat_preference(periods))


def beat_periods(accents: AccentCurve, progress: Progress = no_progress) -> tuple[Doubles, Doubles]:
    """The peaks of the histogram, in seconds, and their heights. No tempo is preferred yet."""
    if not accents.has_rhythm:
        return np.zeros(0), np.zeros(0)
    length = min(_BLOCK_SECONDS * ACCENT_RATE, len(accents.values))
    blocks = sliding_window_view(accents.values, length)[::ACCENT_RATE]
    histogram = np.zeros(_LONGEST_LAG * _BINS_PER_SECOND // ACCENT_RATE + len(_BLUR))
    for first in range(0, len(blocks), _BLOCKS_AT_ONCE):
        progress(first / len(blocks))
        lags, heights = _highest_peaks(autocorrelation(blocks[first : first + _BLOCKS_AT_ONCE], _LONGEST_LAG + 1))
        np.add.at(histogram, np.rint(lags * _BINS_PER_SECOND / ACCENT_RATE).astype(np.int64), heights)
    bins, heights = peaks(np.convolve(histogram, _BLUR, "same"))
    return bins / _BINS_PER_SECOND, heights


def ranked_tempo(bpms: Doubles, scores: Doubles) -> Tempo:
    if not scores.any():
        return Tempo(None)
    best, *others = np.argsort(-scores)[: 1 + _MOST_ALTERNATIVES]
    alternatives = tuple(float(bpms[i]) for i in others if scores[i] >= _LEAST_ALTERNATIVE_SHARE * scores[best])
    return Tempo(float(bpms[best]), alternatives, float(scores[best] / scores.sum()))


def _highest_peaks(correlations: Doubles) -> tuple[Doubles, Doubles]:
    heights = np.where(is_peak(correlations), correlations, 0)
    heights[:, :_SHORTEST_LAG] = 0
    lowest_kept = np.partition(heights, -_PEAKS_PER_BLOCK, axis=1)[:, [-_PEAKS_PER_BLOCK]]
    blocks, lags = np.nonzero((heights > 0) & (heights >= lowest_kept))
    before, top, after = (correlations[blocks, lags + shift] for shift in (-1, 0, 1))
    return lags + peak_offsets(before, top, after), top
