"""Whether anything happens in a sound. Methods that scale their curves would otherwise find events in hiss or hum."""

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.features.spectrum import magnitudes

_FRAME_SECONDS = 0.023
_FEWEST_FRAMES = 4
_AUDIBLE_SHARE = 1e-3  # of the strongest bin
# In steady noise of any colour a bin's magnitude is Rayleigh-distributed, with this ratio of deviation to mean.
_NOISE_VARIATION = (4 / np.pi - 1) ** 0.5
_CHANCE_EXCESS = 2.5  # over the root of the frame count: about six standard errors


def is_steady(excerpt: Excerpt) -> bool:
    """True if no frequency varies more than it does in noise: so also for silence and for a held tone."""
    length = 1 << round(float(np.log2(excerpt.rate * _FRAME_SECONDS)))
    samples = excerpt.core()
    count = len(samples) // length
    if count < _FEWEST_FRAMES:
        return True
    # The outermost bins are real or nearly so, and vary more.
    spectra = magnitudes(samples[: count * length].reshape(count, length), size=length)[:, 2:-2]
    means, peaks = spectra.mean(axis=0), spectra.max(axis=0)
    audible = peaks > _AUDIBLE_SHARE * peaks.max()
    limit = _NOISE_VARIATION + _CHANCE_EXCESS / count**0.5
    return bool(np.all(spectra.std(axis=0)[audible] <= limit * means[audible]))
