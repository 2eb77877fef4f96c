"""Pitch energies in a byte each, a quarter of their size, for keeping those of a whole archive."""

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles, Floats

DECIBELS_PER_LEVEL = 0.4
_TOP = 255
_BLOCK_FRAMES = 4096
_ENERGIES = (10 ** ((np.arange(_TOP + 1) - _TOP) * DECIBELS_PER_LEVEL / 10)).astype(np.float32)
_ENERGIES[0] = 0


def note_levels(energies: Floats) -> Bytes:
    """(frames, keys) from (keys, frames). The recording's peak is 255, and 0 is 102 dB below it or less."""
    peak, levels = max(float(energies.max()), 1e-30), np.empty(energies.shape[::-1], np.uint8)
    for first in range(0, len(levels), _BLOCK_FRAMES):  # hours of them are not copied whole
        shares = np.maximum(energies[:, first : first + _BLOCK_FRAMES] / peak, 1e-30)
        block = _TOP + np.log10(shares, out=shares) * np.float32(10 / DECIBELS_PER_LEVEL)
        levels[first : first + _BLOCK_FRAMES] = np.rint(block).clip(min=0).T
    return levels


def peak_decibels(levels: Bytes) -> Doubles:
    """Of each frame's loudest key, against the recording's peak."""
    decibels: Doubles = (levels.max(axis=1).astype(float) - _TOP) * DECIBELS_PER_LEVEL
    return decibels


def note_energies(levels: Bytes) -> Floats:
    """(keys, frames) again, as shares of the recording's peak."""
    return _ENERGIES[levels.T]
