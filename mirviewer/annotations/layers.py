"""What the user marks in a recording. Layers never change: an edit makes a new one, which makes undoing easy."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Shape: TypeAlias = Literal["points", "regions"]
Role: TypeAlias = Literal[
    "",
    "beats",
    "onsets",
    "sections",
    "hits",
    "tempo",
    "chords",
    "keys",
    "bars",
    "notes",
    "notes in Hz",
    "pitch",
    "form",
]


@dataclass(frozen=True, slots=True)
class Item:
    start: float
    end: float  # of a point, the same as `start`
    label: str = ""  # of a beat, bar.beat or the beat's number in its bar
    value: float | None = None  # of a curve's point or a region; BPM, a note's MIDI number, or a pitch track's Hz
    confidence: float | None = None
    frequencies: tuple[float | None, float | None] | None = None  # the low and high edge in Hz
    level: int | None = None  # of a part of a form, 1 for the coarsest; of a point of a pitch track, its contour


@dataclass(frozen=True)
class Layer:
    name: str
    shape: Shape  # a layer of regions may hold points too
    items: tuple[Item, ...] = ()  # in the order of their starts
    role: Role = ""
    is_detected: bool = False  # its bars are the detector's count, until numbered; a form began as the found one
