"""The same notes in all performances of a comparison."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.score.notes.choosing import NoteChoice
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.quantities import Quantity
from mirviewer.works.comparing.comparison import Comparison


class Spread(NamedTuple):
    median: float
    low: float  # the middle half lies between these
    high: float
    notes: int
    is_doubtful: bool  # none of its notes is sure, so the others stand in


@dataclass(frozen=True, eq=False)
class ComparedNotes:
    """Of one performance."""

    notes: PerformedNotes
    chosen: Integers
    positions: Doubles  # on the work's axis
    quantity: Quantity

    @cached_property
    def values(self) -> Doubles:
        return self.quantity.values(self.notes)[self.chosen]

    @cached_property
    def is_doubtful(self) -> NDArray[np.bool_]:
        return self.quantity.are_doubtful(self.notes)[self.chosen]

    @cached_property
    def spread(self) -> Spread | None:
        is_known = np.isfinite(self.values)
        sure = self.values[is_known & ~self.is_doubtful]
        if not len(values := sure if len(sure) else self.values[is_known]):
            return None
        median, low, high = np.percentile(values, [50, 25, 75]).tolist()
        return Spread(median, low, high, len(values), not len(sure))


def compared_notes(
    comparison: Comparison, row: int, notes: PerformedNotes, choice: NoteChoice, steps: range, quantity: Quantity
) -> ComparedNotes:
    """Those of the `choice` that begin within these `steps` of the axis."""
    played, chosen = np.flatnonzero(np.isfinite(comparison.starts[row])), choice.among(notes)
    played = played[np.argsort(comparison.starts[row, played])]
    times = notes.played.starts[chosen] + 1e-3
    own = played[(np.searchsorted(comparison.starts[row, played], times) - 1).clip(min=0)]
    is_in = (comparison.starts[row, own] < times) & (times < comparison.ends[row, own])
    is_in &= (own >= steps.start) & (own < steps.stop)
    return ComparedNotes(notes, chosen[is_in], (own + (notes.beats[chosen] + 1e-6) % 1)[is_in], quantity)
