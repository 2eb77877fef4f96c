"""Correcting a chord or a key. The corrections are the regions of a layer, which holds nothing else."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from mirviewer.annotations.editing import SAME_MOMENT, added, removed
from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.times import Span
from mirviewer.library.recording import Recording
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change

HarmonyRole: TypeAlias = Literal["chords", "keys"]


def correcting(
    layers: Layers, recording: Recording, role: HarmonyRole, start: float, end: float, label: str | None
) -> list[Change]:
    """None gives the stretch back to the program."""
    return exchanging(layers, recording, role, [(start, end)], [Item(start, end, label)] if label else [])


def exchanging(
    layers: Layers, recording: Recording, role: HarmonyRole, freed: Sequence[Span], new: Sequence[Item]
) -> list[Change]:
    """New regions go into the top layer and hide those below. A stretch that is given back goes from all."""
    own = [each for each in layers.of(recording) if each.layer.role == role and not each.head.is_hidden]
    if new and not own:
        return layers.adding(recording, [Layer(role.title(), "regions", tuple(new), role)], key=role)
    changes = []
    for each in own[-1:] if new else own:
        layer = each.layer
        for start, end in (*freed, *((item.start, item.end) for item in new)):
            rows = [row for row, item in enumerate(layer.items) if item.start < end and item.end > start]
            parts = [part for row in rows for part in _outside(layer.items[row], start, end)]
            layer = added(removed(layer, rows).layer, parts).layer
        changes += layers.rewriting(recording, each, added(layer, new).layer)
    return changes


def _outside(item: Item, start: float, end: float) -> list[Item]:
    parts = (replace(item, end=start), replace(item, start=end))
    return [each for each in parts if each.end - each.start > SAME_MOMENT]
