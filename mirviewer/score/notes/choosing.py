"""Which notes of a performance are looked at."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mirviewer.common.arrays import Integers
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.notes.performed import PerformedNotes


@dataclass(frozen=True)
class NoteChoice:
    """Each field narrows it down. Pitches are the score's, so that they are the same notes in every key."""

    staves: Set[int] = frozenset()  # none stands for all
    start: float = -np.inf  # in quarters
    end: float = np.inf
    line: Literal["", "top", "bass"] = ""
    pitch_class: int | None = None
    row: int | None = None  # one of the score's notes, whatever else is given

    def among(self, notes: PerformedNotes) -> Integers:
        played = notes.played
        if self.row is not None:
            first = notes.note_of(self.row, -np.inf) if self.row >= 0 else None
            return np.flatnonzero(played.rows == (-1 if first is None else played.rows[first]))
        own = np.flatnonzero(np.isin(played.staves, list(self.staves)) | (not self.staves))
        if self.line:
            own = own[played[own].are_on_top(upside_down=self.line == "bass")]
        own = own[(played.places[own] > self.start - SAME_PLACE) & (played.places[own] < self.end - SAME_PLACE)]
        if self.pitch_class is not None:
            own = own[notes.score.notes.pitches[played.rows[own]] % 12 == self.pitch_class]
        return own


def staff_names(score: Score) -> list[str]:
    """No two are the same."""
    names = []
    for staff, name in enumerate(score.parts, 1):
        is_alone = score.parts.count(name) == 1
        names.append(f"Staff {staff}" if not name else name if is_alone else f"{name}, staff {staff}")
    return names
