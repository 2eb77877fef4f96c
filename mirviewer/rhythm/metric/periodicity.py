"""What the estimators of tatum, tempo and meter have in common."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.imports import scipy_fft

_PREFERRED_BEAT_SECONDS, _PREFERENCE_DECADES = 0.5, 0.2


def beat_preference(periods: ArrayLike) -> Doubles:
    """How readily listeners take a period, in seconds, for the beat: 1 at 120 BPM (Eq. 2.1)."""
    decades = np.log10(np.maximum(periods, 1e-3) / _PREFERRED_BEAT_SECONDS)
    return np.asarray(np.exp(-0.5 * (decades / _PREFERENCE_DECADES) ** 2))


def autocorrelation(values: Floats, longest_lag: int) -> Doubles:
    """Along the last axis, unbiased, 1 at lag 0, and up to half the length at most. Zeros for a constant (Eq. 4.13)."""
    length = values.shape[-1]
    lags = np.arange(min(longest_lag, length // 2) + 1)
    size = scipy_fft().next_fast_len(length + len(lags), real=True)
    spectra = scipy_fft().rfft(values - values.mean(axis=-1, keepdims=True, dtype=np.float64), size)
    products = scipy_fft().irfft(np.abs(spectra) ** 2, size)[..., : len(lags)] / (length - lags)
    return np.asarray(products / np.maximum(products[..., :1], 1e-24))


def is_peak(values: Floats | Doubles) -> NDArray[np.bool_]:
    """The positive local maxima along the last axis. The ends never count."""
    peaks = np.zeros(values.shape, bool)
    inner = values[..., 1:-1]
    peaks[..., 1:-1] = (inner > values[..., :-2]) & (inner >= values[..., 2:]) & (inner > 0)
    return peaks


def peaks(values: Doubles) -> tuple[Doubles, Doubles]:
    """The places of a curve's positive local maxima, interpolated between its indices, and their heights."""
    places = np.flatnonzero(is_peak(values))
    return places + peak_offsets(values[places - 1], values[places], values[places + 1]), values[places]


def peak_offsets(before: Doubles, top: Doubles, after: Doubles) -> Doubles:
    """Where the parabola through three values peaks, relative to the middle one."""
    return 0.5 * (after - before) / ((top - before) + (top - after))
