"""What the readers of MusicXML, MEI and MIDI gather, and the `Score` made of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mirviewer.score.bars import counted
from mirviewer.score.model import SAME_PLACE, Mark, Measure, Notes, Score, TimeSignature
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts, check_measures
from mirviewer.score.reading.omissions import Omissions
from mirviewer.score.reading.playing_order import InnerLine, split, with_implied_ends, with_implied_starts, with_order
from mirviewer.score.reading.signs import is_da_capo_al_segno, unfollowed

GRACE_LENGTH = 0.125  # in quarters
SLOWEST, FASTEST = 10, 1000  # quarters a minute that are believed

_SHORTEST = 0.03


class Note(NamedTuple):
    start: float
    end: float
    pitch: int
    staff: int
    is_struck: bool = True
    id: str = ""


@dataclass
class ScoreBuilder:
    parts: list[str] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    marks: set[Mark] = field(default_factory=set)
    section_starts: set[int] = field(default_factory=set)  # measures after a double bar
    has_tempo: bool = False
    beginnings: set[int] = field(default_factory=set)  # measures after a final bar line
    inner_lines: dict[int, list[InnerLine]] = field(default_factory=dict)
    orders: list[list[range]] = field(default_factory=list)  # the sections as played, where the file lists them
    orders_list_repeats: bool = True
    omissions: Omissions = field(default_factory=Omissions)
    _to_the_sign: set[int] = field(default_factory=set)

    def read_words(self, text: str, measure: int) -> None:
        """For what they say beyond their sign."""
        if is_da_capo_al_segno(text):
            self._to_the_sign.add(measure)
        elif warning := unfollowed(text):
            self.omissions.add(warning, measure)

    def repeat(self, notes: Iterable[Note], start: float, end: float, distance: float, name: str) -> None:
        """Fills the place of a sign such as %, with those of `notes` that lie `distance` before it."""
        earlier = [each for each in notes if start - SAME_PLACE <= each.start + distance < end - SAME_PLACE]
        self.notes += [each._replace(start=each.start + distance, end=each.end + distance, id=name) for each in earlier]
        check_counts(notes=len(self.notes))

    def score(self) -> Score:
        """Without path, fingerprint, names and engraving."""
        check_counts(notes=len(self.notes), measures=len(self.measures))
        if not self.measures:
            raise EngraverError("it has no bars")
        check_measures(self.measures)
        rows = sorted(each for each in self.notes if 0 <= each.pitch < 128)
        if len(rows) < len(self.notes):
            self.omissions.add("notes outside the range of MIDI are left out")
        starts, ends, pitches, staves, is_struck = np.array([each[:5] for each in rows], float).reshape(-1, 5).T.copy()
        ends = np.maximum(ends, starts + _SHORTEST)
        notes = Notes(starts, ends, pitches.astype(np.int64), staves.astype(np.int64), is_struck.astype(bool))
        measures = counted(self.measures, self.section_starts)
        score = Score(None, "", "", "", tuple(self.parts), self._signed(measures), notes, tuple(e.id for e in rows))
        warning = self.omissions.worded(measures)
        return replace(score, has_tempo=self.has_tempo, warning=warning, marks=tuple(sorted(self.marks)))

    def _signed(self, whole: tuple[Measure, ...]) -> tuple[Measure, ...]:
        pieces = [split(each, self.inner_lines.get(index, ())) for index, each in enumerate(whole)]
        moved = list(accumulate(map(len, pieces), initial=0))  # each measure's index among the pieces
        measures = with_implied_starts([e for each in pieces for e in each], {moved[each] for each in self.beginnings})
        for order in self.orders:
            sections = [range(moved[each.start], moved[each.stop]) for each in order]
            measures = with_order(measures, sections, lists_repeats=self.orders_list_repeats)
        if not any("segno" in each.signs for each in measures):
            for index, each in enumerate(whole):
                if "dal segno" in each.signs and not self.orders:
                    self.omissions.add("dal segno has no sign to go to, and is taken for da capo", index)
        if not self.orders:
            to_the_sign = {moved[each + 1] - 1 for each in self._to_the_sign if each < len(whole)}
            measures = with_implied_ends(measures, {moved[each] for each in self.section_starts}, to_the_sign)
        return tuple(measures)


def free_meter(length: float) -> TimeSignature:
    """For a measure without a time signature: one that it fills."""
    unit = next((each for each in (4, 8, 16, 32) if abs(length * each / 4 - round(length * each / 4)) < SAME_PLACE), 4)
    return TimeSignature(max(1, int(length * unit / 4 + SAME_PLACE)), unit)


def staff_names(parts: list[tuple[str, int]]) -> list[str]:
    """For parts given by their name, if any, and their number of staves."""
    unnamed_keyboards = sum(not name and count == 2 for name, count in parts)
    return [
        name or ("Piano" if count == 2 and unnamed_keyboards == 1 else f"Part {number}")
        for number, (name, count) in enumerate(parts, 1)
        for _ in range(count)
    ]
