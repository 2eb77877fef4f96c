"""What is found in a recording. Times are seconds, and confidences run from 0 to 1."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.times import Span
from mirviewer.features.feature import FRAME_RATE
from mirviewer.harmony.chords import Chord, Key

DOUBTFUL_BELOW = 0.6


@dataclass(frozen=True)
class Stretch:
    start: float
    end: float
    confidence: float
    is_corrected: bool = field(default=False, kw_only=True)  # the user has set it

    @property
    def is_doubtful(self) -> bool:
        return self.confidence < DOUBTFUL_BELOW


@dataclass(frozen=True)
class KeySpan(Stretch):
    key: Key | None


@dataclass(frozen=True)
class ChordSpan(Stretch):
    """Its confidence is that of the triad, whatever the seventh and the bass."""

    chord: Chord | None
    candidates: tuple[tuple[Chord | None, float], ...]  # with their chances; the chord itself, then the runners-up
    key: Key | None = None  # that it is spelt for
    label: str = ""  # as the user has written it; without a `chord` if it is none that the program knows


@dataclass(frozen=True, eq=False)
class Harmony:
    chords: tuple[ChordSpan, ...]  # without gaps
    keys: tuple[KeySpan, ...]  # without gaps
    key: Key | None
    key_confidence: float
    other_key: Key | None  # the next best, if possible among the local keys
    key_fits: Doubles  # (frames + 1, scales + 1) running sums: how well each scale fits, and last the seconds of music
    notes: Floats  # (frames, 12): the chance of each pitch class being played
    scored: tuple[Span, ...] = ()  # where the notes come from a score
    is_key_corrected: bool = False

    def notes_in(self, span: Stretch) -> Floats:
        return self.notes[int(span.start * FRAME_RATE + 0.6) : int(span.end * FRAME_RATE + 0.6)]


_Stretch = TypeVar("_Stretch", bound=Stretch)


def place_at(stretches: Sequence[Stretch], time: float) -> int:
    """Of the one that holds `time`, or else the nearest."""
    return max(0, bisect_right(stretches, time, key=lambda each: each.start) - 1)


def stretch_at(stretches: Sequence[_Stretch], time: float) -> _Stretch:
    return stretches[place_at(stretches, time)]
