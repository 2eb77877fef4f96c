"""Where the parts begin: so that each holds together, and has about the length of a phrase or of two or four."""

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.compiler import njit

FORBIDDEN, ALLOWED, FORCED = 0, 1, 2  # for a border before a frame

_PHRASE_FRAMES, _LENGTH_SPREAD, _PRICE = 40, 0.7, 4.0
_UNITS = 16 * 2 ** (np.arange(48) / 48)  # the lengths that are tried for a phrase, in frames
_REGULARITY, _REGULAR_FRAMES = 1.0, 1.2
_SQUARENESS = 0.7  # the gain of four bars, and again of eight; more would force a sonata into periods


def summed(togetherness: Floats) -> Doubles:
    return np.pad(togetherness.astype(float).cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))


def find_borders(sums: Doubles, rules: Integers, bars: Integers, scale: float) -> Integers:
    """With the first and the last. Parts are about `scale` phrases long. `bars` numbers the frames at bar lines."""
    lengths = np.arange(1, len(sums))
    usual = -0.5 * (np.log(lengths / (_PHRASE_FRAMES * scale)) / _LENGTH_SPREAD) ** 2 - _PRICE * scale
    tries = []
    for unit in _UNITS:
        nearness = np.exp(-0.5 * ((lengths[:, None] - unit * 2.0 ** np.arange(-1, 4)) / _REGULAR_FRAMES) ** 2)
        tries.append(
            _best(sums, rules, bars, _SQUARENESS * scale, np.append(0, usual + _REGULARITY * nearness.max(axis=1)))
        )
    _, origins = max(tries, key=lambda each: each[0])
    borders = [len(sums) - 1]
    while borders[-1]:
        borders.append(int(origins[borders[-1]]))
    return np.array(borders[::-1])


@njit(nogil=True, cache=True)
def _best(sums: Doubles, rules: Integers, bars: Integers, squareness: float, gains: Doubles) -> tuple[float, Integers]:
    totals, origins = np.full(len(sums), -np.inf), np.zeros(len(sums), np.int64)
    totals[0] = 0
    for stop in range(1, len(sums)):
        for first in range(stop - 1 if rules[stop] else -1, -1, -1):
            if rules[first]:
                within = sums[stop, stop] - 2 * sums[stop, first] + sums[first, first]
                total = totals[first] + within / (stop - first) + gains[stop - first]
                if bars[first] and bars[stop]:
                    count = bars[stop] - bars[first]
                    total += squareness * ((count % 4 == 0) + (count % 8 == 0) - 1.5)
                if total > totals[stop]:
                    totals[stop], origins[stop] = total, first
                if rules[first] == FORCED:
                    break
    return totals[-1], origins
