"""A note's pitch through time, from those of its partials that no other note covers; its mean and its vibrato."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.compiler import njit
from mirviewer.features.frames import hann
from mirviewer.score.notes.measurements import FRAME_RATE
from mirviewer.score.notes.spectra import LONG_BIN_HZ, LONG_SIZE, LONG_WINDOW, SAMPLE_RATE

_MOST_CENTS, _USUAL_CENTS = 120, 45  # from the expected pitch
_LOBE_BINS = 2 * LONG_SIZE / LONG_WINDOW
_RATES = np.arange(3.5, 10.01, 0.05)
_SHORTEST_FRAMES, _FIT_FRAMES = 30, 60
_LEAST_CYCLES, _LEAST_EXPLAINED, _LEAST_CENTS = 2.0, 0.65, 4
_AGREEING_CENTS = 15


class Contour(NamedTuple):
    cents: Doubles  # for each frame, from the expected pitch
    agreement: float  # the share of the partials' weight that bears it out


class Vibrato(NamedTuple):
    hz: float
    cents: float  # to either side of the mean


def contour(spectra: Floats, hz: float, weights: Doubles) -> Contour:
    """From the note's frames, and a weight for each partial from the first."""
    return Contour(*_contour(spectra, hz / LONG_BIN_HZ, weights))


def mean_cents(cents: Doubles, vibrato: Vibrato | None) -> float:
    """Without the slides at its ends, but over whole swings of a vibrato."""
    swing = round(FRAME_RATE / vibrato.hz) if vibrato else 1
    return float(np.median(np.convolve(cents, np.ones(swing) / swing, "valid")))


def vibrato_of(cents: Doubles) -> Vibrato | None:
    """Sines are fitted to overlapping pieces, as the rate wanders. None unless they explain at least half of those."""
    if len(cents) < _SHORTEST_FRAMES or np.ptp(cents) < 2 * _LEAST_CENTS:
        return None
    length = min(len(cents), _FIT_FRAMES)
    firsts = np.linspace(0, len(cents) - length, 1 + (len(cents) - length + 19) // 20).round().astype(int)
    pieces = cents[firsts[:, None] + np.arange(length)]
    trend, waves, inverses = _bases(length)
    pieces = pieces - pieces @ trend @ trend.T
    products = np.einsum("rkt,pt->prk", waves, pieces)
    amplitudes = np.einsum("rjk,prk->prj", inverses, products)
    explained = (amplitudes * products).sum(axis=2) / (np.square(pieces).sum(axis=1, keepdims=True) + 1e-9)
    best, every = explained.argmax(axis=1), np.arange(len(pieces))
    widths, rates = np.hypot(*amplitudes[every, best].T), _RATES[best]
    is_good = (explained[every, best] >= _LEAST_EXPLAINED) & (widths >= _LEAST_CENTS)
    is_good &= (best > 0) & (best < len(_RATES) - 1) & (rates * length >= _LEAST_CYCLES * FRAME_RATE)
    if is_good.mean() < 0.5:
        return None
    rate = float(np.median(rates[is_good]))
    return Vibrato(rate, float(np.median(widths[is_good])) / _window_response(rate))


def _window_response(hz: float) -> float:
    """A spectrum's centre of gravity is the frequency averaged under the squared window, which narrows a swing."""
    weights = np.square(hann(LONG_WINDOW))
    times = (np.arange(LONG_WINDOW) - (LONG_WINDOW - 1) / 2) / SAMPLE_RATE
    return float(weights @ np.cos(2 * np.pi * hz * times) / weights.sum())


@cache
def _bases(length: int) -> tuple[Doubles, Doubles, Doubles]:
    """A straight line's orthonormal basis; each rate's cosine and sine without it; their inverse Gram matrices."""
    times = np.arange(length) / FRAME_RATE
    trend = np.linalg.qr(np.vander(times, 2))[0]
    phases = 2 * np.pi * _RATES[:, None] * times
    waves = np.stack([np.cos(phases), np.sin(phases)], axis=1)
    waves -= waves @ trend @ trend.T
    return trend, waves, np.linalg.inv(waves @ waves.transpose(0, 2, 1))


@njit(nogil=True, cache=True)
def _contour(spectra: Floats, fundamental: float, weights: Doubles) -> tuple[Doubles, float]:
    cents, agreeing, total = np.zeros(len(spectra)), 0.0, 0.0
    votes, says, ratio = np.zeros(len(weights)), np.zeros(len(weights)), 2 ** (_MOST_CENTS / 1200)
    for frame, row in enumerate(spectra):
        says[:] = 0
        for partial in range(len(weights)):
            place = fundamental * (partial + 1)
            reach = int(_LOBE_BINS + 0.5 + 0.008 * place)
            low, high = int(place / ratio), int(place * ratio) + 1
            if not weights[partial] or low - reach < 0 or high + reach >= len(row):
                continue
            peak, best = low, 0.0
            for each in range(low, high + 1):
                if row[each - 1] <= row[each] >= row[each + 1] and row[each] * _nearness(each / place) > best:
                    peak, best = each, row[each] * _nearness(each / place)
            power = moment = 1e-30
            for each in range(peak - reach, peak + reach + 1):
                power, moment = power + row[each] ** 2, moment + each * row[each] ** 2
            votes[partial], says[partial] = 1200 * np.log2(moment / power / place), weights[partial] * best
        middle = _weighted_median(votes, says)
        near = near_votes = 1e-30
        for partial in range(len(weights)):
            if abs(votes[partial] - middle) < _AGREEING_CENTS:
                near, near_votes = near + says[partial], near_votes + says[partial] * votes[partial]
            total += says[partial]
        cents[frame] = near_votes / near if near > 1e-29 else cents[max(0, frame - 1)]
        agreeing += near
    return cents, agreeing / (total + 1e-20)


@njit(inline="always")
def _nearness(ratio: float) -> float:
    """A peak a semitone away is more likely another note's."""
    return float(np.exp(-0.5 * (1200 * np.log2(ratio) / _USUAL_CENTS) ** 2))


@njit(inline="always")
def _weighted_median(values: Doubles, weights: Doubles) -> float:
    best, least = 0.0, np.inf
    for value in values:
        cost = 0.0
        for other in range(len(values)):
            cost += weights[other] * abs(values[other] - value)
        if cost < least:
            best, least = value, cost
    return best
