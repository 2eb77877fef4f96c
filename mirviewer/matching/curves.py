"""The matching curve of a collection, of which only some stretches may have been computed."""

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles, Floats, Integers
from mirviewer.matching.archive import Windows

# A curve longer than this is drawn from the minima of blocks until the view is narrow.
_MOST_READ_FRAMES, _BLOCK = 500_000, 64


class Curves:
    """For each frame within `windows`, the exact cost of the best match that ends there, and the variant that has it.

    The cost is infinite where the query does not fit. Window i is `costs[offsets[i] : offsets[i + 1]]`.
    """

    def __init__(self, lengths: Integers, windows: Windows, costs: Floats, variants: Bytes) -> None:
        self.borders: Integers = np.concatenate([[0], np.cumsum(lengths)])  # of the recordings, side by side
        self._hold(windows, costs, variants)

    @property
    def share_computed(self) -> float:
        return len(self.costs) / int(self.borders[-1]) if self.borders[-1] else 1.0

    @property
    def minima(self) -> Floats:
        """Of each window."""
        return np.minimum.reduceat(self.costs, self.offsets[:-1])

    def is_whole(self, recording: int) -> bool:
        first, stop = self._windows_of(recording)
        return bool(self.offsets[stop] - self.offsets[first] == self.borders[recording + 1] - self.borders[recording])

    def cost_at(self, frame: int) -> float | None:
        """At a frame counted through all recordings; None where it was not computed."""
        place, after = self._places(np.array([frame, frame + 1]))
        return float(self.costs[place]) if after > place else None

    def columns(self, edges: Doubles) -> tuple[Floats, Doubles]:
        """Between each two edges, in frames counted through all recordings: the least cost, and the share computed."""
        firsts = np.floor(edges[:-1]).astype(np.int64)
        stops = np.maximum(np.floor(edges[1:]).astype(np.int64), firsts + 1)
        lows, highs = self._places(firsts), self._places(stops)
        minima, computed = np.full(len(firsts), np.inf, np.float32), highs > lows
        if computed.any():
            by_blocks = highs[-1] - lows[0] > _MOST_READ_FRAMES
            values, size = (self._block_minima, _BLOCK) if by_blocks else (self.costs, 1)
            minima[computed] = np.minimum.reduceat(values[: -(-highs[-1] // size)], lows[computed] // size)
        return minima, (highs - lows) / (stops - firsts)

    def fill_in(self, whole: "Curves") -> None:
        """Take over the curve of one whole recording."""
        first, stop = self._windows_of(int(whole.windows.recordings[0]))
        low, high = self.offsets[first], self.offsets[stop]
        pairs = zip(vars(self.windows).values(), vars(whole.windows).values(), strict=True)
        self._hold(
            Windows(*(np.concatenate([old[:first], new, old[stop:]]) for old, new in pairs)),
            np.concatenate([self.costs[:low], whole.costs, self.costs[high:]]),
            np.concatenate([self.variants[:low], whole.variants, self.variants[high:]]),
        )

    def _hold(self, windows: Windows, costs: Floats, variants: Bytes) -> None:
        self.windows, self.costs, self.variants = windows, costs, variants
        self.offsets: Integers = np.concatenate([[0], np.cumsum(windows.stops - windows.starts)])
        self._firsts = self.borders[windows.recordings] + windows.starts
        is_long = len(costs) > _MOST_READ_FRAMES
        self._block_minima = np.minimum.reduceat(costs, np.arange(0, len(costs), _BLOCK)) if is_long else costs

    def _windows_of(self, recording: int) -> Integers:
        return np.searchsorted(self.windows.recordings, [recording, recording + 1])

    def _places(self, frames: Integers) -> Integers:
        """How many computed frames lie before each of these."""
        if not len(self._firsts):
            return np.zeros_like(frames)
        window = (np.searchsorted(self._firsts, frames, "right") - 1).clip(min=0)
        within = self.offsets[window] + (frames - self._firsts[window]).clip(min=0)
        places: Integers = np.minimum(within, self.offsets[window + 1])
        return places
