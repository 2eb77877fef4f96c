"""Keeping the passages that are marked in a work on their bar lines."""

from dataclasses import replace

import numpy as np

from mirviewer.annotations.editing import exchanged
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.time_map import TimeMap, transferred
from mirviewer.gui.layers.store import LayerStore
from mirviewer.score.bar_map import BarMap

_ON_THE_LINE_SECONDS = 0.006  # selections are rounded to hundredths
_SAME_PASS_SECONDS = 4.0  # between a bar line and where the sound would put it


def carried_by_bars(layer: Layer, time_map: TimeMap, ours: BarMap | None, theirs: BarMap | None) -> Layer:
    """As `transferred`, but a region's edge that lies on a bar line goes to that bar line in the other performance."""
    if layer.shape != "regions" or not (ours and theirs):
        return transferred(layer, time_map)

    def placed(edge: float, heard: float) -> float:
        row = ours.row_at(edge)
        if row is None or ours.beats[row] != 1 or abs(ours.times[row] - edge) > _ON_THE_LINE_SECONDS:
            return heard
        lines = theirs.times[(np.array(theirs.bars) == ours.bars[row]) & (theirs.beats == 1) & ~theirs.is_doubtful]
        near = lines[np.abs(lines - heard) < _SAME_PASS_SECONDS]
        return float(min(near, key=lambda time: abs(time - heard), default=heard))

    items = []
    for item in layer.items:
        for carried in transferred(replace(layer, items=(item,)), time_map).items:
            start, end = placed(item.start, carried.start), placed(item.end, carried.end)
            items.append(replace(carried, start=start, end=end) if start <= end else carried)
    return replace(layer, items=tuple(sorted(items, key=lambda item: item.start)))


def move_marks(store: LayerStore, former: float, time: float) -> None:
    """The regions of the shown recording's own layers of the work that begin or end at the former time."""

    def moved(edge: float) -> float:
        return time if abs(edge - former) <= _ON_THE_LINE_SECONDS else edge

    current = store.place
    for layer in store.work_layers(store.fingerprint):
        changed = {
            row: replace(item, start=start, end=end)
            for row, item in enumerate(layer.items if layer.shape == "regions" else ())
            if (item.start, item.end) != (start := moved(item.start), end := moved(item.end)) and start < end
        }
        if changed:
            store.choose(store.layers[store.fingerprint].index(layer))
            store.edit("Move the Marks", exchanged(layer, list(changed), list(changed.values())))
            store.choose(current)
