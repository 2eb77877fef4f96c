"""The musical axis that all performances of a work share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import format_span, format_time
from mirviewer.common.words import metronome_mark, note_value, ordinal
from mirviewer.score.bar_range import UPBEAT_BAR

Basis: TypeAlias = Literal["score", "layer", "time"]
Level: TypeAlias = Literal["beat", "bar", "section"]

LEVELS: tuple[Level, ...] = ("beat", "bar", "section")
# What stands in for a beat and a bar where neither is known, in the reference's seconds.
STEP_SECONDS, STEPS_PER_GROUP = 1, 4


class Section(NamedTuple):
    first: int  # step
    stop: int
    name: str


@dataclass(frozen=True, eq=False)
class WorkAxis:
    """A row of steps: the beats, with each repeat that anyone takes written out, or else the reference's seconds.

    A position on it is a number of steps.
    """

    basis: Basis
    source: str  # the score's title or the layer's name
    lengths: Doubles  # of the steps, in counted notes, the layer's beats or the reference's seconds
    bars: tuple[str, ...] = ()  # for each step, as printed
    beats: tuple[int, ...] = ()  # from 1
    unit: float | None = None  # the counted note in quarters, if a score says so
    origin: float = 0.0  # the reference's time at the first step, where there are no bars
    sections: tuple[Section, ...] = ()

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def places(self) -> Integers:
        """A number for each step, which its repetitions share."""
        numbers: dict[tuple[str, int], int] = {}
        named = [numbers.setdefault(each, len(numbers)) for each in zip(self.bars, self.beats, strict=True)]
        return np.array(named or range(len(self)), np.int64)

    @cached_property
    def passes(self) -> list[int]:
        """From 1: how often each step's place has come by then."""
        counts, passes = Counter[int](), []
        for place in self.places.tolist():
            counts[place] += 1
            passes.append(counts[place])
        return passes

    @cached_property
    def bar_lines(self) -> Integers:
        if self.basis == "time":
            return np.arange(0, len(self), STEPS_PER_GROUP)
        return np.flatnonzero(np.array(self.beats) == 1)

    @cached_property
    def counted(self) -> str:
        """What a tempo counts in a minute; empty if tempi are only relative."""
        if self.basis == "time":
            return ""
        if self.unit:
            return note_value(self.unit).replace("note", "notes")
        return "beats" if max(self.beats) > 1 else "bars"

    def groups(self, level: Level) -> tuple[Integers, Integers]:
        """The first step of each, and the one after its last. An upbeat is no bar."""
        if level == "section":
            sections = self.sections or (Section(0, len(self), ""),)
            return np.array([each.first for each in sections]), np.array([each.stop for each in sections])
        firsts = self.bar_lines if level == "bar" and len(self.bar_lines) else np.arange(len(self))
        return firsts, np.append(firsts[1:], len(self))

    def seconds_at(self, position: float) -> float:
        return self.origin + position * STEP_SECONDS

    def describe(self, first: int, stop: int) -> str:
        """Such as "bars 5–8" or "bar 5, beat 2, 2nd time"."""
        if self.basis == "time":
            start, end = self.seconds_at(first), self.seconds_at(stop)
            return f"{format_span(start, end) if stop - first > 1 else format_time(start)} of the reference"
        lines = self.bar_lines[(self.bar_lines >= first) & (self.bar_lines < stop)]
        start, end = (int(lines[0]), int(lines[-1])) if len(lines) else (first, first)
        if not len(lines) and self.bars[first] == UPBEAT_BAR and self.beats[0] > 1:
            return self._with_pass("upbeat to bar 1", first)
        if first and start - first > 1 and self.bars[first] != UPBEAT_BAR:  # more than an upbeat
            start = first
        text = f"bar {self.bars[start]}" if start == end else f"bars {self.bars[start]}–{self.bars[end]}"
        if stop - first == 1 and self.counted != "bars":
            text += f", beat {self.beats[first]}"
        if self.passes[start] != self.passes[end]:
            return f"bar {self._with_pass(self.bars[start], start)} to bar {self._with_pass(self.bars[end], end)}"
        return self._with_pass(text, start)

    def describe_level(self, level: Level) -> str:
        if self.basis == "time" and level != "section":
            return f"by {STEP_SECONDS * (STEPS_PER_GROUP if level == 'bar' else 1)} s"
        return "by bar" if (self.counted, level) == ("bars", "beat") else f"by {level}"

    def describe_tempo(self, tempo: float) -> str:
        if not self.counted:
            return f"{tempo:.0f} % of the mean tempo"
        return metronome_mark(tempo, self.unit) if self.unit else f"{tempo:.0f} {self.counted} a minute"

    def _with_pass(self, text: str, step: int) -> str:
        return text if self.passes[step] == 1 else f"{text}, {ordinal(self.passes[step], short=True)} time"


def merged(routes: Sequence[Integers]) -> tuple[Integers, list[Integers]]:
    """A short sequence that holds all the routes in order, and where each lies in it.

    A route lists the places that a performer plays, numbered in the order of the score. Whoever leaves out a repeat
    stands in its first pass.
    """
    whole = np.zeros(0, np.int64)
    for route in sorted(routes, key=len, reverse=True):
        if _embedded(route, whole) is None:
            whole = _joined(whole, route)
    return whole, [found for route in routes if (found := _embedded(route, whole)) is not None]


def _embedded(route: Integers, whole: Integers) -> Integers | None:
    """As early as possible; None if it does not fit."""
    places, steps, step = whole.tolist(), [], -1
    try:
        for place in route.tolist():
            steps.append(step := places.index(place, step + 1))
    except ValueError:
        return None
    return np.array(steps, np.int64)


def _joined(ours: Integers, theirs: Integers) -> Integers:
    """Their shortest common supersequence."""
    shared = np.zeros((len(ours) + 1, len(theirs) + 1), np.uint16)  # how much the two rests have in common
    for row in reversed(range(len(ours))):
        best = np.maximum(shared[row + 1, :-1], (shared[row + 1, 1:] + 1) * (theirs == ours[row]))
        shared[row, :-1] = np.maximum.accumulate(best[::-1])[::-1]
    joined, row, column = [], 0, 0
    while row < len(ours) and column < len(theirs):
        is_same = ours[row] == theirs[column]
        lead = int(shared[row + 1, column]) - int(shared[row, column + 1])
        is_ours = is_same or lead > 0 or (lead == 0 and ours[row] < theirs[column])
        joined.append(ours[row] if is_ours else theirs[column])
        row, column = row + int(is_ours), column + int(is_same or not is_ours)
    return np.array([*joined, *ours[row:], *theirs[column:]], np.int64)
