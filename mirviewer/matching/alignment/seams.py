"""Stretches that were aligned one by one, made to fit together."""

from collections.abc import Iterable

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.matching.alignment.shared_stretches import Shared

_LONGEST_BRIDGE_SECONDS = 8
_LONGEST_UNEVEN_BRIDGE_SECONDS = 2.2  # a note held longer, rather than a bar left out
_MOST_UNEVEN_BRIDGE = 1.6


def joined(stretches: Iterable[Shared]) -> list[Shared]:
    """Afterwards no moment of either recording is claimed twice.

    A short hole that is about as long in both recordings is bridged, as nothing can have been left out there.
    """
    result: list[Shared] = []
    for stretch in stretches:
        steps = stretch.steps
        while result and len(steps) > 1:
            previous = result.pop()
            before, steps = _without_overlap(previous.steps, steps)
            if len(before) < 2:
                continue
            if len(steps) > 1 and previous.shift == stretch.shift and _can_be_bridged(before, steps):
                steps = np.concatenate([before, steps])
            else:
                result.append(Shared(before, previous.shift))
            break
        if len(steps) > 1:
            result.append(Shared(steps, stretch.shift))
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
    is_even = shares.max() <= _MOST_UNEVEN_BRIDGE * shares.min()
    return bool(hole.max() <= (_LONGEST_BRIDGE_SECONDS if is_even else _LONGEST_UNEVEN_BRIDGE_SECONDS))
