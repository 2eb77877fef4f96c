"""The best way through states that are costly to change, and each state's chance along it."""

from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Floats, Integers


def best_path(gains: Floats, cost: float) -> Integers:
    """Viterbi's, through (steps, states). Each change of state has this `cost`."""
    stays, leaders = np.empty(gains.shape, bool), np.empty(len(gains), np.int64)
    totals = np.zeros(gains.shape[1])
    for step, gain in enumerate(gains):
        leaders[step] = leader = totals.argmax()
        changed = totals[leader] - cost
        stays[step] = totals >= changed
        totals = np.maximum(totals, changed) + gain
    path, state = np.empty(len(gains), np.int64), int(totals.argmax())
    for step in range(len(gains) - 1, -1, -1):
        path[step] = state
        state = state if stays[step, state] else int(leaders[step])
    return path


def chances(gains: Floats, cost: float) -> Floats:
    """(steps, states), summed over all ways: forward and backward."""
    likelihoods, leak = np.exp(gains - gains.max(axis=1, keepdims=True)), np.exp(-cost)
    shares = likelihoods.copy()
    for steps in (range(len(gains)), range(len(gains) - 1, -1, -1)):
        carried = np.full(gains.shape[1], 1 / gains.shape[1])
        for step in steps:
            shares[step] *= carried + leak
            carried = (carried + leak) * likelihoods[step]
            carried /= carried.sum()
    normalised: Floats = shares / shares.sum(axis=1, keepdims=True)
    return normalised


def runs_of(path: Integers) -> list[tuple[int, int]]:
    """The first step of each run of one state, and the step after its last."""
    edges = [0, *(np.flatnonzero(np.diff(path)) + 1).tolist(), len(path)]
    return [(first, stop) for first, stop in pairwise(edges) if stop > first]
