"""Subsequence dynamic time warping with the steps (1,1), (1,2) and (2,1), which cover half to double tempo.

D(n, m) = c + min(D(n−1, m−1), D(n−1, m−2), D(n−2, m−1) + c), with c = 1 − ⟨query n, recording m⟩. The step that
skips a query frame pays twice, so every path has the weight N. After Kreuzer (2008), §2.

No cell depends on its own row, so the kernel takes a block of 8 or 16 recording frames at once and runs down the query
with the last two rows in registers. Of the matrix, only the block before is kept.
"""

import numpy as np

from mirviewer.common.arrays import Bytes, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.matching.simd import (
    LANES,
    least,
    load,
    load_spread,
    one_back,
    spread,
    store,
    store_place_of_least,
    two_back,
)

_FAR_RATIO = 1.8
_SPARE_FRAMES = 3
_UNREACHABLE = np.float32(np.inf)


def matching_curve(variants: Floats, recording: Floats) -> tuple[Floats, Bytes]:
    """For each end frame, the least mean cost of any variant of the query, and which variant has it.

    `variants` is (variants, frames, rows) and `recording` is (rows, frames). The cost is infinite where no path fits.
    """
    totals, winners = _sweep(*_padded(variants, recording), np.empty((0, 0), np.uint8))
    length = recording.shape[1]
    return totals[:length].clip(min=0) / variants.shape[1], winners[:length]


def warping_path(query: Floats, recording: Floats, end: int) -> Integers:
    """The best path of a (frames, rows) query that ends at frame `end`: (steps, 2) of query and recording frames."""
    first = max(0, end + 1 - 2 * len(query))
    variants, reach = _padded(query[None], recording[:, first : end + 1])
    steps = np.empty((len(query), reach.shape[1]), np.uint8)
    _sweep(variants, reach, steps)
    path: Integers = _trace_back(steps, end - first)
    path[:, 1] += first
    return path


@njit(nogil=True, cache=True)
def _trace_back(steps: Bytes, end: int) -> Integers:
    path = np.empty((len(steps), 2), np.int64)
    n, m, place = len(steps) - 1, end, len(steps)
    while n >= 0 and m >= 0:
        place -= 1
        path[place, 0], path[place, 1] = n, m
        step = steps[n, m]
        n, m = n - (2 if step == 2 else 1), m - (2 if step == 1 else 1)
    return path[place:]


def _padded(variants: Floats, recording: Floats) -> tuple[Floats, Floats]:
    """The kernel checks no bounds: it needs contiguous arrays with spare query frames and whole blocks."""
    rows, length = recording.shape
    if variants.shape[2] != rows:
        raise ValueError(f"the query has {variants.shape[2]} rows and the recording has {rows}")
    queries = np.zeros((len(variants), variants.shape[1] + _SPARE_FRAMES, rows), np.float32)
    blocks = np.zeros((rows, length + -length % LANES), np.float32)
    queries[:, :-_SPARE_FRAMES], blocks[:, :length] = variants, recording
    return queries, blocks


@njit(nogil=True, cache=True, error_model="numpy")
def _sweep(variants: Floats, recording: Floats, steps: Bytes) -> tuple[Floats, Bytes]:
    """Unless `steps` is empty, it receives the step that reaches each cell best: 0 (1,1), 1 (1,2) or 2 (2,1)."""
    variant_count, frames, rows = len(variants), variants.shape[1] - _SPARE_FRAMES, variants.shape[2]
    length = recording.shape[1]
    best = np.full(length, _UNREACHABLE, np.float32)
    winners = np.zeros(length, np.uint8)
    block_before = np.empty(frames * LANES, np.float32)
    for variant in range(variant_count):
        for cell in range(len(block_before)):
            block_before[cell] = _UNREACHABLE
        for start in range(0, length, LANES):
            # The three ways into a cell. Row 0 may start anywhere at no cost, but row 1 may not skip row 0.
            even, slow, skipping, next_skipping = spread(0), spread(0), spread(_UNREACHABLE), spread(_UNREACHABLE)
            for group in range(0, frames, 4):
                # Four rows' costs at once: one sum alone would wait on each of its own multiplications.
                a = b = c = d = spread(1)
                at_a = (variant * (frames + _SPARE_FRAMES) + group) * rows
                at_b, at_c, at_d = at_a + rows, at_a + 2 * rows, at_a + 3 * rows
                for row in range(rows):
                    block = load(recording, row * length + start)
                    a = a - load_spread(variants, at_a + row) * block
                    b = b - load_spread(variants, at_b + row) * block
                    c = c - load_spread(variants, at_c + row) * block
                    d = d - load_spread(variants, at_d + row) * block
                for k in range(4):
                    n, cost = group + k, (a, b, c, d)[k]
                    if n == frames:
                        break
                    fast = skipping + cost
                    if len(steps):
                        store_place_of_least(steps, n * length + start, even, slow, fast)
                    total = cost + least(least(fast, even), slow)
                    before = load(block_before, n * LANES)
                    store(block_before, n * LANES, total)
                    even, slow = one_back(before, total), two_back(before, total)
                    skipping, next_skipping = next_skipping, even
            for lane in range(LANES):
                if block_before[(frames - 1) * LANES + lane] < best[start + lane]:
                    best[start + lane] = block_before[(frames - 1) * LANES + lane]
                    winners[start + lane] = variant
    return best, winners


def stretch_for(query_frames: int, hit_frames: float) -> float:
    """By how much to stretch a query, so that a path can follow a hit that is far from its tempo."""
    ratio = hit_frames / query_frames
    return 1 if 1 / _FAR_RATIO < ratio < _FAR_RATIO else ratio
