"""A work and its performances."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from mirviewer.library.recording import Place, Recording

SameMusic: TypeAlias = tuple[float, Place, Place]  # two stretches that play the same, after the seconds that they share


@dataclass(frozen=True)
class Member:
    """The stretch of a recording that plays the work. A CD image or a concert is a member of several."""

    recording: Recording
    start: float
    end: float


@dataclass(frozen=True)
class Work:
    key: str  # stays the same when performances join it or it is renamed
    name: str
    members: tuple[Member, ...]  # the most complete first
    score: Path | None = None  # a linked one
    former_keys: tuple[str, ...] = ()  # of the works that were merged into it
