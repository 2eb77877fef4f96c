"""Tempo and meter from the repetition of the drums alone (§4.3.5), and their part in the vote (§4.4)."""

from collections.abc import Iterable

from mirviewer.common.arrays import Doubles
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.groove.folding import Fold, fold, pattern_length, quantise, repetition
from mirviewer.rhythm.groove.kit import Drums
from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.grid import track_grid
from mirviewer.rhythm.metric.tatum import find_tatum
from mirviewer.rhythm.metric.templates import match_templates, periodicity_profile
from mirviewer.rhythm.metric.vote import Estimate
from mirviewer.rhythm.results import Meter

_MULTIPLES = 36
_FEWEST_HITS = 8


def drum_estimates(
    drums: Drums, accents: AccentCurve, boundaries: Iterable[float], progress: Progress = no_progress
) -> list[Estimate]:
    """One for each segment whose drums have a meter."""
    estimates = []
    segments = accents.segments(boundaries)
    for index, segment in enumerate(segments):
        progress(index / len(segments))
        own = drums.between(segment.start, segment.end)
        if len(own.hits()) >= _FEWEST_HITS and (period := find_tatum(segment).period):
            period = periodicity_profile(segment, period)[1]
            tatums = track_grid(segment, 60 / period / 2, Meter(None, 2, period)).tatums
            if estimate := estimate_from_drums(own, tatums, period, float(segment.values.sum())):
                estimates.append(estimate)
    return estimates


def estimate_from_drums(drums: Drums, tatums: Doubles, period: float, accent: float = 1.0) -> Estimate | None:
    """It weighs as much as the segment's `accent` if the pattern repeats exactly (Eq. 4.28)."""
    cells = quantise(drums, tatums)
    similarity = repetition(cells)
    length = pattern_length(similarity)
    if length is None or not cells.any():
        return None
    folded = fold(drums.instruments, cells, length)
    meter = match_templates(similarity[:_MULTIPLES], period, lambda subdivision: _style_cues(folded, subdivision))
    if meter.subdivision is None or not folded.regularity:
        return None
    return Estimate(60 / period / meter.subdivision, accent * folded.regularity, meter.beats_per_bar, meter.subdivision)


def _style_cues(folded: Fold, subdivision: int) -> float:
    """A beat is twice as likely if the kick marks just that, and again if the snare marks every other one."""

    def marks_every(steps: int, *instruments: str) -> bool:
        hits = (folded.row(*instruments) > 0.5).nonzero()[0]
        return len(hits) * steps == folded.counts.shape[1] and len(set(hits % steps)) == 1

    return float(2 ** (marks_every(subdivision, "kick") + marks_every(2 * subdivision, "snare", "claps")))
