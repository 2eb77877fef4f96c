"""What the lanes of bars, beats, chords and keys have in common."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from mirviewer.annotations.editing import Splice
from mirviewer.annotations.layers import Item, Layer
from mirviewer.library.recording import Recording
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change


class FoundLane:
    """The answer as it stands, with the user's corrections in it. A refusal is a `ValueError` with advice."""

    noun: ClassVar[str]  # for one of its items
    advice: ClassVar[str]  # on what can be typed

    def __init__(self, layers: Layers, recording: Recording, layer: Layer, is_corrected: Sequence[bool]) -> None:
        self.layer, self.is_corrected = layer, np.array(is_corrected, bool)
        self._layers, self._recording = layers, recording

    def text(self, row: int) -> str:
        """As the user would type it."""
        return self.layer.items[row].label

    def subject(self, row: int) -> str:
        """Such as "chord Am"."""
        return f"{self.noun} {self.text(row)}"

    def offers(self, row: int) -> list[str]:
        """What else it may be."""
        return []

    def editing(self, layer: Layer) -> list[Change] | None:
        """What makes the lane like `layer`. None if that takes a layer of the user's own."""
        splice = Splice.between(self.layer.items, layer.items)
        old, new = set(splice.old), set(splice.new)
        rows = [row for row, item in enumerate(splice.old, splice.first) if item not in new]
        items = [item for item in splice.new if item not in old]
        if not items:
            return self.giving_back(rows) if rows else []
        return self._setting(rows, items) if len(rows) == len(items) else None

    def naming(self, rows: Sequence[int], text: str) -> list[Change] | None:
        return self._setting(rows, [replace(self.layer.items[row], label=text) for row in rows])

    def confirming(self, rows: Sequence[int]) -> list[Change] | None:
        return self._setting(rows, [self.layer.items[row] for row in rows])

    def giving_back(self, rows: Sequence[int]) -> list[Change]:
        if not (corrected := [row for row in rows if self.is_corrected[row]]):
            raise ValueError(f"This {self.noun} is as the program found it. Drag it, or double-click to name it")
        return self._giving_back(corrected)

    def _setting(self, rows: Sequence[int], items: Sequence[Item]) -> list[Change] | None:
        raise NotImplementedError

    def _giving_back(self, rows: Sequence[int]) -> list[Change]:
        raise NotImplementedError
