"""A match's tempo, measured between attacks. Silence and held notes at its ends say nothing about it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mirviewer.common.arrays import Bytes, Floats, Integers
from mirviewer.features.bands import pitch_class_folding
from mirviewer.features.frames import hann
from mirviewer.features.note_levels import note_energies
from mirviewer.features.notes import PIANO_PITCHES

_FOLDING = pitch_class_folding(PIANO_PITCHES)
_COMPRESSION, _QUIET_SHARE, _QUIETEST = 1000, 0.01, 1e-5
_LEAST_ATTACK = 0.3  # of a strong one in the passage
# In frames: how far outside the passage an attack may lie, how much around it is compared, and how far off the path.
_TOLERANCE, _CONTEXT, _REACH, _SHORTEST_SPAN = 2, 12, 8, 5
_LAGS = np.arange(-_REACH, _REACH + 0.1, 0.25)
_SLOPES = np.array([0.8, 0.9, 1, 1.12, 1.25])
_PRICE_PER_FRAME, _SHARPNESS = 0.02, 30


@dataclass(frozen=True, eq=False)
class Notes:
    """Of a whole recording, at 10 frames a second."""

    chroma: Floats  # (12, frames)
    levels: Bytes  # (frames, keys)

    def rises(self, first: int, stop: int) -> Floats:
        """(12, frames): how much each pitch class has grown over the last two frames."""
        frames = np.arange(first - 2, stop)
        energies = note_energies(self.levels[frames.clip(0, len(self.levels) - 1)]) * (frames >= 0)
        before, after = energies[:, :-2], energies[:, 2:]
        gain = _COMPRESSION / (np.maximum(before, after).max(axis=0) + _QUIET_SHARE * energies.max() + _QUIETEST)
        folded: Floats = _FOLDING @ (np.log1p(gain * after) - np.log1p(gain * before)).clip(min=0)
        return folded

    def around(self, frame: int, reach: int) -> Floats:
        """(2, 12, frames): the rises, as strong on the whole as the chroma, and the chroma."""
        rises = self.rises(frame - reach, frame + reach + 1)
        rises -= rises.mean(axis=0)
        rises /= np.sqrt(np.square(rises).sum(axis=0).mean()) + 1e-9
        frames = np.arange(frame - reach, frame + reach + 1).clip(0, self.chroma.shape[1] - 1)
        return np.array([rises, self.chroma[:, frames]])


class TempoGauge:
    def __init__(self, query: Notes, frames: range) -> None:
        self._query, self._frames = query, frames
        self._surroundings: dict[int, Floats] = {}

    def ratio(self, hit: Notes, path: Integers, shift: int) -> float | None:
        """Between the query's first and last attack. None if it has no two."""
        if len(self._attacks) < 2:
            return None
        first, last = self._attacks[0], self._attacks[-1]
        span = self._counterpart(last, hit, path, shift) - self._counterpart(first, hit, path, shift)
        return (last - first) / span if min(last - first, span) >= _SHORTEST_SPAN else None

    @cached_property
    def _attacks(self) -> list[int]:
        first = self._frames.start - _TOLERANCE - 1
        strengths = self._query.rises(first, self._frames.stop + _TOLERANCE + 1).sum(axis=0)
        peaks = 1 + np.flatnonzero((strengths[1:-1] >= strengths[:-2]) & (strengths[1:-1] > strengths[2:]))
        least = _LEAST_ATTACK * np.percentile(strengths[peaks], 75) if len(peaks) else 0
        return [first + peak for peak in peaks.tolist() if strengths[peak] >= least]

    def _counterpart(self, attack: int, hit: Notes, path: Integers, shift: int) -> float:
        """The fractional frame of the hit at which the music around the attack fits best."""
        if attack not in self._surroundings:
            self._surroundings[attack] = self._query.around(attack, _CONTEXT)
        slope = (path[-1, 1] - path[0, 1]) / (len(self._frames) - 1)
        guess, middle = round(np.interp(attack - self._frames.start, *path.T)), _REACH + 2 * _CONTEXT + 1
        ours, theirs = np.roll(self._surroundings[attack], shift, axis=1), hit.around(guess, middle)
        alike, steps = ours.reshape(24, -1).T @ theirs.reshape(24, -1), np.arange(2 * _CONTEXT + 1)
        places = middle + _LAGS[:, None, None] + (slope * _SLOPES).clip(0.5, 2)[:, None] * (steps - _CONTEXT)
        below, share = places.astype(int), places % 1
        fits = (alike[steps, below] * (1 - share) + alike[steps, below + 1] * share) @ hann(len(steps)) / _CONTEXT
        scores = fits.max(axis=1) - _PRICE_PER_FRAME * np.abs(_LAGS)
        return guess + float(np.average(_LAGS, weights=np.exp(_SHARPNESS * (scores - scores.max()))))
