"""How far sharp, regular attacks dominate the sound (§4.5.2)."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.metric.accents import AccentCurve

WINDOW_SECONDS = 10

_GRADES = (
    (0.05, "hardly any regular attacks"),
    (0.2, "soft or uneven attacks"),
    (0.6, "clear, regular attacks"),
    (np.inf, "sharp, regular attacks dominate"),
)


@dataclass(frozen=True, eq=False)
class Intensity:
    mean: float
    deviation: float
    times: Doubles  # a second apart
    curve: Doubles  # the mean of the `WINDOW_SECONDS` around each, as far as the passage goes

    @property
    def explanation(self) -> str:
        words = next(words for limit, words in _GRADES if self.mean < limit)
        return f"{words}; standard deviation {self.deviation:.2f}"


def intensity(accents: AccentCurve) -> Intensity:
    values = accents.periodic
    if not len(values):
        return Intensity(0.0, 0.0, np.zeros(0), np.zeros(0))
    centres, reach = np.arange(0, len(values), accents.rate), WINDOW_SECONDS * accents.rate // 2
    firsts, lasts = (centres - reach).clip(min=0), (centres + reach).clip(max=len(values))
    sums = np.append(0, np.cumsum(values, dtype=np.float64))
    curve = (sums[lasts] - sums[firsts]) / (lasts - firsts)
    return Intensity(float(sums[-1] / len(values)), float(values.std()), accents.start + centres / accents.rate, curve)
