"""Onsets from the peaks of the spectral flux, in the manner of SuperFlux (Böck and Widmer 2013)."""

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.pulse.cues import FLUX_RATE, Cues
from mirviewer.rhythm.results import OnsetCurve

THRESHOLD = 0.083

_DELAY_SECONDS = 0.004
_BLOCK = 30 * FLUX_RATE
_SHORTEST_ECHO, _LONGEST_ECHO, _ECHO_COUNT = 30, 900, 3
_ECHO_CAP = 0.12


def flux_onsets(cues: Cues) -> OnsetCurve:
    flux = convolve1d(cues.flux[0].astype(np.float32), [0.25, 0.5, 0.25]) ** 0.7
    strength = flux - 0.6 * uniform_filter1d(flux, 51)
    blocks = np.array_split(strength, max(1, len(strength) // _BLOCK))
    values = np.concatenate([block + _support_from_repetition(block) for block in blocks]).clip(min=0)
    peaks = np.flatnonzero((flux == maximum_filter1d(flux, 7)) & (strength > 1e-3))
    peaks = peaks[np.diff(peaks, prepend=-9) > 3]  # of a flat top, the first frame

    def pick(threshold: float) -> Doubles:
        return _DELAY_SECONDS + peaks[values[peaks] > threshold] / FLUX_RATE

    return OnsetCurve(values, FLUX_RATE, _DELAY_SECONDS, THRESHOLD, pick)


def _support_from_repetition(strength: Floats) -> Floats:
    """A faint onset is likelier where the music has one a beat or a bar away, and less likely where it has none."""
    pattern = np.sqrt(strength.clip(min=0))
    spectrum = np.fft.rfft(pattern - pattern.mean(), 2 * len(pattern))
    correlation = np.fft.irfft(np.abs(spectrum) ** 2)[: max(1, min(_LONGEST_ECHO, len(pattern) // 2))]
    correlation /= correlation[0] + 1e-9
    peaks = np.flatnonzero((correlation == maximum_filter1d(correlation, 21)) & (correlation > 0))
    lags = sorted(peaks[peaks > _SHORTEST_ECHO], key=lambda lag: -correlation[lag])[:_ECHO_COUNT]
    presence = maximum_filter1d(strength, 5).clip(max=_ECHO_CAP) - 0.425 * _ECHO_CAP
    support = np.zeros_like(strength)
    for lag in lags:
        weight = correlation[lag] / (4 * len(lags))
        support[lag:] += weight * presence[:-lag]
        support[:-lag] += weight * presence[lag:]
    return support
