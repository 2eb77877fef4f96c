"""What a chord and a key are, apart from how they are written."""

from dataclasses import dataclass
from typing import NamedTuple

_LOWEST_BASS, _LOWEST_UPPER_NOTE = 43, 57


class Quality(NamedTuple):
    intervals: tuple[int, ...]  # semitones above the root
    degrees: tuple[str, ...]  # the same, as Harte's syntax writes them
    suffix: str  # of its symbol
    words: str
    triad: str  # the quality without its seventh


# By Harte's names, in the order of the network's answers.
QUALITIES = {
    "maj": Quality((0, 4, 7), ("1", "3", "5"), "", "major triad", "maj"),
    "min": Quality((0, 3, 7), ("1", "b3", "5"), "m", "minor triad", "min"),
    "dim": Quality((0, 3, 6), ("1", "b3", "b5"), "°", "diminished triad", "dim"),
    "aug": Quality((0, 4, 8), ("1", "3", "#5"), "+", "augmented triad", "aug"),
    "sus4": Quality((0, 5, 7), ("1", "4", "5"), "sus4", "with a suspended fourth", "sus4"),
    "7": Quality((0, 4, 7, 10), ("1", "3", "5", "b7"), "7", "dominant seventh", "maj"),
    "maj7": Quality((0, 4, 7, 11), ("1", "3", "5", "7"), "maj7", "major seventh", "maj"),
    "min7": Quality((0, 3, 7, 10), ("1", "b3", "5", "b7"), "m7", "minor seventh", "min"),
    "hdim7": Quality((0, 3, 6, 10), ("1", "b3", "b5", "b7"), "ø7", "half-diminished seventh", "dim"),
    "dim7": Quality((0, 3, 6, 9), ("1", "b3", "b5", "bb7"), "°7", "diminished seventh", "dim"),
}


@dataclass(frozen=True)
class Chord:
    root: int  # pitch class; C is 0
    quality: str
    inversion: int = 0  # which of its notes is in the bass

    @property
    def pitch_classes(self) -> tuple[int, ...]:
        return tuple((self.root + interval) % 12 for interval in QUALITIES[self.quality].intervals)

    @property
    def bass(self) -> int:
        return self.pitch_classes[self.inversion]

    @property
    def voicing(self) -> list[int]:
        """MIDI numbers, in close position over the bass."""
        upper = (_LOWEST_UPPER_NOTE + (each - _LOWEST_UPPER_NOTE) % 12 for each in self.pitch_classes)
        return [_LOWEST_BASS + (self.bass - _LOWEST_BASS) % 12, *upper]

    @property
    def triad(self) -> "Chord":
        return Chord(self.root, QUALITIES[self.quality].triad)


@dataclass(frozen=True)
class Key:
    tonic: int  # pitch class
    is_minor: bool = False


CHORDS = tuple(Chord(root, quality) for root in range(12) for quality in QUALITIES)
NO_CHORD = len(CHORDS)  # its place after them
KEYS = tuple(Key(tonic, is_minor) for is_minor in (False, True) for tonic in range(12))
