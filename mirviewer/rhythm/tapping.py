"""A tempo from taps."""

import numpy as np

TAPS_NEEDED = 4
_LONGEST_GAP_SECONDS = 3
_TAPS_KEPT = 16
_BOUNCE_SECONDS = 0.08
_NEW_TEMPO = 0.22  # two intervals in a row that differ so much, as a log ratio, start afresh


class Tapping:
    def __init__(self) -> None:
        self.taps: list[float] = []

    def tap(self, moment: float) -> float | None:
        """The tempo, once there are enough taps. A pause starts afresh."""
        if self.taps and moment - self.taps[-1] > _LONGEST_GAP_SECONDS:
            self.taps.clear()
        if self.taps and moment - self.taps[-1] < _BOUNCE_SECONDS:
            return None
        self.taps = [*self.taps, moment][-_TAPS_KEPT:]
        intervals = np.diff(self.taps)
        if (
            len(intervals) >= TAPS_NEEDED
            and (np.abs(np.log(intervals[-2:] / np.median(intervals[:-2]))) > _NEW_TEMPO).all()
        ):
            self.taps, intervals = self.taps[-3:], intervals[-2:]
        if len(self.taps) < TAPS_NEEDED:
            return None
        # Fitted to the beats' numbers, so that neither a late tap nor a missed one matters much.
        numbers = np.cumsum([0, *np.rint(intervals / np.median(intervals)).clip(min=1)])
        return float(60 / np.polyfit(numbers, self.taps, 1)[0])
