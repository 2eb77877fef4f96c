"""Tatums, beats and downbeats for a given tempo (§4.2.6-4.2.7).

The dissertation fits a tatum grid to each block alone and then groups the tatums once, so that one tatum too many puts
all later beats off. Here a block's grid begins where the last one ended, is judged by its beats too, and the best chain
of grids is found by dynamic programming.
"""

import math

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.bands import ACCENT_RATE
from mirviewer.rhythm.results import Beats, Meter

_BLOCK_SECONDS = 2.5
_PHASE_SECONDS, _FEWEST_PHASES, _MOST_PHASES = 0.005, 8, 256
_TEMPO_RANGE, _TEMPO_STEPS = 0.08, 41
_DEVIATION_COST = 0.15  # at the end of the range
_BEAT_WEIGHT = 0.6  # of the accent on the beats, against the mismatch of the tatums
_BEAT_BLUR_SECONDS = 0.02
_FAINT_SHARE = 0.25  # of an average block's accent; fainter blocks have little say
_BASS_SECONDS = (-0.02, 0.1)  # around a beat
_SHORTEST_TATUM, _MOST_TATUMS = 0.05, 8
_BAR_SHIFT_COST = 3.0  # in the bass levels of average beats
_EDGE_SECONDS = 0.07


def track_grid(accents: AccentCurve, bpm: float, meter: Meter, progress: Progress = no_progress) -> Beats:
    """From the first onset to the last. Without `meter.beats_per_bar` there are no downbeats."""
    if not 0 < bpm < math.inf:
        raise ValueError("the tempo must be a positive number")
    if not accents.has_rhythm:
        return Beats(*np.zeros((5, 0)))
    period = 60 / bpm
    subdivision = _subdivision(accents, period, meter)
    borders, counts = _beat_counts(accents, period, subdivision, progress)
    numbers = np.arange(math.ceil(counts[0] * subdivision), counts[-1] * subdivision)
    tatums = np.interp(numbers / subdivision, counts, borders)
    sounding = accents.onsets()
    inside = (tatums >= sounding[0] - _EDGE_SECONDS) & (tatums <= min(sounding[-1] + _EDGE_SECONDS, accents.end))
    beats = tatums[inside & (numbers % subdivision == 0)]
    downbeats = beats[:0]
    if meter.beats_per_bar and len(beats):
        downbeats = beats[_group_starts(_bass_levels(accents, beats), meter.beats_per_bar)]
    centres = (borders[:-1] + np.minimum(borders[1:], accents.end)) / 2
    return Beats(beats, downbeats, tatums[inside], centres, 60 * np.diff(counts) / np.diff(borders))


def tatum_confidences(accents: AccentCurve, tatums: Doubles) -> Doubles:
    """1 for a tatum on an onset, down to 0 for one that has none within half a tatum."""
    if len(tatums) < 2:
        return np.zeros(len(tatums))
    return (1 - 2 * _distances(tatums, accents.onsets()) / np.gradient(tatums)).clip(min=0)


def _subdivision(accents: AccentCurve, period: float, meter: Meter) -> int:
    """The tatum outlasts a halving or doubling of the tempo; the number of tatums in a beat does not."""
    most = max(1, min(_MOST_TATUMS, int(period / _SHORTEST_TATUM)))
    if meter.tatum:
        ratio = period / meter.tatum
        if 1 <= round(ratio) <= most and abs(ratio / round(ratio) - 1) <= _TEMPO_RANGE:
            return round(ratio)
    elif meter.subdivision:
        return min(meter.subdivision, most)
    # The coarsest of the divisions that best explain the intervals between onsets.
    beats = np.diff(accents.onsets()) / period
    fits = np.cos(2 * np.pi * np.arange(1, min(most, 4) + 1)[:, None] * beats).mean(axis=1)
    return int(np.argmax(fits >= fits.max() - 0.1)) + 1


