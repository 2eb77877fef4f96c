"""The outline of the waveform."""

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats

ENVELOPE_RATE = 100


def envelope(excerpt: Excerpt) -> Floats:
    """(2, frames): the peak and the root mean square of each hundredth of a second."""
    frames = excerpt.frames(-(-excerpt.rate // ENVELOPE_RATE) + 1, ENVELOPE_RATE)
    peak = np.maximum(frames.max(axis=1), -frames.min(axis=1))
    return np.stack([peak, np.sqrt(np.einsum("ij,ij->i", frames, frames) / frames.shape[1])])
