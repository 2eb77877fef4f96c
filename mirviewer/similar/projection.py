"""The few directions in which a collection differs most (section 3.3)."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.imports import import_lock

_NEGLIGIBLE_VARIANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Projection:
    """`points @ axes` gives back the centred input, as far as the components go."""

    points: Doubles  # a row each
    axes: Doubles
    shares: Doubles  # of the variance, by component


def principal_components(values: Floats, count: int, *, whiten: bool = False) -> Projection:
    """Whitened components have a variance of 1. Those for which there are too few different rows are zero."""
    with import_lock:
        from sklearn.utils.extmath import randomized_svd

    centred = values - values.mean(axis=0)
    points, axes = np.zeros((len(values), count)), np.zeros((count, values.shape[1]))
    total = float(np.einsum("ij,ij->i", centred, centred).sum())
    if total <= _NEGLIGIBLE_VARIANCE:
        return Projection(points, axes, np.zeros(count))
    left, lengths, right = randomized_svd(centred, min(count, *values.shape), flip_sign=False, random_state=0)
    kept = int(np.count_nonzero(lengths**2 > _NEGLIGIBLE_VARIANCE * total))
    # A component's sign is arbitrary. This one keeps a map from flipping over as recordings are added.
    signs = np.where(right[:kept] @ np.cos(np.arange(values.shape[1])) < 0, -1, 1)
    scales = np.full(kept, (len(values) - 1) ** 0.5) if whiten else lengths[:kept]
    points[:, :kept] = left[:, :kept] * signs * scales
    axes[:kept] = right[:kept] * (signs * lengths[:kept] / scales)[:, None]
    return Projection(points, axes, np.pad(lengths[:kept].astype(float) ** 2 / total, (0, count - kept)))
