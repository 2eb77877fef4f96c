"""A stretch that two recordings share, followed note by note, and where exactly it begins and ends."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress
from mirviewer.matching.alignment.fine_features import FRAME_RATE, FineFeatures
from mirviewer.matching.alignment.fine_path import points, refined_path, unevenness, without_stairs
from mirviewer.matching.alignment.shared_stretches import Shared

# All lengths are in frames.
_MARGIN = FRAME_RATE
_BLOCK, _BLOCK_OVERLAP = 150 * FRAME_RATE, 10 * FRAME_RATE
_REACH = 4 * FRAME_RATE
_TEMPO_SMOOTHING = 1.5 * FRAME_RATE
_SLOPES = (0.25, 4.0)
_UNEVEN_STEP_COST = 0.6

_LOOSE_END = 5 * FRAME_RATE
_BLANK_COST, _BLANK_COST_PER_MISMATCH = -0.25, 0.5
_LENIENCE = 0.3
_NEARBY = 3 * FRAME_RATE
_LEAST_DOUBT, _DOUBT_PER_MISMATCH = 4, 45
_LEAD = 20
_QUIET_DECIBELS = 15

_CUT, _CUT_SURROUNDINGS = 75, 20 * FRAME_RATE
_CUT_SLOPE, _CUT_MISMATCH = 0.65, 0.15

_LAG_PER_RISE_TIME = 1.25
_LONGEST_LAG = 5
_FEWEST_NOTES = 10


def fine_stretch(source: FineFeatures, target: FineFeatures, coarse: Shared, progress: Progress) -> list[Shared]:
    """The same stretch, exactly; in several parts if the target has short cuts."""
    shift = coarse.shift
    frames, centres, slopes = _expected(coarse.steps * FRAME_RATE, len(source.attacks))
    path, mismatch = np.full(len(frames), -1), np.empty(len(frames), np.float32)
    for first in range(0, len(frames), _BLOCK):
        progress(first / len(frames))
        core, block = (
            slice(first, first + _BLOCK),
            slice(max(0, first - _BLOCK_OVERLAP), first + _BLOCK + _BLOCK_OVERLAP),
        )
        found = _block_path(source, target, shift, frames[block], centres[block], slopes[block])
        path[core] = found[first - block.start :][:_BLOCK]
        mismatch[core] = _mismatch(source, target, shift, frames[core], path[core])
    is_found = path >= 0
    frames, slopes, mismatch, path = frames[is_found], slopes[is_found], mismatch[is_found], path[is_found]
    if len(path) < 2:
        return []
    places = without_stairs(path, source.attacks[frames] * target.attacks[path], np.cumsum(slopes))
    squeezed = _squeezed(places, mismatch)

    last, last_place = len(source.attacks) - 1, len(target.attacks) - 1
    start = _edge(source.loudness, frames[0], mismatch, is_open=True)
    end = last - _edge(
        source.loudness[::-1], last - frames[-1], mismatch[::-1], is_open=path[-1] < last_place - _MARGIN
    )
    kept = np.arange(start, end + 1)
    beyond = (kept - kept.clip(frames[0], frames[-1])) * np.interp(kept, frames, slopes)
    lag = _lag(source.rise_times[frames], target.rise_times[path[0] : path[-1] + 1])
    places = np.interp(kept, frames, places) + beyond - lag
    steps = np.column_stack([kept, places.clip(0, last_place)]) / FRAME_RATE
    is_cut = np.interp(kept, frames, squeezed) > 0
    borders = np.flatnonzero(np.diff(is_cut)) + 1
    return [Shared(part, shift) for part in np.split(steps, borders)[int(is_cut[:1].any()) :: 2]]


def _squeezed(places: Doubles, mismatch: Floats) -> NDArray[np.bool_]:
    """Where the source's music hurries past a target that sounds otherwise and hardly moves: a few bars are cut."""
    slopes = np.gradient(places)
    is_slow = uniform_filter1d(slopes, _CUT) < _CUT_SLOPE * uniform_filter1d(slopes, _CUT_SURROUNDINGS)
    is_unlike = uniform_filter1d(mismatch, _CUT) > uniform_filter1d(mismatch, _CUT_SURROUNDINGS) + _CUT_MISMATCH
    return np.asarray(maximum_filter1d(is_slow & is_unlike, _CUT))


