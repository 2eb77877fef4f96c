"""Placing decoded frames by their time stamps, so that each has one place wherever the reading began."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from statistics import median_low
from typing import NamedTuple

import av

# Stamps are rounded, and some codecs and recorders scatter them. Following each would tear the sound.
_SMALLEST_STEP = 0.015
_STEADY = 0.002
SCATTER_SECONDS = 0.1
_LOOK_AHEAD = 16
LONGEST_GAP_SECONDS = 60


class Stamped(NamedTuple):
    frame: av.AudioFrame
    stamp: float | None  # seconds
    duration: float


def placed(frames: Iterator[Stamped], *, stated_end: float) -> Iterator[tuple[float, av.AudioFrame]]:
    """Each frame with the time at which its unbroken run began."""
    ahead = deque(islice(frames, _LOOK_AHEAD))
    start = time = _agreed(_offsets(ahead, 0) or [0.0])
    for following in chain(frames, [None] * len(ahead)):
        frame, stamp, duration = ahead[0]
        if stamp is not None and abs(stamp - time) > _SMALLEST_STEP:
            is_absurd = stamp > max(time, stated_end) + LONGEST_GAP_SECONDS
            if not is_absurd and (step := _step(_offsets(ahead, time))):
                start = time = time + step
        yield start, frame
        time += duration
        ahead.popleft()
        if following:
            ahead.append(following)


def _offsets(frames: Iterable[Stamped], time: float) -> list[float]:
    """How much later their stamps are than an unbroken run from `time` would be."""
    offsets = []
    for _, stamp, duration in frames:
        if stamp is not None:
            offsets.append(stamp - time)
        time += duration
    return offsets


def _agreed(offsets: Sequence[float]) -> float:
    """The first offset, without its scatter."""
    return median_low([each for each in offsets if abs(each - offsets[0]) <= SCATTER_SECONDS])


def _step(offsets: Sequence[float]) -> float:
    """0 unless the stamps stay away: far, or all by the same amount."""
    if len(offsets) < 3:
        return 0
    if min(map(abs, offsets)) > SCATTER_SECONDS:
        return _agreed(offsets)
    return median_low(offsets) if max(offsets) - min(offsets) <= _STEADY else 0
