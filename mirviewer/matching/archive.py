"""The features of many recordings, laid end to end in a few large arrays, each also at coarser rates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from math import lcm

import numpy as np

from mirviewer.common.arrays import Floats, Integers, SignedBytes
from mirviewer.features.frames import hann, unit_frames

COARSE_SCALE = 127  # a coarse frame's length, so that it fits into bytes

_COARSE_SECONDS = (0.4, 0.8, 1.6)
# Frames of all segments are told apart by counting on from segment × this.
_SEGMENT_STRIDE = 1 << 40


def coarse_steps(rate: float) -> tuple[int, ...]:
    """Every how many frames each coarse level keeps one, from the finest level to the coarsest."""
    return tuple(max(1, round(rate * seconds)) for seconds in _COARSE_SECONDS)


def room_for(frames: int, steps: Sequence[int]) -> int:
    """A recording is padded, so that the next begins on a frame of every level."""
    return frames + -frames % lcm(*steps)


def coarsened(values: Floats, step: int) -> Floats:
    """Every `step`th of the (frames, rows), averaged with its neighbours and of unit length."""
    padded = np.pad(values, ((step - 1, step - 1), (0, 0)), "symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * step - 1, axis=0)[::step]
    return np.ascontiguousarray(unit_frames((windows @ hann(2 * step - 1)).T).T)


def coarse_level(values: Floats, step: int) -> SignedBytes:
    level: SignedBytes = np.rint(COARSE_SCALE * coarsened(values, step)).astype(np.int8)
    return level


@dataclass(frozen=True, eq=False)
class Segment:
    name: str
    _values: Floats
    _coarse: Mapping[int, SignedBytes]
    release: Callable[[], None] = lambda: None  # gives back the memory that reading `values` has taken
    _check: Callable[[], None] = lambda: None  # raises if the arrays are mapped from files that were cut short

    @property
    def values(self) -> Floats:
        """(frames, rows) of unit length."""
        self._check()
        return self._values

    @property
    def coarse(self) -> Mapping[int, SignedBytes]:
        """By step; for chroma only."""
        self._check()
        return self._coarse


@dataclass(frozen=True, eq=False)
class Windows:
    """Stretches of recordings, in their frames: in order, not empty, and none overlapping."""

    recordings: Integers
    starts: Integers
    stops: Integers

    @classmethod
    def merged(cls, recordings: Integers, starts: Integers, stops: Integers) -> "Windows":
        """From stretches in any order. Those that touch become one."""
        filled = stops > starts
        firsts, ends = _joined(*(recordings[filled] * _SEGMENT_STRIDE + each[filled] for each in (starts, stops)))
        return cls(firsts // _SEGMENT_STRIDE, firsts % _SEGMENT_STRIDE, ends % _SEGMENT_STRIDE)


class Archive:
    """Recording i is `lengths[i]` frames of segment `segment_of[i]`, from `starts[i]`. Copies may share a place."""

    def __init__(
        self, segments: Sequence[Segment], segment_of: Integers, starts: Integers, lengths: Integers, rate: float
    ) -> None:
        self.segments, self.segment_of, self.starts, self.lengths = segments, segment_of, starts, lengths
        self.rate, self.steps = rate, coarse_steps(rate)
        self.frames = int(lengths.sum())
        places = segment_of * _SEGMENT_STRIDE + starts
        self._order = np.argsort(places, kind="stable")
        self._firsts, self._ends = places[self._order], (places + lengths)[self._order]
        # (segment, start, stop) of each unbroken row of recordings. What lies between is not part of this archive.
        self.runs = _runs(places, places + lengths + -lengths % lcm(*self.steps))

    def __len__(self) -> int:
        return len(self.lengths)

    def values(self, recording: int) -> Floats:
        """(rows, frames), without a copy."""
        start = self.starts[recording]
        values: Floats = self.segments[self.segment_of[recording]].values[start : start + self.lengths[recording]]
        return values.T

    def whole(self, recordings: Integers | None = None) -> Windows:
        chosen = np.arange(len(self)) if recordings is None else recordings
        return Windows.merged(chosen, np.zeros_like(chosen), self.lengths[chosen])

    def around(self, segments: Integers, frames: Integers, reach: int) -> Windows:
        """Whatever lies within `reach` of these frames of these segments."""
        lows, highs = (segments * _SEGMENT_STRIDE + frames + offset for offset in (-reach, reach + 1))
        firsts = np.searchsorted(self._ends, lows, "right")
        which, rank = spread_out(np.searchsorted(self._firsts, highs) - firsts)
        touched = firsts[which] + rank
        begin, end = self._firsts[touched], self._ends[touched]
        starts, stops = np.maximum(lows[which], begin) - begin, np.minimum(highs[which], end) - begin
        return Windows.merged(self._order[touched], starts, stops)

    def runs_around(self, segments: Integers, frames: Integers, reach: int) -> Integers:
        """As `around`, but like `runs`."""
        windows = self.around(segments, frames, reach)
        origins = self.segment_of[windows.recordings] * _SEGMENT_STRIDE + self.starts[windows.recordings]
        return _runs(origins + windows.starts, origins + windows.stops + -windows.stops % self.steps[0])


def spread_out(counts: Integers) -> tuple[Integers, Integers]:
    """For counts (2, 0, 3): whose each item is, (0, 0, 2, 2, 2), and its rank there, (0, 1, 0, 1, 2)."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def _runs(starts: Integers, stops: Integers) -> Integers:
    firsts, ends = _joined(starts, stops)
    return np.stack([*np.divmod(firsts, _SEGMENT_STRIDE), ends % _SEGMENT_STRIDE], axis=1)


def _joined(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    order = np.argsort(starts)
    starts, stops = starts[order], np.maximum.accumulate(stops[order])
    is_first = np.ones(len(starts), bool)
    is_first[1:] = starts[1:] > stops[:-1]
    return starts[is_first], stops[np.roll(is_first, -1)]
