"""Where the moments of one performance lie in another, and a layer moved accordingly."""

from dataclasses import dataclass, replace

import numpy as np

from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.arrays import Doubles
from mirviewer.harmony.spelling import transposed_label

# A region that merely touches the shared music, by no more than the alignment's error, has no counterpart.
_LEAST_SHARED_SECONDS = 0.5
_TEMPO_REACH_SECONDS = 1.0


@dataclass(frozen=True, eq=False)
class SharedStretch:
    """Music that both recordings hold: the same moments in the seconds of each, both increasing."""

    source: Doubles
    target: Doubles
    shift: int = 0  # semitones by which the target is higher, -5..6

    def __call__(self, seconds: float) -> float:
        return round(float(np.interp(seconds, self.source, self.target)), 6)


@dataclass(frozen=True, eq=False)
class TimeMap:
    stretches: tuple[SharedStretch, ...]  # in order; between them lies a repeat or a cut

    def __call__(self, seconds: Doubles) -> Doubles:
        """The target's seconds for the source's; NaN where there is no counterpart."""
        places = np.full(len(seconds), np.nan)
        for each in self.stretches:
            inside = (seconds >= each.source[0]) & (seconds <= each.source[-1])
            places[inside] = np.interp(seconds[inside], each.source, each.target)
        return places

    @property
    def shift(self) -> int:
        """That of the longest stretch."""
        return max(self.stretches, key=lambda each: each.source[-1] - each.source[0]).shift


def transferred(layer: Layer, time_map: TimeMap) -> Layer:
    """Items without a counterpart are left out, and regions are cut to the part that has one.

    Chords, keys, notes and frequency ranges follow the change of key, and tempi the change of tempo.
    """
    items = []
    for item in layer.items:
        least = min(_LEAST_SHARED_SECONDS, (item.end - item.start) / 2)
        if shared := [each for each in time_map.stretches if _shared_seconds(item, each) >= least]:
            value = item.value
            if layer.role == "tempo" and value is not None:
                value *= _tempo_ratio(item, shared[0])
            elif layer.role == "notes" and value is not None:
                value += shared[0].shift
            elif layer.role in ("notes in Hz", "pitch") and value is not None:
                value *= 2 ** (shared[0].shift / 12)
            start, end, frequencies = shared[0](item.start), shared[-1](item.end), _transposed(item, shared[0].shift)
            label = transposed_label(item.label, shared[0].shift) if layer.role in ("chords", "keys") else item.label
            items.append(Item(start, end, label, value, item.confidence, frequencies, item.level))
    return replace(layer, items=tuple(sorted(items, key=lambda item: item.start)))


def _shared_seconds(item: Item, stretch: SharedStretch) -> float:
    return float(min(item.end, stretch.source[-1]) - max(item.start, stretch.source[0]))


def _tempo_ratio(item: Item, stretch: SharedStretch) -> float:
    start = max(item.start - _TEMPO_REACH_SECONDS, float(stretch.source[0]))
    end = min(item.end + _TEMPO_REACH_SECONDS, float(stretch.source[-1]))
    length = stretch(end) - stretch(start)
    return (end - start) / length if length > 0 else 1.0


def _transposed(item: Item, shift: int) -> tuple[float | None, float | None] | None:
    if item.frequencies is None:
        return None
    low, high = (None if edge is None else edge * 2 ** (shift / 12) for edge in item.frequencies)
    return low, high
