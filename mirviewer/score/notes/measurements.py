"""What the sound tells of each note."""

from dataclasses import dataclass
from enum import IntEnum

from mirviewer.common.arrays import Doubles, Floats, Integers

FRAME_RATE = 100


class Doubt(IntEnum):
    """Of several, the last is named."""

    NONE = 0
    UNCLEAR_ONSET = 1
    STRUCK_VIBRATO = 2
    HIDDEN = 3
    DOUBLED = 4
    UNHEARD = 5

    @property
    def words(self) -> str:
        return ("", "unclear onset", "vibrato of a struck note", "hidden by others", "doubled", "not heard")[self]


@dataclass(frozen=True, eq=False)
class Measurements:
    """For each played note. NaN where it cannot be measured."""

    pitches: Integers  # in the octave that sounds
    starts: Doubles
    ends: Doubles
    cents: Doubles  # from its pitch at A = 440 Hz
    levels: Doubles  # in dB
    vibrato_hz: Doubles
    vibrato_cents: Doubles  # to either side
    doubts: Integers  # each a `Doubt`
    contour_firsts: Integers  # the recording's frame at which its contour begins
    contour_lengths: Integers
    contours: Floats  # of all notes in a row: the frequency in Hz at each frame
