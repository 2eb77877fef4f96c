"""Telling a real match from the best that chance has to offer.

A match is judged against its rivals: the places that rank some way below it, and resemble the query by luck. They are
real music, in the textures and sounds of this collection, and the larger it is the better they get. The query played
backwards, which is nobody's music, bounds their level for when there are few rivals or most of them are true matches.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.matching.archive import Archive, Windows

Verdict: TypeAlias = Literal["clear", "possible", "chance"]

LEAST_CLEAR, LEAST_POSSIBLE = 0.5, 0.3  # strengths

_PER_CENT, _FALL_PER_STANDING = 0.01, 0.35
_SAMPLE_RECORDINGS, _SAMPLE_SECONDS = 20, 40
_COST_AGAINST_SILENCE = 0.98
_RIVAL_RANK, _DEEPEST_RANK = 30, 80
_SHORTEST_COUNTED_SECONDS = 1200
# How far below the typical cost the rivals may lie, as multiples of what the reversed query predicts.
_LEAST_LUCK, _MOST_LUCK = 0.8, 1.5
_CLEAR_SHARE, _POSSIBLE_SHARE = 0.75, 0.88  # of the rivals' cost, less a spread
_IDENTICAL, _ALIKE, _AKIN = 0.05, 0.52, 0.7  # of the typical cost
_FAR_SPREADS = 3


@dataclass(frozen=True)
class ChanceLevel:
    typical_cost: float
    spread: float  # the factor, below 1, from the typical cost down to the 16th percentile
    seconds_searched: float
    found_rival_cost: float | None = None  # None where rivals are not consulted; infinite if there are too few

    @property
    def rival_cost(self) -> float:
        luck = _luck(max(self.seconds_searched, _SHORTEST_COUNTED_SECONDS) / _RIVAL_RANK)
        lowest, highest = (self.typical_cost * self.spread ** (each * luck) for each in (_MOST_LUCK, _LEAST_LUCK))
        return float(min(max(self.found_rival_cost or 0, lowest), highest))

    @property
    def clear_cost(self) -> float:
        """Alike and well ahead of the rivals, or less alike, as a cover version is, but far beyond any luck."""
        alike = min(self._ahead(_CLEAR_SHARE, spreads=1), _ALIKE * self.typical_cost)
        far_beyond = min(self._beyond_luck(_FAR_SPREADS), self.alike_cost)
        return max(alike, far_beyond, _IDENTICAL * self.typical_cost)

    @property
    def alike_cost(self) -> float:
        """Nothing above it is clear, whatever the rivals."""
        return _AKIN * self.typical_cost

    def among(self, costs: Iterable[float]) -> Self:
        """With the rivals among the distinct matches' rising `costs`, of which it takes only as many as it needs."""
        seen: list[float] = []
        for cost in costs:
            seen.append(cost)
            level = replace(self, found_rival_cost=cost)
            if len(seen) == _DEEPEST_RANK or (len(seen) >= _RIVAL_RANK and seen[-_RIVAL_RANK] > level.clear_cost):
                return level
        return replace(self, found_rival_cost=seen[-1] if len(seen) >= _RIVAL_RANK else math.inf)

    def strength(self, cost: float) -> float:
        """1 for an identical passage, at least a half for a clear one, and 0 for one like unrelated music."""
        return max(0.0, float(self.strengths(np.array([cost]))[0]))

    def strengths(self, costs: Floats) -> Floats:
        """Below 0 for what is less alike than usual. Rounded to per cent, the verdicts' ranges still do not touch."""
        clear, possible = self._limits
        anchors = [0, clear, np.nextafter(clear, 9), possible, np.nextafter(possible, 9), self.typical_cost]
        strengths = [1, LEAST_CLEAR, LEAST_CLEAR - _PER_CENT, LEAST_POSSIBLE, LEAST_POSSIBLE - _PER_CENT, 0]
        return np.where(costs > self.typical_cost, 1 - costs / self.typical_cost, np.interp(costs, anchors, strengths))

    def cost_of(self, standing: float) -> float:
        """For a rating on another scale, on which 1 is just clear and 0 just possible."""
        clear, possible = self._limits
        if standing > 1:
            return clear * math.exp(_FALL_PER_STANDING * (1 - standing))
        if standing >= 0:
            return possible + standing * (clear - possible)
        return self.typical_cost - (self.typical_cost - possible) * math.exp(standing / 2)

    def verdict(self, cost: float) -> Verdict:
        clear, possible = self._limits
        return "clear" if cost <= clear else "possible" if cost <= possible else "chance"

    @cached_property
    def _limits(self) -> tuple[float, float]:
        """The highest costs that are clear, and possible."""
        clear, possible = self.clear_cost, self._ahead(_POSSIBLE_SHARE, spreads=0)
        return clear, min(max(possible, 1.05 * clear), 0.95 * self.typical_cost)

    def _ahead(self, share: float, spreads: float) -> float:
        """Of the rivals by a share, or without them of luck by some spreads."""
        return self._beyond_luck(spreads) if self.found_rival_cost is None else share * self.spread * self.rival_cost

    def _beyond_luck(self, spreads: float) -> float:
        return self.typical_cost * (1 - (_luck(max(self.seconds_searched, 120)) + spreads) * (1 - self.spread))


def background_sample(archive: Archive, order: Integers, query_frames: int) -> Windows:
    """The middles of the first few recordings in an `order` that has nothing to do with them."""
    chosen = order[:_SAMPLE_RECORDINGS]
    lengths = archive.lengths[chosen]
    # Near a recording's start only squeezed paths fit, which cost more than is typical.
    earliest = np.minimum(query_frames, lengths * 3 // 4)
    wanted = max(round(_SAMPLE_SECONDS * archive.rate), 2 * query_frames)
    starts = np.maximum(earliest, (lengths - wanted) // 2)
    return Windows.merged(chosen, starts, np.minimum(starts + wanted, lengths))


def chance_level(costs: Floats, seconds_searched: float) -> ChanceLevel:
    """From the reversed query's costs, of which at least one must be finite."""
    sounding = costs[costs < _COST_AGAINST_SILENCE]
    low, median = np.percentile(sounding if len(sounding) else costs[np.isfinite(costs)], [16, 50]).clip(min=1e-3)
    return ChanceLevel(float(median), float(low / median), seconds_searched)


def harmony_count(query: Floats) -> float:
    """In effect, how many different harmonies the unit frames hold: n unrelated ones of equal length give n."""
    return float(query.shape[1] ** 2 / np.square(query @ query.T).sum())


def _luck(tries: float) -> float:
    """By how many spreads the best of so many tries is expected to beat the typical one."""
    return math.sqrt(2 * math.log(tries))
