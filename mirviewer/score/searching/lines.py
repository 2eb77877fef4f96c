"""The search for one line of notes, whatever accompanies it. Chroma hears the harmony, in which a melody drowns.

Each note gains where its key stands out while it should last, and has not just before. Dynamic programming chains the
notes in their rhythm, at several tempi and in 36 transpositions.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.common.cores import on_all_cores
from mirviewer.common.progress import Progress
from mirviewer.features.feature import FRAME_RATE
from mirviewer.matching.candidates import deepest_valleys
from mirviewer.matching.simd import LANES, least, load, load_spread, spread, store
from mirviewer.score.following.rendering import KEYS, key_of
from mirviewer.score.searching.salience import CONTEXT, summed_salience

SHIFTS = np.arange(-18, 18)

_USUAL_FRAMES, _PACE_STEP, _MOST_FRAMES = (0.9, 15), 1.45, 600  # of the usual note, and of the whole
_SHORTER, _LONGER, _UNEVEN_COST = 0.7, 1.45, 2.2
_LONG_NOTE, _LINGERING, _FERMATA_FRAMES = 3, 3.2, 50  # times the usual note; times its own length
_HEARD_FRAMES, _BEFORE_FRAMES, _BEFORE_SHARE = 8, 4, 0.25
_PORTION_FRAMES, _PAD, _NEVER = 2400, 8, 1e4
_FEW_LENGTHS = 4
_STEPS = 4 * LANES  # at a time


class Line(NamedTuple):
    """In seconds at any tempo."""

    starts: Doubles
    ends: Doubles
    pitches: Integers
    is_held: Sequence[bool]  # by a fermata, on it or on the rest after it


@dataclass(frozen=True, eq=False)
class PacedLine:
    """In steps of `stride` frames, so that slow tempi cost no more than fast ones."""

    pace: float
    stride: int
    notes: Integers  # (notes, 5): the key; the least and most steps from the note before; steps heard, and before
    weights: Floats  # (notes, 2): of the salience summed over those
    tolls: Floats  # (notes, steps): for each distance from the note before

    @property
    def reach(self) -> int:
        """The most frames from the first note to the last."""
        return self.stride * int(self.notes[1:, 2].sum())


class Trace(NamedTuple):
    cost: float
    shift: int
    frames: Integers  # of each note


class Sighting(NamedTuple):
    lead: float  # over the usual place at its tempo, in steps from the median to the best tenth
    recording: int
    last: int  # the frame of the last note
    paced: PacedLine


def paced_lines(line: Line) -> list[PacedLine]:
    gaps = np.diff(line.starts) * FRAME_RATE
    usual = float(np.median(gaps))
    paces = (
        _USUAL_FRAMES[0] / usual * _PACE_STEP ** np.arange(math.log(_USUAL_FRAMES[1] / _USUAL_FRAMES[0], _PACE_STEP))
    )
    return [
        _paced(line, pace, gaps, usual)
        for pace in paces.tolist()
        if pace == paces[0] or pace * gaps.sum() < _MOST_FRAMES
    ]


def scan_line(
    versions: Sequence[PacedLine], levels: Sequence[Bytes | None], shifts: Integers, count: int, progress: Progress
) -> tuple[list[Sighting], dict[PacedLine, tuple[float, float]]]:
    """So many places at each tempo, the best first; and each tempo's median cost and its distance to the best tenth."""
    run_up = max(each.reach for each in versions) + CONTEXT

    def costs_in(task: tuple[int, int]) -> list[Floats]:
        own, start = levels[task[0]], task[1]
        assert own is not None
        first = max(0, start - run_up) // 4 * 4
        sums = summed_salience(own[first : start + length + CONTEXT])
        found, strided = [], {stride: _strided(sums, stride) for stride in {each.stride for each in versions}}
        for each in versions:
            best = _best(strided[each.stride], each.notes, each.weights, each.tolls, shifts)
            steps = -(-min(length, len(own) - start) // each.stride)
            found += [np.concatenate([best[(start - first) // each.stride :][:steps], gap])]
        return found

    length, gap = max(_PORTION_FRAMES, run_up // 4 * 16), np.full(_PAD, _NEVER, np.float32)
    tasks = [(n, start) for n, own in enumerate(levels) if own is not None for start in range(0, len(own), length)]
    sightings, scales = [], {}
    for paced, parts in zip(versions, zip(*on_all_cores(costs_in, tasks, progress), strict=True), strict=False):
        costs, borders = np.concatenate(parts, dtype=np.float32), np.cumsum([0, *map(len, parts)])
        if len(usual := costs[costs < _NEVER / 2]):
            median, step = scales[paced] = _scale(paced, usual)
            for place in deepest_valleys(costs, max(2, paced.reach // paced.stride // 4), count).tolist():
                task = int(np.searchsorted(borders, place, "right")) - 1
                last = tasks[task][1] + (place - int(borders[task])) * paced.stride
                if costs[place] < median - step:
                    sightings.append(Sighting((median - costs[place]) / step, tasks[task][0], last, paced))
    return sorted(sightings, key=lambda each: (-each.lead, each.recording, each.last)), scales


def trace(paced: PacedLine, levels: Bytes, last: int, slack: int, shifts: Integers) -> Trace | None:
    """The best chain whose last note lies within `slack` frames of `last`."""
    first = max(0, last - slack - paced.reach - CONTEXT) // 4 * 4
    sums = _strided(summed_salience(levels[first : last + slack + CONTEXT]), paced.stride)
    low, high = (max(0, last + side * slack - first) // paced.stride for side in (-1, 1))
    cost, shift, steps = _traced(sums, paced.notes, paced.weights, paced.tolls, shifts, low, high + 1)
    return Trace(cost, shift, first + steps * paced.stride) if cost < _NEVER / 2 else None


def _scale(paced: PacedLine, costs: Floats) -> tuple[float, float]:
    """In recordings that are hardly longer than the line, the usual place is a true one. Other music then stands in."""
    count, share = len(paced.notes), len(costs) / (len(costs) + _FEW_LENGTHS * paced.reach / paced.stride)
    low, median = np.percentile(costs[:: 1 + len(costs) // 20_000], [10, 50]).tolist()
    usual_median, usual_step = -0.17 * count - 1.4 * math.sqrt(count), max(0.65 * math.sqrt(count), 0.13 * count)
    step = max(share * (median - low) + (1 - share) * usual_step, usual_step / 2)
    return share * median + (1 - share) * usual_median, step


def _paced(line: Line, pace: float, written: Doubles, usual: float) -> PacedLine:
    stride = 1 if pace * usual < 4 else 2 if pace * usual < 8 else 4
    gaps, is_held = np.append(0, written * pace / stride), np.append(False, line.is_held[:-1])
    is_long = np.append(False, written >= _LONG_NOTE * usual)
    most = np.ceil(gaps * np.where(is_long, _LINGERING, _LONGER) + 0.2 + is_held * _FERMATA_FRAMES / stride)
    steps = np.arange(most.max() + 1)
    errors = np.log((steps + 1) / (gaps[:, None] + 1))
    tolls = _UNEVEN_COST * np.maximum(-errors, errors * np.select([is_held, is_long], [0, 0.4], 1)[:, None])
    heard = np.rint((0.85 * (line.ends - line.starts) * pace * FRAME_RATE / stride).clip(1, _HEARD_FRAMES / stride))
    before = np.minimum(np.append(heard[0], heard[:-1]), max(1, _BEFORE_FRAMES // stride))
    is_repeated = np.append(False, np.diff(line.pitches) == 0)
    weights = (
        np.array([(1 - 0.3 * _BEFORE_SHARE * is_repeated) / heard, _BEFORE_SHARE * ~is_repeated / before]) / stride
    )
    notes = np.column_stack([key_of(line.pitches), np.floor(gaps * _SHORTER + 0.2), most, heard, before])
    return PacedLine(
        pace, stride, notes.astype(np.int64), np.array(weights.T, np.float32, order="C"), tolls.astype(np.float32)
    )


def _strided(sums: Floats, stride: int) -> Floats:
    """With room at both ends for the kernels to read."""
    own = sums[:, ::stride]
    padded = np.empty((KEYS, own.shape[1] + 2 * _PAD + _STEPS), np.float32)
    padded[:, :_PAD], padded[:, _PAD : -_PAD - _STEPS], padded[:, -_PAD - _STEPS :] = own[:, :1], own, own[:, -1:]
    return padded


@njit(nogil=True, cache=True)
def _chain(sums: Floats, notes: Integers, weights: Floats, tolls: Floats, shift: int, rows: Floats) -> None:
    """Sets each note's row, from the column `tolls.shape[1]` on, to the least cost of reaching it at each step."""
    width, margin = sums.shape[1], tolls.shape[1]
    for note in range(len(notes)):
        key, row = notes[note, 0] + shift, note * rows.shape[1] + margin
        is_in_range = np.float32(0 <= key < KEYS)
        now, before = spread(weights[note, 0] * is_in_range), spread(weights[note, 1] * is_in_range)
        origin, heard, back = min(max(key, 0), KEYS - 1) * width + _PAD, notes[note, 3], notes[note, 4]
        nearest, farthest = (notes[note, 1], notes[note, 2]) if note else (1, 0)
        for step in range(0, width - 2 * _PAD - _STEPS, _STEPS):
            a = b = c = d = spread(np.float32(_NEVER if note else 0))
            for gap in range(nearest, farthest + 1):
                at, toll = row - rows.shape[1] + step - gap, load_spread(tolls, note * margin + gap)
                a, b = least(a, load(rows, at) + toll), least(b, load(rows, at + LANES) + toll)
                c, d = least(c, load(rows, at + 2 * LANES) + toll), least(d, load(rows, at + 3 * LANES) + toll)
            for part, best in enumerate((a, b, c, d)):
                at = origin + step + part * LANES
                here = load(sums, at)
                gain = now * (load(sums, at + heard) - here) - before * (here - load(sums, at - back))
                store(rows, row + step + part * LANES, best - gain)


@njit(nogil=True, cache=True)
def _best(sums: Floats, notes: Integers, weights: Floats, tolls: Floats, shifts: Integers) -> Floats:
    margin, count = tolls.shape[1], sums.shape[1] - 2 * _PAD - _STEPS
    rows = np.full((len(notes), margin + count + _STEPS), _NEVER, np.float32)
    best = np.full(count + _STEPS, _NEVER, np.float32)
    for shift in shifts:
        _chain(sums, notes, weights, tolls, shift, rows)
        for step in range(0, count, LANES):
            store(best, step, least(load(best, step), load(rows, (len(notes) - 1) * rows.shape[1] + margin + step)))
    return best[:count]


@njit(nogil=True, cache=True)
def _traced(
    sums: Floats, notes: Integers, weights: Floats, tolls: Floats, shifts: Integers, low: int, high: int
) -> tuple[float, int, Integers]:
    margin, count = tolls.shape[1], sums.shape[1] - 2 * _PAD - _STEPS
    rows = np.full((len(notes), margin + count + _STEPS), _NEVER, np.float32)
    cost, found, steps = _NEVER, 0, np.zeros(len(notes), np.int64)
    for shift in shifts:
        _chain(sums, notes, weights, tolls, shift, rows)
        for step in range(low, min(high, count - 1)):
            if rows[-1, margin + step] < cost:
                cost, found, steps[-1] = rows[-1, margin + step], shift, step
    _chain(sums, notes, weights, tolls, found, rows)
    for note in range(len(notes) - 1, 0, -1):
        lowest = 2 * _NEVER
        for gap in range(notes[note, 1], min(notes[note, 2], steps[note]) + 1):
            total = rows[note - 1, margin + steps[note] - gap] + tolls[note, gap]
            if total < lowest:
                lowest, steps[note - 1] = total, steps[note] - gap
    return cost, found, steps
