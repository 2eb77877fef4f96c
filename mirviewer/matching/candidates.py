"""The places that a quick look at an archive has found worth the exact comparison."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.common.compiler import njit


@dataclass(frozen=True, eq=False)
class Candidates:
    """Where matches may end. A lower score is more promising."""

    segments: Integers
    frames: Integers
    scores: Floats


def best_candidates(parts: Sequence[Candidates], count: int) -> Candidates:
    none = Candidates(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.float32))
    columns = zip(*(vars(part).values() for part in (none, *parts)), strict=True)
    segments, frames, scores = map(np.concatenate, columns)
    best = np.argsort(scores, kind="stable")[:count]
    return Candidates(segments[best], frames[best], scores[best])


@njit(nogil=True, cache=True)
def deepest_valleys(scores: Floats, reach: int, count: int) -> Integers:
    """The places of the `count` lowest scores that have none lower within `reach`, in no order."""
    # A heap with the highest on top. `heapq` would do, but takes seconds to compile.
    places, depths = np.empty(count, np.int64), np.empty(count, np.float32)
    for slot in range(count):
        places[slot], depths[slot] = -1, np.inf
    for place in range(len(scores)):
        if scores[place] < depths[0] and _is_valley(scores, place, reach):
            slot, child = 0, 1
            while child < count:
                if child + 1 < count and depths[child + 1] > depths[child]:
                    child += 1
                if depths[child] <= scores[place]:
                    break
                places[slot], depths[slot], slot = places[child], depths[child], child
                child = 2 * slot + 1
            places[slot], depths[slot] = place, scores[place]
    kept = 0
    for slot in range(count):
        if places[slot] >= 0:
            places[kept], kept = places[slot], kept + 1
    return places[:kept]


@njit(inline="always")
def _is_valley(scores: Floats, place: int, reach: int) -> bool:
    for distance in range(1, reach + 1):
        if place >= distance and scores[place - distance] <= scores[place]:
            return False
        if place + distance < len(scores) and scores[place + distance] < scores[place]:
            return False
    return True
