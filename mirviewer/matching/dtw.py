"""Subsequence dynamic time warping with the steps (1,1), (1,2) and (2,1), which cover half to double tempo.

D(n, m) = c + min(D(n−1, m−1), D(n−1, m−2), D(n−2, m−1) + c), with c = 1 − ⟨query n, recording m⟩. The step that
skips a query frame pays twice, so every path has the weight N. After Kreuzer (2008), §2.

No cell depends on its own row, so each row is one vectorised loop over a block that stays in the first-level cache.
"""

import numba
import numpy as np

from mirviewer.arrays import Bytes, Floats, Integers

# Stands in for infinity, which fast arithmetic may not handle.
UNREACHABLE = np.float32(1e30)
ROW_GROUP = 12

_BLOCK = 256
_compiled = numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")
_inlined = numba.njit(inline="always")


def padded_rows(values: Floats) -> Floats:
    """The array as the kernels take it: contiguous, with zero rows up to a multiple of `ROW_GROUP`."""
    if missing := -len(values) % ROW_GROUP:
        values = np.pad(values, ((0, missing), (0, 0)))
    return np.require(values, np.float32, ["C_CONTIGUOUS", "WRITEABLE"])


def matching_curve(variants: Floats, recording: Floats) -> tuple[Floats, Bytes]:
    """For each end frame, the least mean cost of any variant of the query, and which variant has it.

    `variants` is (variants, frames, rows) and `recording` is (rows, frames), both with padded rows.
    """
    return _sweep(variants, recording, np.empty((0, 0), np.uint8))  # type: ignore[no-any-return]


def warping_path(query: Floats, recording: Floats, end: int) -> Integers:
    """The best path of a (frames, rows) query that ends at frame `end`: (steps, 2) of query and recording frames."""
    first = max(0, end + 1 - 2 * len(query))
    steps = np.empty((len(query), end + 1 - first), np.uint8)
    _sweep(query[None], padded_rows(recording[:, first : end + 1]), steps)
    path = []
    n, m = len(query) - 1, end - first
    while n >= 0 and m >= 0:
        path.append((n, m + first))
        step = steps.item(n, m)
        n, m = n - (2 if step == 2 else 1), m - (2 if step == 1 else 1)
    return np.array(path[::-1])


@_inlined
def _fill_costs(frame: Floats, block: Floats, costs: Floats) -> None:
    for m in range(_BLOCK):
        costs[m] = 1
    for group in range(0, len(frame), ROW_GROUP):
        weights, rows = frame[group:], block[group * _BLOCK :]
        for m in range(_BLOCK):
            cost = costs[m]
            for row in range(ROW_GROUP):
                cost -= weights[row] * rows[row * _BLOCK + m]
            costs[m] = cost


@_compiled
def _sweep(variants: Floats, recording: Floats, steps: Bytes) -> tuple[Floats, Bytes]:
    """Unless `steps` is empty, it receives the step that reaches each cell best: 0 (1,1), 1 (1,2) or 2 (2,1)."""
    variant_count, frames, rows = variants.shape
    length = recording.shape[1]
    curve = np.full(length, UNREACHABLE, np.float32)
    winners = np.zeros(length, np.uint8)
    block = np.zeros(rows * _BLOCK, np.float32)
    costs = np.empty(_BLOCK, np.float32)
    # Three rolling rows. Their first two cells are the last two of the block before, kept in `borders`.
    rolling = np.empty((3, _BLOCK + 2), np.float32)
    borders = np.full((variant_count, frames, 2), UNREACHABLE, np.float32)
    for start in range(0, length, _BLOCK):
        count = min(_BLOCK, length - start)
        for row in range(rows):
            for m in range(count):
                block[row * _BLOCK + m] = recording[row, start + m]
        for variant in range(variant_count):
            for m in range(_BLOCK + 2):
                rolling[2, m] = 0
                rolling[1, m] = UNREACHABLE
            for n in range(frames):
                current, above, two_above = rolling[n % 3], rolling[(n + 2) % 3], rolling[(n + 1) % 3]
                _fill_costs(variants[variant, n], block, costs)
                for m in range(_BLOCK):
                    current[m + 2] = costs[m] + min(min(above[m + 1], above[m]), two_above[m + 1] + costs[m])
                if len(steps):
                    for m in range(count):
                        even, slow, fast = above[m + 1], above[m], two_above[m + 1] + costs[m]
                        steps[n, start + m] = 0 if even <= min(slow, fast) else (1 if slow <= fast else 2)
                if n == 0:  # the zeros let row 0 start anywhere; row 1 must not skip to them
                    for m in range(_BLOCK + 2):
                        above[m] = UNREACHABLE
                for side in range(2):
                    current[side] = borders[variant, n, side]
                    borders[variant, n, side] = current[_BLOCK + side]
            for m in range(count):
                total = rolling[(frames - 1) % 3, m + 2]
                if total < UNREACHABLE / 2 and total / frames < curve[start + m]:
                    curve[start + m] = total / frames
                    winners[start + m] = variant
    return curve, winners
