"""Random songs: chords that change mostly on downbeats, a bass, a tune and drums."""

import csv
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np
from piece import KIT, SECONDS, Part, Piece, between
from styles import STYLES, Style
from written import HELD, PIANOS, PLUCKED

from mirviewer.common.arrays import Doubles

BASSES = (32, 32, 33, 34, 35, 36, 38, 39, 43, 58, 0)
CHORDAL = PIANOS + PLUCKED + (16, 18, 21, 24, 25, 25, 26, 27, 27, 28, 29, 30, 30, 48, 61, 81)
PADS = (16, 48, 49, 50, 52, 89)
SINGERS = (52, 53, 53, 54, 54, 22, 65, 66, 80, 81, 29, 0, 26, *HELD)

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 8, 11))
_PERCUSSION = (37, 54, 56, 60, 61, 62, 63, 64, 65, 67, 69, 70, 73, 75, 76, 82)
_ELECTRONIC_KEYS = {22: 42, 26: 46, 58: 43}


def read_grooves(archive: Path) -> dict[str, list[tuple[float, Doubles]]]:
    """By style, the tempo and the notes of each performance of at least eight bars in 4/4."""
    grooves = defaultdict(list)
    with zipfile.ZipFile(archive) as files:
        for row in csv.DictReader(io.StringIO(files.read("info.csv").decode())):
            if (row["beat_type"], row["time_signature"]) == ("beat", "4-4"):
                midi = mido.MidiFile(file=io.BytesIO(files.read(row["midi_filename"])))
                track = max(midi.tracks, key=len)
                beats = np.cumsum([message.time for message in track]) / midi.ticks_per_beat
                notes = [
                    (beat, beat + 4, _ELECTRONIC_KEYS.get(each.note, each.note), each.velocity / 127)
                    for beat, each in zip(beats, track, strict=True)
                    if each.type == "note_on" and each.velocity
                ]
                if beats[-1] > 32:
                    grooves[row["style"].split("/")[0]].append((float(row["bpm"]), np.array(notes)))
    return dict(grooves)


