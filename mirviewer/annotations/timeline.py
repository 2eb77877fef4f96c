"""A layer as arrays, so that drawing and finding items takes no loop over all of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from mirviewer.annotations.bars import is_downbeat, position_of
from mirviewer.annotations.editing import SAME_MOMENT, Splice
from mirviewer.annotations.layers import Layer
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM

SURE_CONFIDENCE = 0.7  # a bar line with less is drawn as doubtful

_FEWEST_TAPS = 4
_FEWEST_CURVE_POINTS, _LONGEST_CURVE_STEP = 20, 0.25
_COLUMNS = ("starts", "ends", "is_labelled", "_values", "_is_downbeat", "confidences", "positions")  # one for each item
_IN_USE = WeakValueDictionary[int, "Timeline"]()  # by the layer's id, which is its own while the timeline holds it


class Timeline:
    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        _IN_USE[id(layer)] = self

    def spliced(self, splice: Splice, layer: Layer) -> "Timeline":
        """For the layer that the splice makes of this one. Only the changed items are looked at."""
        whole, middle = Timeline(layer), Timeline(replace(layer, items=splice.new))
        for name in vars(self).keys() & _COLUMNS:
            column = getattr(self, name)
            parts = (column[: splice.first], getattr(middle, name), column[splice.first + len(splice.old) :])
            setattr(whole, name, np.concatenate(parts))
        return whole

    @cached_property
    def starts(self) -> Doubles:
        return self._column("start")

    @cached_property
    def ends(self) -> Doubles:
        return self.starts if self.layer.shape == "points" else self._column("end")

    @cached_property
    def values(self) -> Doubles | None:
        """NaN for an item without one; None if no item has one."""
        return None if np.isnan(self._values).all() else self._values

    @cached_property
    def is_curve(self) -> bool:
        """Values at a steady, quick rate. Their times are only where they were taken, and mark no events."""
        if self.layer.shape != "points" or self.layer.role or len(self.starts) < _FEWEST_CURVE_POINTS:
            return False
        if self.values is None or self.is_labelled.any():
            return False
        shorter, longer = np.percentile(np.diff(self.starts), [10, 90])
        return bool(0 < longer <= min(_LONGEST_CURVE_STEP, 1.01 * shorter))

    @cached_property
    def is_labelled(self) -> NDArray[np.bool_]:
        return np.fromiter(map(bool, map(attrgetter("label"), self.layer.items)), bool, len(self.layer.items))

    @cached_property
    def confidences(self) -> Doubles:
        """NaN for an item without one."""
        return np.array([item.confidence for item in self.layer.items], float)

    @cached_property
    def is_doubtful(self) -> NDArray[np.bool_]:
        return self.confidences < SURE_CONFIDENCE

    @cached_property
    def positions(self) -> Doubles:
        return positions_of([item.label for item in self.layer.items])

    @cached_property
    def downbeats(self) -> Integers:
        """Their rows."""
        return np.flatnonzero(self._is_downbeat if self.layer.role == "beats" else ())

    @cached_property
    def has_beats(self) -> bool:
        """Also points that were tapped at a musical tempo and not yet numbered."""
        if self.layer.shape != "points" or len(self.starts) < 2 or self.layer.role not in ("", "beats"):
            return False
        if self.layer.role == "beats":
            return True
        usual = float(np.median(np.diff(self.starts)))
        return (
            len(self.starts) >= _FEWEST_TAPS and self.values is None and 60 / FASTEST_BPM <= usual <= 60 / SLOWEST_BPM
        )

    @cached_property
    def tempo(self) -> tuple[Doubles, Doubles]:
        """The beats, and the BPM from each to the next: one fewer, and NaN in pauses."""
        beats = self.starts[np.diff(self.starts, prepend=-np.inf) >= SAME_MOMENT] if self.has_beats else np.zeros(0)
        in_pause = np.isnan(beat_grid(beats, beats[:0], None).curve_bpm)
        return beats, np.where(in_pause, np.nan, 60 / np.diff(beats))

    def rows_touching(self, start: float, end: float) -> Integers:
        first, last = int(np.searchsorted(self._reach, start)), np.searchsorted(self.starts, end, "right")
        return first + np.flatnonzero(self.ends[first:last] >= start)

    def rows_within(self, start: float, end: float) -> Integers:
        return np.flatnonzero((self.starts >= start - SAME_MOMENT) & (self.ends <= end + SAME_MOMENT))

    def row_nearest(self, time: float) -> int:
        return int(np.abs(self.starts - time).argmin())

    @cached_property
    def _values(self) -> Doubles:
        return np.array([item.value for item in self.layer.items], float)

    @cached_property
    def _is_downbeat(self) -> NDArray[np.bool_]:
        return np.array([is_downbeat(item.label) for item in self.layer.items], bool)

    @cached_property
    def _reach(self) -> Doubles:
        return np.maximum.accumulate(self.ends)

    def _column(self, name: str) -> Doubles:
        return np.fromiter(map(attrgetter(name), self.layer.items), float, len(self.layer.items))


def timeline_of(layer: Layer) -> Timeline:
    """The one that is in use already, if any, as its columns need not be read again after an edit."""
    return _IN_USE.get(id(layer)) or Timeline(layer)


def positions_of(labels: Sequence[str]) -> Doubles:
    """A row of bar and beat for each label; NaN where it is not bar.beat."""
    return np.array([position_of(label) or (None, None) for label in labels], float).reshape(-1, 2)
