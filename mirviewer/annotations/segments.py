"""Borders as contiguous segments."""

import re
from dataclasses import replace
from itertools import pairwise

from mirviewer.annotations.editing import SAME_MOMENT
from mirviewer.annotations.layers import Item, Layer

_END = re.compile(r"end|ende|fine?", re.IGNORECASE)
_SHORTEST_LAST_SECONDS = 0.1  # decoders disagree about a recording's length


def segments_between(layer: Layer, duration: float | None) -> Layer:
    """Each point lasts until the next. The last one lasts to `duration`, unless it is itself the end."""
    borders: list[Item] = []
    for item in layer.items:
        if borders and item.start - borders[-1].start < SAME_MOMENT:
            labels = dict.fromkeys(filter(None, (borders[-1].label, item.label)))
            borders[-1] = replace(borders[-1], label=", ".join(labels))
        else:
            borders.append(item)
    if (
        borders
        and duration
        and duration - borders[-1].start > _SHORTEST_LAST_SECONDS
        and not marks_the_end(borders[-1])
    ):
        borders.append(Item(duration, duration))
    items = tuple(replace(item, end=following.start) for item, following in pairwise(borders))
    return Layer(layer.name, "regions", items, layer.role if layer.role in ("chords", "keys", "bars") else "")


def marks_the_end(item: Item) -> bool:
    return _END.fullmatch(item.label) is not None
