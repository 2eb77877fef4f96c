"""From a matching curve to distinct matches."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.matching import dtw
from mirviewer.matching.archive import Archive
from mirviewer.matching.curves import Curves
from mirviewer.matching.variants import SHIFTS

_SAME_PASSAGE_OVERLAP = 0.5


@dataclass(frozen=True)
class Match:
    recording: int
    first: int
    last: int  # inclusive
    cost: float
    shift: int
    path: Integers = field(compare=False)  # (steps, 2) of query and recording frames


def best_matches(variants: Floats, archive: Archive, curves: Curves, favourite: int = -1) -> Iterator[Match]:
    """Distinct matches, best first, for as long as the caller asks. The `favourite` recording wins a tie."""
    windows, offsets = curves.windows, curves.offsets
    minima = curves.minima.tolist()
    queue = list(zip(minima, (windows.recordings != favourite).tolist(), range(len(minima)), strict=True))
    heapq.heapify(queue)
    unclaimed: dict[int, Floats] = {}
    found: dict[int, list[Match]] = defaultdict(list)
    while queue and queue[0][0] < np.inf:
        cost, is_other, window = queue[0]
        if window not in unclaimed:
            unclaimed[window] = curves.costs[offsets[window] : offsets[window + 1]].copy()
        costs, recording = unclaimed[window], int(windows.recordings[window])
        place = int(costs.argmin())
        last, variant = int(windows.starts[window]) + place, curves.variants[offsets[window] + place]
        path = dtw.warping_path(variants[variant], archive.values(recording), last)
        first = int(path[0, 1])
        match = Match(recording, first, last, cost, SHIFTS[variant], path)
        is_new = all(overlap(match, earlier) <= _SAME_PASSAGE_OVERLAP for earlier in found[recording])
        reach = (last - first + 1) // (2 if is_new else 8)
        costs[max(0, place - reach) : place + reach + 1] = np.inf
        heapq.heapreplace(queue, (float(costs.min()), is_other, window))
        if is_new:
            found[recording].append(match)
            yield match


def overlap(one: Match, other: Match) -> float:
    """The share of the shorter match that lies within the other."""
    shared = min(one.last, other.last) - max(one.first, other.first) + 1
    return shared / (min(one.last - one.first, other.last - other.first) + 1)
