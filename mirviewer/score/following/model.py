"""Where the places of a score lie in one recording."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Literal, NamedTuple

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import Span
from mirviewer.score.bar_map import BarMap, Hold
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.timing import fermatas

LEAST_TRUST = 0.15

_NEAR_SECONDS, _SAME_SECONDS = 1.0, 0.005
_PACE_SECONDS = 10
_LEAST_PULL_SECONDS, _PULL_PER_SECOND = 2.0, 3.0


@dataclass(frozen=True, eq=False)
class Run:
    """A stretch of the score that is played without a jump. Places increase, and times never fall."""

    places: Doubles  # in quarters
    times: Doubles
    trust: Doubles  # how well the sound bears out each point: about 0 by chance, and at most 1
    pauses: tuple[tuple[float, float], ...] = ()  # the places between which it waits without a fermata

    def holds(self, place: float) -> bool:
        return bool(self.places[0] - SAME_PLACE <= place < self.places[-1] - SAME_PLACE)

    def time_of(self, place: float) -> float:
        return float(np.interp(place, self.places, self.times))

    def pace(self, *, at_end: bool = False) -> float:
        """Seconds a quarter, over its first or last few seconds."""
        times = (self.times[-1 if at_end else 0] + np.array([-_PACE_SECONDS, _PACE_SECONDS])).clip(*self.times[[0, -1]])
        return float(np.ptp(times) / max(np.ptp(np.interp(times, self.times, self.places)), SAME_PLACE))

    def between(self, start: float, end: float) -> "Run":
        """Cut, or continued at its usual tempo. Nothing is known of its trust."""
        places = np.r_[start, self.places[(self.places > start + SAME_PLACE) & (self.places < end - SAME_PLACE)], end]
        beyond = (places - places.clip(*self.places[[0, -1]])) * np.median(np.diff(self.times) / np.diff(self.places))
        return Run(places, np.interp(places, self.places, self.times) + beyond, np.zeros(len(places)), self.pauses)


class Correction(NamedTuple):
    """A bar line that the user has placed. It names the bar, so that it outlasts an edit of the score."""

    bar: str
    nth: int  # from 1, among the bar lines of this number in the order played
    time: float
    offset: float | None = None  # quarters into the bar, if it is the end of a fermata or pause and no bar line

    @property
    def name(self) -> tuple[str, int, float | None]:
        return self.bar, self.nth, self.offset


class BarLine(NamedTuple):
    bar: str
    nth: int
    time: float
    place: float
    run: int
    offset: float | None = None

    @property
    def name(self) -> tuple[str, int, float | None]:
        return self.bar, self.nth, self.offset

    def at(self, time: float) -> Correction:
        return Correction(self.bar, self.nth, time, self.offset)


class Assignment(NamedTuple):
    """The user's word that this stretch of sound plays these printed bars."""

    first: str
    last: str
    start: float
    end: float
    nth: int = 1  # which of the bars with the first's number, where movements are numbered anew


class _Wait(NamedTuple):
    run: int
    start: float
    end: float
    kind: Literal["fermata", "pause"]


