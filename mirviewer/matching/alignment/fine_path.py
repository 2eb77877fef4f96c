"""The warping path between two versions of a passage: coarse first, then fine within a band around it."""

import numpy as np
from scipy.linalg import solveh_banded

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.features.frames import hann, resampled, smoothed, unit_frames
from mirviewer.matching import dtw
from mirviewer.matching.alignment.fine_features import FRAME_RATE, FineFeatures

_COARSE_STEP = 5
_MOST_COARSE_FRAMES = 2000
_BAND_FRAMES = 3 * FRAME_RATE
_LONGEST_STEP = 5
_ONSET_WEIGHT = 1.5
_UNEVEN_STEP_COST = 0.4
_ENTRY = 255  # in place of a step: the path begins here
_STIFFNESS = 5.0
_LEAST_SLOPE = 0.1


def fine_path(query: FineFeatures, span: slice, hit: FineFeatures, shift: int, stretch: float = 1) -> Doubles:
    """For each query frame in `span`, its place among the hit's frames: fractional and strictly increasing."""
    chroma, count = query.chroma[:, span], query.chroma[:, span].shape[1]
    stretched = chroma if stretch == 1 else resampled(chroma, max(2, round(count * stretch)))
    centres, shift = _coarse_path(stretched, hit.chroma, shift)
    centres = np.interp(np.linspace(0, len(centres) - 1, count), np.arange(len(centres)), centres)
    slope = max((centres[-1] - centres[0]) / (len(centres) - 1), _LEAST_SLOPE)
    step_costs = _UNEVEN_STEP_COST * unevenness(np.full(len(centres), slope))
    _, path = refined_path(points(query, span, shift), points(hit, slice(None)), centres, step_costs)
    slope = max((path[-1] - path[0]) / (len(path) - 1), _LEAST_SLOPE)
    return without_stairs(path, query.attacks[span] * hit.attacks[path], slope * np.arange(len(path), dtype=np.float64))


def refined_path(
    query: Floats, hit: Floats, centres: Doubles, step_costs: Floats, loose: int = 0, blank_costs: Doubles | float = 0.0
) -> tuple[int, Integers]:
    """A first frame, and from there on, for each of the query's `points` one of the hit's near its centre.

    Up to `loose` frames may be left out at either end. Each then pays as against a point of zeros, plus its blank cost.
    """
    width = min(2 * _BAND_FRAMES + 1, len(hit))
    lows = (np.round(centres).astype(np.int64) - _BAND_FRAMES).clip(0, len(hit) - width)
    blanks = np.square(query).sum(axis=1, dtype=float) / 2 + blank_costs
    entry_costs, exit_costs = np.cumsum(blanks) - blanks, blanks.sum() - np.cumsum(blanks)
    entry_costs[loose + 1 :] = exit_costs[: -loose - 1] = np.inf
    first, path = _banded_path(query, hit, lows, width, step_costs, entry_costs, exit_costs)
    return first, path


def unevenness(slopes: Doubles) -> Floats:
    """(frames, steps): by which share each step that a path can take departs from the frame's slope."""
    return np.abs(np.arange(_LONGEST_STEP + 1) / slopes[:, None] - 1).astype(np.float32)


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


def points(features: FineFeatures, span: slice, shift: int = 0) -> Floats:
    """(frames, 24), such that half the squared distance is 1 − cosine of the chroma plus the onsets' mismatch."""
    parts = (features.chroma[:, span], _ONSET_WEIGHT * features.onsets[:, span])
    return np.ascontiguousarray(np.concatenate([np.roll(part, shift, axis=0) for part in parts]).T, np.float32)


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _banded_path(
    query: Floats, hit: Floats, lows: Integers, width: int, step_costs: Floats, entries: Doubles, exits: Doubles
) -> tuple[int, Integers]:
    """Each query frame pays once, the mean cost of the hit frames it passes, so no tempo is cheaper as such."""
    steps = np.zeros((len(query), width), np.uint8)
    costs, totals, before = np.zeros(width), np.zeros(width), np.full(width, np.inf)
    path = np.zeros(len(query), np.int64)
    least, last = np.inf, 0
    for n in range(len(query)):
        for place in range(width):
            squares = np.float32(0)
            for row in range(query.shape[1]):
                squares += (query[n, row] - hit[lows[n] + place, row]) ** 2
            costs[place] = squares / 2
        moved = lows[n] - lows[max(n - 1, 0)]
        for place in range(width):
            totals[place], steps[n, place], passed = entries[n] + costs[place], _ENTRY, 0.0
            for step in range(step_costs.shape[1]):
                if step:
                    passed += costs[max(place - step + 1, 0)]
                origin = place + moved - step
                if 0 <= origin < width:
                    total = before[origin] + step_costs[n, step] + (passed / step if step else costs[place])
                    if total < totals[place]:
                        totals[place], steps[n, place] = total, step
            if totals[place] + exits[n] < least:
                least, last, path[n] = totals[place] + exits[n], n, lows[n] + place
        before, totals = totals, before
    n = last
    while n > 0 and steps[n, path[n] - lows[n]] != _ENTRY:
        path[n - 1] = path[n] - steps[n, path[n] - lows[n]]
        n -= 1
    return n, path[n : last + 1]


def without_stairs(path: Integers, trust: Floats, even: Doubles) -> Doubles:
    """An elastic line, pinned to the path where both versions start a note. Between notes the path is guesswork.

    Left to itself, the line would run parallel to `even`.
    """
    weights = np.square(trust, dtype=float) + 0.01
    diagonal = weights + 2 * _STIFFNESS
    diagonal[[0, -1]] -= _STIFFNESS
    line = even + solveh_banded([np.full(len(path), -_STIFFNESS), diagonal], weights * (path - even))
    increasing: Doubles = np.maximum.accumulate(line - _LEAST_SLOPE * even) + _LEAST_SLOPE * even
    return increasing
