"""Keeping the passages that are marked in a work on their bar lines."""

from dataclasses import replace

from mirviewer.annotations.editing import exchanged
from mirviewer.gui.layers.store import LayerStore

_ON_THE_LINE_SECONDS = 0.006  # selections are rounded to hundredths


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
