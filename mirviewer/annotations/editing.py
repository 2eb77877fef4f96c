"""Changes to a layer's items. Each gives a new layer, and the rows at which the changed items now stand."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress, count
from operator import attrgetter, is_not
from typing import NamedTuple

import numpy as np

from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.arrays import Doubles

# Times closer than this are one moment: the table shows milliseconds.
SAME_MOMENT = 0.001

_start_of = attrgetter("start")


class Edit(NamedTuple):
    layer: Layer
    rows: Sequence[int]


@dataclass(frozen=True)
class Splice:
    """What an edit changed, so that a long history need not keep a long layer many times over."""

    first: int
    old: tuple[Item, ...]
    new: tuple[Item, ...]

    @classmethod
    def between(cls, old: tuple[Item, ...], new: tuple[Item, ...]) -> "Splice":
        shorter = min(len(old), len(new))
        head = next(compress(count(), map(is_not, old, new)), shorter)
        tail = min(next(compress(count(), map(is_not, reversed(old), reversed(new))), shorter), shorter - head)
        return cls(head, old[head : len(old) - tail], new[head : len(new) - tail])

    @property
    def inverse(self) -> "Splice":
        return Splice(self.first, self.new, self.old)

    def applied(self, items: tuple[Item, ...]) -> tuple[Item, ...]:
        return items[: self.first] + self.new + items[self.first + len(self.old) :]


def added(layer: Layer, items: Iterable[Item]) -> Edit:
    merged: list[Item] = []
    rows, taken = [], 0
    for item in sorted(items, key=_start_of):
        place = bisect_right(layer.items, item.start, taken, key=_start_of)
        merged += layer.items[taken:place]
        rows.append(len(merged))
        merged.append(item)
        taken = place
    return Edit(replace(layer, items=tuple(merged) + layer.items[taken:]), rows)


def removed(layer: Layer, rows: Iterable[int]) -> Edit:
    stays = [True] * len(layer.items)
    for row in rows:
        stays[row] = False
    return Edit(replace(layer, items=tuple(compress(layer.items, stays))), [])


def exchanged(layer: Layer, rows: Sequence[int], items: Sequence[Item]) -> Edit:
    """Each row's item gives way to a new one."""
    if any(layer.items[row].start != item.start for row, item in zip(rows, items, strict=True)):
        return added(removed(layer, rows).layer, items)
    in_place = list(layer.items)  # so that items with one start keep their order
    for row, item in zip(rows, items, strict=True):
        in_place[row] = item
    return Edit(replace(layer, items=tuple(in_place)), rows)


def relabelled(layer: Layer, rows: Sequence[int], labels: Iterable[str], *, ends_doubt: bool = False) -> Edit:
    items = (layer.items[row] for row in rows)
    return exchanged(
        layer,
        rows,
        [
            Item(
                item.start,
                item.end,
                label,
                item.value,
                None if ends_doubt else item.confidence,
                item.frequencies,
                item.level,
            )
            for item, label in zip(items, labels, strict=False)
        ],
    )


def retimed(layer: Layer, rows: Sequence[int], starts: Doubles, ends: Doubles) -> Edit:
    items = (layer.items[row] for row in rows)
    times = zip(starts.round(6).tolist(), ends.round(6).tolist(), strict=True)
    return exchanged(
        layer,
        rows,
        [
            Item(start, end, item.label, item.value, item.confidence, item.frequencies, item.level)
            for item, (start, end) in zip(items, times, strict=True)
        ],
    )


def without_doubles(edit: Edit) -> Edit:
    """Of changed points that have landed on one moment with one label, the first is kept."""
    items, rows = edit.layer.items, edit.rows
    doubles = {row for row in rows if row and items[row].start == items[row].end and items[row] == items[row - 1]}
    if not doubles:
        return edit
    kept = [row for row in rows if row not in doubles]
    return Edit(removed(edit.layer, doubles).layer, (kept - np.searchsorted(sorted(doubles), kept)).tolist())


def snapped(times: Doubles, targets: Doubles, reach: float) -> Doubles:
    """Each time goes to the nearest of the sorted targets, if that is within reach."""
    if len(targets) == 0:
        return times
    nearest = targets[np.searchsorted((targets[:-1] + targets[1:]) / 2, times)]
    return np.where(np.abs(nearest - times) <= reach, nearest, times)


def snapped_spans(starts: Doubles, ends: Doubles, targets: Doubles, reach: float) -> tuple[Doubles, Doubles]:
    """A region that would shrink to nothing stays as it is."""
    new_starts, new_ends = snapped(starts, targets, reach), snapped(ends, targets, reach)
    collapses = (new_ends <= new_starts) & (ends > starts)
    return np.where(collapses, starts, new_starts), np.where(collapses, ends, new_ends)


def unused_name(name: str, taken: Collection[str]) -> str:
    name = " ".join(name.split()) or "Layer"
    return next(each for each in (f"{name} {n}" if n > 1 else name for n in count(1)) if each not in taken)
