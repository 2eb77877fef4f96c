"""How strongly a passage pulses at each tempo, in each register.

The thesis uses its resonators alone. Autocorrelation adds what repeats from bar to bar, and the spectrum how a beat is
divided. The tempo axes are logarithmic, so that a few percent of tempo matter alike in slow and in fast music.
"""

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.bands import triangles_around
from mirviewer.features.frames import hann
from mirviewer.rhythm.pulse.accents import CueRows
from mirviewer.rhythm.pulse.cues import RATE
from mirviewer.rhythm.resonance.accents import BANDS, AccentFeatures
from mirviewer.rhythm.resonance.periodicity import resonate
from mirviewer.similar.description import MODULATION, REPETITION, RESONANCE, STEPS_PER_OCTAVE, Periodicity

# Three to a column resolve every peak, at a seventh of the cost of one for each BPM.
_RESONATOR_TEMPI = np.geomspace(RESONANCE.tempi[0], RESONANCE.tempi[-1], 3 * len(RESONANCE.tempi) - 2)
_LONGEST_LAG = 5 * RATE
_WINDOW, _FFT_SIZE = 6 * RATE, 4096
_TINY = 1e-9


def rhythm_profile(features: AccentFeatures, accents: CueRows) -> Floats:
    """The `VIEWS`, one after the other. None depends on loudness."""
    curves = np.vstack([accents.band_flux + 0.3 * accents.band_rise, accents.pitch_flux, accents.harmonic_change])
    curves -= curves.mean(axis=1, keepdims=True)
    views = (_resonance(features), _repetition(curves), _modulation(curves))
    return np.concatenate([view.ravel() for view in views], dtype=np.float32)


def _resonance(features: AccentFeatures) -> Floats:
    """The full periodicity function (section 2.6), each row as standard scores."""
    bank = resonate(features.curves, _RESONATOR_TEMPI, lambda share: None)
    strengths = np.array([each.totals / len(each.centres()) for each in bank], np.float32).T
    rows = pooled(np.vstack([strengths[:BANDS], strengths[BANDS:].sum(axis=0)]), _RESONATOR_TEMPI, RESONANCE)
    scores: Floats = (rows - rows.mean(axis=1, keepdims=True)) / (rows.std(axis=1, keepdims=True) + _TINY)
    return scores


def _repetition(curves: Floats) -> Floats:
    frames = curves.shape[1]
    spectra = scipy.fft.rfft(gaussian_filter1d(curves, 1), scipy.fft.next_fast_len(frames + _LONGEST_LAG, real=True))
    correlations = scipy.fft.irfft(np.abs(spectra) ** 2, scipy.fft.next_fast_len(frames + _LONGEST_LAG, real=True))
    lags = np.arange(1, _LONGEST_LAG)
    # A long lag has fewer frames to go by, which would tell a short clip from a long one of the same music.
    overlaps = np.maximum(1 - lags / frames, 0.5).astype(np.float32)
    shares = correlations[:, lags] / (correlations[:, :1] + _TINY) / overlaps
    return pooled(shares, 60 * RATE / lags, REPETITION, reach=1.3)


def _modulation(curves: Floats) -> Floats:
    length = min(_WINDOW, curves.shape[1])
    segments = sliding_window_view(curves, length, axis=1)[:, :: length // 4] * hann(length)
    spectrum = np.sqrt(np.square(np.abs(scipy.fft.rfft(segments, _FFT_SIZE))).mean(axis=1))
    rows = pooled(spectrum[:, 1:], 60 * np.fft.rfftfreq(_FFT_SIZE, 1 / RATE)[1:].astype(float), MODULATION)
    unit: Floats = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + _TINY)
    return unit


def pooled(values: Floats, tempi: Doubles, view: Periodicity, reach: float = 1) -> Floats:
    """Onto the tempi of a view, by overlapping triangles (section 3.2)."""
    weights = triangles_around(np.log2(view.tempi), np.log2(tempi), reach / STEPS_PER_OCTAVE)
    means: Floats = values @ (weights / weights.sum(axis=1, keepdims=True)).T
    return means
