"""The tonic as the note that the music dwells on, above all in its bass.

Riffs, modes and the blues have no cadences: by its chords, a blues in C is the dominant of F. So the notes of the whole
are correlated with a profile for each key (Krumhansl 1990).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles
from mirviewer.harmony.chords import KEYS, Key
from mirviewer.harmony.network import ChordEvidence

# By semitones above the tonic, set by hand. Its triad stands out, and either seventh will do, as will a Dorian sixth.
_PROFILES = {
    False: (6, 0, 2, 0, 3.5, 2, 0, 5, 0, 2, 1, 1.5),
    True: (6, 0, 2, 3.5, 0, 2, 0, 5, 1.5, 0.5, 2, 0.5),
}
_BASS_WEIGHT = 0.15
_STRAY_SHARE = 0.005  # of the notes: a third that is no commoner says nothing


@dataclass(frozen=True, eq=False)
class Dwelling:
    """Each pitch class's share."""

    notes: Doubles
    basses: Doubles

    @classmethod
    def of(cls, evidence: ChordEvidence, is_music: NDArray[np.bool_]) -> "Dwelling":
        notes = evidence.notes[is_music]
        sums = notes.sum(axis=0, dtype=float), (notes.max(axis=1) @ evidence.basses[is_music]).astype(float)
        return cls(*(each / (each.sum() + 1e-9) for each in sums))

    def fits(self) -> Doubles:
        """For each of `KEYS`."""
        profiles = np.array([np.roll(_PROFILES[key.is_minor], key.tonic) for key in KEYS])
        correlations = _standardised(profiles) @ _standardised(self.notes)
        return np.asarray(correlations + _BASS_WEIGHT * self.basses[[key.tonic for key in KEYS]])

    def doubt_of_mode(self, key: Key) -> float:
        """Up to a half, where both thirds are heard, as in a blues, or neither, as in power chords."""
        minor, major = np.square(self.notes[(key.tonic + np.array([3, 4])) % 12] + _STRAY_SHARE)
        return min(0.5, float((major if key.is_minor else minor) / (minor + major)))


def _standardised(rows: Doubles) -> Doubles:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-9))
