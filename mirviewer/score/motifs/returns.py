"""A place where a motif comes back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from mirviewer.score.motifs.motif import Form, Tone

LEAST_SURE = 0.75  # likeness
NOT_EXHAUSTIVE = "among so many notes only the likely places were compared; one score alone may show looser variants"


class Heard(NamedTuple):
    """One playing of a return in a recording, in seconds. Passes through a repeat count from 1."""

    file: Path
    start: float
    end: float
    pass_number: int
    is_doubtful: bool = False


@dataclass(frozen=True)
class Return:
    """Quarters count from the score's start, as written."""

    score: Path
    title: str
    start_quarters: float
    end_quarters: float
    bar: str
    beat: float
    part: str
    staff: int  # from 1 at the top, as `--part` takes it
    shift: int  # semitones by which most of its notes are higher than the motif's
    form: Form
    note_values: float  # 2 where they are twice the motif's
    likeness: float  # from 0 to 1
    difference: str  # in words
    notes: tuple[Tone, ...] = field(repr=False)
    doublings: tuple[Tone, ...] = field(default=(), repr=False)  # what plays it along with them
    doubled_by: tuple[str, ...] = ()  # the other parts among those
    is_query: bool = False
    is_corrected: bool = False  # the user has added, confirmed or rejected it
    is_rejected: bool = False
    heard: tuple[Heard, ...] = ()

    @property
    def is_doubtful(self) -> bool:
        return self.likeness < LEAST_SURE and not self.is_corrected

    @property
    def staves(self) -> frozenset[int]:
        """From 0: its own, and those that double it."""
        return frozenset(each.staff for each in (*self.notes, *self.doublings))

    @property
    def place(self) -> str:
        bar = "upbeat" if self.bar == "0" else f"bar {self.bar}"
        return bar if self.beat == 1 or self.bar == "0" else f"{bar}, beat {self.beat:g}"

    @property
    def part_name(self) -> str:
        return f"{self.part or f'staff {self.staff}'}{f' and {len(self.doubled_by)} more' * bool(self.doubled_by)}"

    @property
    def rating(self) -> str:
        return f"{100 * self.likeness:.0f} %{' ?' * self.is_doubtful}"


class Found(NamedTuple):
    returns: list[Return]  # the motif's own place, then the best first
    is_exhaustive: bool