class Song:
    def __init__(self, grooves: dict[str, list[tuple[float, Doubles]]], random: np.random.Generator) -> None:
        weights = np.array([style.weight for style in STYLES.values()])
        self._style: Style = list(STYLES.values())[random.choice(len(weights), p=weights / weights.sum())]
        self._random, self._beats, self._bpm = random, self._style.beats, between(random, *self._style.bpm)
        self._grooves = [
            notes
            for name in self._style.grooves
            for bpm, notes in grooves.get(name, [])
            if 0.8 < bpm / self._bpm < 1.25
        ]
        self._bars = int(SECONDS * self._bpm / 60 / self._beats) + 5
        self._scale = np.array(_SCALES[random.integers(len(_SCALES))]) + random.integers(12)
        self._degrees = self._progression()
        self._pushes = random.random(self._bars + 1) < random.choice([0, 0, 0, 0.2, 0.6]) * (self._beats == 4)

    def piece(self) -> Piece:
        random, parts = self._random, []
        for chance, programs, compose, decibels in (
            (0.88, BASSES, self._bass, 0),
            (0.9, CHORDAL, self._chords, -2),
            (0.4, CHORDAL, self._chords, -5),
            (0.3, CHORDAL, self._arpeggio, -4),
            (0.35, PADS, self._pad, -6),
            (0.8, SINGERS, self._tune, 2),
            (0.25, SINGERS, self._tune, -4),
        ):
            if random.random() < chance:
                parts.append(Part(random.choice(programs), self._arranged(compose()), random.normal(decibels, 4)))
        has_drums = random.random() < (0.85 if self._beats == 4 else 0.5) or not parts
        if has_drums and not (self._grooves and random.random() < 0.45):
            parts.append(Part(KIT, self._arranged(self._drums()), random.normal(-2, 5)))
            has_drums = False
        if random.random() < self._style.swing:
            late = random.uniform(0.58, 0.7)
            for part in parts:
                part.notes[:, :2] = part.notes[:, :2] // 1 + np.interp(part.notes[:, :2] % 1, [0, 0.5, 1], [0, late, 1])
        if has_drums:
            parts.append(Part(KIT, self._groove(), random.normal(-1, 4)))
        if parts[-1].program == KIT and random.random() < 0.05:
            parts = [replace(parts[-1], decibels=0)]
        freedom = random.choice([0, 0.03, 0.1] if parts[-1].program == KIT else [0, 0.1, 0.3])
        return Piece(parts, np.arange(self._bars * self._beats) % self._beats, self._bpm, freedom)

    def _progression(self) -> list[int]:
        """The degree of the chord on each beat."""
        random, degrees = self._random, list[int]()
        pace = random.choice([0.5, 1, 1, 1, 1, 2, 2, 4, 16]) * (2 if self._bpm > 160 and random.random() < 0.5 else 1)
        loop = random.choice([4, 4, 8, 64]) * self._beats
        while len(degrees) < loop:
            bars = pace * random.choice([0.5, 1, 1, 1, 1, 2])
            degree = random.choice([0, 0, 0, 1, 2, 3, 3, 4, 4, 5, 5, 6]) if degrees else random.choice([0, 0, 3, 5])
            if bars < 1 and self._beats != 3:
                degrees += [degree] * (self._beats // 2) + [random.integers(6)] * (self._beats // 2)
            else:
                degrees += [degree] * self._beats * max(1, int(bars))
        return degrees[:loop]

    def _pitch(self, beat: float, step: int | np.int64, lowest: int | np.int64) -> int:
        """So many steps above the chord's root, in the octave from `lowest`. Some bars begin a quaver early."""
        early = 0.5 * self._pushes[min(int(beat // self._beats) + 1, self._bars)]
        degree = self._degrees[int(beat + early) % len(self._degrees)]
        return int(lowest + (self._scale[(degree + step) % 7] - lowest) % 12)

    def _strokes(self, patterns: str, freedom: float = 0.1) -> Iterator[tuple[float, float, str]]:
        """Start, end and sign. One bar or two are repeated, with a stroke left out or added here and there."""
        random, choices = self._random, patterns.split()
        pair = [str(random.choice(choices))] * 2
        if random.random() < 0.25:
            pair[1] = str(random.choice(choices))
        freedom *= random.choice([0, 1, 2])
        for bar in range(self._bars):
            signs = list(pair[bar % 2])
            step = self._beats / len(signs)
            for place in np.flatnonzero(random.random(len(signs)) < freedom):
                signs[place] = random.choice(signs)
            for found in re.finditer(r"[^-.]-*", "".join(signs)):
                yield bar * self._beats + found.start() * step, bar * self._beats + found.end() * step, found[0][0]

    def _pushed(self, start: float) -> float:
        return start - 0.5 * (start % self._beats == 0 and self._pushes[int(start // self._beats)])

    def _riff(self, signs: str) -> str:
        """A pattern of no style, so that the styles' own are not learnt by heart."""
        steps = self._random.choice([2, 2, 4]) * self._beats
        density = self._random.uniform(0.2, 0.6) * np.resize([1.3, 0.8], steps)
        rest = (self._random.choice(list(signs if self._random.random() < each else "--.")) for each in density[1:])
        return signs[0] + "".join(rest)

    def _own(self, patterns: str, signs: str) -> str:
        is_simple = all(len(each) % 3 or self._beats == 3 for each in self._style.cymbal.split())
        return self._riff(signs) if is_simple and self._random.random() < 0.22 else patterns

    def _bass(self) -> list[tuple[float, ...]]:
        random, notes = self._random, list[tuple[float, ...]]()
        lowest, held, alternates = random.integers(28, 38), random.uniform(0.6, 1), random.random() < 0.6
        for start, end, sign in self._strokes(self._own(self._style.bass, "111358w")):
            step = {"1": 0, "3": 2, "5": 4, "8": 0, "w": int(random.integers(7))}[sign]
            step += 4 * (alternates and self._beats == 3 and start // 3 % 2 == 1)
            pitch = self._pitch(start, step, lowest) + 12 * (sign == "8")
            notes.append((self._pushed(start), start + held * (end - start), pitch, random.uniform(0.65, 0.9)))
        return notes

    def _chords(self, patterns: str = "") -> list[tuple[float, ...]]:
        random, notes = self._random, list[tuple[float, ...]]()
        lowest, held, strum = random.integers(46, 64), random.uniform(0.5, 1.05), random.choice([0, 0, 0.015])
        steps = [(0, 2, 4), (0, 2, 4), (0, 2, 4, 6), (0, 4), (2, 4, 6, 1)][random.integers(5)]
        for start, end, sign in self._strokes(patterns or self._own(self._style.chords, "xxo")):
            force = (0.5 if sign == "o" else 0.75) + random.normal(0, 0.07)
            for voice, step in enumerate(steps):
                stop = end if patterns else start + held * (end - start)
                notes.append((self._pushed(start) + voice * strum, stop, self._pitch(start, step, lowest), force))
        return notes

    def _pad(self) -> list[tuple[float, ...]]:
        return self._chords("xx" if self._beats == 4 and self._random.random() < 0.3 else "x")

    def _division(self) -> int:
        if self._beats != 3 and len(self._style.cymbal.split()[0]) % 3 == 0:
            return 3
        return 4 if self._bpm < 125 and not self._style.swing and self._random.random() < 0.4 else 2

    def _arpeggio(self) -> list[tuple[float, ...]]:
        random, division = self._random, self._division()
        steps = [0, *random.choice([0, 2, 4, 4, 1], division * self._beats - 1)]
        octaves, lowest = [0, *random.integers(2, size=len(steps) - 1)], random.integers(43, 62)
        ringing = random.choice([0.4, 1, 2])
        return [
            (
                start,
                start + ringing,
                self._pitch(start, steps[k % len(steps)], lowest + 7 * octaves[k % len(steps)]),
                0.6,
            )
            for k, start in enumerate(np.arange(self._bars * self._beats * division) / division)
        ]

    def _tune(self) -> list[tuple[float, ...]]:
        """Phrases of two or four bars with upbeats, long last notes and syncopations, sung loosely."""
        random, division, notes = self._random, self._division(), list[tuple[float, ...]]()
        length, lowest = random.choice([2, 2, 4]) * self._beats, random.integers(50, 72)
        density, offbeat, looseness = random.uniform(0.4, 0.95), random.uniform(0.15, 1), random.uniform(0.005, 0.06)
        starts = np.zeros(0)
        for first in range(0, self._bars * self._beats, length):
            if not len(starts) or random.random() < 0.6:
                last = length - self._beats + random.choice([0, 0, 1, 2]) * (self._beats > 2)
                grid = np.arange(random.choice([-1, -1, 0, 0, 0, 1]) * division, last * division + 1) / division
                starts = grid[
                    random.random(len(grid)) < density * np.where(grid % 1, offbeat, 1) + 0.2 * (grid == last)
                ]
            ends = np.append(starts[1:], starts[-1:] + random.uniform(0.5, 0.7 * self._beats))
            for start, end in zip(first + starts, first + ends, strict=True):
                step = random.choice([0, 2, 4]) if end - start >= 1 or random.random() < 0.4 else random.integers(7)
                pitch = self._pitch(max(start, 0), step, lowest)
                notes.append((start + random.normal(0.01, looseness), end, pitch, random.uniform(0.55, 0.9)))
        return notes

    def _drums(self) -> list[tuple[float, ...]]:
        random, style = self._random, self._style
        lines = [
            (self._own(style.kick, "x").replace("-", "."), random.choice([35, 36]), 0.9),
            (style.snare, random.choice([38, 38, 40, 37, 39]), 0.9),
            (style.cymbal, random.choice([42, 42, 42, 44, 51, 54, 69, 70]), 0.9),
            *((style.percussion, random.choice(_PERCUSSION), 0.6 * bool(style.percussion)) for _ in range(3)),
        ]
        notes: list[tuple[float, ...]] = []
        for patterns, key, chance in lines:
            if random.random() < chance:
                level = random.uniform(0.6, 1)
                for start, _, sign in self._strokes(patterns, 0.03):
                    notes.append((start, start + 2, key, level * (0.65 if sign == "o" else 1) * random.uniform(0.9, 1)))
        for bar_line in range(0, self._bars * self._beats, 4 * self._beats):
            if random.random() < 0.3:
                fill = bar_line - np.arange(1, random.integers(2, 7)) / self._division()
                notes += [(start, start + 1, random.choice([38, 38, 45, 48, 41]), 0.7) for start in fill]
            if random.random() < 0.3:
                notes.append((bar_line, bar_line + 4, random.choice([49, 57]), 0.8))
        return notes

    def _groove(self) -> Doubles:
        notes = self._grooves[self._random.integers(len(self._grooves))]
        length = 4 * int(notes[-1, 0] // 4)
        first = 4 * self._random.integers(max(1, length // 4 - self._bars))
        once = notes[(notes[:, 0] > first - 0.1) & (notes[:, 0] < length - 0.1)]
        shifts = np.arange(0, 4 * self._bars, length - first) - first
        return np.concatenate([once + np.array([shift, shift, 0, 0]) for shift in shifts])

    def _arranged(self, notes: list[tuple[float, ...]]) -> Doubles:
        """Some parts come in or drop out at a bar line."""
        rows = np.array(notes, float).reshape(-1, 4)
        if self._random.random() < 0.15:
            is_later = rows[:, 0] > 2 * self._beats * self._random.integers(1, self._bars // 2) - 0.1
            return rows[is_later if self._random.random() < 0.6 else ~is_later]
        return rows
