"""How well each beat period explains the accents, second by second."""

import math

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.rhythm.pulse.accents import CueRows, scored
from mirviewer.rhythm.pulse.cues import RATE

PERIODS = np.arange(20, 151)  # 300 to 40 BPM

_WINDOW, _FFT_SIZE, _LONGEST_LAG = 8 * RATE, 4096, 7 * RATE
_STEADY_SECONDS = 31
_SHUFFLED_PIECES_PER_SECOND = 4
_SHUFFLED_SECONDS = 120


def pulse_curve(accents: CueRows) -> Floats:
    """Compressed, so that a few crashes do not outweigh many even notes."""
    curve: Floats = gaussian_filter1d(scored(np.log1p((accents.blend((1, 1, 1, 1, 1)) + 0.7).clip(min=0))), 1)
    return curve


def clarity(curve: Floats) -> float:
    """How many times more the best period stands out than it does with the same accents in random order.

    Sparse notes always fit some period by luck, and the shuffled curve is as sparse.
    """
    random = np.random.default_rng(0)
    shuffled = []
    for _ in range(min(6, math.ceil(_SHUFFLED_SECONDS * RATE / len(curve)))):
        cuts = random.integers(0, len(curve), _SHUFFLED_PIECES_PER_SECOND * len(curve) // RATE)
        pieces = np.split(curve, np.sort(cuts))
        shuffled.append(_prominence(np.concatenate([pieces[place] for place in random.permutation(len(pieces))])))
    return _prominence(curve) / (float(np.mean(shuffled)) + 1e-6)


def _prominence(curve: Floats) -> float:
    salience = Salience(curve)
    views = (salience.local(PERIODS), salience.blended(PERIODS))
    return sum(float((view.max(axis=1) - np.median(view, axis=1)).mean()) for view in views)


class Salience:
    def __init__(self, curve: Floats) -> None:
        window = np.sqrt(np.hanning(_WINDOW)).astype(np.float32)
        segments = sliding_window_view(np.pad(curve, _WINDOW // 2), _WINDOW)[::RATE] * window
        spectra = np.abs(scipy.fft.rfft(segments, _FFT_SIZE))
        # An exponent below 2 sharpens the autocorrelation's peaks (Tolonen and Karjalainen 2000).
        correlations = scipy.fft.irfft(spectra**1.5)[:, :_LONGEST_LAG]
        self._correlations: Floats = correlations / (correlations[:, :1] + 1e-9)
        self._spectra = spectra / (np.sqrt(np.square(spectra[:, :600]).mean(axis=1, keepdims=True)) + 1e-9)

    def local(self, periods: Integers) -> Floats:
        """(seconds, periods). A beat repeats, is grouped in twos or threes, and is divided."""

        def multiple(count: int) -> Floats:
            widened: Floats = maximum_filter1d(self._correlations, count | 1, axis=1)
            return widened[:, (count * periods).clip(max=_LONGEST_LAG - 1)]

        threes = multiple(3)
        grouping = 0.7 * np.maximum(multiple(2), threes) + 0.5 * np.maximum(multiple(4), threes)
        division = np.maximum(
            _between(self._correlations, periods / 2), 0.8 * _between(self._correlations, periods / 3)
        )
        total: Floats = multiple(1) + grouping + 0.3 * division + 0.05 * _between(self._spectra, _FFT_SIZE / periods)
        return total

    def blended(self, periods: Integers) -> Floats:
        """Mostly what holds for half a minute, so that a passing figure does not change the level that is counted."""
        local = self.local(periods)
        shares = uniform_filter1d(np.ones((len(local), 1), np.float32), _STEADY_SECONDS, axis=0, mode="constant")
        lasting = uniform_filter1d(local, _STEADY_SECONDS, axis=0, mode="constant") / shares
        blend: Floats = 0.4 * local + 0.6 * lasting
        return blend


def _between(values: Floats, columns: Doubles) -> Floats:
    below, share = columns.astype(int), (columns % 1).astype(np.float32)
    mixed: Floats = values[:, below] * (1 - share) + values[:, below + 1] * share
    return mixed
