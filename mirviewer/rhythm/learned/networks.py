"""Stacks of dilated convolutions (after Davies and Böck 2019), over frames and over beats."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.resources import RESOURCES


@dataclass(frozen=True)
class Network:
    name: str
    width: int
    taps: int
    dilations: tuple[int, ...]
    fold: int = 1  # so many steps are taken as one, which buys a wider network

    def log_odds(self, inputs: Floats) -> Floats:
        """(answers, steps) from (rows, steps)."""
        weights = _weights(self.name)
        layers = zip(weights[::2], weights[1::2], strict=True)
        rows, count = inputs.shape
        folded = np.pad(inputs, ((0, 0), (0, -count % self.fold))).T.reshape(-1, self.fold * rows).T
        values = _convolved(np.ascontiguousarray(folded), *next(layers)).clip(min=0)
        for dilation in self.dilations:
            values += _convolved(_convolved(values, *next(layers), dilation).clip(min=0), *next(layers))
        return _convolved(values, *next(layers)).T.reshape(self.fold * values.shape[1], -1).T[:, :count]


# Whether a beat, and whether a downbeat, falls on a frame. Further answers only served the training.
# The mean of two that were trained differently does better than one of twice the size.
BY_FRAME = tuple(
    Network(name, 64, 3, (1, 2, 4, 8, 16, 32, 3, 6, 12, 24, 48, 9, 5, 1), fold=2) for name in ("frames-a", "frames-b")
)
# Whether a beat is a downbeat; whether its bar is in two, three or four; whether the count is too fast or too slow.
BY_BEAT = Network("bars", 64, 5, (1, 1, 2, 3, 4, 6, 1))


def _convolved(values: Floats, kernel: Floats, biases: Floats, dilation: int = 1) -> Floats:
    count, reach = values.shape[1], kernel.shape[2] // 2 * dilation
    padded = np.pad(values, ((0, 0), (reach, reach)))
    result = np.repeat(biases[:, None], count, axis=1)
    for tap in range(kernel.shape[2]):
        result += np.ascontiguousarray(kernel[:, :, tap]) @ padded[:, tap * dilation :][:, :count]
    return result


@cache
def _weights(name: str) -> list[Floats]:
    """Each layer's (outputs, inputs, taps) and then its biases."""
    with np.load(RESOURCES / "beats" / f"{name}.npz") as stored:
        return [stored[key].astype(np.float32) for key in stored.files]