def _beat_counts(accents: AccentCurve, period: float, subdivision: int, progress: Progress) -> tuple[Doubles, Doubles]:
    """The borders of the blocks, and how many beats, with fractions, have passed at each."""
    beats = max(1, round(_BLOCK_SECONDS / period))
    borders = accents.start + beats * period * np.arange(math.ceil((accents.end - accents.start) / beats / period) + 1)
    phases = min(max(round(period / _PHASE_SECONDS), _FEWEST_PHASES), _MOST_PHASES)
    # A grid is a phase at the start of the block and a gain of phase over it, both in steps of 1 / `phases` beats.
    gains = np.unique(np.rint(np.linspace(-1, 1, _TEMPO_STEPS) * _TEMPO_RANGE * beats * phases).astype(np.int64))
    periods = period / (1 + gains / phases / beats)
    deviation = _DEVIATION_COST * (gains / phases / beats / _TEMPO_RANGE) ** 2
    origins = (np.arange(phases) - gains[:, None]) % phases
    faint = _FAINT_SHARE * float(accents.values.mean()) * beats * period * ACCENT_RATE + 1e-12
    totals = np.zeros(phases)
    choices = np.empty((len(borders) - 1, phases), np.uint8)
    for index, start in enumerate(borders[:-1]):
        progress(index / len(choices))
        costs = _grid_costs(accents.between(start, borders[index + 1]), start, periods, phases, subdivision, faint)
        arrivals = np.take_along_axis(totals + costs + deviation[:, None], origins, axis=1)
        choices[index], totals = arrivals.argmin(axis=0), arrivals.min(axis=0)
    steps = np.full(len(borders), totals.argmin())
    for index in reversed(range(len(choices))):
        steps[index] = steps[index + 1] - gains[choices[index, steps[index + 1] % phases]]
    return borders, beats * np.arange(len(borders)) + steps / phases


def _grid_costs(
    block: AccentCurve, start: float, periods: Doubles, phases: int, subdivision: int, faint: float
) -> Doubles:
    """(periods, phases): how far the onsets lie from the tatums, less the accent on the beats."""
    onsets = _folded(block.candidates - start, block.strengths / (block.strengths.sum() + 1), periods, phases)
    times = block.start - start + np.arange(len(block.values)) / ACCENT_RATE
    accent = _folded(times, block.values / (block.values.sum() + faint), periods, phases)
    beats_apart = np.abs((np.subtract.outer(np.arange(phases), np.arange(phases)) / phases + 0.5) % 1 - 0.5)
    tatums_apart = np.abs((subdivision * beats_apart + 0.5) % 1 - 0.5)
    nearness = np.exp(-0.5 * (beats_apart * periods.mean() / _BEAT_BLUR_SECONDS) ** 2)
    return np.asarray(onsets @ tatums_apart - _BEAT_WEIGHT * accent @ nearness / nearness.mean())


def _folded(times: Doubles, weights: Floats, periods: Doubles, phases: int) -> Doubles:
    """(periods, phases): the weight of the times on which the grid of that period and starting phase has a beat."""
    cells = np.rint(-phases * times / periods[:, None]).astype(np.int64) % phases
    cells += phases * np.arange(len(periods))[:, None]
    sums = np.bincount(cells.ravel(), np.tile(weights, len(periods)), len(periods) * phases)
    return sums.reshape(len(periods), phases).astype(np.float64)


def _bass_levels(accents: AccentCurve, beats: Doubles) -> Doubles:
    """The dissertation takes the accent here too, but that ignores loudness and is hardly better than chance."""
    offsets = np.arange(*(round(seconds * ACCENT_RATE) for seconds in _BASS_SECONDS))
    frames = np.rint((beats - accents.start) * ACCENT_RATE).astype(np.int64)[:, None] + offsets
    return np.asarray(accents.bass.take(frames, mode="clip").mean(axis=1, dtype=np.float64))


def _group_starts(levels: Doubles, size: int) -> Integers:
    """Every `size`th index, in the phase of the highest levels (Eq. 4.17). Lasting evidence may shift the phase."""
    bars = np.pad(levels, (0, -len(levels) % size), constant_values=levels.mean()).reshape(-1, size)
    bars = bars / (bars.mean(axis=1, keepdims=True) + 0.1 * levels.mean() + 1e-24)
    totals = np.zeros(size)
    origins = np.empty(bars.shape, np.int64)
    for index, bar in enumerate(bars):
        shifted = totals.max() - _BAR_SHIFT_COST
        origins[index] = np.where(totals >= shifted, np.arange(size), totals.argmax())
        totals = np.maximum(totals, shifted) + bar
    phases = np.full(len(bars), totals.argmax())
    for index in range(len(bars) - 1, 0, -1):
        phases[index - 1] = origins[index, phases[index]]
    starts = size * np.arange(len(bars)) + phases
    return starts[starts < len(levels)]


def _distances(times: Doubles, onsets: Doubles) -> Doubles:
    fenced = np.concatenate([[-np.inf], onsets, [np.inf]])
    after = np.searchsorted(fenced, times)
    return np.asarray(np.minimum(fenced[after] - times, times - fenced[after - 1]))
