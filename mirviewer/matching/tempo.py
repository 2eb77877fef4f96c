"""A match's tempo, measured between attacks. Silence and held notes at its ends say nothing about it."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.features.bands import pitch_class_folding
from mirviewer.features.frames import hann, smoothed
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
_LONGEST_LINE, _PULSE_REACH = 600, 60
_PULSE_LAGS, _FINER = slice(60, 180), 4  # 1.5 to 4.5 s
# Of the pulse times the line's gain: from here the line may be right, and from here it mostly is.
_MAYBE_STEADY, _STEADY = 0.2, 0.36
_SAME_TEMPO, _SURE_SPAN = 0.05, 30


class TempoRatio(NamedTuple):
    ratio: float  # above 1: the hit is faster
    is_sure: bool


@dataclass(frozen=True, eq=False)
class NoteTracks:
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

    def points(self, first: int, stop: int, shift: int = 0) -> Floats:
        """(24, frames): the rises, as strong on the whole as the chroma, above the chroma."""
        rises = self.rises(first, stop)
        rises -= rises.mean(axis=0)
        rises /= np.sqrt(np.square(rises).sum(axis=0).mean()) + 1e-9
        chroma = self.chroma[:, np.arange(first, stop).clip(0, self.chroma.shape[1] - 1)]
        return np.roll(np.array([rises, chroma], np.float32), shift, axis=1).reshape(24, -1)

    def pulse(self, first: int, last: int) -> float:
        """0..1: how exactly the attacks around there recur after some seconds."""
        middle, reach = (first + last) // 2, max((last - first) // 2, _PULSE_REACH)
        attacks = self.rises(max(0, middle - reach), min(len(self.levels), middle + reach)).sum(axis=0)
        attacks = (attacks - smoothed(attacks[None], np.ones(9, np.float32))[0]) * np.sqrt(hann(len(attacks)))
        size = 2 * _LONGEST_LINE
        likeness = np.fft.irfft(np.abs(np.fft.rfft(attacks, size)) ** 2, _FINER * size)
        return float(likeness[_PULSE_LAGS].max() / (likeness[0] + 1e-9))


class TempoGauge:
    def __init__(self, query: NoteTracks, frames: range) -> None:
        self._query, self._frames = query, frames
        self._points = cache(query.points)
        self._pulse = query.pulse(frames[0], frames[-1]) if len(frames) <= _LONGEST_LINE else 0.0

    def tempo(self, hit: NoteTracks, path: Integers, shift: int) -> TempoRatio:
        """Between the query's first and last attack, or along a straight line if both keep a steady beat."""
        slope = max(int(path[-1, 1] - path[0, 1]), 1) / (len(self._frames) - 1)
        if len(self.attacks) < 2:
            return TempoRatio(1 / slope, False)
        steady_slope, steadiness = self._straight_line(hit, path, shift)
        if steadiness >= _STEADY:
            return TempoRatio(1 / steady_slope, True)
        first, last = self.attacks[0], self.attacks[-1]
        start, end = (self._counterpart(attack, hit, path, slope, shift) for attack in (first, last))
        if min(last - first, end - start) < _SHORTEST_SPAN:
            return TempoRatio(1 / slope, False)
        ratio = (last - first) / (end - start)
        is_disputed = steadiness >= _MAYBE_STEADY and abs(math.log(ratio * steady_slope)) > _SAME_TEMPO
        return TempoRatio(ratio, last - first >= _SURE_SPAN and not is_disputed)

    @cached_property
    def attacks(self) -> list[int]:
        first = self._frames.start - _TOLERANCE - 1
        strengths = self._query.rises(first, self._frames.stop + _TOLERANCE + 1).sum(axis=0)
        peaks = 1 + np.flatnonzero((strengths[1:-1] >= strengths[:-2]) & (strengths[1:-1] > strengths[2:]))
        least = _LEAST_ATTACK * np.percentile(strengths[peaks], 75) if len(peaks) else 0
        return [first + peak for peak in peaks.tolist() if strengths[peak] >= least]

    def _straight_line(self, hit: NoteTracks, path: Integers, shift: int) -> tuple[float, float]:
        """The best one's slope, and the evidence for it.

        A path bends to make the most of a part that differs, as where a song's repeat ends otherwise. That is no change
        of tempo, and the attacks then agree better along a line.
        """
        count, first, last = len(self._frames), int(path[0, 1]), int(path[-1, 1])
        if self._pulse < _MAYBE_STEADY or (pulse := min(self._pulse, hit.pulse(first, last))) < _MAYBE_STEADY:
            return 1, 0
        ours, spare = self._points(self._frames.start, self._frames.stop, shift), count // 3
        theirs = hit.points(first - spare, last + spare + 1)
        slopes = 2 ** (np.arange(-count, count + 1) / count)
        best, rises_alike = int(line_fits(ours.T @ theirs, slopes).argmax()), ours[:12].T @ theirs[:12]
        on_line = line_fits(rises_alike, slopes[max(0, best - 1) : best + 2]).max()
        on_path = max(rises_alike[path[:, 0], path[:, 1] - first + spare].mean(), 0.01)
        return float(slopes[best]), float(pulse * on_line / on_path)

    def _counterpart(self, attack: int, hit: NoteTracks, path: Integers, slope: float, shift: int) -> float:
        """The fractional frame of the hit at which the music around the attack fits best."""
        guess, middle = round(np.interp(attack - self._frames.start, *path.T)), _REACH + 2 * _CONTEXT + 1
        ours = self._points(attack - _CONTEXT, attack + _CONTEXT + 1, shift)
        alike, steps = ours.T @ hit.points(guess - middle, guess + middle + 1), np.arange(2 * _CONTEXT + 1)
        places = middle + _LAGS[:, None, None] + (slope * _SLOPES).clip(0.5, 2)[:, None] * (steps - _CONTEXT)
        below, share = places.astype(int), places % 1
        fits = (alike[steps, below] * (1 - share) + alike[steps, below + 1] * share) @ hann(len(steps)) / _CONTEXT
        scores = fits.max(axis=1) - _PRICE_PER_FRAME * np.abs(_LAGS)
        return guess + float(np.average(_LAGS, weights=np.exp(_SHARPNESS * (scores - scores.max()))))


@njit(nogil=True, cache=True, fastmath=True)
def line_fits(alike: Floats, slopes: Doubles) -> Doubles:
    """For each slope, the mean similarity along the best line through all rows."""
    rows, columns = alike.shape
    fits, sums = np.zeros(len(slopes)), np.zeros(columns, np.float32)
    for which in range(len(slopes)):
        starts = columns - int(slopes[which] * (rows - 1) + 0.5)
        for row in range(rows if starts > 0 else 0):
            cells = alike[row, int(slopes[which] * row + 0.5) :]
            for start in range(starts):
                sums[start] += cells[start]
        for start in range(starts):
            fits[which], sums[start] = max(fits[which], sums[start] / rows), 0
    return fits
