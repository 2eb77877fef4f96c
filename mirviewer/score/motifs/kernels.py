"""The loops of the search for a motif. `notes` are rows of `texture.NOTE`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Bytes, Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.score.motifs.costs import WIDEST, Costs
from mirviewer.score.motifs.texture import NEARLY

SAME_RHYTHM = 1.06  # gaps within this ratio
ROUGH_UNIT = 0.05  # of the costs that `chain_costs` gives

_NEVER = 1e9


@njit(cache=True, nogil=True)
def align(
    notes: Any, steps: Floats, skips: Floats, gaps: Doubles, lengths: Doubles, costs: Costs, slack: float, most: float
) -> tuple[Floats, NDArray[np.int32]]:
    """For each note, the cheapest way through one player's notes that plays the motif and ends there.

    `steps` and `skips` are the `step_costs` to the next note and to the next but one. Gaps may be `slack` times as long
    or as short. Gives the costs below `most`, and for each the row of each of the motif's notes, or -1.
    """
    count, size = len(notes), len(lengths)
    total = np.empty((size, count), np.float32)
    came_from = np.empty((size, count), np.int32)  # twice the row, and 1 if a note was left out; -1 at the start
    for tone in range(size):
        for row in range(count):
            opening = costs.left_out * tone + costs.begins_in_run * notes[row].is_in_run
            total[tone, row], came_from[tone, row] = opening if tone <= size // 3 else _NEVER, -1
        for back in range(1, min(tone, 2) + 1):
            gap = gaps[tone - 1] + (gaps[tone - 2] if back == 2 else 0.0)
            intervals, earlier = steps[tone - 1] if back == 1 else skips[tone - 2], total[tone - back]
            ratio, toll = (slack, 0.0) if back == 1 else (SAME_RHYTHM, costs.left_out)
            farthest, nearest, first, stop = gap * ratio, gap / ratio, 0, 0
            for row in range(count):
                note, best = notes[row], min(total[tone, row], most)
                if notes[first].player != note.player:
                    first = stop = row
                while notes[first].start < note.start - farthest:
                    first += 1
                while stop < row and notes[stop].start < note.start - nearest:
                    stop += 1
                for source in range(stop - 1, first - 1, -1):
                    cost = earlier[source] + toll
                    if cost >= best:
                        continue
                    before = notes[source]
                    cost += intervals[WIDEST + note.pitch - before.pitch]
                    if cost >= best:
                        continue
                    found = note.start - before.start
                    if not gap / SAME_RHYTHM < found < gap * SAME_RHYTHM:
                        cost += costs.other_rhythm + abs(found - gap) / (found + gap)
                    if before.staff != note.staff:
                        cost += costs.other_staff + costs.notes_between * (before.end < note.start - NEARLY)
                    elif note.onset > before.release:
                        cost += costs.notes_between * np.sqrt(min(note.onset - before.release, 4))
                    elif note.onset < before.release:
                        cost += costs.overlap
                    if cost < best:
                        best = total[tone, row] = cost
                        came_from[tone, row] = 2 * source + back - 1
        wanted = lengths[tone]
        for row in range(count):
            if total[tone, row] < most:
                length = notes[row].end - notes[row].start
                lack = (wanted - length) / (wanted + length)
                own = costs.other_length * abs(lack) if tone < size - 1 else costs.shorter_last_note * max(lack, 0.0)
                total[tone, row] += own + costs.position[notes[row].position]

    totals, paths, kept = np.empty(count, np.float32), np.empty((count, size), np.int32), 0
    for row in range(count):
        best, last = most, -1
        for tone in range(max(2, size // 2), size):
            cost = total[tone, row] + costs.broken_off * (size - 1 - tone)
            if cost < best and came_from[tone, row] >= 0:
                best, last = cost, tone
        if last >= 0:
            totals[kept], source = best, row
            for tone in range(size):
                paths[kept, tone] = -1
            while source >= 0:
                paths[kept, last], link = source, came_from[last, source]
                source, last = link >> 1, last - 1 - (link & 1)
            kept += 1
    return totals[:kept], paths[:kept]


@njit(cache=True, nogil=True)
def choose(notes: Any, scores: Integers, paths: NDArray[np.int32], is_close: NDArray[np.bool_]) -> Integers:
    """Which of the `paths` are returns of their own. They come score by score, the best first.

    Gives for each its own number if so, that of the return which it doubles in another staff, or else -1. Only one that
    `is_close` can be a doubling, or a stretto that lies mostly over a better return.
    """
    count, size = paths.shape
    leaders, is_used = np.full(count, -1, np.int64), np.zeros(len(notes), np.bool_)
    starts, ends, kept = np.empty(count), np.empty(count), np.empty(count, np.int64)  # of one score, by their starts
    kept_count = 0
    for number in range(count):
        if number and scores[number] != scores[number - 1]:
            kept_count = 0
        shared = length = 0
        start, end = _NEVER, 0.0
        for tone in range(size):
            row = paths[number, tone]
            if row >= 0:
                shared, length = shared + is_used[row], length + 1
                start, end = min(start, notes[row].start), notes[row].end
        if shared > max(1, 0.3 * length):
            continue
        low, high = 0, kept_count
        while low < high:
            middle = (low + high) // 2
            if starts[middle] < 2 * start - end - NEARLY:
                low = middle + 1
            else:
                high = middle
        leader, place = number, low
        for other in range(low, kept_count):
            if starts[other] > end:
                break
            place += starts[other] < start
            overlap = min(end, ends[other]) - max(start, starts[other])
            if not is_close[number] and overlap > end - start - NEARLY:
                leader = -1
            elif 2 * overlap >= max(end, ends[other]) - min(start, starts[other]):
                if not is_close[number] or shared:
                    leader = -1
                elif abs(starts[other] - start) < NEARLY:
                    leader = kept[other]
        leaders[number] = leader
        for tone in range(size if leader >= 0 else 0):
            if paths[number, tone] >= 0:
                is_used[paths[number, tone]] = True
        if leader == number:
            for other in range(kept_count, place, -1):
                starts[other], ends[other], kept[other] = starts[other - 1], ends[other - 1], kept[other - 1]
            starts[place], ends[place], kept[place] = start, end, number
            kept_count += 1
    return leaders


@njit(cache=True, nogil=True)
def chain_costs(notes: Any, steps: Floats, gaps: Doubles, costs: Costs, out: Bytes) -> None:
    """A rough cost of finding a piece of the motif, in any note values, along the successors of each note.

    Lowers `out` to it.
    """
    for origin in range(len(notes)):
        row, cost, scale, most = origin, 0.0, 0.0, out[origin] * ROUGH_UNIT
        for tone in range(len(gaps)):
            note = notes[row]
            row += note.successor
            if not note.successor or row >= len(notes):
                cost = _NEVER
                break
            gap = notes[row].start - note.start
            cost += steps[tone, WIDEST + notes[row].pitch - note.pitch] + costs.position[note.position]
            if not tone:
                scale = gap / gaps[0]
                cost += costs.begins_in_run * note.is_in_run + ROUGH_UNIT * (abs(scale - 1) > 0.1)
            elif not gap / SAME_RHYTHM < scale * gaps[tone] < gap * SAME_RHYTHM:
                cost += 3 * costs.other_rhythm
            if cost >= most:
                break
        if cost < most:
            out[origin] = int(cost / ROUGH_UNIT)


@njit(cache=True, nogil=True)
def mark_surroundings(notes: Any, seeds: Integers, before: int, after: int, marked: NDArray[np.bool_]) -> int:
    """The player's notes from so many of the staff's onsets before each seed to so many successors after it.

    Gives how many were not marked yet.
    """
    added = 0
    for seed in seeds:
        first, last, own = seed, seed, notes[seed]
        while first and notes[first - 1].player == own.player:
            if notes[first - 1].staff == own.staff and notes[first - 1].onset < own.onset - before:
                break
            first -= 1
        for _ in range(after):
            last = min(last + notes[last].successor, len(notes) - 1)
        while last + 1 < len(notes) and notes[last + 1].start == notes[last].start:
            last += 1
        for row in range(first, last + 1):
            added += not marked[row]
            marked[row] = True
    return added
