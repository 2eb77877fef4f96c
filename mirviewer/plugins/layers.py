"""A plug-in's points, regions or curve as a layer."""

import math
import re
from collections.abc import Sequence
from operator import attrgetter

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.annotations.meaning import harmony_role, role_of
from mirviewer.annotations.reading import MAX_ITEMS
from mirviewer.annotations.writing import one_line
from mirviewer.common.child_process import ChildError
from mirviewer.plugins.events import Event
from mirviewer.plugins.model import Output

_PITCH_WORDS = re.compile(r"pitch|f0|fundamental|melod|yin\b", re.IGNORECASE)
_MOST_VALUES_IN_A_LABEL = 12


class LayerCollector:
    """A curve that outgrows a layer keeps every second point, then every fourth, and so on."""

    def __init__(self, name: str, output: Output) -> None:
        self._name, self._output = name, output
        self._items: list[Item] = []
        self._seen, self._stride = 0, 1

    def add(self, events: Sequence[Event]) -> None:
        self._items += map(_item, events[-self._seen % self._stride :: self._stride])
        self._seen += len(events)
        while len(self._items) > MAX_ITEMS:
            if self._output.kind != "curve":
                raise ChildError(f"found more than a layer's limit of {MAX_ITEMS:,} points and regions")
            self._items, self._stride = self._items[::2], 2 * self._stride

    @property
    def remark(self) -> str:
        kept = f"the curve keeps 1 point in {self._stride}, as a layer holds at most {MAX_ITEMS:,}"
        return kept if self._stride > 1 else ""

    def layer(self) -> Layer:
        items = tuple(sorted(self._items, key=attrgetter("start")))
        has_regions = self._output.kind == "regions" or any(item.end > item.start for item in items)
        shape: Shape = "regions" if has_regions else "points"
        return Layer(self._name, shape, items, self._role(shape, items))

    def _role(self, shape: Shape, items: Sequence[Item]) -> Role:
        """As for an imported layer, but that the unit is known."""
        unit = self._output.unit.lower()
        if items and all(item.value is not None for item in items):
            if shape == "regions" and (unit == "hz" or "midi" in unit):
                return "notes in Hz" if unit == "hz" else "notes"
            if unit == "hz" and _PITCH_WORDS.search(self._name):
                return "pitch"
            if unit == "bpm":
                return "tempo"
        if self._output.kind == "curve":  # an onset detection function holds no onsets
            return ""
        role = harmony_role(self._name, [item.label for item in items]) or role_of(self._output.title, shape, items)
        return "" if role == "pitch" else role


def _item(event: Event) -> Item:
    """An item has one value, so several are also listed in a label that is free."""
    values, label = event.values[:_MOST_VALUES_IN_A_LABEL].tolist(), one_line(event.label)
    if len(values) > 1 and not label:
        label = ", ".join(f"{each:.5g}" for each in values) + ", …" * (len(event.values) > len(values))
    value = float(f"{values[0]:.7g}") if values and math.isfinite(values[0]) else None  # they have single precision
    return Item(round(event.start, 6), round(event.start + event.duration, 6), label, value)
