"""A plug-in's dense output as a `Feature`."""

from collections.abc import Sequence

import numpy as np

from mirviewer.features.feature import Feature
from mirviewer.plugins.events import Event
from mirviewer.plugins.model import Output

MOST_CELLS = 1 << 24


class PictureCollector:
    """Its memory is limited: when that is full, each two columns become one, with the greater of their values."""

    def __init__(self, output: Output, rate: float) -> None:
        self._labels, self._rate = output.rows, rate
        # Pages that are never written take no memory.
        self._columns = np.zeros((max(2, MOST_CELLS // len(output.rows) // 2 * 2), len(output.rows)), np.float32)
        self._is_filled = np.zeros(len(self._columns), bool)
        self._pooled = 1

    def add(self, events: Sequence[Event]) -> None:
        for event in events:
            index = round(event.start * self._rate)
            while (place := index // self._pooled) >= len(self._columns):
                self._halve()
            values = event.values[: len(self._labels)]
            values, column = np.where(np.isfinite(values), values, 0), self._columns[place, : len(values)]
            column[:] = np.maximum(column, values) if self._is_filled[place] else values
            self._is_filled[place] = True

    @property
    def remark(self) -> str:
        pooled = f"each column is the maximum of {self._pooled}, as a picture holds at most {MOST_CELLS:,} values"
        return pooled if self._pooled > 1 else ""

    def picture(self) -> Feature | None:
        if not len(filled := np.flatnonzero(self._is_filled)):
            return None
        return Feature(self._columns[: filled[-1] + 1].T, self._rate / self._pooled, self._labels)

    def _halve(self) -> None:
        half = len(self._columns) // 2
        self._columns[~self._is_filled] = -np.inf
        self._columns[:half] = np.maximum(self._columns[::2], self._columns[1::2])
        self._is_filled[:half] = self._is_filled[::2] | self._is_filled[1::2]
        self._is_filled[half:] = False
        self._columns[~self._is_filled] = 0
        self._pooled *= 2
