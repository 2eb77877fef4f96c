"""Tempo and meter from the periodicity at each multiple of the tatum, matched with metric templates (§4.2.4)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.histogram import beat_periods, tempo_by_histogram
from mirviewer.rhythm.metric.periodicity import autocorrelation, beat_preference, peaks
from mirviewer.rhythm.metric.tatum import find_tatum
from mirviewer.rhythm.results import Meter, Tempo

NO_METER = Meter(None, None, None)


@dataclass(frozen=True)
class _Template:
    beats_per_bar: int
    levels: tuple[int, ...]  # in tatums; the last is the bar
    subdivisions: tuple[int, ...]
    prior: float


# The dissertation only plots its templates. These follow its three families.
_TEMPLATES = (
    _Template(4, (2, 4), (1,), 0.05),
    _Template(4, (2, 4, 8), (2,), 0.20),
    _Template(4, (2, 4, 8, 16), (2, 4), 0.05),
    _Template(4, (2, 4, 8, 16, 32), (4, 8), 0.03),
    _Template(4, (3, 6, 12), (3,), 0.10),
    _Template(3, (3,), (1,), 0.03),
    _Template(3, (2, 6), (2,), 0.10),
    _Template(3, (2, 4, 12), (4,), 0.04),
    _Template(3, (3, 9), (3,), 0.03),
    _Template(5, (5,), (1,), 0.01),
    _Template(5, (2, 10), (2,), 0.02),
    _Template(7, (7,), (1,), 0.01),
    _Template(7, (2, 14), (2,), 0.02),
    _Template(9, (2, 18), (2,), 0.01),
)
_MULTIPLES = 36
_LEAST_SPREAD, _LEAST_FIT = 0.02, 0.15
_MISFIT_SLACK = 1.2
_TEMPO_TOLERANCE = 0.04


def tempo_by_templates(
    accents: AccentCurve, boundaries: Iterable[float], progress: Progress = no_progress
) -> tuple[Tempo, Meter]:
    """Of the segment with the most accent. If no template fits, there is no meter and the histogram gives the tempo."""
    segment = accents.representative_segment(boundaries)
    if segment is None:
        return Tempo(None), NO_METER
    tempo, meter = segment_meter(segment, progress)
    return tempo_by_histogram(segment) if tempo.bpm is None else tempo, meter


def segment_meter(segment: AccentCurve, progress: Progress = no_progress) -> tuple[Tempo, Meter]:
    """The tempo is as certain as the tatum it rests on, the meter as certain as its template fits."""
    tatum = find_tatum(segment, progress)
    if tatum.period is None:
        return Tempo(None), NO_METER
    profile, period = periodicity_profile(segment, tatum.period)
    meter = match_templates(profile, period)
    if meter.subdivision is None:
        return Tempo(None), meter
    periods, heights = beat_periods(segment)
    beat = meter.subdivision * period
    errors = np.abs(periods / beat - 1)
    if errors.min(initial=1) <= _TEMPO_TOLERANCE:
        beat = float(periods[errors.argmin()])
    rivals = periods[np.argsort(-heights * beat_preference(periods))]
    alternatives = 60 / rivals[np.abs(rivals / beat - 1) > _TEMPO_TOLERANCE][:2]
    tempo = Tempo(60 / beat, tuple(alternatives.tolist()), tatum.confidence)
    return tempo, replace(meter, tatum=beat / meter.subdivision)


def periodicity_profile(segment: AccentCurve, tatum: float) -> tuple[Doubles, float]:
    """The highest autocorrelation peak near 1, 2, 3 … tatums, and the tatum as those peaks correct it."""
    correlation = autocorrelation(segment.values, round((_MULTIPLES + 1) * 1.05 * tatum * segment.rate))
    lags, heights = peaks(correlation)
    times = lags / segment.rate
    # An error of 2 % would put the peak of the 32nd tatum next to the 31st or 33rd.
    tried = tatum * np.linspace(0.96, 1.04, 161)
    tatum = float(tried[np.argmax(np.cos(2 * np.pi * times / tried[:, None]) @ heights)]) if len(times) else tatum
    profile = np.zeros(min(_MULTIPLES, int((len(correlation) - 2) / segment.rate / tatum)))
    multiples = np.rint(times / tatum).astype(np.int64)
    inside = (multiples >= 1) & (multiples <= len(profile))
    np.maximum.at(profile, multiples[inside] - 1, heights[inside])
    return profile, tatum


def match_templates(profile: Doubles, tatum: float, favour: Callable[[int], float] = lambda count: 1) -> Meter:
    """`profile` holds the periodicity at 1, 2, 3 … tatums. `favour` weighs each number of tatums as the beat."""
    templates = [template for template in _TEMPLATES if template.levels[-1] <= len(profile)]
    if not templates or _detrended(profile).std() < _LEAST_SPREAD:
        return Meter(None, None, tatum)
    misfits = {template: _misfit(profile, template) for template in templates}
    tolerated = _MISFIT_SLACK * min(misfits.values()) + 1e-4

    def preference(count: int) -> float:
        return float(beat_preference(count * tatum)) * favour(count)

    def rank(template: _Template) -> tuple[float, float]:
        return max(misfits[template], tolerated), -template.prior * max(map(preference, template.subdivisions))

    best, *others = sorted(templates, key=rank)
    if 1 - misfits[best] < _LEAST_FIT:
        return Meter(None, None, tatum)
    subdivision = max(best.subdivisions, key=lambda count: float(profile[count - 1] * preference(count)))
    rivals = dict.fromkeys(other.beats_per_bar for other in others if 1 - misfits[other] >= _LEAST_FIT)
    alternatives = tuple(beats for beats in rivals if beats != best.beats_per_bar)[:2]
    return Meter(best.beats_per_bar, subdivision, tatum, alternatives, 1 - misfits[best])


def _misfit(profile: Doubles, template: _Template) -> float:
    """The share of the profile's variance that the template's levels leave unexplained.

    Each level gets the weight that suits it: with fixed weights, the beat would drown the bar.
    """
    with import_lock:
        import scipy.optimize

    levels = np.arange(1, len(profile) + 1)[:, None] % np.array(template.levels) == 0
    target = _detrended(profile)
    _, residual = scipy.optimize.nnls(_detrended(levels.astype(np.float64)), target)
    return float(residual**2 / (target @ target))


def _detrended(columns: Doubles) -> Doubles:
    """Where the tempo wavers, periodicity fades with the lag. That is no part of the meter, and spoils any fit."""
    trends, _ = np.linalg.qr(np.vander(np.sqrt(np.arange(1, len(columns) + 1)), 2))
    return np.asarray(columns - trends @ (trends.T @ columns))
