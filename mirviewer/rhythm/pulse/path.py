"""The best sequence of beats, by dynamic programming over the time of a beat and the interval before it.

Unlike a tracker with one fixed tempo (Ellis 2007), it pays for each *change* of interval, as in the bar-pointer model
(Krebs, Böck and Widmer 2015), and so follows a ritardando as far as it goes.
"""

from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.rhythm.pulse.cues import RATE

_LARGEST_CHANGE = 0.22
_JUMP_COST = 20  # of starting afresh in any tempo


class Temper(NamedTuple):
    change_cost: float
    # Between counting every beat alike (0), which favours fast tempi, and every second alike (1), for slow ones.
    slowness: float


def best_path(accent: Floats, periods: Integers, appeal: Floats, temper: Temper) -> Integers:
    """The frames of the beats. `periods` are consecutive; `appeal` is the reward per second for (second, period)."""
    # Half a frame of change is free: a steady tempo between two whole periods has to alternate them.
    changes = (np.abs(periods[:, None] - periods) - 0.5).clip(min=0) / np.sqrt(periods[:, None] * periods)
    allowed = changes < _LARGEST_CHANGE
    reach = np.stack([allowed.argmax(axis=1), len(periods) - allowed[:, ::-1].argmax(axis=1)], axis=1)
    weights, costs = (periods / (RATE / 2)) ** temper.slowness, temper.change_cost * changes
    arrays = (np.ascontiguousarray(each, np.float32) for each in (accent, appeal, weights, costs))
    return _search(*arrays, reach, periods[0])  # type: ignore[no-any-return]


@njit(nogil=True, cache=True, fastmath=True)
def _search(accent: Floats, appeal: Floats, weights: Floats, costs: Floats, reach: Integers, shortest: int) -> Integers:
    frames, count = len(accent), len(weights)
    scores = np.empty((frames, count), np.float32)
    restart = np.empty(frames, np.float32)
    for frame in range(frames):
        second = min((frame + RATE // 4) // RATE, len(appeal) - 1)
        for k in range(count):
            before, score = frame - shortest - k, np.float32(0)
            if before >= 0:
                score = restart[before]
                for j in range(np.uint64(reach[k, 0]), np.uint64(reach[k, 1])):
                    score = max(score, scores[before, j] - costs[k, j])
            scores[frame, k] = score + appeal[second, k] * min(frame, shortest + k) / RATE + weights[k] * accent[frame]
        restart[frame] = scores[frame].max() - _JUMP_COST

    best, frame, k = np.float32(-1e30), frames - 1, 0
    for j in range(count):
        for last in range(max(0, frames - shortest - j), frames):
            score = scores[last, j] + appeal[-1, j] * (frames - last) / RATE
            if score > best:
                best, frame, k = score, last, j
    path = np.empty(frames // shortest + 1, np.int64)
    place = len(path) - 1
    path[place] = frame
    while frame >= shortest + k:
        frame -= shortest + k
        best, earlier = restart[frame], scores[frame].argmax()
        for j in range(reach[k, 0], reach[k, 1]):
            if scores[frame, j] - costs[k, j] >= best:
                best, earlier = scores[frame, j] - costs[k, j], j
        place, k = place - 1, earlier
        path[place] = frame
    return path[place:]