@dataclass(frozen=True, eq=False)
class Following:
    score: Score
    shift: int  # semitones by which the recording is higher, −5..6
    runs: tuple[Run, ...]  # in the order played; none for other music
    corrections: tuple[Correction, ...] = ()  # that it takes into account
    assignments: tuple[Assignment, ...] = ()
    sounding: Span | None = None  # from the recording's first note to its last, whichever the music

    def place_at(self, time: float) -> float | None:
        run = next((each for each in self.runs if each.times[0] <= time < each.times[-1]), None)
        return float(np.interp(time, run.times, run.places)) if run else None

    def time_of(self, place: float, now: float = 0) -> float | None:
        """Of several passes, the one that `now` lies in, or else the first."""
        runs = [each for each in self.runs if each.holds(place)]
        current = (each for each in runs if each.times[0] - _NEAR_SECONDS <= now < each.times[-1])
        return next(current, runs[0]).time_of(place) if runs else None

    def span_of(self, start: float, end: float, now: float = 0) -> tuple[float, float] | None:
        """From `start` as by `time_of`, until `end` is next reached."""
        if (first := self.time_of(start, now)) is None:
            return None
        ends = (each.time_of(end) for each in self.runs if each.holds(end - 2 * SAME_PLACE))
        return next(((first, last) for last in ends if last > first), None)

    @cached_property
    def bar_lines(self) -> list[BarLine]:
        lines, counts = [], Counter[str]()
        for number, run in enumerate(self.runs):
            for measure in (each for each in self.score.measures if not each.offset and run.holds(each.start)):
                counts[measure.bar] += 1
                lines.append(
                    BarLine(measure.bar, counts[measure.bar], run.time_of(measure.start), measure.start, number)
                )
        return lines

    @cached_property
    def hold_ends(self) -> list[tuple[BarLine, BarLine]]:
        """Of each of `holds`. Most are among the bar lines."""
        times = np.array([each.time for each in self.bar_lines])

        def line_at(number: int, place: float, inwards: float) -> BarLine:
            time = self.runs[number].time_of(place)
            if len(same := np.flatnonzero(np.abs(times - time) < 1e-6)):
                return self.bar_lines[int(same[-1])]
            measure = self.score.measures[self.score.measure_at(place + inwards)]
            earlier = sum(e.bar == measure.bar and (e.run, e.place) <= (number, measure.start) for e in self.bar_lines)
            earlier = earlier or sum(each.holds(place + inwards) for each in self.runs[: number + 1])  # of an upbeat
            return BarLine(measure.bar, earlier, time, place, number, round(place - measure.start + measure.offset, 3))

        return [(line_at(run, start, 0), line_at(run, end, -2 * SAME_PLACE)) for run, start, end, _ in self._waits]

    @cached_property
    def handles(self) -> list[BarLine]:
        """All that the user can move, in the order played."""
        return sorted({*self.bar_lines, *chain(*self.hold_ends)}, key=lambda each: (each.run, each.place))

    @cached_property
    def holds(self) -> tuple[Hold, ...]:
        holds, pinned = [], {each.name for each in self.pins(self.corrections)}
        for (number, start, end, kind), ends in zip(self._waits, self.hold_ends, strict=True):
            run, inside = self.runs[number], end - 2 * SAME_PLACE
            trusts = np.interp([start, end], run.places, run.trust)
            is_doubtful = any(
                trust < LEAST_TRUST and e.name not in pinned for trust, e in zip(trusts, ends, strict=True)
            )
            name = (
                self.score.measures[self.score.measure_at(inside)].bar,
                sum(e.holds(inside) for e in self.runs[: number + 1]),
            )
            holds.append(
                Hold(kind, *name, ends[0].time, ends[1].time, is_doubtful, any(e.name in pinned for e in ends))
            )
        return tuple(holds)

    @cached_property
    def bar_map(self) -> BarMap:
        rows, passes = [], Counter[tuple[float, str, int]]()
        for run in self.runs:
            counted = list(self._beats(run))
            edges = np.array([*(place for place, *_ in counted), run.places[-1]])
            times = np.interp(edges, run.places, run.times)
            trusts = np.interp(edges[:-1], run.places, run.trust)
            for (place, bar, beat, unit, is_extra), span, quarters, trust in zip(
                counted, pairwise(times), np.diff(edges), trusts, strict=True
            ):
                passes[name := (self.score.movement_at(place).start, bar, beat)] += 1  # two endings may share a number
                rows.append((*span, bar, beat, passes[name], quarters, unit, trust < LEAST_TRUST or is_extra))
        times, ends, bars, *rest = zip(*rows, strict=True) if rows else [()] * 8
        kinds = (np.int64, np.int64, float, float, bool)
        beats, nths, lengths, units, doubts = map(np.array, rest, kinds)
        starts, pinned = np.array(times, float), [pin.time for pin in self.pins(self.corrections)]
        is_pinned = (beats == 1) & np.isclose(starts[:, None], pinned, 0, _SAME_SECONDS).any(axis=1)
        columns = (starts, np.array(ends, float), bars, beats, nths, lengths, units, doubts & ~is_pinned)
        return BarMap(*columns, self.score.title, frozenset(starts[is_pinned].tolist()), self.holds)

    def pins(self, corrections: Sequence[Correction]) -> list[BarLine]:
        """The corrected bar lines at their new times, without those that are not played or would cross."""
        wanted, pins = {self.line_meant(each): each.time for each in corrections}, list[BarLine]()
        for line in self.handles if corrections else ():
            if (time := wanted.get(line)) is not None and (not pins or time > pins[-1].time):
                pins.append(line._replace(time=time))
        return pins

    def line_meant(self, correction: Correction) -> BarLine | None:
        """Passes may have been counted otherwise when it was made, so a line of that bar close by goes first."""
        lines = self._handles_by_bar.get((correction.bar, correction.offset), [])
        nearest = min(lines, key=lambda each: abs(each.time - correction.time), default=None)
        if nearest and abs(nearest.time - correction.time) < _NEAR_SECONDS:
            return nearest
        named = next((each for each in lines if each.nth == correction.nth), None)
        is_torn_out = named and any(
            each.start - _NEAR_SECONDS < named.time < each.end
            and not each.start - _NEAR_SECONDS < correction.time < each.end + _NEAR_SECONDS
            for each in self.assignments
        )
        return None if is_torn_out else named

    def corrections_of(self, line: BarLine) -> list[Correction]:
        return [each for each in self.corrections if self.line_meant(each) == line]

    def pulled(self, corrections: Sequence[Correction]) -> "Following":
        """With the corrected bar lines in place and their surroundings stretched, without a look at the sound."""
        pins = self.pins(corrections)
        knots = [(self.runs[pin.run].time_of(pin.place), pin.time) for pin in pins]
        reaches = [(old, new, _LEAST_PULL_SECONDS + _PULL_PER_SECOND * abs(new - old)) for old, new in knots]
        for edge in (old + side * reach for old, _, reach in reaches for side in (-1, 1)):
            if all(abs(edge - old) >= reach - 1e-6 for old, _, reach in reaches):
                knots.append((edge, edge))
        if not knots:
            return replace(self, corrections=tuple(corrections))
        olds, news = np.array(sorted(knots)).T
        runs = []
        for number, run in enumerate(self.runs):
            places = np.union1d(run.places, [pin.place for pin in pins if pin.run == number])
            times, trust = (np.interp(places, run.places, each) for each in (run.times, run.trust))
            runs.append(Run(places, (times + np.interp(times, olds, news - olds)).clip(min=0), trust, run.pauses))
        return replace(self, runs=tuple(runs), corrections=tuple(corrections))

    @cached_property
    def _handles_by_bar(self) -> dict[tuple[str, float | None], list[BarLine]]:
        found: dict[tuple[str, float | None], list[BarLine]] = {}
        for line in self.handles:
            found.setdefault((line.bar, line.offset), []).append(line)
        return found

    @cached_property
    def _waits(self) -> list[_Wait]:
        written, waits = fermatas(self.score), []
        for number, run in enumerate(self.runs):
            own = written.clip(run.places[0], run.places[-1])
            waits += [
                _Wait(number, start, end, "fermata") for start, end in own.tolist() if end > start + 2 * SAME_PLACE
            ]
            waits += [_Wait(number, *each, "pause") for each in run.pauses]
        return sorted(waits)

    def _beats(self, run: Run) -> Iterator[tuple[float, str, int, float, bool]]:
        """The place, bar, number and unit of each, and whether it lies beyond its meter, as in a cadenza."""
        score = self.score
        for measure in score.measures[score.measure_at(run.places[0]) : score.measure_at(run.places[-1]) + 1]:
            unit = measure.meter.beat
            first, stop = (math.ceil((measure.offset + each) / unit - SAME_PLACE) for each in (0, measure.length))
            for beat in range(first, stop):
                if run.holds(place := measure.start - measure.offset + beat * unit):
                    yield place, measure.bar, beat + 1, unit, beat * unit > measure.meter.quarters - SAME_PLACE
