"""Which performers shape a passage alike: the correlation of their curves, and its clustering."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Doubles

FEWEST_VALUES = 4


class Join(NamedTuple):
    """Two clusters become one. Each is given by its middle in `order` and by the distance at which it was made."""

    left: tuple[float, float]
    right: tuple[float, float]
    distance: float  # 1 − the mean correlation between them


@dataclass(frozen=True, eq=False)
class Correlation:
    order: list[int]  # the rows that can be compared with some other, alike ones together
    values: Doubles  # Pearson's r in that order; NaN for a pair with too little in common
    counts: Doubles  # of the values that each pair shares
    joins: list[Join]


def correlate(curves: Doubles) -> Correlation:
    """Of (rows, values) with NaN for what is unknown. Each pair is compared where both are known."""
    known = np.isfinite(curves).astype(float)
    values = np.nan_to_num(curves)
    counts, sums = known @ known.T, values @ known.T
    with np.errstate(divide="ignore", invalid="ignore"):
        spreads = np.square(values) @ known.T - np.square(sums) / counts
        matrix = (values @ values.T - sums * sums.T / counts) / np.sqrt(spreads * spreads.T)
    matrix[(counts < FEWEST_VALUES) | ~(np.minimum(spreads, spreads.T) > 1e-9)] = np.nan
    rows = np.flatnonzero(np.isfinite(matrix).sum(axis=1) > 1)
    order, joins = _clustered(1 - np.nan_to_num(matrix[np.ix_(rows, rows)]))
    kept = np.ix_(rows[order], rows[order])
    return Correlation(rows[order].tolist(), matrix[kept].clip(-1, 1), counts[kept], joins)


def _clustered(distances: Doubles) -> tuple[list[int], list[Join]]:
    """By average linkage."""
    clusters, merges = {row: [row] for row in range(len(distances))}, []
    np.fill_diagonal(distances, np.inf)
    while len(clusters) > 1:
        left, right = sorted(divmod(int(distances.argmin()), len(distances)))
        merges.append((left, right, max(0.0, float(distances[left, right]))))
        sizes = [len(clusters[left]), len(clusters[right])]
        distances[left] = distances[:, left] = np.average(distances[[left, right]], axis=0, weights=sizes)
        distances[right] = distances[:, right] = np.inf
        clusters[left] += clusters.pop(right)
    order, joins = clusters.get(0, []), []
    tops = {row: (place + 0.5, 0.0) for place, row in enumerate(order)}
    for left, right, distance in merges:
        joins.append(Join(tops[left], tops[right], distance))
        tops[left] = ((tops[left][0] + tops[right][0]) / 2, distance)
    return order, joins
