"""Where each step of a work's axis lies in each of its performances."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import Span
from mirviewer.score.bar_map import Hold, are_held
from mirviewer.works.comparing.axis import WorkAxis
from mirviewer.works.model import Member


class PlacedHold(NamedTuple):
    row: int
    first: int  # of the steps that it lengthens
    stop: int
    hold: Hold


@dataclass(frozen=True, eq=False)
class Comparison:
    """The arrays are (members, steps), with NaN where a step is not played. Without a score, row 0 is the reference."""

    axis: WorkAxis
    members: tuple[Member, ...]
    accounts: tuple[str, ...]  # in words: which repeats each takes, or what it lacks
    starts: Doubles
    ends: Doubles
    start_trust: Doubles  # how well the sound bears out that time: about 0 by chance, and at most 1
    end_trust: Doubles
    power: Doubles  # the mean square of the samples
    left_out: tuple[tuple[Member, str], ...] = ()  # with the cause
    corrected: Mapping[Member, frozenset[float]] = field(default_factory=dict)  # the starts that the user has set
    originals: Mapping[Member, Member] = field(default_factory=dict)  # of those left out as copies
    holds: Mapping[Member, tuple[Hold, ...]] = field(default_factory=dict)

    @cached_property
    def is_held(self) -> NDArray[np.bool_]:
        """Whether a fermata or a pause lengthens that step."""
        rows = zip(self.starts, self.ends, self.members, strict=True)
        return np.array([are_held(starts, ends, self.holds.get(member, ())) for starts, ends, member in rows])

    @cached_property
    def placed_holds(self) -> list[PlacedHold]:
        return [
            PlacedHold(row, int(steps[0]), int(steps[-1]) + 1, hold)
            for row, member in enumerate(self.members)
            for hold in self.holds.get(member, ())
            if len(steps := np.flatnonzero(are_held(self.starts[row], self.ends[row], [hold])))
        ]

    @cached_property
    def durations(self) -> Doubles:
        """Of each performance, without the silence around it."""
        return np.asarray(np.nanmax(self.ends, axis=1) - np.nanmin(self.starts, axis=1))

    def nearest_position(self, row: int, time: float) -> float:
        """Off the axis, as in a pause: where that performance comes back to it, or else its start."""
        position = self.position_at(row, time)
        return float((self.starts[row] >= time).argmax()) if position is None else position

    def position_at(self, row: int, time: float) -> float | None:
        """None where that performance plays nothing that lies on the axis."""
        starts, ends = self.starts[row], self.ends[row]
        steps = np.flatnonzero((starts <= time) & (time < ends))
        return float(steps[0] + (time - starts[steps[0]]) / (ends - starts)[steps[0]]) if len(steps) else None

    def time_at(self, row: int, position: float) -> float:
        """Where that step is not played: in another pass, or else where the performance goes on."""
        position = min(max(position, 0), len(self.axis) - 1e-6)
        step, share = int(position), position % 1
        played = np.flatnonzero(np.isfinite(self.starts[row]))
        if len(same := played[self.axis.places[played] == self.axis.places[step]]):
            step = same[np.abs(same - step).argmin()]
        else:
            step, share = played[min(int(np.searchsorted(played, step)), len(played) - 1)], 0
        return float(self.starts[row, step] + share * (self.ends[row, step] - self.starts[row, step]))

    def steps_in(self, row: int, start: float, end: float) -> tuple[int, int] | None:
        """From the first to the last whose middle lies between these times."""
        middles = (self.starts[row] + self.ends[row]) / 2
        steps = np.flatnonzero((middles >= start) & (middles < end))
        return (int(steps[0]), int(steps[-1]) + 1) if len(steps) else None

    def span_of(self, row: int, first: int, stop: int) -> Span | None:
        starts, ends = self.starts[row, first:stop], self.ends[row, first:stop]
        return (float(np.nanmin(starts)), float(np.nanmax(ends))) if np.isfinite(starts).any() else None
