"""The best alignment of any parts of two sequences, with a fixed price per gap (Smith and Waterman 1981; Gotoh 1982).

A step in both sequences gains the frames' similarity less a threshold. A step in one alone gains nothing and costs a
little, so that no tempo is better as such and lingering on a good frame does not pay. Gaps may be of any length.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Bytes, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.matching.simd import LANES, least, load, load_spread, spread, store

_LEAST_SIMILARITY = 0.4
_STALL_COST = 0.2
_GAP_COST = 12.0
_IMPOSSIBLE = -1e9
# A cell's byte: how the best path arrives there, plus how the best gap does.
_BOTH, _DOWN, _ACROSS, _FROM_GAP, _FROM_START = range(5)
_GAP_OPENS, _GAP_DOWN, _GAP_ACROSS = 0, 8, 16


@dataclass(frozen=True, eq=False)
class LocalAlignment:
    score: float
    paths: list[Integers]  # each (steps, 2) of source and target frames; a gap lies between one and the next


def local_alignment(source: Floats, target: Floats, band: tuple[Integers, Integers] | None = None) -> LocalAlignment:
    """Of (frames, rows) sequences. A frame of zeros is silence, which is neither for nor against other silence.

    `band` gives each source frame's first target frame and the one after its last; neither may decrease.
    """
    lows, highs = band or (np.zeros(len(source), np.int64), np.full(len(source), len(target), np.int64))
    origins = np.cumsum(highs - lows) - highs  # cell (n, m) is kept at origins[n] + m
    ways = np.empty(int((highs - lows).sum()), np.uint8)
    score, n, m = _sweep(_with_silence(source), _with_silence(target), lows, highs, origins, ways)
    return LocalAlignment(score, _trace_back(ways, origins, n, m))


def best_scores(source: Floats, targets: Sequence[Floats]) -> list[float]:
    """The score of `local_alignment` with each, in single precision and for little more than the time of one."""
    scores, own = [], -_with_silence(source)
    for first in range(0, len(targets), LANES):
        some = targets[first : first + LANES]
        side_by_side = np.zeros((max(map(len, some)), own.shape[1], LANES), np.float32)
        for lane, target in enumerate(some):
            side_by_side[: len(target), :, lane] = _with_silence(target)
        scores += (-_least_costs(own, side_by_side))[: len(some)].tolist()
    return scores


def path_score(source: Floats, target: Floats, path: Integers) -> float:
    """What one path adds to the score, before any gap is paid for."""
    gains = (_with_silence(source[path[:, 0]]) * _with_silence(target[path[:, 1]])).sum(axis=1) - _LEAST_SIMILARITY
    stalls = np.diff(path, axis=0, prepend=path[:1] - 1).min(axis=1) == 0
    return float(np.where(stalls, gains.clip(max=0) - _STALL_COST, gains).sum())


def _with_silence(frames: Floats) -> Floats:
    silence = ~frames.any(axis=1) * np.sqrt(_LEAST_SIMILARITY)
    return np.ascontiguousarray(np.column_stack([frames, silence]), np.float32)


def _trace_back(ways: Bytes, origins: Integers, n: int, m: int) -> list[Integers]:
    paths, cells, is_in_gap = [], [], False
    while True:
        way = int(ways[origins[n] + m])
        move, gap_move = way % _GAP_DOWN, way - way % _GAP_DOWN
        if is_in_gap:
            n, m, is_in_gap = n - (gap_move == _GAP_DOWN), m - (gap_move == _GAP_ACROSS), gap_move != _GAP_OPENS
            continue
        cells.append((n, m))
        if move in (_FROM_GAP, _FROM_START):
            paths.append(np.array(cells[::-1], np.int64))
            cells, is_in_gap = [], True
        if move == _FROM_START:
            return paths[::-1]
        n, m = n - (move != _ACROSS), m - (move != _DOWN)


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _sweep(
    source: Floats, target: Floats, lows: Integers, highs: Integers, origins: Integers, ways: Bytes
) -> tuple[float, int, int]:
    """The best score and its cell. One row of totals is kept for paths and one for gaps, with frame m at m + 1."""
    totals, gaps = np.full(len(target) + 1, _IMPOSSIBLE), np.full(len(target) + 1, _IMPOSSIBLE)
    best, best_n, best_m = _IMPOSSIBLE, 0, 0
    for n in range(len(source)):
        low = lows[n]
        corner, gap_corner = totals[low], gaps[low]
        total = skipped = totals[low] = gaps[low] = _IMPOSSIBLE
        for m in range(low, highs[n]):
            similarity = np.float32(0)
            for row in range(source.shape[1]):
                similarity += source[n, row] * target[m, row]
            gain = float(similarity) - _LEAST_SIMILARITY
            stall = min(gain, 0.0) - _STALL_COST
            total, move = total + stall, _ACROSS
            if totals[m + 1] + stall > total:
                total, move = totals[m + 1] + stall, _DOWN
            if corner + gain >= total:
                total, move = corner + gain, _BOTH
            if gap_corner + gain > total:
                total, move = gap_corner + gain, _FROM_GAP
            if gain >= total:
                total, move = gain, _FROM_START
            gap_move = _GAP_ACROSS
            if gaps[m + 1] > skipped:
                skipped, gap_move = gaps[m + 1], _GAP_DOWN
            if total - _GAP_COST > skipped:
                skipped, gap_move = total - _GAP_COST, _GAP_OPENS
            corner, gap_corner = totals[m + 1], gaps[m + 1]
            totals[m + 1], gaps[m + 1], ways[origins[n] + m] = total, skipped, move + gap_move
            if total > best:
                best, best_n, best_m = total, n, m
    return best, best_n, best_m


@njit(nogil=True, cache=True)
def _least_costs(source: Floats, targets: Floats) -> Floats:
    """As `_sweep` with the signs reversed and no way back, for (frames, rows, lanes) of targets."""
    frames, rows = targets.shape[:2]
    totals, gaps = np.full(frames * LANES, -_IMPOSSIBLE, np.float32), np.full(frames * LANES, -_IMPOSSIBLE, np.float32)
    never, nothing = spread(np.float32(-_IMPOSSIBLE)), spread(np.float32(0))
    best = never
    for n in range(len(source)):
        total = skipped = corner = never
        for m in range(frames):
            cost = spread(np.float32(_LEAST_SIMILARITY))
            for row in range(rows):
                cost = cost + load_spread(source, n * rows + row) * load(targets, (m * rows + row) * LANES)
            stall = cost - least(cost, nothing) + spread(np.float32(_STALL_COST))
            above, gap_above = load(totals, m * LANES), load(gaps, m * LANES)
            total = least(least(total, above) + stall, least(corner, nothing) + cost)
            skipped = least(least(skipped, gap_above), total + spread(np.float32(_GAP_COST)))
            corner, best = least(above, gap_above), least(best, total)
            store(totals, m * LANES, total)
            store(gaps, m * LANES, skipped)
    result = np.empty(LANES, np.float32)
    store(result, 0, best)
    return result
