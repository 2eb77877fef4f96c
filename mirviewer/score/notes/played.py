"""The notes that a recording plays, where following the score expects them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self
from xml.etree.ElementTree import fromstring

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.score.following.model import Following
from mirviewer.score.model import SAME_PLACE, Measure, Score
from mirviewer.score.reading.mei import ID, MEI

_LEGATO_QUARTERS = 0.1
_FARTHEST_SECONDS = 10  # from where the note is expected; an onset beyond it is that of a pass no longer followed


class Onset(NamedTuple):
    """A note's start that the user has set. It names the note by its bar, so that it outlasts an edit of the score."""

    bar: str
    offset: float  # in quarters from the bar line
    pitch: int  # the score's
    staff: int
    time: float


@dataclass(frozen=True, eq=False)
class PlayedNotes:
    """In the order played. Tied notes are one, and so is a key that two voices of one part strike together."""

    rows: Integers  # in the score's notes
    runs: Integers
    places: Doubles  # in quarters
    quarters: Doubles  # its written length
    starts: Doubles  # in seconds
    ends: Doubles
    pitches: Integers  # in the recording's key
    staves: Integers
    trust: Doubles  # of the following there

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: NDArray[np.bool_] | Integers | slice) -> Self:
        return type(self)(*(column[which] for column in vars(self).values()))

    @property
    def chords(self) -> Integers:
        """A number for each, which those share that are written together."""
        is_new = (np.abs(np.diff(self.places, prepend=-1)) > SAME_PLACE) | (np.diff(self.runs, prepend=-1) != 0)
        return np.asarray(np.cumsum(is_new) - 1)

    def measures(self, score: Score) -> list[Measure]:
        return [score.measures[each] for each in self._measure_numbers(score).tolist()]

    def offsets(self, score: Score) -> Doubles:
        bar_lines = np.array([each.start - each.offset for each in score.measures])
        return np.asarray(self.places - bar_lines[self._measure_numbers(score)]).clip(min=0)

    def are_on_top(self, *, by_staff: bool = False, upside_down: bool = False) -> NDArray[np.bool_]:
        """Whether no higher note is written to sound when it begins."""
        is_top, tops = np.zeros(len(self), bool), dict[tuple[int, int], tuple[int, float]]()
        heights = -self.pitches if upside_down else self.pitches
        columns = (self.runs, self.staves * by_staff, heights, self.places, self.places + self.quarters)
        notes = list(zip(*(each.tolist() for each in columns), strict=True))
        for note in np.lexsort((-heights, self.chords)).tolist():
            run, staff, height, start, end = notes[note]
            former, until = tops.get((run, staff), (0, -1.0))
            if until < start + _LEGATO_QUARTERS or height > former:
                is_top[note], tops[run, staff] = True, (height, end)
        return is_top

    def notes_meant(self, score: Score, onsets: Sequence[Onset]) -> list[int | None]:
        offsets, measures, meant = self.offsets(score), self._measure_numbers(score), list[int | None]()
        for onset in onsets:
            is_alike = (score.notes.pitches[self.rows] == onset.pitch) & (self.staves == onset.staff)
            is_alike &= (np.abs(offsets - onset.offset) < 0.01) & (np.abs(self.starts - onset.time) < _FARTHEST_SECONDS)
            own = [
                each for each in np.flatnonzero(is_alike).tolist() if score.measures[measures[each]].bar == onset.bar
            ]
            meant.append(min(own, key=lambda each: abs(self.starts[each] - onset.time), default=None))
        return meant

    def pinned(self, score: Score, onsets: Sequence[Onset]) -> Doubles:
        """The times that the user has set; NaN for the other notes."""
        times = np.full(len(self), np.nan)
        for note, onset in zip(self.notes_meant(score, onsets), onsets, strict=True):
            if note is not None:
                times[note] = onset.time
        return times

    def _measure_numbers(self, score: Score) -> Integers:
        return (np.searchsorted(score.borders, self.places + SAME_PLACE) - 1).clip(0, len(score.measures) - 1)


def played_notes(following: Following) -> PlayedNotes:
    notes, (rows, starts, ends) = following.score.notes, struck_notes(following.score)
    parts = [(rows[:0], rows[:0], *[starts[:0]] * 5)]
    for number, run in enumerate(following.runs):
        own = slice(*np.searchsorted(starts, run.places[[0, -1]] - SAME_PLACE))
        first, last = (np.interp(each[own], run.places, run.times) for each in (starts, ends))
        written, trust = (starts[own], ends[own] - starts[own]), np.interp(starts[own], run.places, run.trust)
        parts.append((rows[own], np.full(len(first), number), *written, first, last, trust))
    rows, runs, places, quarters, starts, ends, trust = map(np.concatenate, zip(*parts, strict=True))
    pitches = notes.pitches[rows] + following.shift
    return PlayedNotes(rows, runs, places, quarters, starts, ends, pitches, notes.staves[rows], trust)


def struck_notes(score: Score) -> tuple[Integers, Doubles, Doubles]:
    """Their rows, starts and ends. A measured tremolo is as many notes as it stands for."""
    strokes, latest = list[list[float]](), dict[tuple[str, int], list[float]]()
    for row, start, end, pitch, staff, is_struck in _written(score):
        former = latest.get(key := (score.parts[staff], pitch))
        if former and start < former[1 if is_struck else 2] + SAME_PLACE:
            former[2] = max(former[2], end)
        elif is_struck:
            latest[key] = [row, start, end]
            strokes.append(latest[key])
    rows, starts, ends = np.reshape(strokes, (-1, 3)).T
    return rows.astype(np.int64), starts, ends


def _written(score: Score) -> list[tuple[int, float, float, int, int, bool]]:
    units, written = _tremolo_units(score.mei), []
    columns = (each.tolist() for each in vars(score.notes).values())
    for row, (start, end, pitch, staff, is_struck) in enumerate(zip(*columns, strict=True)):
        unit = units.get(score.note_ids[row]) if units else None
        edges = np.linspace(start, end, 1 + max(1, round((end - start) / unit))).tolist() if unit else (start, end)
        written += [(row, *span, pitch, staff, is_struck or bool(unit)) for span in pairwise(edges)]
    return sorted(written, key=lambda each: each[1])


def are_trilled(score: Score, rows: Integers) -> NDArray[np.bool_]:
    if b"<trill" not in score.mei:
        return np.zeros(len(rows), bool)
    root = fromstring(score.mei)
    ids = {each.get("startid", "").removeprefix("#") for each in root.iter(f"{MEI}trill")}
    ids |= {note.get(ID, "") for chord in root.iter(f"{MEI}chord") if chord.get(ID) in ids for note in chord}
    return np.array([score.note_ids[row] in ids for row in rows.tolist()], bool)


def _tremolo_units(mei: bytes) -> dict[str, float]:
    """In quarters, by the notes' ids. Three slashes or more ask for no number of strokes."""
    units: dict[str, float] = {}
    for tremolo in fromstring(mei).iter(f"{MEI}bTrem") if b"<bTrem" in mei else ():
        written = next((each for each in tremolo if each.get("dur", "").isdecimal()), None)
        slashes = written is not None and written.get("stem.mod", "")[:1]
        value = tremolo.get("unitdur", "")
        if written is not None and slashes in ("1", "2") and not value:
            value = str(max(4, int(written.attrib["dur"])) << int(slashes))
        if value in ("8", "16"):
            units |= {note.get(ID, ""): 4 / int(value) for note in tremolo.iter(f"{MEI}note")}
    return units
