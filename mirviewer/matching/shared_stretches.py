"""Which stretches two whole recordings share, and in which key.

This is local alignment with a fixed price for each gap (Smith and Waterman 1981, Gotoh 1982), so either recording may
start later, end earlier, or leave out a repeat. It is multiscale (Müller, Mattes and Kurth 2006): the whole matrix is
searched only at a resolution at which it fits a fixed budget, and the path is then refined within a band.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np

from mirviewer.arrays import Bytes, Doubles, Floats, Integers
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames, hann, smoothed, unit_frames
from mirviewer.progress import Progress

_MOST_CELLS = 20_000_000
_FINEST_STEP = 2
_LEAST_SIMILARITY = 0.4
_STALL_COST = 0.15
_GAP_SECONDS = 3.0
_DIAGONAL, _DOWN, _ACROSS, _FROM_GAP, _FROM_START = range(5)
_GAP_OPENS, _GAP_DOWN, _GAP_ACROSS = 0, 8, 16


@dataclass(frozen=True, eq=False)
class Overlap:
    shift: int  # semitones by which the target is higher, -5..6
    stretches: list[Doubles]  # each (steps, 2): frames of source and target, never decreasing
    score: float


def shared_stretches(source: Floats, target: Floats, progress: Progress) -> Overlap | None:
    """Of (12, frames) robust chroma. None if they share no more than unrelated music does."""
    step = max(_FINEST_STEP, math.ceil(math.sqrt(source.shape[1] * target.shape[1] / _MOST_CELLS)))
    ours, theirs = _coarse(source, step), _coarse(target, step)
    found = []
    for shift in range(-5, 7):
        progress((shift + 5) / 12)
        found.append(_align(np.roll(ours, shift, axis=1), theirs, step, shift))
    best = max(found, key=lambda each: each.score)
    return best if best.score > 8 else None


def _coarse(chroma: Floats, step: int) -> Floats:
    sounding = np.where(flat_frames(chroma), np.float32(0), chroma)
    frames = unit_frames(smoothed(sounding, hann(2 * step - 1))[:, ::step])
    return np.ascontiguousarray(np.where(flat_frames(frames), np.float32(0), frames).T)


def _align(source: Floats, target: Floats, step: int, shift: int) -> Overlap:
    lows = np.zeros(len(source), np.int64)
    steps = np.empty((len(source), len(target)), np.uint8)
    score, n, m = _sweep(source, target, lows, steps, _GAP_SECONDS * FRAME_RATE / step)
    stretches, cells = [], []
    in_gap = False
    while True:
        code = int(steps[n, m])
        if in_gap:
            in_gap = code >= _GAP_DOWN
            n, m = n - (code & 24 == _GAP_DOWN), m - (code & 24 == _GAP_ACROSS)
            continue
        cells.append((n, m))
        move = code & 7
        if move >= _FROM_GAP:
            stretches.append(step * np.array(cells[::-1], float))
            cells, in_gap = [], True
        if move == _FROM_START:
            return Overlap(shift, stretches[::-1], score * step / FRAME_RATE)
        n, m = n - (move != _ACROSS), m - (move != _DOWN)


@numba.njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _sweep(source: Floats, target: Floats, lows: Integers, steps: Bytes, gap: float) -> tuple[float, int, int]:
    width = steps.shape[1]
    before, gaps = np.full(width + 1, -1e9), np.full(width + 1, -1e9)
    best, best_n, best_m = -1e9, 0, 0
    for n in range(len(source)):
        corner, gap_corner = -1e9, -1e9
        for m in range(width):
            gain = -_LEAST_SIMILARITY
            for row in range(12):
                gain += source[n, row] * target[m, row]
            stall = min(gain, 0) - _STALL_COST
            total, move = gain, _FROM_START
            if corner + gain > total:
                total, move = corner + gain, _DIAGONAL
            if gap_corner + gain > total:
                total, move = gap_corner + gain, _FROM_GAP
            if before[m + 1] + stall > total:
                total, move = before[m + 1] + stall, _DOWN
            if before[m] + stall > total:
                total, move = before[m] + stall, _ACROSS
            skipped, way = total - gap, _GAP_OPENS
            if gaps[m + 1] > skipped:
                skipped, way = gaps[m + 1], _GAP_DOWN
            if gaps[m] > skipped:
                skipped, way = gaps[m], _GAP_ACROSS
            corner, gap_corner = before[m + 1], gaps[m + 1]
            before[m + 1], gaps[m + 1], steps[n, m] = total, skipped, move + way
            if total > best:
                best, best_n, best_m = total, n, m
    return best, best_n, best_m
