"""How much new sound sets in at each moment."""

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.features.spectrum import magnitudes

NOVELTY_RATE = 100

_SAMPLE_RATE, _WINDOW = 11025, 512
_COMPRESSION = 2000


def spectral_flux(excerpt: Excerpt) -> Floats:
    """The rise of the log spectrum from each frame to the next, summed over frequency."""
    excerpt = excerpt.resampled(_SAMPLE_RATE)
    frames = excerpt.frames(_WINDOW, NOVELTY_RATE, before=1)
    levels = np.log1p(_COMPRESSION * magnitudes(frames, size=_WINDOW))
    flux: Floats = np.diff(levels, axis=0).clip(min=0).sum(axis=1)
    return flux
