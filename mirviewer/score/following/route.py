"""The way that a performance takes through a score: dynamic time warping that may jump, and may leave the score.

After Fremerey, Müller and Clausen (2010). Each frame of the recording pays once, for a frame of the score or for lying
outside it. Only every few hundredth row of totals is kept; the rest is computed again on the way back.
"""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.common.progress import Progress
from mirviewer.features.frames import flat_frames

OUTSIDE = -1

_BLOCK = 256
_STEP_COSTS = np.array([0.12, 0, 0.12, 0.4], np.float32)  # for moving on by 0 to 3 frames
# Nobody plays a first ending and goes on into the second, however short it is.
_BACK_COST, _FORWARD_COST = 1.0, -1.5
# A pause costs little more than leaving the score, so that it keeps its place.
_MOST_PAUSE_COST, _SILENCE_COST = 0.1, 0.02


@dataclass(frozen=True, eq=False)
class Roads:
    chroma: Floats  # (12, score frames)
    jumps: Integers  # (jumps, 2): from a measure's last frame to another's first
    entry_costs: Floats  # for each frame
    exit_costs: Floats


def best_route(roads: Roads, recording: Floats, least_likeness: float, progress: Progress) -> tuple[Integers, float]:
    """For each frame of the recording's chroma one of the score's, or `OUTSIDE`; and what that gains over outside."""
    # As one product: `least_likeness` less the cosine where both sound, and a small price where either is silent.
    sounds, is_written = ~flat_frames(recording), ~flat_frames(roads.chroma)
    level = least_likeness - _SILENCE_COST
    ours = np.vstack([-recording * sounds, level * sounds, np.full(len(sounds), _SILENCE_COST)], dtype=np.float32).T
    theirs = np.vstack([roads.chroma * is_written, is_written, np.ones(len(is_written))], dtype=np.float32)
    firsts = range(0, recording.shape[1], _BLOCK)
    rules = (roads.jumps, roads.entry_costs, roads.exit_costs)

    def totals_from(before: Floats, first: int) -> tuple[Floats, Floats]:
        """The costs, and totals for the frame before the block and each in it, with a last column for outside."""
        costs = ours[first : first + _BLOCK] @ theirs
        totals = np.empty((len(costs) + 1, len(before)), np.float32)
        totals[0] = before
        _advance(costs, totals, *rules)
        return costs, totals

    kept, gain = [np.append(roads.entry_costs, np.float32(0))], 0.0
    for first in firsts:
        progress(first / recording.shape[1] / 2)
        last = totals_from(kept[-1], first)[1][-1]
        kept.append(last - last.min())
        gain -= float(last.min())
    route = np.empty(recording.shape[1], np.int64)
    place = int((kept.pop() + np.append(roads.exit_costs / 2, 0)).argmin())
    for first in reversed(firsts):
        progress(1 - first / recording.shape[1] / 2)
        place = _trace_back(*totals_from(kept.pop(), first), place, route[first : first + _BLOCK], *rules)
    return np.where(route == len(roads.entry_costs), OUTSIDE, route), gain


@njit(nogil=True, cache=True, fastmath=True)
def _advance(costs: Floats, totals: Floats, jumps: Integers, entries: Floats, exits: Floats) -> None:
    count = len(entries)
    stay, _, skip, leap = _STEP_COSTS
    for frame in range(len(costs)):
        before, now, own = totals[frame], totals[frame + 1], costs[frame]
        outside = before[count]
        for place in range(min(3, count)):
            now[place] = min(outside + entries[place], before[max(place - 1, 0)] + (0 if place else stay))
        for place in range(count - 3):
            moved = min(min(before[place + 2], before[place + 1] + skip), before[place] + leap)
            now[place + 3] = min(moved, outside + entries[place + 3])
        for jump in range(len(jumps)):
            now[jumps[jump, 1]] = min(now[jumps[jump, 1]], before[jumps[jump, 0]] + _jump_cost(jumps, jump))
        for place in range(count):
            cost = own[place]
            now[place] = min(now[place] + cost, before[place] + min(cost + stay, np.float32(_MOST_PAUSE_COST)))
        for place in range(count):
            outside = min(outside, before[place] + exits[place])
        now[count] = outside


@njit(nogil=True, cache=True)
def _trace_back(
    costs: Floats, totals: Floats, place: int, route: Integers, jumps: Integers, entries: Floats, exits: Floats
) -> int:
    """Fills `route`, which ends at `place`, and gives the place before its first."""
    count = len(entries)
    for frame in range(len(costs) - 1, -1, -1):
        route[frame], before = place, totals[frame]
        origin, least = count, before[count] + (0 if place == count else entries[place])
        if place == count:
            for other in range(count):
                if before[other] + exits[other] < least:
                    origin, least = other, before[other] + exits[other]
        else:
            for step in range(min(len(_STEP_COSTS), place + 1)):
                price = _STEP_COSTS[step] if step else min(_STEP_COSTS[0], _MOST_PAUSE_COST - costs[frame, place])
                if before[place - step] + price < least:
                    origin, least = place - step, before[place - step] + price
            for jump in range(len(jumps)):
                if jumps[jump, 1] == place and before[jumps[jump, 0]] + _jump_cost(jumps, jump) < least:
                    origin, least = jumps[jump, 0], before[jumps[jump, 0]] + _jump_cost(jumps, jump)
        place = origin
    return place


@njit(inline="always")
def _jump_cost(jumps: Integers, jump: int) -> np.float32:
    return np.float32(_BACK_COST if jumps[jump, 1] <= jumps[jump, 0] else _FORWARD_COST)
