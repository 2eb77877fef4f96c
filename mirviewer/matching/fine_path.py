"""The warping path between two versions of a passage: coarse first, then fine within a band around it."""

import numba
import numpy as np
from scipy.linalg import solveh_banded

from mirviewer.arrays import Doubles, Floats, Integers
from mirviewer.features.frames import hann, smoothed, unit_frames
from mirviewer.matching import dtw
from mirviewer.matching.fine_features import FRAME_RATE, FineFeatures

_COARSE_STEP = 5
_MOST_COARSE_FRAMES = 2000
_BAND_FRAMES = 3 * FRAME_RATE
_LONGEST_STEP = 5
_ONSET_WEIGHT = 1.5
_UNEVEN_STEP_COST = 0.4
_STIFFNESS = 5.0
_LEAST_SLOPE = 0.1


def fine_path(query: FineFeatures, span: slice, hit: FineFeatures, shift: int) -> Doubles:
    """For each query frame in `span`, its place among the hit's frames: fractional and strictly increasing."""
    centres, shift = _coarse_path(query.chroma[:, span], hit.chroma, shift)
    frames = hit.chroma.shape[1]
    width = min(2 * _BAND_FRAMES + 1, frames)
    lows = (np.round(centres).astype(np.int64) - _BAND_FRAMES).clip(0, frames - width)
    slope = max((centres[-1] - centres[0]) / (len(centres) - 1), _LEAST_SLOPE)
    step_costs = (_UNEVEN_STEP_COST * np.abs(np.arange(_LONGEST_STEP + 1) - slope) / slope).astype(np.float32)
    path = _banded_path(_points(query, shift)[span], _points(hit, 0), lows, width, step_costs)
    return _without_stairs(path, query.attacks[span] * hit.attacks[path])


def _coarse_path(query: Floats, hit: Floats, shift: int) -> tuple[Doubles, int]:
    """Also tries the neighbouring keys: near 50 cents, a passage's tuning may round otherwise than its recording's."""
    step = max(_COARSE_STEP, -(-query.shape[1] // _MOST_COARSE_FRAMES))
    coarse_query, coarse_hit = (unit_frames(smoothed(each, hann(2 * step + 1))[:, ::step]) for each in (query, hit))
    shifts = (shift, shift - 1, shift + 1)
    variants = np.array([np.roll(coarse_query, each, axis=0).T for each in shifts])
    costs, winners = dtw.matching_curve(variants, coarse_hit)
    end = int(costs.argmin())
    if not np.isfinite(costs[end]):
        return np.linspace(0, hit.shape[1] - 1, query.shape[1]), shift
    path = step * dtw.warping_path(variants[winners[end]], coarse_hit, end)
    return np.interp(np.arange(query.shape[1]), path[:, 0], path[:, 1]), shifts[winners[end]]


def _points(features: FineFeatures, shift: int) -> Floats:
    """(frames, 24), such that half the squared distance is 1 − cosine of the chroma plus the onsets' mismatch."""
    parts = (features.chroma, _ONSET_WEIGHT * features.onsets)
    return np.ascontiguousarray(np.concatenate([np.roll(part, shift, axis=0) for part in parts]).T, np.float32)


@numba.njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _banded_path(query: Floats, hit: Floats, lows: Integers, width: int, step_costs: Floats) -> Integers:
    """Each query frame pays once, the mean cost of the hit frames it passes, so no tempo is cheaper as such."""
    steps = np.zeros((len(query), width), np.uint8)
    costs, totals, before = np.zeros(width), np.zeros(width), np.zeros(width)
    for n in range(len(query)):
        for place in range(width):
            squares = np.float32(0)
            for row in range(query.shape[1]):
                squares += (query[n, row] - hit[lows[n] + place, row]) ** 2
            costs[place] = squares / 2
        moved = lows[n] - lows[max(n - 1, 0)]
        for place in range(width):
            totals[place], passed = np.inf, 0.0
            for step in range(len(step_costs)):
                if step:
                    passed += costs[max(place - step + 1, 0)]
                origin = place + moved - step
                if 0 <= origin < width:
                    total = before[origin] + step_costs[step] + (passed / step if step else costs[place])
                    if total < totals[place]:
                        totals[place], steps[n, place] = total, step
        before, totals = totals, before
    path = np.empty(len(query), np.int64)
    path[-1] = lows[-1] + before.argmin()
    for n in range(len(query) - 1, 0, -1):
        path[n - 1] = path[n] - steps[n, path[n] - lows[n]]
    return path


def _without_stairs(path: Integers, trust: Floats) -> Doubles:
    """An elastic line, pinned to the path where both versions start a note. Between notes the path is guesswork."""
    slope = max((path[-1] - path[0]) / (len(path) - 1), _LEAST_SLOPE)
    even = slope * np.arange(len(path))
    weights = np.square(trust, dtype=float) + 0.01
    diagonal = weights + 2 * _STIFFNESS
    diagonal[[0, -1]] -= _STIFFNESS
    line = even + solveh_banded([np.full(len(path), -_STIFFNESS), diagonal], weights * (path - even))
    increasing: Doubles = np.maximum.accumulate(line - _LEAST_SLOPE * even) + _LEAST_SLOPE * even
    return increasing
