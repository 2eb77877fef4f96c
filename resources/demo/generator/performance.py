"""Playing a score: tempo, rubato, dynamics, articulation and small human errors."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import numpy as np
from notation import Note, Phrase

_LEAD_IN_SECONDS = 0.3
_TIME_MAP_STEPS_PER_QUARTER = 24
_RITARDANDO_BARS = 2
_ORNAMENT_NOTE_SECONDS = 0.06
_REPEATED_NOTE_GAP_SECONDS = 0.04
_PEDAL_LIFT_SECONDS = 0.02


@dataclass(frozen=True)
class Part:
    """How one instrument plays one voice of the score."""

    voice: str
    program: int | None  # General MIDI, counted from 0; None is the drum kit
    velocity: int
    pan: float = 0.0  # -1 is left, 1 is right
    octave: int = 0
    legato: float = 0.97  # the share of its written length that a note sounds
    ring_quarters: float = 0.0  # notes ring on to the next multiple of this, as under a pedal
    roll_seconds: float = 0.0  # between the notes of a chord, from the bottom up
    ornaments: bool = False
    vibrato: tuple[float, float] | None = None  # Hz and cents to either side, on the long notes of a single line
    leanings: tuple[tuple[int, float], ...] = ()  # cents by which it takes those pitch classes higher


@dataclass(frozen=True)
class Interpretation:
    """What is played, by which instruments and in what manner."""

    phrases: Sequence[Phrase]
    parts: Sequence[Part]
    quarters_per_minute: float
    transposition: int = 0
    tuning_hz: float = 440.0
    rubato: float = 0.05  # how far the tempo swells and eases within a phrase
    ritardando: float = 0.3  # the share of the tempo given up by the end
    dynamic_range: float = 14.0  # in MIDI velocity, between the edges and the peak of a phrase
    timing_error_seconds: float = 0.007
    final_hold_seconds: float = 1.0


@dataclass(frozen=True)
class PlayedNote:
    start: float
    end: float
    pitch: int
    velocity: int


@dataclass(frozen=True)
class PlayedPhrase:
    phrase: Phrase
    start: float
    end: float
    bar_starts: tuple[float, ...]


@dataclass(frozen=True)
class Performance:
    """The notes of each part and the place of each phrase, in seconds."""

    notes: dict[Part, list[PlayedNote]]
    phrases: list[PlayedPhrase]
    tuning_hz: float


def perform(interpretation: Interpretation, seed: str) -> Performance:
    """Play an interpretation. The same seed gives the same performance."""
    player = _Player(interpretation, random.Random(seed))
    notes = {part: player.play(part) for part in interpretation.parts}
    return Performance(notes, player.phrase_times(), interpretation.tuning_hz)


def _arch(progress: float) -> float:
    """Rise from 0 to 1 a little before the middle of a phrase, and fall back to 0 at its end."""
    return math.sin(math.pi * progress**0.85)


class _Player:
    def __init__(self, interpretation: Interpretation, chance: random.Random) -> None:
        self._interpretation = interpretation
        self._chance = chance
        *starts, self._length = accumulate((phrase.length for phrase in interpretation.phrases), initial=Fraction(0))
        self._placed_phrases = list(zip(starts, interpretation.phrases, strict=True))
        step_seconds = [60 / tempo / _TIME_MAP_STEPS_PER_QUARTER for tempo in self._tempo_curve()]
        self._time_map = np.cumsum([_LEAD_IN_SECONDS, *step_seconds])

    def phrase_times(self) -> list[PlayedPhrase]:
        return [
            PlayedPhrase(
                phrase,
                self._seconds(start),
                self._seconds(start + phrase.length),
                tuple(
                    self._seconds(start + bar * phrase.bar_length) for bar in range(phrase.length // phrase.bar_length)
                ),
            )
            for start, phrase in self._placed_phrases
        ]

    def play(self, part: Part) -> list[PlayedNote]:
        played = [
            played_note
            for start, phrase in self._placed_phrases
            for note in phrase.voices.get(part.voice, ())
            for played_note in self._play_note(part, note, phrase, start)
        ]
        if not played:
            raise ValueError(f"the score has no notes for the voice {part.voice!r}")
        return _release_before_repeats(played)

    def _tempo_curve(self) -> Iterator[float]:
        manner = self._interpretation
        for start, phrase in self._placed_phrases:
            swell = manner.rubato * self._chance.uniform(0.7, 1.3)
            ritardando_length = _RITARDANDO_BARS * phrase.bar_length
            steps = int(phrase.length * _TIME_MAP_STEPS_PER_QUARTER)
            for step in range(steps):
                quarters_left = self._length - start - Fraction(step, _TIME_MAP_STEPS_PER_QUARTER)
                slowing = manner.ritardando * max(0.0, 1 - float(quarters_left / ritardando_length)) ** 1.5
                shaping = 2 * swell * (_arch(step / steps) - 2 / math.pi)  # about zero on average
                yield manner.quarters_per_minute * (1 + shaping) * (1 - slowing)

    def _seconds(self, quarters: Fraction | float) -> float:
        step = float(quarters) * _TIME_MAP_STEPS_PER_QUARTER
        return float(np.interp(step, np.arange(len(self._time_map)), self._time_map))

    def _play_note(self, part: Part, note: Note, phrase: Phrase, phrase_start: Fraction) -> Iterator[PlayedNote]:
        manner = self._interpretation
        onset = phrase_start + note.onset
        start = self._seconds(onset) + self._chance.gauss(0, manner.timing_error_seconds)
        end = self._release_time(part, onset, onset + note.length)
        velocity = self._velocity(part, note, phrase)
        shift = manner.transposition + 12 * part.octave
        if part.ornaments and note.ornament_neighbour is not None:
            for pitch in (note.pitches[-1], note.ornament_neighbour):
                yield PlayedNote(start, start + _ORNAMENT_NOTE_SECONDS, pitch + shift, round(0.9 * velocity))
                start += _ORNAMENT_NOTE_SECONDS
        for index, pitch in enumerate(note.pitches):
            voicing = 1.0 if pitch == max(note.pitches) else 0.88  # the top of a chord carries the line
            yield PlayedNote(start + index * part.roll_seconds, end, pitch + shift, round(voicing * velocity))

    def _release_time(self, part: Part, onset: Fraction, written_end: Fraction) -> float:
        release = float(written_end)
        if part.ring_quarters:
            release = math.ceil(release / part.ring_quarters) * part.ring_quarters
        if release >= self._length:
            return self._seconds(self._length) + self._interpretation.final_hold_seconds
        if part.ring_quarters:
            return self._seconds(release) - _PEDAL_LIFT_SECONDS
        # A long note is shortened by no more than a quarter note would be.
        return self._seconds(release - (1 - part.legato) * min(1.0, float(written_end - onset)))

    def _velocity(self, part: Part, note: Note, phrase: Phrase) -> int:
        swell = self._interpretation.dynamic_range * (_arch(float(note.onset / phrase.length)) - 0.5)
        if note.onset % phrase.bar_length == 0:
            stress = 4
        elif note.onset.denominator == 1:
            stress = 0
        else:
            stress = -4
        return min(127, max(1, round(part.velocity + swell + stress + self._chance.gauss(0, 2))))


def _release_before_repeats(notes: list[PlayedNote]) -> list[PlayedNote]:
    """End each note before its key is struck again, or its release would silence the new note."""
    next_strike: dict[int, float] = {}
    released = []
    for note in sorted(notes, key=lambda note: note.start, reverse=True):
        end = min(note.end, next_strike.get(note.pitch, math.inf) - _REPEATED_NOTE_GAP_SECONDS)
        released.append(PlayedNote(note.start, end, note.pitch, note.velocity))
        next_strike[note.pitch] = note.start
    return released[::-1]
