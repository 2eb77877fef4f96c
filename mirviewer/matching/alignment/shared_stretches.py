"""Which stretches two whole recordings share, and in which key.

Either may start later, end earlier, or leave out a repeat. The alignment is multiscale (Müller, Mattes and Kurth
2006): all keys are tried at a resolution at which the matrix fits a fixed budget, and each finer level is searched only
near the path of the one before.
"""

import math
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames, hann, smoothed, unit_frames
from mirviewer.matching.alignment.local_alignment import local_alignment, path_score
from mirviewer.matching.alignment.repeats import through_first_passes

_MOST_CELLS = 16_000_000
_FINEST_STEP = 2
_STEP_RATIO = 3
_BAND_FRAMES = 75
_SHIFTS = range(-5, 7)
# The best score of unrelated music grows with the logarithm of the cells searched (Karlin and Altschul 1990).
_CHANCE_PER_LOG_CELLS = 1.6
_LEAD_OVER_WRONG_KEYS = 2.5
_SMALLEST_ROOM_FRAMES = 20 * FRAME_RATE
_LONGEST_STALL_FRAMES = 8


@dataclass(frozen=True, eq=False)
class Shared:
    steps: Doubles  # (steps, 2): seconds of source and target, never decreasing
    shift: int  # semitones by which the target is higher, -5..6


def shared_stretches(source: Floats, target: Floats, progress: Progress) -> list[Shared]:
    """Of two (12, frames) robust chroma features, in order. Empty if they share no more than unrelated music does.

    What one key leaves over in both recordings is searched again, as singers transpose a cycle song by song.
    """
    found: list[Shared] = []
    rooms = [(np.zeros(2, np.int64), np.array([source.shape[1], target.shape[1]]))]
    while rooms:
        low, high = rooms.pop()
        report = (lambda share: progress(1)) if found else progress
        shift, paths = _in_one_key(source[:, low[0] : high[0]], target[:, low[1] : high[1]], report)
        found += [Shared((low + path) / FRAME_RATE, shift) for path in paths]
        if paths:
            lows, highs = [low, *(low + path[-1] + 1 for path in paths)], [*(low + path[0] for path in paths), high]
            rooms += [room for room in zip(lows, highs, strict=True) if min(room[1] - room[0]) >= _SMALLEST_ROOM_FRAMES]
    return sorted(found, key=lambda each: each.steps[0, 0])


def _in_one_key(source: Floats, target: Floats, progress: Progress) -> tuple[int, list[Integers]]:
    """The best shift, and its paths in frames."""
    step = max(_FINEST_STEP, math.ceil(math.sqrt(source.shape[1] * target.shape[1] / _MOST_CELLS)))
    ours, theirs = _coarse(source, step), _coarse(target, step)
    by_shift = {}
    for place, shift in enumerate(_SHIFTS):
        progress(place / len(_SHIFTS))
        by_shift[shift] = local_alignment(np.roll(ours, shift, axis=1), theirs)
    shift = max(by_shift, key=lambda each: (by_shift[each].score, -abs(each)))
    wrong_key_score = np.percentile([each.score for each in by_shift.values()], 25)
    if by_shift[shift].score <= max(0, _LEAD_OVER_WRONG_KEYS * wrong_key_score):
        return shift, []

    paths, ours = by_shift[shift].paths, np.roll(ours, shift, axis=1)
    while step > _FINEST_STEP:
        progress(1)
        coarser, step = step, max(_FINEST_STEP, step // _STEP_RATIO)
        ours, theirs = np.roll(_coarse(source, step), shift, axis=1), _coarse(target, step)
        band = _band(np.concatenate(paths) * coarser / step, len(ours), len(theirs))
        paths = local_alignment(ours, theirs, band).paths
    paths = through_first_passes(_beyond_chance(paths, ours, theirs), ours, theirs)
    return shift, [part * step for path in paths for part in _between_stalls(path)]


def _coarse(chroma: Floats, step: int) -> Floats:
    """(frames, 12) of unit length, or zeros for silence."""
    frames = unit_frames(smoothed(np.where(flat_frames(chroma), np.float32(0), chroma), hann(2 * step - 1))[:, ::step])
    return np.where(flat_frames(frames), np.float32(0), frames).T


def _band(path: Doubles, source_frames: int, target_frames: int) -> tuple[Integers, Integers]:
    """Around the path, straight across its gaps, and onwards from its ends in case they were found too short."""
    beyond = max(source_frames, target_frames)
    rows, columns = np.vstack([path[0] - beyond, path, path[-1] + beyond]).T
    frames = np.arange(source_frames)
    lows, highs = (np.interp(frames + side, rows, columns) + side for side in (-_BAND_FRAMES, _BAND_FRAMES))
    return lows.clip(0, target_frames - 1).astype(np.int64), highs.clip(1, target_frames).astype(np.int64)


def _beyond_chance(paths: list[Integers], source: Floats, target: Floats) -> list[Integers]:
    """Each must score more than luck would in the room that its neighbours leave it."""
    scored = [(path, path_score(source, target, path)) for path in paths]
    while scored:
        firsts = [np.zeros(2), *(path[-1] for path, _ in scored[:-1])]
        lasts = [*(path[0] for path, _ in scored[1:]), np.array([len(source), len(target)])]
        luck = _CHANCE_PER_LOG_CELLS * np.log(np.subtract(lasts, firsts).prod(axis=1))
        margins = np.array([score for _, score in scored]) - luck
        if margins.min() > 0:
            break
        del scored[margins.argmin()]
    return [path for path, _ in scored]


def _between_stalls(path: Integers) -> list[Integers]:
    """Where one recording goes on for long while the other stands still, there is a pause or a short cut."""
    is_stalled = np.zeros(len(path), bool)
    for frames in path.T:
        is_stalled |= np.bincount(frames)[frames] > _LONGEST_STALL_FRAMES
    borders = np.flatnonzero(np.diff(is_stalled)) + 1
    parts = zip(np.split(path, borders), np.split(is_stalled, borders), strict=True)
    return [part for part, stalled in parts if not stalled[0] and np.ptp(part, axis=0).min() > 1]
