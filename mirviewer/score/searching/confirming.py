"""The second stage of a search by notes: are these very notes struck there, in this rhythm?

It asks nothing of the other notes, so a melody is confirmed whatever accompanies it, and best if nothing does.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Bytes, Doubles, Floats, Integers
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.note_levels import note_energies
from mirviewer.score.following.evidence import agreement, evidence_at, expectations
from mirviewer.score.following.onsets import USUAL_CAP, best_onsets, unevenness
from mirviewer.score.following.rendering import rendered_chroma
from mirviewer.score.model import SAME_PLACE, Notes

_MARGIN = 12  # frames
_TEMPO_CHORDS = 12
_UNISON = (-24, -12, 0)  # as an orchestra or two hands double a line


@dataclass(frozen=True, eq=False)
class Confirmation:
    fit: float  # how clearly the notes rise and sound: about 1 for the notes themselves
    backwards: float  # what the same notes reach in reverse
    unevenness: float  # about by which share a note lasts otherwise than written
    start: float
    end: float
    pace: float  # seconds for one of the notes' own, without the fermatas
    frames: Integers  # of each chord


def tempo_weights(lengths: Doubles, is_held: NDArray[np.bool_]) -> Doubles:
    """A long note may be lingered on, and says no more of the tempo than a usual one."""
    return np.where(is_held, 1e-6, (np.median(lengths) / lengths).clip(max=1)) if len(lengths) else lengths


class Chords:
    """Of notes in seconds from 0, at any tempo. `holds` are the spans of their fermatas."""

    def __init__(self, notes: Notes, holds: Doubles | None = None) -> None:
        self.places = np.unique(np.round(notes.starts[notes.is_struck], 4))
        self.is_held = np.zeros(len(self.places), bool)  # from each to the next
        for start, end in holds if holds is not None else ():
            first, stop = np.searchsorted(self.places, [start + SAME_PLACE, end - SAME_PLACE])
            self.is_held[max(0, first - 1) : stop] = True
        self._is_free = self.is_held[:-1] & (not self.is_held[:-1].all())
        self._notes, self._weights = notes, tempo_weights(np.diff(self.places), self._is_free)
        self._expectations: dict[tuple[int, ...], tuple[Floats, Floats]] = {}

    def confirm(self, levels: Bytes, rough_frames: Doubles, reach: int, shift: int, *, is_line: bool) -> Confirmation:
        """Each chord lies within `reach` of its rough frame in the recording's note `levels`.

        Of a line the octave is known, and it may be doubled.
        """
        first = max(0, int(rough_frames[0]) - _MARGIN)
        evidence = evidence_at(note_energies(levels[first : int(rough_frames[-1]) + _MARGIN]), FRAME_RATE)
        edges = np.rint(rough_frames - first + np.array([[-reach], [reach]])).astype(np.int64)
        lows, highs = edges.clip(0, len(evidence.rises) - 1)
        written, counts = np.diff(self.places), np.where(self._is_free, 1e-6, 1)
        frames_spent, places_spent = gaussian_filter1d(
            self._weights * np.array([np.diff(rough_frames), written]), _TEMPO_CHORDS
        )
        lengths, caps = written * frames_spent / places_spent, np.where(self._is_free, 0, USUAL_CAP)

        def placed(struck: Floats, held: Floats) -> tuple[Doubles, Integers]:
            frames = best_onsets(evidence, struck, held, lengths, lows, highs + 1, is_excerpt=True, caps=caps)
            return agreement(evidence, struck, held, frames), frames

        doubled = [tuple(shift + octave + each for each in _UNISON) for octave in (0, 12)]
        tries = []
        for shifts in [(shift,), *(doubled if is_line else [(shift - 12,), (shift + 12,)])]:
            fits, frames = placed(*self._expected(shifts))
            uneven = unevenness(frames, np.where(self._is_free, np.maximum(lengths, np.diff(frames)), lengths)).mean()
            tries.append((fits, float(uneven), frames, shifts))
        fits, uneven, frames, shifts = max(tries, key=lambda each: each[0].mean() - each[1])
        backwards = placed(*(each[::-1] for each in self._expected(shifts)))[0].mean()
        onset, last = ((first + frames[[0, -1]] - 0.5) / FRAME_RATE).tolist()
        pace = float(np.diff(frames) @ counts / (written @ counts)) / FRAME_RATE
        span = max(0.0, onset - pace * self.places[0]), last + pace * (self._notes.ends.max() - self.places[-1])
        return Confirmation(
            float(fits.mean()), float(backwards), uneven, float(span[0]), float(span[1]), pace, first + frames
        )

    def bareness(self, found: Confirmation, shift: int, chroma: Floats) -> float:
        """The mean cosine of the recording's chroma and theirs, through held notes too: near 1 in a bare unison."""
        places, first = np.append(self.places, self._notes.ends.max()), int(found.frames[0])
        times = (found.frames - first) / FRAME_RATE
        times = np.append(times, times[-1] + found.pace * (places[-1] - places[-2]))
        ours = rendered_chroma(self._notes.timed(places, times), round(times[-1] * FRAME_RATE) + 1)
        theirs = chroma[:, first : first + ours.shape[1]]
        return float((np.roll(ours, shift, axis=0)[:, : theirs.shape[1]] * theirs).sum() / ours.shape[1])

    def _expected(self, shifts: tuple[int, ...]) -> tuple[Floats, Floats]:
        if shifts not in self._expectations:
            notes = self._notes[np.arange(len(self._notes)).repeat(len(shifts))]
            moved = Notes(**vars(notes) | {"pitches": notes.pitches + np.tile(shifts, len(self._notes))})
            self._expectations[shifts] = expectations(moved, self.places, 0)
        return self._expectations[shifts]
