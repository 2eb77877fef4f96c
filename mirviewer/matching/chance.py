"""Telling a real match from the best that chance has to offer.

The query played backwards has the same harmonies and the same rate of change but is nobody's music. Its costs
against a sample of the collection show how unrelated passages score. The best of many unrelated passages lies about
√(2 ln seconds searched) spreads below their median, for any feature and query length; a real match lies well beyond.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.matching.archive import Archive, Windows

Verdict: TypeAlias = Literal["clear", "possible", "chance"]

_SAMPLE_RECORDINGS, _SAMPLE_SECONDS = 20, 40
_SHORTEST_COUNTED_SECONDS = 120
_COST_AGAINST_SILENCE = 0.98


@dataclass(frozen=True)
class ChanceLevel:
    typical_cost: float
    spread: float
    luckiest_cost: float

    @property
    def clear_cost(self) -> float:
        """Matches up to this cost are clear: alike and beyond chance, or less alike and far beyond it."""
        alike = min(self.luckiest_cost - self.spread, 0.52 * self.typical_cost)
        far_beyond = min(self.luckiest_cost - 3 * self.spread, 0.7 * self.typical_cost)
        identical = 0.05 * self.typical_cost
        return max(alike, far_beyond, identical)

    def strength(self, cost: float) -> float:
        """1 for an identical passage, 0 for one no closer than unrelated music usually is."""
        return min(1.0, max(0.0, 1 - cost / self.typical_cost))

    def verdict(self, cost: float) -> Verdict:
        if cost <= self.clear_cost:
            return "clear"
        stands_out = cost <= min(self.luckiest_cost - self.spread / 2, 0.75 * self.typical_cost)
        # Short passages cannot stand out, however alike they are.
        very_alike = cost <= min(self.luckiest_cost + self.spread / 2, 0.45 * self.typical_cost)
        return "possible" if stands_out or very_alike else "chance"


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
    one_spread_below, median = np.percentile(sounding if len(sounding) else costs[np.isfinite(costs)], [16, 50])
    spread = float(median - one_spread_below)
    luck = math.sqrt(2 * math.log(max(seconds_searched, _SHORTEST_COUNTED_SECONDS)))
    return ChanceLevel(max(float(median), 1e-3), spread, float(median) - luck * spread)
