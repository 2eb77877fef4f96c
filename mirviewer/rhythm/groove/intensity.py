"""How far sharp, regular attacks dominate the sound (§4.5.2)."""

from dataclasses import dataclass

import numpy as np

from mirviewer.arrays import Doubles
from mirviewer.rhythm.metric.accents import Accents

WINDOW_SECONDS = 10


@dataclass(frozen=True, eq=False)
class Intensity:
    mean: float
    deviation: float
    times: Doubles  # a second apart
    curve: Doubles  # the mean of the `WINDOW_SECONDS` around each, as far as the passage goes


def intensity(accents: Accents) -> Intensity:
    values = accents.periodic
    if not len(values):
        return Intensity(0.0, 0.0, np.zeros(0), np.zeros(0))
    centres, reach = np.arange(0, len(values), accents.rate), WINDOW_SECONDS * accents.rate // 2
    firsts, lasts = (centres - reach).clip(min=0), (centres + reach).clip(max=len(values))
    sums = np.append(0, np.cumsum(values, dtype=np.float64))
    curve = (sums[lasts] - sums[firsts]) / (lasts - firsts)
    return Intensity(float(sums[-1] / len(values)), float(values.std()), accents.start + centres / accents.rate, curve)
