"""How several performances of one passage shape its tempo and loudness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles
from mirviewer.features.frames import hushed_frames
from mirviewer.library.search.hits import Alignment

# Between single notes an alignment only guesses, so the tempo is taken over this long.
_TEMPO_SECONDS = 2.0
# Long enough to show the phrase and not each note's decay.
_LOUDNESS_SECONDS = 1.5
# Longer than this without a new note is a fermata or a rest, which has no tempo.
_LONGEST_NOTE_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class TempoAndLoudness:
    """NaN stands for unknown: the tempo where no notes begin, and the loudness of silence."""

    tempo: Doubles  # as a multiple of the mean performance's at that moment
    loudness: Doubles  # dB above the performance's own mean


def shapes(alignments: Sequence[Alignment]) -> tuple[Doubles, list[TempoAndLoudness]]:
    """The query's times, and at those the shape of the query and then of each hit.

    There is no score to measure a tempo against. The mean of the performances stands in for it, so that the query's
    own rubato does not appear, reversed, in all the others.
    """
    times = alignments[0].query_times
    clocks, known = zip(*(_clock(times, each) for each in alignments), strict=True)
    levels = [
        alignments[0].query_loudness,
        *(np.interp(times, each.query_times, each.hit_loudness) for each in alignments),
    ]
    step, is_known = times[1] - times[0], np.array([np.any(known, axis=0), *known])
    slopes = [np.gradient(clock) for clock in (times, *clocks)]
    paces = np.log([_mean_nearby(*each, _TEMPO_SECONDS / step) for each in zip(slopes, is_known, strict=True)])
    # A performance that drops out must not jolt the mean, so its gaps are bridged there.
    bridged = [np.interp(times, times[at], pace[at]) for pace, at in zip(paces, is_known, strict=True) if at.any()]
    tempi = np.exp(np.sum(bridged, axis=0) / max(len(bridged), 1) - paces)
    return times, [TempoAndLoudness(tempo, _loudness(level, step)) for tempo, level in zip(tempi, levels, strict=True)]


def _clock(times: Doubles, alignment: Alignment) -> tuple[Doubles, NDArray[np.bool_]]:
    """The hit's times, running evenly from each shared attack to the next, and where that is a tempo."""
    attacks = alignment.shared_attacks
    pins = np.unique([times[0], *attacks, times[-1]])
    gaps = np.diff(attacks, prepend=-np.inf, append=np.inf)[np.searchsorted(attacks, times)]
    clock = np.interp(times, pins, np.interp(pins, alignment.query_times, alignment.hit_times))
    return clock, gaps <= _LONGEST_NOTE_SECONDS


def _loudness(level: Doubles, step: float) -> Doubles:
    sounds = ~hushed_frames(level)
    return _mean_nearby(level - level[sounds].mean(), sounds, _LOUDNESS_SECONDS / step)


def _mean_nearby(values: Doubles, counted: NDArray[np.bool_], length: float) -> Doubles:
    """Of the values that are counted; NaN at the others."""
    weights = _smoothed(counted.astype(float), length)
    return _smoothed(values * counted, length) / np.where(counted, weights, np.nan)


def _smoothed(values: Doubles, length: float) -> Doubles:
    half = max(1, min(round(length / 2), len(values) // 2))
    window = np.hanning(2 * half + 3)[1:-1]
    return np.convolve(np.pad(values, half, "reflect"), window / window.sum(), "valid")
