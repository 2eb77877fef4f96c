"""Pitch energies in a byte each, a quarter of their size, for keeping those of a whole archive."""

import numpy as np

from mirviewer.common.arrays import Bytes, Floats

_DECIBELS_PER_LEVEL = 0.4
_TOP = 255
_ENERGIES = (10 ** ((np.arange(_TOP + 1) - _TOP) * _DECIBELS_PER_LEVEL / 10)).astype(np.float32)
_ENERGIES[0] = 0


def note_levels(energies: Floats) -> Bytes:
    """(frames, keys) from (keys, frames). The recording's peak is 255, and 0 is 102 dB below it or less."""
    shares = np.maximum(energies / max(float(energies.max()), 1e-30), 1e-30)
    levels = _TOP + np.log10(shares, out=shares) * np.float32(10 / _DECIBELS_PER_LEVEL)
    return np.ascontiguousarray(np.rint(levels).clip(min=0).astype(np.uint8).T)


def note_energies(levels: Bytes) -> Floats:
    """(keys, frames) again, as shares of the recording's peak."""
    return _ENERGIES[levels.T]
