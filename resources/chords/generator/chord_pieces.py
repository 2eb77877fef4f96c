"""Random pieces whose chords are known: a progression, an accompaniment in changing textures, a bass and a tune."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from mirviewer.harmony.chords import Chord

SECONDS = 24

_Item = TypeVar("_Item")
# Semitones above the tonic, quality, weight.
_CLASSICAL_MAJOR = (
    "0 maj 30, 7 maj 12, 7 7 16, 5 maj 9, 2 min 7, 9 min 5, 4 min 1, 2 min7 4, 11 dim 2, 11 hdim7 1, 11 dim7 1, "
    "2 7 3, 2 maj 1, 0 7 2, 4 7 1, 4 maj 1, 9 7 1, 6 dim7 2, 1 dim7 1, 5 min 1, 8 maj 1, 0 aug 1, 7 sus4 1, 5 maj7 1"
)
_CLASSICAL_MINOR = (
    "0 min 30, 7 maj 13, 7 7 12, 5 min 10, 8 maj 6, 3 maj 4, 10 maj 2, 10 7 2, 2 dim 3, 2 hdim7 3, 11 dim7 5, "
    "6 dim7 2, 1 maj 1, 0 7 2, 2 7 1, 8 7 1, 7 min 1, 5 min7 1, 7 sus4 1, 3 aug 1"
)
_POPULAR_MAJOR = (
    "0 maj 22, 5 maj 16, 7 maj 16, 9 min 12, 2 min 6, 4 min 6, 2 min7 4, 9 min7 3, 4 min7 3, 5 maj7 3, 0 maj7 2, "
    "7 7 3, 7 sus4 1, 10 maj 3, 2 maj 1, 4 maj 1, 4 7 1, 0 7 2, 5 7 1, 9 7 1, 2 7 1, 5 min 1, 8 maj 1, 11 hdim7 1"
)
_POPULAR_MINOR = (
    "0 min 24, 8 maj 13, 10 maj 13, 3 maj 9, 5 min 9, 7 min 6, 7 maj 4, 7 7 4, 0 min7 5, 5 min7 3, 7 min7 2, "
    "8 maj7 3, 5 maj 2, 5 7 1, 2 hdim7 1, 7 sus4 1, 10 sus4 1"
)
_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10))
_FIGURES = ((0, 2, 1, 2), (0, 1, 2, 3), (0, 1, 2, 1), (0, 1, 2, 3, 2, 1), (0, 2, 3, 4, 5, 4, 3, 2), (3, 2, 1, 0))
_TEXTURES = ("held", "repeated", "afterbeats", "broken", "open", "fifths", "lines", "unison", "thin", "alone")
_TEXTURE_WEIGHTS = ((2, 4, 2, 3, 1, 0, 2, 1.3, 1.5, 0), (4, 4, 1.5, 2, 4, 1, 0.3, 0, 0.5, 1.3))  # popular is the second


class Note(NamedTuple):
    start: float
    end: float
    pitch: int
    velocity: int


@dataclass
class Piece:
    is_popular: bool
    chords: list[tuple[float, float, Chord | None]] = field(default_factory=list)  # a tune alone has none
    accompaniment: list[Note] = field(default_factory=list)
    bass: list[Note] = field(default_factory=list)
    tune: list[Note] = field(default_factory=list)


def pick(random: np.random.Generator, items: Sequence[_Item], weights: Sequence[float] | None = None) -> _Item:
    if weights is None:
        return items[int(random.integers(len(items)))]
    sums = np.cumsum(weights)
    return items[int(np.searchsorted(sums, random.random() * sums[-1], "right"))]


class Composer:
    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._piece = Piece(random.random() < 0.55)
        self._tonic, self._is_minor = int(random.integers(12)), random.random() < 0.35
        self._beat = random.uniform(0.38, 0.95) if self._piece.is_popular else random.uniform(0.3, 0.8)
        self._beats = pick(random, (4, 3, 2), (6, 1, 1) if self._piece.is_popular else (2, 2, 1))
        self._steps = pick(random, (2, 3, 4), (4, 1, 4 if self._beat > 0.42 else 1))
        self._tune_pitch, self._chord = 72, Chord(0, "aug")

    def compose(self) -> Piece:
        random, time = self._random, pick(self._random, (0.05, 0.3, 1.5)) * self._random.uniform(1, 2)
        while time < SECONDS - 2:
            self._begin_phrase()
            for _ in range(random.integers(2, 7)):
                self._beat *= 1 if self._piece.is_popular else random.uniform(0.95, 1.05)
                for beats in self._harmonic_rhythm():
                    if (end := time + beats * self._beat) < SECONDS - 0.3:
                        self._write(time, beats)
                        self._piece.chords.append((time, end, None if self._texture == "alone" else self._chord))
                    time = end
        return self._piece

    def _begin_phrase(self) -> None:
        random, is_popular = self._random, self._piece.is_popular
        if random.random() < (0.05 if is_popular else 0.25):
            self._tonic, self._is_minor = self._tonic + pick(random, (7, 5, 9, 3, 2)), random.random() < 0.35
        self._texture = pick(random, _TEXTURES, _TEXTURE_WEIGHTS[is_popular])
        self._figure, self._floor = pick(random, _FIGURES), int(random.integers(46, 63))
        self._bass_floor = int(random.integers(28, 42) if is_popular else random.integers(33, 52))
        self._bass_style = pick(random, ("held", "repeated", "alternating", "walking", "none"), (5, 3, 1.5, 1, 0.7))
        self._strikes = random.random(4 * self._steps) < random.uniform(0.1, 0.9)
        self._strikes[:: self._steps] |= random.random() < 0.6
        self._legato = pick(random, (0.4, 0.9, 1.0, 9.0), (1.5, 2, 2, 4 if is_popular else 1.5))  # the last is pedal
        self._force, self._haste = int(random.integers(45, 105)), random.random() ** (2 if is_popular else 1)
        self._has_tune, self._tune_floor = random.random() < 0.85, int(random.integers(55, 74))
        self._busyness, self._doubling = random.uniform(0.15, 1), pick(random, (0, 12, 3), (6, 1, 1))
        if self._texture == "alone":
            self._busyness, self._doubling, self._tune_floor = self._busyness * 0.7, 0, max(self._tune_floor, 60)

    def _harmonic_rhythm(self) -> list[int]:
        chance = self._random.random()
        if chance < (0.1 if self._piece.is_popular else 0.4) * self._haste:
            return [1] * self._beats
        if chance < 0.9 * self._haste:
            return {2: [1, 1], 3: [2, 1], 4: pick(self._random, ([2, 2], [3, 1], [2, 1, 1]), (6, 1, 1))}[self._beats]
        return [self._beats]

    def _next_chord(self) -> Chord:
        random, last, is_popular = self._random, self._chord, self._piece.is_popular
        if random.random() < 0.15 and self._piece.chords:
            return last
        table = ((_CLASSICAL_MAJOR, _CLASSICAL_MINOR), (_POPULAR_MAJOR, _POPULAR_MINOR))[is_popular][self._is_minor]
        rows = [row.split() for row in table.split(",")]
        chords = [Chord((self._tonic + int(step)) % 12, quality) for step, quality, _ in rows]
        leads = {"7": {5: 8}, "dim7": {1: 12}, "dim": {1: 6, 5: 4}, "hdim7": {5: 8}, "sus4": {0: 10}, "aug": {5: 8}}
        pulls = leads.get(last.quality, {5: 1.7, 2: 1.4, 0: 0.4})
        weights = [int(row[2]) * pulls.get((c.root - last.root) % 12, 1) for row, c in zip(rows, chords, strict=True)]
        chord = pick(random, chords, weights)
        inversions = (20, 1.3, 0.6, 0.3) if is_popular else (10, 4.5, 2, 1.5)
        count = 1 if chord.quality in ("sus4", "aug", "dim7") else len(chord.pitch_classes)
        return Chord(chord.root, chord.quality, pick(random, range(count), inversions[:count]))

    def _write(self, start: float, beats: int) -> None:
        self._chord = chord = self._next_chord()
        self._start, self._count = start, beats * self._steps
        scale = {(self._tonic + step) % 12 for step in _SCALES[self._is_minor]}
        for foreign in set(chord.pitch_classes) - scale:
            scale -= {(foreign + (1 if (foreign - self._tonic) % 12 in (3, 8, 10) else -1)) % 12}
        self._scale = scale | set(chord.pitch_classes)
        bass = self._bass_floor + (chord.bass - self._bass_floor) % 12
        if self._texture == "unison":
            for step, length, pitch in self._line(bass + 12, 0.9, 0.7):
                self._add(
                    self._piece.accompaniment, step, length, [pitch - 12, pitch][self._force % 4 == 0 :], may_ring=False
                )
            return
        if self._texture != "alone":
            self._accompany(bass)
            self._write_bass(bass)
        if self._has_tune or self._texture in ("thin", "alone"):
            for step, length, pitch in self._line(self._tune_pitch, self._busyness, 0.35):
                self._tune_pitch = pitch - 12 * (pitch > self._tune_floor + 17) + 12 * (pitch < self._tune_floor)
                below = self._moved(pitch, -2, self._scale) if self._doubling == 3 else pitch + self._doubling
                self._add(self._piece.tune, step, length, sorted({pitch, below}), may_ring=False)

    def _accompany(self, bass: int) -> None:
        random, chord, texture, notes = self._random, self._chord, self._texture, self._piece.accompaniment
        classes = set(chord.pitch_classes)
        if self._piece.is_popular and chord.quality in ("maj", "min", "7", "min7") and random.random() < 0.2:
            classes |= {(chord.root + pick(random, (2, 2, 2, 9, 5))) % 12} & self._scale
        if random.random() < 0.15 and chord.quality in ("maj", "min", "7", "min7", "maj7"):
            classes -= {chord.pitch_classes[2]} - {chord.bass}
        floor = bass if self._bass_style == "none" else max(self._floor, bass + 1)
        ladder = [pitch for pitch in range(floor, floor + 40) if pitch % 12 in classes]
        voicing = ladder[: len(classes) + pick(random, (0, 0, 1, 2))]
        if texture == "open":
            ladder = [bass + 12 * (bass < 36), *(pitch for pitch in ladder if pitch > max(bass, 36) + 6)]
        if texture == "fifths" and chord.quality in ("maj", "min") and not chord.inversion:
            voicing = [40 + (chord.root - 40) % 12 + interval for interval in (0, 7, 12)]
        if texture in ("held", "thin"):
            self._add(notes, 0, self._count, voicing if texture == "held" else [pick(random, voicing)])
        elif texture in ("broken", "open"):
            figure = self._figure if texture == "broken" else (0, 1, 2, 3, 4, 3, 2, 3)
            for step in range(0, self._count, 2 if self._steps == 4 and self._force % 2 else 1):
                place = step // 2 if self._steps == 4 and self._force % 2 else step
                self._add(
                    notes, step, 1 + (self._steps == 4 and self._force % 2), [ladder[figure[place % len(figure)]]]
                )
        elif texture == "lines":
            for pitch in voicing[:2]:
                for step, length, moved in self._line(pitch, self._busyness / 2, 0.4):
                    self._add(notes, step, length, [moved], may_ring=False)
        else:
            steps = [step for step in range(self._count) if self._strikes[step] or not step]
            if texture == "afterbeats":
                steps = list(range(self._steps, self._count, self._steps)) or [self._steps // 2]
            for step, length in zip(steps, np.diff([*steps, self._count]), strict=True):
                self._add(notes, step, int(length), voicing)

    def _write_bass(self, bass: int) -> None:
        style, notes = self._bass_style, self._piece.bass
        if style == "held":
            self._add(notes, 0, self._count, [bass, bass + 12][: 1 + (self._force % 3 == 0)])
        elif style != "none":
            stride = self._steps * (2 if style == "alternating" else 1) // (1 + (self._force % 4 == 0))
            for number, step in enumerate(range(0, self._count, stride)):
                pitch = bass
                if style == "alternating" and number % 2:
                    pitch = self._moved(bass, pick(self._random, (-1, 2, 3)), set(self._chord.pitch_classes))
                elif number and (style == "walking" or self._random.random() < 0.1):
                    pitch = self._moved(bass, pick(self._random, (-1, 1, 2, 2, 4, 4, 5)), self._scale)
                self._add(notes, step, min(stride, self._count - step), [pitch], may_ring=False)

    def _line(self, pitch: int, busyness: float, leaping: float) -> list[tuple[int, int, int]]:
        """Step, length and pitch of each note. Those on beats mostly belong to the chord."""
        random, classes, line = self._random, set(self._chord.pitch_classes), []
        steps = [s for s in range(self._count) if random.random() < busyness + 0.45 * (s % self._steps == 0) - 0.1]
        direction = pick(random, (-1, 1))
        for step, length in zip(steps, np.diff([*steps, self._count]), strict=True):
            direction *= -1 if random.random() < 0.3 else 1
            is_weighty = step % self._steps == 0 or length >= self._steps
            if random.random() < (0.6 if self._piece.is_popular else 0.75) * is_weighty + leaping * (not is_weighty):
                pitch = self._moved(pitch, direction, classes)
            elif random.random() < 0.07 and not self._piece.is_popular:
                pitch += direction
            else:
                pitch = self._moved(pitch, direction, self._scale)
            line.append((step, int(length), pitch))
        return line

    @staticmethod
    def _moved(pitch: int, steps: int, classes: set[int]) -> int:
        for _ in range(abs(steps)):
            pitch = next(p for p in (pitch + n * (1 if steps > 0 else -1) for n in range(1, 13)) if p % 12 in classes)
        return pitch

    def _add(self, notes: list[Note], step: int, length: int, pitches: list[int], may_ring: bool = True) -> None:
        unit, random = self._beat / self._steps, self._random
        held = min(length * (self._legato if may_ring else min(self._legato, 1)), self._count - step)
        for pitch in pitches:
            start = self._start + step * unit + abs(random.normal(0, 0.012))
            velocity = int(np.clip(random.normal(self._force, 9), 25, 127))
            notes.append(Note(start, start + max(held * unit - 0.02, 0.06), int(np.clip(pitch, 24, 100)), velocity))
