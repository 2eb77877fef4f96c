"""The accent signal (§4.2.2) and the onsets: all that the later stages need of a recording."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.metric.attacks import ONSET_THRESHOLD, find_attacks
from mirviewer.rhythm.metric.bands import ACCENT_RATE, CONTEXT_FRAMES, LEAD_FRAMES, band_accents
from mirviewer.rhythm.metric.periodicity import autocorrelation

_SHORTEST_LAG, _LONGEST_LAG = round(0.15 * ACCENT_RATE), 4 * ACCENT_RATE
_PUBLISHED_EXPONENT = 3  # of the band weights; for tempo and beats it leaves too few bands
_LEAST_WEIGHING_SECONDS = 8
_BASS_BANDS = 2
_LONGEST_SEGMENT_SECONDS = 60
_SHORTEST_RHYTHM_SECONDS, _THREE_ONSETS_SECONDS = 1.5, 5


@dataclass(frozen=True, eq=False)
class AccentCurve:
    """Value k belongs to the time `start` + k / `rate`. All times count from the start of the recording."""

    values: Floats
    bass: Floats  # the level below 200 Hz, at the same times
    start: float
    candidates: Doubles  # the times of all possible onsets
    strengths: Floats  # of the candidates
    periodic: Floats  # `values` as published: bands without a clear period count for next to nothing

    @property
    def rate(self) -> int:
        return ACCENT_RATE

    @property
    def end(self) -> float:
        return self.start + len(self.values) / ACCENT_RATE

    @property
    def has_rhythm(self) -> bool:
        """Noise and held chords fluctuate too, and some period would always fit them best."""
        onsets = self.onsets()
        has_run = bool((onsets[2:] - onsets[:-2] <= _THREE_ONSETS_SECONDS).any())
        return has_run and self.end - self.start >= _SHORTEST_RHYTHM_SECONDS

    def onsets(self, threshold: float = ONSET_THRESHOLD) -> Doubles:
        return self.candidates[self.strengths >= threshold]

    def between(self, start: float, end: float) -> "AccentCurve":
        first, last = (
            round((min(max(time, self.start), self.end) - self.start) * ACCENT_RATE) for time in (start, end)
        )
        low, high = np.searchsorted(self.candidates, self.start + (np.array([first, last]) - 0.5) / ACCENT_RATE)
        origin = self.start + first / ACCENT_RATE
        frames, onsets = slice(first, last), slice(low, high)
        values, bass, periodic = self.values[frames], self.bass[frames], self.periodic[frames]
        return AccentCurve(values, bass, origin, self.candidates[onsets], self.strengths[onsets], periodic)

    def segments(self, boundaries: Iterable[float]) -> list["AccentCurve"]:
        """The parts between `boundaries` that have a rhythm. Long ones are divided, as no tempo holds for ever."""
        edges = [self.start, *sorted(time for time in boundaries if self.start < time < self.end), self.end]
        parts: list[AccentCurve] = []
        for start, end in itertools.pairwise(edges):
            cuts = np.linspace(start, end, math.ceil((end - start) / _LONGEST_SEGMENT_SECONDS) + 1)
            parts += itertools.starmap(self.between, itertools.pairwise(cuts.tolist()))
        return [part for part in parts if part.has_rhythm]

    def representative_segment(self, boundaries: Iterable[float]) -> "AccentCurve | None":
        return max(self.segments(boundaries), key=lambda part: float(part.values.sum()), default=None)


def accents(excerpts: Iterable[Excerpt]) -> AccentCurve:
    """Of consecutive excerpts. Bands are weighed in each excerpt, not in each section, so that none need be kept."""
    values, bass, strengths, periodic = ([np.zeros(0, np.float32)] for _ in range(4))
    candidates = [np.zeros(0)]
    start, weights = None, None
    for excerpt in excerpts:
        start = excerpt.start if start is None else start
        bands = band_accents(excerpt)
        rises = bands.rises[:, CONTEXT_FRAMES - LEAD_FRAMES : -CONTEXT_FRAMES - LEAD_FRAMES]
        if not rises.size:
            continue
        if weights is None or not weights.any() or excerpt.end - excerpt.start >= _LEAST_WEIGHING_SECONDS:
            weights = band_weights(rises)
        values.append(weights @ rises)
        periodic.append(weights**_PUBLISHED_EXPONENT @ rises)
        bass.append(bands.levels[:_BASS_BANDS, CONTEXT_FRAMES:-CONTEXT_FRAMES].sum(axis=0))
        frames, heights = find_attacks(bands)
        inside = (frames >= CONTEXT_FRAMES) & (frames < CONTEXT_FRAMES + rises.shape[1])
        candidates.append(excerpt.start + (frames[inside] - CONTEXT_FRAMES) / ACCENT_RATE)
        strengths.append(heights[inside])
    return AccentCurve(
        np.concatenate(values),
        np.concatenate(bass),
        float(start or 0),
        np.concatenate(candidates),
        np.concatenate(strengths),
        np.concatenate(periodic),
    )


def band_weights(rises: Floats) -> Floats:
    """How periodic each band is, from 0 to 1 (Eq. 4.9)."""
    repetition = autocorrelation(rises, _LONGEST_LAG)[:, _SHORTEST_LAG:].max(axis=1, initial=0)
    weights: Floats = repetition.clip(max=1).astype(np.float32)
    return weights
