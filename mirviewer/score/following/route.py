"""The way that a performance takes through a score: dynamic time warping that may jump, and may leave the score.

After Fremerey, Müller and Clausen (2010). Each frame of the recording pays once, for a frame of the score or for lying
outside it. Only every few hundredth row of totals is kept; the rest is computed again on the way back. A long
recording is first followed coarsely, and then only near that way, so that the time grows with its length and not with
the square.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.common.progress import Progress, part_of
from mirviewer.features.frames import flat_frames
from mirviewer.matching.archive import coarsened

OUTSIDE = -1

_BLOCK = 256
_MOST_CELLS, _COARSE_STEP, _MARGIN = 50_000_000, 5, 150  # about 12 minutes by 12; frames
_BARRED = np.float32(1e6)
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
    # (gates, 4): from this frame of the recording up to that, the way lies from this frame of the score up to that.
    gates: Integers = field(default_factory=lambda: np.empty((0, 4), np.int64))


def best_route(roads: Roads, recording: Floats, least_likeness: float, progress: Progress) -> tuple[Integers, float]:
    """For each frame of the recording's chroma one of the score's, or `OUTSIDE`; and what that gains over outside."""
    count, firsts = roads.chroma.shape[1], range(0, recording.shape[1], _BLOCK)
    if count * recording.shape[1] <= _MOST_CELLS:
        return _route(roads, recording, least_likeness, [(0, count)] * len(firsts), progress)
    coarse = _coarse_route(roads, recording, least_likeness, part_of(progress, 0, 0.5))
    inside, reaches = np.flatnonzero(coarse != OUTSIDE), []
    for first in firsts:
        # Where the coarse way lies outside, the fine one may go on from where that left off, or lead up to its return.
        low, high = np.searchsorted(inside, [first - _MARGIN, first + _BLOCK + _MARGIN])
        near = coarse[inside[max(0, low - 1) : high + 1]]
        gated = roads.gates[(roads.gates[:, 0] < first + _BLOCK) & (roads.gates[:, 1] > first), 2:]
        near = np.append(near, gated) if len(near) + len(gated) else np.zeros(1, np.int64)
        reaches.append((max(0, int(near.min()) - _MARGIN), min(count, int(near.max()) + _MARGIN)))
    return _route(roads, recording, least_likeness, reaches, part_of(progress, 0.5, 1))


def _coarse_route(roads: Roads, recording: Floats, least_likeness: float, progress: Progress) -> Integers:
    """In the frames of the fine one."""
    step = _COARSE_STEP
    ours, theirs = (coarsened(each.T, step).T for each in (recording, roads.chroma))
    heads = np.arange(0, len(roads.entry_costs), step)
    costs = np.minimum.reduceat([roads.entry_costs, roads.exit_costs], heads, axis=1) / step
    jumps = roads.jumps // step
    gates = roads.gates[roads.gates[:, 1] - roads.gates[:, 0] > 2 * step]
    gates = np.add(gates, [step, 0, 0, step - 1]) // step
    coarse = Roads(theirs, jumps[jumps[:, 0] != jumps[:, 1]], costs[0], costs[1], gates)
    reaches = [(0, len(heads))] * math.ceil(ours.shape[1] / _BLOCK)
    route = _route(coarse, ours, least_likeness, reaches, progress, jump_scale=1 / step)[0]
    return np.where(route == OUTSIDE, OUTSIDE, route * step).repeat(step)


def _route(
    roads: Roads,
    recording: Floats,
    least_likeness: float,
    reaches: Sequence[tuple[int, int]],
    progress: Progress,
    jump_scale: float = 1,
) -> tuple[Integers, float]:
    """Each block of the recording keeps to its reach of the score."""
    # As one product: `least_likeness` less the cosine where both sound, and a small price where either is silent.
    sounds, is_written = ~flat_frames(recording), ~flat_frames(roads.chroma)
    level = least_likeness - _SILENCE_COST
    ours = np.vstack([-recording * sounds, level * sounds, np.full(len(sounds), _SILENCE_COST)], dtype=np.float32).T
    theirs = np.vstack([roads.chroma * is_written, is_written, np.ones(len(is_written))], dtype=np.float32)
    count, firsts = len(is_written), range(0, len(ours), _BLOCK)
    gates = np.tile([0, count + 1], (len(ours), 1))
    for first, stop, low, high in roads.gates:
        gates[first:stop] = low, high
    prices = np.where(roads.jumps[:, 1] <= roads.jumps[:, 0], _BACK_COST, _FORWARD_COST).astype(np.float32) * jump_scale

    def totals_from(before: Floats, block: int) -> tuple[Floats, Floats, Integers, Floats, Floats, Floats]:
        """The costs; totals for the frame before the block and each in it, the last column for outside; the rules."""
        (low, high), frames = reaches[block], slice(firsts[block], firsts[block] + _BLOCK)
        is_near = ((roads.jumps >= low) & (roads.jumps < high)).all(axis=1)
        rules = (roads.jumps[is_near] - low, prices[is_near], roads.entry_costs[low:high], roads.exit_costs[low:high])
        costs = ours[frames] @ theirs[:, low:high]
        totals = np.empty((len(costs) + 1, high - low + 1), np.float32)
        totals[0] = np.append(before[low:high], before[-1])
        _advance(costs, totals, (gates[frames] - low).clip(min=0), *rules)
        return costs, totals, *rules

    kept, gain = [np.append(roads.entry_costs, np.float32(0))], 0.0
    for block, (low, high) in enumerate(reaches):
        progress(block / len(reaches) / 2)
        last, whole = totals_from(kept[-1], block)[1][-1], np.full(count + 1, _BARRED)
        whole[low:high], whole[-1] = last[:-1] - last.min(), last[-1] - last.min()
        kept.append(whole)
        gain -= float(last.min())
    route = np.empty(len(ours), np.int64)
    place = int((kept.pop() + np.append(roads.exit_costs / 2, 0)).argmin())
    for block, (low, high) in reversed(list(enumerate(reaches))):
        progress(1 - block / len(reaches) / 2)
        own, outside = route[firsts[block] : firsts[block] + _BLOCK], high - low
        place = _trace_back(place - low if low <= place < high else outside, own, *totals_from(kept.pop(), block))
        own[:], place = np.where(own == outside, OUTSIDE, own + low), count if place == outside else place + low
    return route, gain


@njit(nogil=True, cache=True, fastmath=True)
def _advance(
    costs: Floats, totals: Floats, gates: Integers, jumps: Integers, prices: Floats, entries: Floats, exits: Floats
) -> None:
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
            now[jumps[jump, 1]] = min(now[jumps[jump, 1]], before[jumps[jump, 0]] + prices[jump])
        for place in range(count):
            cost = own[place]
            now[place] = min(now[place] + cost, before[place] + min(cost + stay, np.float32(_MOST_PAUSE_COST)))
        for place in range(count):
            outside = min(outside, before[place] + exits[place])
        now[count] = outside
        now[: gates[frame, 0]] = _BARRED
        now[gates[frame, 1] :] = _BARRED


@njit(nogil=True, cache=True)
def _trace_back(
    place: int,
    route: Integers,
    costs: Floats,
    totals: Floats,
    jumps: Integers,
    prices: Floats,
    entries: Floats,
    exits: Floats,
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
                if jumps[jump, 1] == place and before[jumps[jump, 0]] + prices[jump] < least:
                    origin, least = jumps[jump, 0], before[jumps[jump, 0]] + prices[jump]
        place = origin
    return place