def _expected(coarse: Doubles, source_frames: int) -> tuple[Integers, Doubles, Doubles]:
    """The source's frames with a margin, and for each the target's frame and the slope of the coarse path."""
    rows, row_of = np.unique(coarse[:, 0], return_inverse=True)
    columns = np.bincount(row_of, coarse[:, 1]) / np.bincount(row_of)
    frames = np.arange(max(0, round(rows[0]) - _MARGIN), min(source_frames, round(rows[-1]) + _MARGIN))
    steps = np.diff(columns) / np.diff(rows)
    slopes = steps[(np.searchsorted(rows, frames) - 1).clip(0, len(steps) - 1)]
    return frames, np.interp(frames, rows, columns), gaussian_filter1d(slopes, _TEMPO_SMOOTHING).clip(*_SLOPES)


def _block_path(
    source: FineFeatures, target: FineFeatures, shift: int, frames: Integers, centres: Doubles, slopes: Doubles
) -> Integers:
    """The target's frame for each of the source's; -1 for those at the ends that match much worse than the rest."""
    low, high = max(0, round(centres[0]) - _REACH), round(centres[-1]) + _REACH
    ours, theirs = points(source, slice(frames[0], frames[-1] + 1), shift), points(target, slice(low, high))
    usual_mismatch = float(np.median(_mismatch(source, target, shift, frames, centres.astype(np.int64))))
    # Leaving a frame out must not save what even the steadiest path pays for stepping by whole frames.
    stairs = 2 * _UNEVEN_STEP_COST * (slopes % 1) * (1 - slopes % 1) / slopes
    blank_costs = _BLANK_COST + _BLANK_COST_PER_MISMATCH * usual_mismatch + stairs
    blank_costs += _lenience(source, target, frames, centres)
    step_costs = _UNEVEN_STEP_COST * unevenness(slopes)
    first, found = refined_path(ours, theirs, centres - low, step_costs, _LOOSE_END, blank_costs)
    path = np.full(len(frames), -1)
    path[first : first + len(found)] = low + found
    return path


def _lenience(source: FineFeatures, target: FineFeatures, frames: Integers, centres: Doubles) -> Doubles:
    """Towards an end that is sure to have a counterpart, even a poor match is accepted."""
    lenience = np.zeros(len(frames))
    ours, theirs = source.loudness, target.loudness
    if _is_sure_start(ours, frames[0], theirs, int(centres[0])):
        lenience[:_LOOSE_END] = _LENIENCE
    if _is_sure_start(ours[::-1], len(ours) - 1 - frames[-1], theirs[::-1], len(theirs) - 1 - int(centres[-1])):
        lenience[-_LOOSE_END:] = _LENIENCE
    return lenience


def _is_sure_start(ours: Doubles, frame: int, theirs: Doubles, place: int) -> bool:
    """By loudness: both rise from quiet here, or the source is an excerpt that begins well inside the target."""
    is_excerpt = frame == 0 and place > _NEARBY
    return is_excerpt or (_rises_from_quiet(ours, frame) and _rises_from_quiet(theirs, place))


def _rises_from_quiet(loudness: Doubles, frame: int) -> bool:
    around = loudness[max(0, frame - _NEARBY) : max(0, frame) + _LOOSE_END]
    return bool(around[:_LEAD].max() < around.max() - _QUIET_DECIBELS)


def _mismatch(source: FineFeatures, target: FineFeatures, shift: int, frames: Integers, path: Integers) -> Floats:
    ours, theirs = np.roll(source.chroma[:, frames], shift, axis=0), target.chroma.take(path, axis=1, mode="clip")
    mismatch: Floats = 1 - (ours * theirs).sum(axis=0)
    return mismatch


def _edge(loudness: Doubles, first: int, mismatch: Floats, *, is_open: bool) -> int:
    """The source's first frame with a counterpart, given the path's first. For the last one, everything is reversed.

    Where the source's music begins, nothing can be invented, so its first beat is taken in even if it was marked early.
    Where it was playing before, the path's first frames are in doubt, the more so the less alike the recordings are.
    `is_open` tells whether the source's own edge counts as the music's.
    """
    before = loudness[max(0, first - _NEARBY) : max(0, first - _LEAD)]
    if before.max() < loudness[first : first + _NEARBY].max() - _QUIET_DECIBELS if len(before) else is_open:
        return max(0, first - _LEAD)
    return first + max(_LEAST_DOUBT, round(_DOUBT_PER_MISMATCH * float(mismatch[:_NEARBY].mean())))


def _lag(ours: Floats, theirs: Floats) -> float:
    """From both sides' rise times: the path joins notes where they are fully heard, but a beat is where they begin."""
    if min(np.count_nonzero(ours), np.count_nonzero(theirs)) < _FEWEST_NOTES:
        return 0.0
    lag = _LAG_PER_RISE_TIME * (theirs[theirs > 0].mean() - ours[ours > 0].mean())
    return float(np.clip(lag, -_LONGEST_LAG, _LONGEST_LAG))
