"""The line of notes that is looked for, and its forms."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.errors import QueryError
from mirviewer.score.model import SAME_PLACE, Notes, Score
from mirviewer.score.motifs.texture import NEARLY, untied
from mirviewer.score.reading.builder import GRACE_LENGTH
from mirviewer.score.searching.query import NoteQuery

Form: TypeAlias = Literal["plain", "inverted", "retrograde", "rhythm"]

FORMS: dict[Form, str] = {
    "plain": "as it is, transposed or varied",
    "inverted": "upside down",
    "retrograde": "backwards",
    "rhythm": "its rhythm alone",
}
LEAST_NOTES, MOST_NOTES = 3, 100


class Tone(NamedTuple):
    """A note of a score, with its ties. Places are in quarters, and staves count from 0."""

    start: float
    end: float
    pitch: int
    staff: int


class Contour(NamedTuple):
    """A motif in one of its forms."""

    form: Form
    pitches: Integers
    gaps: Doubles  # from each note's start to the next's
    lengths: Doubles


@dataclass(frozen=True, eq=False)
class Motif:
    """Raises `QueryError` if there are too few or too many notes."""

    score: Score  # that it is taken from
    tones: tuple[Tone, ...]  # one after the other

    def __post_init__(self) -> None:
        if not LEAST_NOTES <= len(self.tones) <= MOST_NOTES:
            cause = f"a motif needs {LEAST_NOTES} to {MOST_NOTES} notes in a row, and this has {len(self.tones):,}"
            raise QueryError(self.score.path or Path("the motif"), cause)

    @cached_property
    def key(self) -> str:
        """The same at any pitch and in any note values, whether it is typed or selected."""
        _, pitches, gaps, _ = self.contour("plain")
        shape = np.diff(pitches).tolist(), np.round(12 * np.log2(gaps / gaps[0])).astype(int).tolist()
        return hashlib.sha256(repr(shape).encode()).hexdigest()[:16]

    def contour(self, form: Form) -> Contour:
        starts, ends, pitches, _ = map(np.array, zip(*self.tones, strict=True))
        gaps, lengths = np.diff(starts).astype(float), (ends - starts).astype(float)
        if form == "inverted":
            pitches = 2 * pitches[0] - pitches
        elif form == "retrograde":
            pitches, gaps, lengths = pitches[::-1], np.r_[lengths[-1], gaps[:0:-1]], lengths[::-1]
        return Contour(form, pitches, gaps, lengths)


def checked_forms(names: str | Iterable[str]) -> tuple[Form, ...]:
    """Raises `ValueError`."""
    wanted = {each.strip().lower() for each in (names.split(",") if isinstance(names, str) else names)}
    if not wanted or wanted - FORMS.keys():
        raise ValueError(f"the forms are {', '.join(FORMS)}")
    return tuple(form for form in FORMS if form in wanted)


def motif_in(query: NoteQuery) -> Motif:
    """The top line of the uppermost of its staves that has enough notes. Raises `QueryError`."""
    notes = query.written
    lines = [top_line(notes[notes.staves == staff]) for staff in np.unique(notes.staves)]
    return Motif(query.score, next((each for each in lines if len(each) >= LEAST_NOTES), top_line(notes)))


def top_line(notes: Notes) -> tuple[Tone, ...]:
    """Without what moves under a held note, and without grace notes, which begin while the note before them sounds."""
    line: list[Tone] = []
    for tone in tones_of(untied(notes)):
        if line and tone.start < line[-1].start + SAME_PLACE:
            continue
        if line and tone.start < line[-1].end - NEARLY:
            is_grace = tone.end - tone.start < GRACE_LENGTH + SAME_PLACE < line[-1].end - line[-1].start
            is_legato = line[-1].end - tone.start < min(tone.end - tone.start, tone.start - line[-1].start) / 4
            if is_grace or (tone.pitch < line[-1].pitch and not is_legato):
                continue
        line.append(tone)
    return tuple(line)


def tones_of(notes: Notes) -> list[Tone]:
    return list(map(Tone, *(each.tolist() for each in (notes.starts, notes.ends, notes.pitches, notes.staves))))


def notes_of(tones: Sequence[Tone]) -> Notes:
    starts, ends, pitches, staves = np.array(tones, float).reshape(-1, 4).T
    return Notes(starts, ends, pitches.astype(np.int64), staves.astype(np.int64), np.ones(len(tones), bool))
