"""Small operations on (rows, frames) arrays that several features share."""

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats

# Of energies in which a full-scale sine is about 1: 70 dB below the recording's peak, or 120 dB below full scale.
_SILENT_SHARE, _SILENT_ENERGY = 1e-7, 1e-12
_HUSH_DECIBELS = 30


def hann(length: int) -> Floats:
    """A Hann window without its zero ends."""
    return np.hanning(length + 2)[1:-1].astype(np.float32)


def cosine_basis(size: int) -> Floats:
    """The orthonormal DCT-II, a row per coefficient."""
    basis = np.cos(np.pi * np.outer(np.arange(size), np.arange(size) + 0.5) / size)
    unit: Floats = (basis / np.linalg.norm(basis, axis=1, keepdims=True)).astype(np.float32)
    return unit


def smoothed(values: Floats, window: Floats) -> Floats:
    """The centred weighted mean along time, with the ends mirrored."""
    padded = np.pad(values, ((0, 0), (len(window) // 2, (len(window) - 1) // 2)), "symmetric")
    return np.array([np.convolve(row, window / window.sum(), "valid") for row in padded], np.float32)


def silent_frames(energies: Floats) -> NDArray[np.bool_]:
    loudest = energies.max(axis=0)
    return np.asarray(loudest <= max(_SILENT_SHARE * loudest.max(), _SILENT_ENERGY))


def hushed_frames(decibels: Doubles) -> NDArray[np.bool_]:
    """Those so far below a passage's usual level that they hold the hiss of the room or the disc, not its music."""
    return np.asarray(decibels < np.median(decibels) - _HUSH_DECIBELS)


def unit_frames(values: Floats, silent: NDArray[np.bool_] | None = None) -> Floats:
    """Frames of unit length. Silent and all-zero frames become flat: the same value in every row."""
    norms = np.sqrt(np.square(values, dtype=np.float64).sum(axis=0))
    empty = norms < _SILENT_ENERGY if silent is None else silent | (norms < _SILENT_ENERGY)
    unit: Floats = np.ascontiguousarray(values / np.where(empty, 1, norms).astype(np.float32))
    unit[:, empty] = len(values) ** -0.5
    return unit


def flat_frames(values: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.ptp(values, axis=0) < 1e-6)


def resampled(values: Floats, count: int) -> Floats:
    """(rows, frames) as so many unit frames, each the mean of those that it stands for."""
    edges = np.linspace(0, values.shape[1], count + 1)
    sums = np.concatenate([np.zeros((len(values), 1)), np.cumsum(values, axis=1, dtype=float)], axis=1)
    means = np.diff([np.interp(edges, np.arange(sums.shape[1]), row) for row in sums])
    return unit_frames(means.astype(np.float32))
