"""How alike each moment of a recording is to each other one, so that repeats show as stripes (Müller 2015, ch. 4)."""

import math
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.times import Span
from mirviewer.features.feature import Feature
from mirviewer.features.frames import flat_frames, hann, smoothed

# However long the spans, this many points are compared along each, and the best of each few is kept.
_MOST_POINTS, _MOST_CELLS = 3600, 600
_CONTEXT_POINTS = 11
_SHORTEST_CONTEXT_STEP_SECONDS = 0.4
_TEMPI = (0.8, 1.0, 1.25)
_CELLS_PER_BLOCK = 50
_SHORTEST_REPEAT_SECONDS = 3
_STRIPE_SHARE, _FAINTEST_STRIPE = 0.7, 0.45


@dataclass(frozen=True, eq=False)
class SelfSimilarity:
    """Row r and column c compare the moments at those shares of `down` and of `across`. 1 is identical."""

    values: Floats
    across: Span
    down: Span

    def cell_at(self, across: float, down: float) -> tuple[int, int]:
        row, column = (
            min(max(int((time - start) / (end - start) * count), 0), count - 1)
            for time, (start, end), count in zip(
                (down, across), (self.down, self.across), self.values.shape, strict=True
            )
        )
        return row, column

    def stripe_at(self, across: float, down: float, reach: int) -> tuple[Span, Span] | None:
        """The passage and its repeat for the brightest stripe within `reach` cells, if there is one."""
        row, column = self.cell_at(across, down)
        top, left = max(0, row - reach), max(0, column - reach)
        near = self.values[top : row + reach + 1, left : column + reach + 1]
        offset = divmod(int(near.argmax()), near.shape[1])
        if near.max() < _FAINTEST_STRIPE:
            return None
        floor = max(_STRIPE_SHARE * float(near.max()), _FAINTEST_STRIPE)
        first, last = (self._follow((top + offset[0], left + offset[1]), direction, floor) for direction in (-1, 1))
        repeat, passage = (
            (start + first[axis] * (end - start) / count, start + (last[axis] + 1) * (end - start) / count)
            for axis, ((start, end), count) in enumerate(zip((self.down, self.across), self.values.shape, strict=True))
        )
        return (passage, repeat) if repeat[1] - repeat[0] >= _SHORTEST_REPEAT_SECONDS else None

    def _follow(self, cell: tuple[int, int], direction: int, floor: float) -> tuple[int, int]:
        while True:
            steps = [
                (cell[0] + direction * down, cell[1] + direction * across) for down, across in ((1, 1), (1, 2), (2, 1))
            ]
            inside = [(r, c) for r, c in steps if 0 <= r < self.values.shape[0] and 0 <= c < self.values.shape[1]]
            best = max(inside, key=lambda step: self.values[step], default=None)
            if best is None or self.values[best] < floor:
                return cell
            cell = best


def self_similarity(
    chroma: Feature, across: Span, down: Span, *, any_key: bool, progress: Progress = no_progress
) -> SelfSimilarity:
    """Moments are compared with the few seconds around them, at three tempi. The work is bounded at any length."""
    seconds = max(across[1] - across[0], down[1] - down[0])
    pooled = min(math.ceil(seconds * chroma.rate / _MOST_CELLS), _MOST_POINTS // _MOST_CELLS)
    cells = max(1, min(_MOST_CELLS, round(seconds * chroma.rate / pooled)))
    step = max(_SHORTEST_CONTEXT_STEP_SECONDS, seconds / (cells * pooled))
    sounding = np.where(flat_frames(chroma.values), 0, chroma.values)
    values = smoothed(sounding, hann(2 * round(step * chroma.rate) + 1))

    def contexts(span: Span, tempo: float) -> Floats:
        """(points, context, 12) of unit length; zeros in silence and outside the recording."""
        times = span[0] + (np.arange(cells * pooled) + 0.5) * (span[1] - span[0]) / (cells * pooled)
        offsets = (np.arange(_CONTEXT_POINTS) - _CONTEXT_POINTS // 2) * step * tempo
        frames = np.rint((times[:, None] + offsets) * chroma.rate).astype(int)
        stacked = (
            values.T[frames.clip(0, values.shape[1] - 1)] * ((frames >= 0) & (frames < values.shape[1]))[..., None]
        )
        unit: Floats = stacked / (np.linalg.norm(stacked, axis=(1, 2), keepdims=True) + 1e-6)
        return unit

    columns = [contexts(across, tempo).reshape(cells * pooled, -1).T for tempo in _TEMPI]
    rows, result = contexts(down, 1), np.zeros((cells, cells), np.float32)
    for first in range(0, cells, _CELLS_PER_BLOCK):
        progress(first / cells)
        block = rows[first * pooled : (first + _CELLS_PER_BLOCK) * pooled]
        best = np.zeros((len(block), cells * pooled), np.float32)
        for shift in range(12 if any_key else 1):
            for other in columns:
                np.maximum(best, np.roll(block, shift, axis=2).reshape(len(block), -1) @ other, out=best)
        result[first : first + _CELLS_PER_BLOCK] = best.reshape(-1, pooled, cells, pooled).max(axis=1).max(axis=2)
    return SelfSimilarity(result, across, down)
