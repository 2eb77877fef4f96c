"""Weights that gather a spectrum into bands, and pitches into pitch classes."""

from collections.abc import Sequence

import numpy as np

from mirviewer.common.arrays import Doubles, Floats


def triangles_around(centres: Doubles, positions: Doubles, half_width: float) -> Floats:
    """(centres, positions): triangles of one width."""
    weights: Floats = np.maximum(0, 1 - np.abs(centres[:, None] - positions) / half_width).astype(np.float32)
    return weights


def triangles_between(edges: Doubles, positions: Doubles) -> Doubles:
    """(edges − 2, positions): each triangle peaks at one edge and ends at its two neighbours."""
    return np.array([np.interp(positions, edges[i : i + 3], [0, 1, 0]) for i in range(len(edges) - 2)])


def mel_edges(low_hz: float, high_hz: float, bands: int) -> Doubles:
    """In Hz, for `triangles_between`."""
    low, high = np.log1p(np.array([low_hz, high_hz]) / 700)
    edges: Doubles = 700 * np.expm1(np.linspace(low, high, bands + 2))
    return edges


def pitch_class_folding(pitches: Sequence[int]) -> Floats:
    """(12, pitches), with C in row 0."""
    return np.eye(12, dtype=np.float32)[:, np.array(pitches) % 12]
