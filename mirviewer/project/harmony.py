"""Correcting a chord or a key. The corrections are the regions of a layer, which holds nothing else."""

from dataclasses import replace
from typing import Literal

from mirviewer.annotations.editing import SAME_MOMENT, added, removed
from mirviewer.annotations.layers import Item, Layer
from mirviewer.library.recording import Recording
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change


def correcting(
    layers: Layers, recording: Recording, role: Literal["chords", "keys"], start: float, end: float, label: str | None
) -> list[Change]:
    """None gives the stretch back to the program."""
    own = [each for each in layers.of(recording) if each.layer.role == role and not each.head.is_hidden]
    new, changes = [Item(start, end, label)] if label else [], []
    if new and not own:
        return layers.adding(recording, [Layer(role.title(), "regions", tuple(new), role)], key=role)
    for each in own:
        rows = [row for row, item in enumerate(each.layer.items) if item.start < end and item.end > start]
        parts = [part for row in rows for part in _outside(each.layer.items[row], start, end)]
        layer = added(removed(each.layer, rows).layer, parts + new * (each is own[-1])).layer
        changes += layers.rewriting(recording, each, layer)
    return changes


def _outside(item: Item, start: float, end: float) -> list[Item]:
    parts = (replace(item, end=start), replace(item, start=end))
    return [each for each in parts if each.end - each.start > SAME_MOMENT]
