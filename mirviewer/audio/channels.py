"""Folding any number of channels to one for analysis, or to two for listening."""

import numpy as np

from mirviewer.common.arrays import Floats

_OPPOSED_CORRELATION = -0.5


def to_mono(block: Floats) -> Floats:
    """The mean of the channels, with those in opposite phase to the loudest turned round so as not to cancel it."""
    channels = block.shape[1]
    if channels == 1:
        return block[:, 0]
    sample = block[::7].astype(np.float64)
    products = sample.T @ sample
    loudest = products.diagonal().argmax()
    opposed = products[loudest] < _OPPOSED_CORRELATION * np.sqrt(products.diagonal() * products[loudest, loudest])
    signs = np.where(opposed == opposed[0], 1, -1)
    mono: Floats = block @ (signs / channels).astype(np.float32)
    return mono


def to_stereo(block: Floats) -> Floats:
    """Stereo is left as it is. Further channels go to both sides at −3 dB, as files rarely say where they belong."""
    channels = block.shape[1]
    if channels <= 2:
        return block if channels == 2 else np.repeat(block, 2, axis=1)
    weights = np.vstack([np.eye(2), np.full((channels - 2, 2), 0.5**0.5)])
    stereo: Floats = block @ (weights / np.linalg.norm(weights[:, 0])).astype(np.float32)
    return stereo
