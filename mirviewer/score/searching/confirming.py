"""The second stage of a search by notes: are these very notes struck there, in this rhythm?

It asks nothing of the other notes, so a melody is confirmed whatever accompanies it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles, Floats
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.note_levels import note_energies
from mirviewer.matching.chance import Verdict
from mirviewer.score.following.evidence import agreement, evidence_at, expectations
from mirviewer.score.following.onsets import best_onsets, smooth_pace, unevenness
from mirviewer.score.model import Notes

_REACH, _MARGIN = 8, 12  # frames
_OCTAVES = (0, -12, 12)
_TEMPO_CHORDS = 24
_CHANCE_WEIGHT = 0.5

_RIVAL_RANK, _RIVAL_LIMITS = 24, (0.25, 0.6)
_CLEAR_LEAD, _POSSIBLE_LEAD = 0.3, 0.15
_FEW_CHORDS = 6  # so many would need twice the lead


@dataclass(frozen=True, eq=False)
class Confirmation:
    merit: float  # about 0.3 for the best that chance offers, and 1 or more for the notes themselves
    start: float
    end: float


class Chords:
    """Of notes in seconds from 0, at any tempo."""

    def __init__(self, notes: Notes) -> None:
        self.places = np.unique(np.round(notes.starts[notes.is_struck], 4))
        self._notes = notes
        self._expectations: dict[int, tuple[Floats, Floats]] = {}

    def confirm(self, levels: Bytes, rough_frames: Doubles, shift: int) -> Confirmation:
        """`rough_frames` says where each chord is thought to lie among the recording's note `levels`."""
        first = max(0, int(rough_frames[0]) - _MARGIN)
        evidence = evidence_at(note_energies(levels[first : int(rough_frames[-1]) + _MARGIN]), FRAME_RATE)
        edges = np.rint(rough_frames - first + np.array([[-_REACH], [_REACH]])).astype(np.int64)
        lows, highs = edges.clip(0, len(evidence.rises) - 1)
        lengths = np.diff(self.places) * smooth_pace(self.places, rough_frames, _TEMPO_CHORDS)
        tries = []
        for struck, held in map(self._expected, (shift + octave for octave in _OCTAVES)):
            frames = best_onsets(evidence, struck, held, lengths, lows, highs + 1, is_excerpt=True)
            fit = agreement(evidence, struck, held, frames) - unevenness(frames, lengths)
            tries.append((float(fit.mean()), frames, (struck[::-1], held[::-1])))
        merit, frames, backwards = max(tries, key=lambda each: each[0])
        chance = agreement(
            evidence, *backwards, best_onsets(evidence, *backwards, lengths, lows, highs + 1, is_excerpt=True)
        ).mean()
        start, last = (first + frames[[0, -1]] - 0.5) / FRAME_RATE
        pace = (last - start) / (self.places[-1] - self.places[0])
        end = last + pace * (self._notes.ends.max() - self.places[-1])
        return Confirmation(
            merit - _CHANCE_WEIGHT * float(chance), max(0.0, float(start - pace * self.places[0])), float(end)
        )

    def _expected(self, shift: int) -> tuple[Floats, Floats]:
        if shift not in self._expectations:
            self._expectations[shift] = expectations(self._notes, self.places, shift)
        return self._expectations[shift]


@dataclass(frozen=True)
class Standard:
    """The merits that a match needs: a lead over its rivals, the places that rank some way below it."""

    clear: float
    possible: float

    @classmethod
    def among(cls, falling_merits: Sequence[float], chords: int) -> "Standard":
        rival = float(np.clip(falling_merits[:_RIVAL_RANK][-1:] or 0, *_RIVAL_LIMITS).max())
        brevity = 1 + _FEW_CHORDS / chords
        return cls(rival + _CLEAR_LEAD * brevity, rival + _POSSIBLE_LEAD * brevity)

    def verdict(self, merit: float) -> Verdict:
        return "clear" if merit >= self.clear else "possible" if merit >= self.possible else "chance"
