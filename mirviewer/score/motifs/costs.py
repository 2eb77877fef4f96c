"""What each departure from a motif costs, in the manner of Mongeau and Sankoff (1990). A step the wrong way is 1."""

from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Floats, Integers

WIDEST = 127  # semitones

# Intervals within the octave as steps of a scale. The tritone is a fourth or a fifth.
_DEGREES = np.array([0, 1, 1, 2, 2, 3, 3.5, 4, 5, 5, 6, 6])
_OTHER_QUALITY, _OTHER_OCTAVE, _NEXT_SIZE, _SAME_WAY, _REPEATED, _WIDE_LEAP = 0.1, 0.3, 0.4, 0.6, 0.8, 0.5


class Costs(NamedTuple):
    position: tuple[float, float, float, float] = (0.0, 0.05, 0.1, 0.2)  # of each note, by its place in its chord
    begins_in_run: float = 0.2
    other_rhythm: float = 0.15  # and more, the more it differs
    other_length: float = 0.1
    shorter_last_note: float = 0.3
    notes_between: float = 0.3
    overlap: float = 0.3  # the note before it is still held
    other_staff: float = 0.3
    left_out: float = 0.9
    broken_off: float = 0.7  # for each note that is missing at the end


def step_costs(steps: Integers) -> Floats:
    """For each of the motif's intervals, the cost of each in its place, from `WIDEST` down to `WIDEST` up."""
    wanted, found = steps[:, None], np.arange(-WIDEST, WIDEST + 1)
    apart, is_same_way = np.abs(degrees(found) - degrees(wanted)), np.sign(found) == np.sign(wanted)
    costs = np.select(
        [found == wanted, apart <= 0.5, (found - wanted) % 12 == 0, is_same_way & (apart <= 1.5), is_same_way],
        [0, _OTHER_QUALITY, _OTHER_OCTAVE, _NEXT_SIZE, _SAME_WAY],
        np.where((found == 0) | (wanted == 0), _REPEATED, 1),
    )
    return np.asarray(costs + _WIDE_LEAP * (np.abs(found) > np.maximum(12, np.abs(wanted) + 2)), np.float32)


def degrees(semitones: Integers) -> Floats:
    octaves, rest = np.divmod(np.abs(semitones), 12)
    return np.asarray(np.sign(semitones) * (_DEGREES[rest] + 7 * octaves), np.float32)
