"""One tempo and meter from the estimates of several methods and segments (§4.4)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.histogram import ranked_tempo, tempo_by_histogram
from mirviewer.rhythm.metric.periodicity import peaks
from mirviewer.rhythm.metric.templates import NO_METER, segment_meter
from mirviewer.rhythm.results import Meter, Tempo

_BINS_PER_BPM = 10
_BLUR = np.hanning(12 * _BINS_PER_BPM + 1)
_SUBDIVISIONS = (1, 2, 3, 4, 6, 8)
_TOLERANCE = 0.05


@dataclass(frozen=True)
class Estimate:
    bpm: float
    weight: float  # the method's confidence times the segment's summed accent (Eq. 4.25-4.26)
    beats_per_bar: int | None = None
    subdivision: int | None = None


def tempo_by_vote(
    accents: AccentCurve,
    boundaries: Iterable[float],
    progress: Progress = no_progress,
    *,
    others: Sequence[Estimate] = (),
) -> tuple[Tempo, Meter]:
    return vote([*segment_estimates(accents, boundaries, progress), *others])


def segment_estimates(
    accents: AccentCurve, boundaries: Iterable[float], progress: Progress = no_progress
) -> list[Estimate]:
    """What the templates and the beat histogram say of each segment."""
    estimates = []
    segments = accents.segments(boundaries)
    for index, segment in enumerate(segments):
        progress(index / len(segments))
        accent = float(segment.values.sum())
        for tempo, meter in (segment_meter(segment), (tempo_by_histogram(segment), NO_METER)):
            if tempo.bpm is not None:
                estimates.append(Estimate(tempo.bpm, tempo.confidence * accent, meter.beats_per_bar, meter.subdivision))
    return estimates


def vote(estimates: Sequence[Estimate]) -> tuple[Tempo, Meter]:
    """A confidence is the winner's share of the weight."""
    estimates = [estimate for estimate in estimates if estimate.weight > 0]
    tempo = _vote_on_tempo(estimates)
    if tempo.bpm is None:
        return tempo, NO_METER
    bars: dict[int, float] = defaultdict(float)
    subdivisions: dict[int, float] = defaultdict(float)
    for estimate in estimates:
        if estimate.beats_per_bar:
            bars[estimate.beats_per_bar] += estimate.weight
        # Counted in the winning beat, so that tempo, subdivision and tatum agree with each other.
        tatums = (estimate.subdivision or 0) * estimate.bpm / tempo.bpm
        if round(tatums) in _SUBDIVISIONS and abs(tatums / round(tatums) - 1) <= _TOLERANCE:
            subdivisions[round(tatums)] += estimate.weight
    subdivision = max(subdivisions, key=subdivisions.__getitem__, default=None)
    tatum = 60 / tempo.bpm / subdivision if subdivision else None
    if not bars:
        return tempo, Meter(None, subdivision, tatum)
    best, *others = sorted(bars, key=bars.__getitem__, reverse=True)
    return tempo, Meter(best, subdivision, tatum, tuple(others), bars[best] / sum(bars.values()))


def _vote_on_tempo(estimates: Sequence[Estimate]) -> Tempo:
    if not estimates:
        return Tempo(None)
    bins = [round(estimate.bpm * _BINS_PER_BPM) for estimate in estimates]
    places, heights = peaks(np.convolve(np.bincount(bins, [estimate.weight for estimate in estimates]), _BLUR))
    return ranked_tempo((places - len(_BLUR) // 2) / _BINS_PER_BPM, heights)
