"""Stretches that were aligned one by one, made to fit together."""

from collections.abc import Iterable

import numpy as np

from mirviewer.arrays import Doubles

_LONGEST_BRIDGE_SECONDS = 8
_MOST_UNEVEN_BRIDGE = 1.6


def joined(stretches: Iterable[Doubles]) -> list[Doubles]:
    """Each is (steps, 2) seconds of source and target. Afterwards no moment of either recording is claimed twice.

    A short hole that is about as long in both recordings is bridged, as nothing can have been left out there.
    """
    result: list[Doubles] = []
    for stretch in stretches:
        while result and len(stretch) > 1:
            before, stretch = _without_overlap(result.pop(), stretch)
            if len(before) > 1:
                if len(stretch) > 1 and _can_be_bridged(before, stretch):
                    stretch = np.concatenate([before, stretch])
                else:
                    result.append(before)
                break
        if len(stretch) > 1:
            result.append(stretch)
    return result


def _without_overlap(before: Doubles, after: Doubles) -> tuple[Doubles, Doubles]:
    for side in range(2):
        if len(before) and len(after) and before[-1, side] >= after[0, side]:
            middle = (before[-1, side] + after[0, side]) / 2
            before, after = before[before[:, side] < middle], after[after[:, side] > middle]
    return before, after


def _can_be_bridged(before: Doubles, after: Doubles) -> bool:
    hole, lengths = after[0] - before[-1], before[-1] - before[0] + after[-1] - after[0]
    shares = hole / np.maximum(lengths, 1e-9)
    return bool(hole.max() <= _LONGEST_BRIDGE_SECONDS and shares.max() <= _MOST_UNEVEN_BRIDGE * shares.min())
