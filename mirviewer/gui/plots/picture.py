"""An image over time, kept at several resolutions so that any view is drawn from about a screenful of columns."""

import math
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles
from mirviewer.common.times import Span

_COARSEST_COLUMNS = 512
_SAMPLED_COLUMNS = 2000


@dataclass(frozen=True, eq=False)
class Tile:
    pixels: Bytes
    times: Span
    extent: Span


class Picture:
    """`cells` is (rows, columns), lowest row first. The rows cover `extent`; the first column begins at `start`."""

    def __init__(self, cells: Bytes, start: float, column_rate: float, extent: Span) -> None:
        self.start, self.column_rate, self.extent = start, column_rate, extent
        self.end = start + cells.shape[1] / column_rate
        self._levels = [cells]
        while cells.shape[1] > _COARSEST_COLUMNS:
            self._levels.append(cells := _halved(_halved(cells)))
        # The level that the loud passages reach; a single click does not set it.
        peaks = self._levels[0][:, :: math.ceil(self._levels[0].shape[1] / _SAMPLED_COLUMNS)].max(axis=0)
        self.bright = float(np.percentile(peaks[peaks > 0], 95)) if peaks.any() else 255.0

    @property
    def nbytes(self) -> int:
        return sum(level.nbytes for level in self._levels)

    def value_at(self, time: float, height: float) -> int | None:
        rows, columns = self._levels[0].shape
        row, column = math.floor(self._row_at(height)), math.floor((time - self.start) * self.column_rate)
        return int(self._levels[0][row, column]) if 0 <= row < rows and 0 <= column < columns else None

    def mean_column(self, times: Span) -> Doubles:
        """The mean of each row over a span."""
        first = max(0, math.floor((times[0] - self.start) * self.column_rate))
        last = max(first + 1, math.ceil((times[1] - self.start) * self.column_rate))
        cells = self._levels[0][:, first : last : math.ceil((last - first) / _COARSEST_COLUMNS)]
        return np.asarray(cells.sum(axis=1) / max(1, cells.shape[1]))

    def tile(self, times: Span, extent: Span, width: int, height: int) -> Tile | None:
        """The part in view, with no more cells than pixels, so that scaling drops no peak."""
        columns_per_pixel = (times[1] - times[0]) * self.column_rate / max(width, 1)
        halvings = min(max(0, math.ceil(math.log2(columns_per_pixel) - 0.1)), 2 * len(self._levels) - 1)
        cells, step = self._levels[halvings // 2], 1 + halvings % 2  # every second resolution is made as it is needed
        rate = self.column_rate / 2**halvings
        first = max(0, math.floor((times[0] - self.start) * rate))
        last = min(-(-cells.shape[1] // step), math.ceil((times[1] - self.start) * rate))
        lowest = max(0, math.floor(self._row_at(extent[0])))
        highest = min(len(cells), math.ceil(self._row_at(extent[1])))
        if first >= last or lowest >= highest:
            return None
        cells, rows = cells[lowest:highest, step * first : step * last], len(cells)
        row_height = (self.extent[1] - self.extent[0]) / rows
        return Tile(
            _at_most_rows(_halved(cells) if step > 1 else cells, max(height, 1)),
            (self.start + first / rate, self.start + last / rate),
            (self.extent[0] + lowest * row_height, self.extent[0] + highest * row_height),
        )

    def _row_at(self, height: float) -> float:
        return (height - self.extent[0]) / (self.extent[1] - self.extent[0]) * len(self._levels[0])


def _halved(cells: Bytes) -> Bytes:
    halved = cells[:, ::2].copy()
    pairs = halved[:, : cells.shape[1] // 2]
    np.maximum(pairs, cells[:, 1::2], out=pairs)
    return halved


def _at_most_rows(cells: Bytes, count: int) -> Bytes:
    if len(cells) <= count:
        return np.ascontiguousarray(cells)
    edges = np.linspace(0, len(cells), count + 1).round().astype(int)
    pooled: Bytes = cells[edges[:-1]]
    for offset in range(1, math.ceil(len(cells) / count)):
        np.maximum(pooled, cells[np.minimum(edges[:-1] + offset, edges[1:] - 1)], out=pooled)
    return pooled
