"""How several performances of one passage shape its tempo and loudness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.library.search.hits import Alignment

# Between single notes an alignment only guesses, so the tempo is taken over this long.
_TEMPO_SECONDS = 2.0
# Long enough to show the phrase and not each note's decay.
_LOUDNESS_SECONDS = 1.5


@dataclass(frozen=True, eq=False)
class Shape:
    tempo: Doubles  # as a multiple of the mean performance's at that moment
    loudness: Doubles  # dB above the performance's own mean


def shapes(alignments: Sequence[Alignment]) -> tuple[Doubles, list[Shape]]:
    """The query's times, and at those the shape of the query and then of each hit.

    There is no score to measure a tempo against. The mean of the performances stands in for it, so that the query's
    own rubato does not appear, reversed, in all the others.
    """
    times = alignments[0].query_times
    clocks = [times, *(np.interp(times, each.query_times, each.hit_times) for each in alignments)]
    levels = [
        alignments[0].query_loudness,
        *(np.interp(times, each.query_times, each.hit_loudness) for each in alignments),
    ]
    step = times[1] - times[0]
    paces = np.log([_smoothed(np.gradient(clock), _TEMPO_SECONDS / step) for clock in clocks])
    tempi = np.exp(paces.mean(axis=0) - paces)
    loudnesses = (_smoothed(level - level.mean(), _LOUDNESS_SECONDS / step) for level in levels)
    return times, list(map(Shape, tempi, loudnesses))


def _smoothed(values: Doubles, length: float) -> Doubles:
    half = max(1, min(round(length / 2), len(values) // 2))
    window = np.hanning(2 * half + 3)[1:-1]
    return np.convolve(np.pad(values, half, "reflect"), window / window.sum(), "valid")
