"""Bar lines and meter from the networks' odds, by a hidden Markov model of each beat's place in its bar."""

import numpy as np

from mirviewer.common.arrays import Doubles, Integers

_SLIP, _CHANGE = 1e-2, 1e-4  # the chances per beat of a bar of the wrong length, and of a new meter


def count_bars(evidence: Doubles, meters: dict[int, Doubles]) -> tuple[Integers, Integers, Doubles]:
    """For each beat the length of its bar, its place in it, and the chance that it is a downbeat.

    `evidence` is each beat's log likelihood ratio for a downbeat, and `meters` its log likelihood for each length.
    """
    lengths = np.repeat(list(meters), list(meters))
    places = np.concatenate([np.arange(length) for length in meters])
    same = lengths[:, None] == lengths
    steps = np.where(same, _SLIP / lengths, _CHANGE * (places == 0))
    steps[same & ((places[:, None] + 1) % lengths == places)] = 1
    logs = np.array([meters[length] for length in lengths]).T + evidence[:, None] * ((places == 0) - 1 / lengths)
    likelihoods = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-12

    forward, origins = np.empty_like(likelihoods), np.empty(likelihoods.shape, np.int64)
    total = best = 1 / lengths
    for beat, likelihood in enumerate(likelihoods):
        ways = best[:, None] * steps
        origins[beat], best, total = ways.argmax(axis=0), ways.max(axis=0) * likelihood, total @ steps * likelihood
        best, total = best / best.max(), total / total.sum()
        forward[beat] = total
    path, backward, state = np.empty(len(evidence), np.int64), np.ones(len(lengths)), best.argmax()
    for beat in reversed(range(len(evidence))):
        path[beat], state = state, origins[beat, state]
        forward[beat] *= backward
        backward = steps @ (backward * likelihoods[beat])
        backward /= backward.sum()
    return lengths[path], places[path], forward[:, places == 0].sum(axis=1) / forward.sum(axis=1)
