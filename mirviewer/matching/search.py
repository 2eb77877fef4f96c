"""Finding a passage in a collection: matching curves on all cores, then the hits."""

import heapq
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from mirviewer.arrays import Bytes, Floats
from mirviewer.cores import core_count
from mirviewer.features.feature import Transposition
from mirviewer.features.frames import unit_frames
from mirviewer.matching import dtw
from mirviewer.progress import Progress, no_progress

# Unison first, so that it wins a tie. The first twelve are all the pitch classes.
SHIFTS = (0, 1, 2, 3, 4, 5, 6, -5, -4, -3, -2, -1, 7, 8, 9, 10, 11, -6, -7, -8, -9, -10, -11)

# About 15 ms of work: small enough to share out evenly and to cancel promptly.
_PRODUCTS_PER_TASK = 600_000_000
_SAME_PASSAGE_OVERLAP = 0.5


@dataclass(frozen=True, eq=False)
class Curve:
    """For each frame of one recording, the best match that ends there. Infinite where the query does not fit."""

    costs: Floats
    variants: Bytes


@dataclass(frozen=True)
class Match:
    recording: int
    first: int
    last: int  # inclusive
    cost: float
    shift: int


def transposed(values: Floats, shift: int, transposition: Transposition) -> Floats:
    """(rows, frames) of unit length, `shift` semitones higher."""
    rolled = np.roll(values, shift, axis=0)
    if transposition == "move" and shift:
        rolled[slice(shift) if shift > 0 else slice(shift, None)] = 0
        return unit_frames(rolled)
    return rolled


def query_variants(query: Floats, transposition: Transposition) -> Floats:
    """(variants, frames, rows) for a (rows, frames) query: variant i is `SHIFTS[i]` semitones higher."""
    count = {None: 1, "rotate": 12, "move": len(SHIFTS)}[transposition]
    return np.ascontiguousarray([transposed(query, shift, transposition).T for shift in SHIFTS[:count]])


def matching_curves(variants: Floats, recordings: Sequence[Floats], progress: Progress = no_progress) -> list[Curve]:
    """A curve per (rows, frames) recording."""
    curves = [Curve(np.empty(each.shape[1], np.float32), np.empty(each.shape[1], np.uint8)) for each in recordings]
    # A path spans fewer than 2N frames, so pieces that overlap by that much give the exact curve.
    overlap = 2 * variants.shape[1]
    piece = max(8 * overlap, _PRODUCTS_PER_TASK // variants.size)

    def compute(task: tuple[int, int]) -> None:
        index, start = task
        run_up = min(start, overlap)
        costs, winners = dtw.matching_curve(variants, recordings[index][:, start - run_up : start + piece])
        curves[index].costs[start : start + piece] = costs[run_up:]
        curves[index].variants[start : start + piece] = winners[run_up:]

    tasks = [(index, start) for index, each in enumerate(recordings) for start in range(0, each.shape[1], piece)]
    pool = ThreadPoolExecutor(core_count())
    try:
        for done, _ in enumerate(pool.map(compute, tasks), 1):
            progress(done / len(tasks))
    finally:
        pool.shutdown(cancel_futures=True)
    return curves


def best_matches(
    variants: Floats, recordings: Sequence[Floats], curves: Sequence[Curve], favourite: int = -1
) -> Iterator[Match]:
    """Distinct matches, best first, for as long as the caller asks. The `favourite` recording wins a tie."""
    queue = [(float(curve.costs.min(initial=np.inf)), index != favourite, index) for index, curve in enumerate(curves)]
    heapq.heapify(queue)
    unclaimed: dict[int, Floats] = {}
    found: dict[int, list[Match]] = {}
    while queue and np.isfinite(queue[0][0]):
        cost, _, index = queue[0]
        if index not in unclaimed:
            unclaimed[index], found[index] = curves[index].costs.copy(), []
        costs = unclaimed[index]
        last = int(costs.argmin())
        variant = curves[index].variants[last]
        first = int(dtw.warping_path(variants[variant], recordings[index], last)[0, 1])
        match = Match(index, first, last, cost, SHIFTS[variant])
        is_new = all(_overlap(match, earlier) <= _SAME_PASSAGE_OVERLAP for earlier in found[index])
        reach = (last - first + 1) // (2 if is_new else 8)
        costs[max(0, last - reach) : last + reach + 1] = np.inf
        heapq.heapreplace(queue, (float(costs.min()), index != favourite, index))
        if is_new:
            found[index].append(match)
            yield match


def _overlap(one: Match, other: Match) -> float:
    """The share of the shorter match that lies within the other."""
    shared = min(one.last, other.last) - max(one.first, other.first) + 1
    return shared / (min(one.last - one.first, other.last - other.first) + 1)
