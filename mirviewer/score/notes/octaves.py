"""In which octave each line sounds. Following a score goes by pitch classes, and a baritone reads the treble clef."""

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Bytes, Integers
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.note_levels import DECIBELS_PER_LEVEL
from mirviewer.features.notes import PIANO_PITCHES
from mirviewer.score.notes.played import PlayedNotes

_PARTIALS, _ODD_PARTIALS = (0, 12, 19, 24, 28), (0, 19)  # in semitones
_PRESENT_DB, _ABSENT_DB = 8, 2  # above the keys a tone away
_MOST_TRIED, _FEWEST, _LOWEST_CLEAR = 300, 6, 40


def sounding_pitches(notes: PlayedNotes, levels: Bytes) -> Integers:
    """A staff's top line, or its other notes, move by an octave where the odd partials say so."""
    pitches = notes.pitches.copy()
    for staff in np.unique(notes.staves):
        own, tops = notes.staves == staff, notes.are_on_top(by_staff=True)
        octave = _octave(notes, own & tops, levels)
        pitches[own & tops] += octave or 0
        lower = _octave(notes, own & ~tops, levels)
        pitches[own & ~tops] += (octave or 0) if lower is None else lower
    return pitches


def _octave(notes: PlayedNotes, which: NDArray[np.bool_], levels: Bytes) -> int | None:
    """In semitones. None if there are too few notes to tell."""
    rows = np.flatnonzero(which)
    contrasts: dict[int, list[float]] = {-12: [], 0: [], 12: []}
    for row in rows[:: 1 + len(rows) // _MOST_TRIED].tolist():
        time = min((notes.starts[row] + notes.ends[row]) / 2, notes.starts[row] + 0.3)
        heard = levels[min(round(time * FRAME_RATE), len(levels) - 1)] * DECIBELS_PER_LEVEL
        is_other = (notes.starts <= time + 0.1) & (notes.ends > time - 0.3) & (np.arange(len(notes)) != row)
        covered = np.add.outer(notes.pitches[is_other], _PARTIALS)
        for octave, found in contrasts.items():
            for pitch in notes.pitches[row] + octave + np.array(_ODD_PARTIALS):
                if _LOWEST_CLEAR <= pitch < PIANO_PITCHES[-2] and pitch not in covered:
                    key = pitch - PIANO_PITCHES[0]
                    found.append(heard[key] - heard[[key - 2, key + 2]].mean())
    below, written, above = (np.median(each) if len(each) >= _FEWEST else np.nan for each in contrasts.values())
    if below > _PRESENT_DB:
        return -12
    return None if np.isnan(written) else 12 * int(written < _ABSENT_DB and above > _PRESENT_DB)
