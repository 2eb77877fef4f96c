"""A score as it is written. Places in it are counted in quarter notes from its start, with no repeat unfolded."""

import hashlib
from bisect import bisect
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers

Sign: TypeAlias = Literal["repeat start", "repeat end", "segno", "coda", "to coda", "fine", "da capo", "dal segno"]

USUAL_TEMPO = 120.0  # quarters a minute, where a score gives none
SAME_PLACE = 1e-3  # in quarters


@dataclass(frozen=True)
class TimeSignature:
    count: int = 4
    unit: int = 4

    @property
    def quarters(self) -> float:
        return 4 * self.count / self.unit

    @property
    def beat(self) -> float:
        """In quarters. 6/8, 9/8 and 12/8 are counted in dotted notes."""
        return 4 / self.unit * (3 if self.count > 3 and self.count % 3 == 0 else 1)


@dataclass(frozen=True)
class Measure:
    """What lies between two printed lines: a bar, an upbeat, or half of a bar that a repeat sign splits."""

    bar: str  # the printed number; of a second half, that of the first
    start: float
    length: float
    meter: TimeSignature = TimeSignature()
    offset: float = 0.0  # how far into its bar it begins
    tempo: float = USUAL_TEMPO  # as marked
    signs: frozenset[Sign] = frozenset()
    endings: tuple[int, ...] = ()  # under a volta bracket, the passes on which it is played
    id: str = ""  # in the engraving
    starts_movement: bool = False  # other than the first
    leaps: tuple[int, ...] = ()  # by how many measures a listed order of playing goes on from here, or back

    @property
    def end(self) -> float:
        return self.start + self.length


class Mark(NamedTuple):
    """What a score says about time beside its notes. A fermata covers its note or rest; the others have no length."""

    kind: Literal["fermata", "tempo", "movement"]
    start: float
    end: float
    text: str = ""  # a movement's heading


class Movement(NamedTuple):
    measures: range
    start: float
    end: float
    name: str  # such as "movement 2 (Adagio)"; empty if there is only one


@dataclass(frozen=True, eq=False)
class Notes:
    """In the order of their starts, which are in quarters, or in seconds once they are `timed`."""

    starts: Doubles
    ends: Doubles
    pitches: Integers  # MIDI numbers, as they sound
    staves: Integers  # from 0
    is_struck: NDArray[np.bool_]  # False where a tie leads to the note

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: NDArray[np.bool_] | Integers | slice) -> "Notes":
        return Notes(*(column[which] for column in vars(self).values()))

    def within(self, start: float, end: float) -> "Notes":
        """Those that sound there, cut to it."""
        part = self[(self.starts < end - SAME_PLACE) & (self.ends > start + SAME_PLACE)]
        is_struck = part.is_struck & (part.starts > start - SAME_PLACE)
        return Notes(part.starts.clip(min=start), part.ends.clip(max=end), part.pitches, part.staves, is_struck)

    def stretched(self, factor: float) -> "Notes":
        return Notes(self.starts * factor, self.ends * factor, self.pitches, self.staves, self.is_struck)

    def timed(self, places: Doubles, seconds: Doubles) -> "Notes":
        starts, ends = (np.interp(each, places, seconds) for each in (self.starts, self.ends))
        return Notes(starts, ends, self.pitches, self.staves, self.is_struck)


@dataclass(frozen=True, eq=False)
class Score:
    path: Path | None  # None for a typed motif
    fingerprint: str  # SHA-256 of the file or the text
    title: str
    composer: str
    parts: tuple[str, ...]  # the name of each staff; the staves of a piano share one
    measures: tuple[Measure, ...]
    notes: Notes
    note_ids: tuple[str, ...] = field(default=(), repr=False)  # in the engraving, for each of the notes
    mei: bytes = field(default=b"", repr=False)  # what is engraved; MIDI has none
    has_tempo: bool = False  # whether its tempo is marked at all
    warning: str = ""
    marks: tuple[Mark, ...] = ()

    def __getstate__(self) -> dict[str, object]:
        """A copy, as another thread may add a cached value while it is sent to the engraver."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def id(self) -> str:
        """A hash of its notes and bar numbers, which the user's work refers to."""
        notes = np.array([self.notes.starts, self.notes.ends, self.notes.pitches], "<f8").round(3)
        bars = repr([each.bar for each in self.measures]).encode()
        return hashlib.sha256(notes[:, np.lexsort(notes)].tobytes() + bars).hexdigest()[:32]

    @cached_property
    def borders(self) -> Doubles:
        """Where each measure starts, and where the last ends."""
        return np.array([*(each.start for each in self.measures), self.measures[-1].end])

    @cached_property
    def marked_seconds(self) -> Doubles:
        """When `borders` are reached at the marked tempi."""
        return np.cumsum([0, *(60 * each.length / each.tempo for each in self.measures)])

    @cached_property
    def movements(self) -> tuple[Movement, ...]:
        headings = {0: ""} | {index: "" for index, each in enumerate(self.measures) if each.starts_movement}
        for mark in self.marks:
            if mark.kind == "movement":
                index = self.measure_at(mark.start)
                headings[index] = headings.get(index) or mark.text
        found = []
        for number, (first, stop) in enumerate(pairwise([*sorted(headings), len(self.measures)]), 1):
            name = f"movement {number}{f' ({headings[first]})' * bool(headings[first])}" * (len(headings) > 1)
            found.append(Movement(range(first, stop), self.measures[first].start, self.measures[stop - 1].end, name))
        return tuple(found)

    def movement_at(self, place: float) -> Movement:
        return self.movements[max(0, bisect(self.movements, place + SAME_PLACE, key=lambda each: each.start) - 1)]

    def measure_at(self, place: float) -> int:
        return int(np.clip(np.searchsorted(self.borders, place + SAME_PLACE) - 1, 0, len(self.measures) - 1))
