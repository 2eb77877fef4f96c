"""Short-time spectra."""

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.imports import scipy_fft
from mirviewer.features.frames import hann


def magnitudes(frames: Floats, *, size: int, bins: int | None = None, window: Floats | None = None) -> Floats:
    """(frames, bins) of the windowed frames (Hann unless given), zero-padded to `size`. A full-scale sine gives 1."""
    if window is None:
        window = hann(frames.shape[1])
    padded = np.zeros((len(frames), size), np.float32)
    np.multiply(frames, window * (2 / window.sum()), out=padded[:, : len(window)])
    spectrum: Floats = np.abs(scipy_fft().rfft(padded, overwrite_x=True)[:, :bins])
    return spectrum
