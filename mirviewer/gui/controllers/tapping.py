"""A tempo from taps."""

import numpy as np

TAPS_NEEDED = 4
_LONGEST_GAP_SECONDS = 3
_TAPS_KEPT = 16


class Tapping:
    def __init__(self) -> None:
        self.taps: list[float] = []

    def tap(self, moment: float) -> float | None:
        """The tempo, once there are enough taps. A pause starts afresh."""
        if self.taps and moment - self.taps[-1] > _LONGEST_GAP_SECONDS:
            self.taps.clear()
        self.taps = [*self.taps, moment][-_TAPS_KEPT:]
        if len(self.taps) < TAPS_NEEDED:
            return None
        # Fitted to the beats' numbers, so that neither a late tap nor a missed one matters much.
        intervals = np.diff(self.taps)
        numbers = np.cumsum([0, *np.rint(intervals / max(np.median(intervals), 1e-3))])
        return float(60 / np.polyfit(numbers, self.taps, 1)[0]) if numbers[-1] else None
