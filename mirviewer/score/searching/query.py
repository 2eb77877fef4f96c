"""Notes to search for: some bars of a score in some of its parts, or a typed motif."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import QueryError
from mirviewer.score.bars import cite_measures, jumps, measures_of
from mirviewer.score.model import SAME_PLACE, Measure, Notes, Score
from mirviewer.score.timing import fermatas


@dataclass(frozen=True, eq=False)
class NoteQuery:
    score: Score
    start: float  # in quarters
    end: float
    staves: frozenset[int] = frozenset()  # none stands for all

    @property
    def file(self) -> Path:
        return self.score.path or Path("the motif")

    @property
    def span(self) -> tuple[float, float]:
        """In seconds at the marked tempi."""
        start, end = np.interp([self.start, self.end], self.score.borders, self.score.marked_seconds).tolist()
        return start, end

    @cached_property
    def written(self) -> Notes:
        """Of endings that follow each other only the last, as no one plays them in a row."""
        notes = self.score.notes.within(self.start, self.end)
        notes = notes[self._is_played[np.searchsorted(self.score.borders, notes.starts + SAME_PLACE) - 1]]
        return notes[np.isin(notes.staves, list(self.staves))] if self.staves else notes

    @cached_property
    def notes(self) -> Notes:
        """In seconds from the first, at the marked tempi."""
        return self._measured(self.score.marked_seconds)

    @property
    def holds(self) -> Doubles:
        """(fermatas, 2), in the seconds of `notes`."""
        spans = fermatas(self.score).clip(self.start, self.end)
        spans = spans[spans[:, 1] > spans[:, 0] + SAME_PLACE]
        return np.asarray(np.interp(spans, self.score.borders, self._elapsed(self.score.marked_seconds)))

    @cached_property
    def quarters(self) -> float:
        """From the first note to the end of the last."""
        return float(self._measured(self.score.borders).ends.max())

    def _measured(self, at_borders: Doubles) -> Notes:
        return self.written.timed(self.score.borders, self._elapsed(at_borders))

    def _elapsed(self, at_borders: Doubles) -> Doubles:
        elapsed = np.cumsum([0, *np.diff(at_borders) * self._is_played[:-1]])
        return np.asarray(elapsed - np.interp(self.written.starts[:1].sum(), self.score.borders, elapsed))

    @cached_property
    def _is_played(self) -> NDArray[np.bool_]:
        """For each measure, and for what lies past the last."""
        measures, last = self.score.measures, self.score.measure_at(self.end - 0.01)
        is_played = np.ones(len(measures) + 1, bool)
        for origin, target in jumps(measures):
            if (
                origin + 1 < target <= last
                and measures[origin + 1].endings
                and "repeat end" in measures[target - 1].signs
            ):
                is_played[origin + 1 : target] = False
        return is_played

    @property
    def bars(self) -> str:
        """Such as "5–8"; empty for a motif."""
        first, last = self._measures[0].bar, self._measures[-1].bar
        return "" if self.score.path is None else first if first == last else f"{first}–{last}"

    @property
    def title(self) -> str:
        if not self.bars:
            return "Motif"
        parts, title = self.score.parts, f"{self.score.title}, {cite_measures(self._measures)}"
        if len(self.staves) in (0, len(parts)):
            return title
        is_whole = {parts[each] for each in self.staves} - {
            each for n, each in enumerate(parts) if n not in self.staves
        }
        names = (parts[each] if parts[each] in is_whole else f"staff {each + 1}" for each in sorted(self.staves))
        return f"{title} ({', '.join(dict.fromkeys(names))})"

    @property
    def _measures(self) -> tuple[Measure, ...]:
        first, last = map(self.score.measure_at, (self.start, self.end - 0.01))
        return self.score.measures[first : max(first, last) + 1]


def note_query(
    score: Score, *, bars: str = "", parts: tuple[str, ...] = (), start: float | None = None, end: float | None = None
) -> NoteQuery:
    """By printed `bars` such as "5-8", or by seconds at the marked tempi. Raises `QueryError`.

    A part is named as in the score, or by the number of a staff from the top.
    """
    try:
        span = np.interp([start or 0, np.inf if end is None else end], score.marked_seconds, score.borders)
        if bars:
            measures = measures_of(score.measures, bars)
            span = score.borders[[measures.start, measures.stop]]
        staves = frozenset(staff for name in parts for staff in _staves_of(score, name))
    except ValueError as error:
        raise QueryError(NoteQuery(score, 0, 0).file, str(error)) from None
    return NoteQuery(score, float(span[0]), float(span[1]), staves)


def _staves_of(score: Score, name: str) -> list[int]:
    wanted, names = " ".join(name.casefold().split()), [each.casefold() for each in score.parts]
    if wanted.isdecimal() and wanted not in names and 0 < int(wanted) <= len(names):
        return [int(wanted) - 1]
    for fits in (str.__eq__, str.startswith):
        if staves := [number for number, each in enumerate(names) if wanted and fits(each, wanted)]:
            return staves
    known = ", ".join(f"{number} {each}" for number, each in enumerate(score.parts, 1))
    raise ValueError(f"it has no part '{name}'; its staves are: {known}")


def single_note(pitch: int) -> NoteQuery:
    notes = Notes(np.zeros(1), np.ones(1), np.array([pitch]), np.zeros(1, np.int64), np.ones(1, bool))
    return NoteQuery(Score(None, "", "", "", ("",), (Measure("1", 0, 1),), notes), 0, 1)
