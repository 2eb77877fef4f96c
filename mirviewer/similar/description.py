"""What is kept of a recording to compare it with others. Light to import; `describing` computes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats

Halves: TypeAlias = NDArray[np.float16]

ASPECTS = ("rhythm", "timbre", "harmony")
DEFAULT_WEIGHTS = {"rhythm": 1.0, "timbre": 1.0, "harmony": 0.0}
STEPS_PER_OCTAVE = 8


@dataclass(frozen=True, eq=False)
class Periodicity:
    """One way of measuring periodicity: a row per accent curve and a column per tempo, flattened into `place`."""

    rows: int
    tempi: Doubles
    start: int

    @property
    def place(self) -> slice:
        return slice(self.start, self.start + self.rows * len(self.tempi))


def _tempi(slowest: float, octaves: float) -> Doubles:
    return np.geomspace(slowest, slowest * 2**octaves, round(octaves * STEPS_PER_OCTAVE) + 1)


RESONANCE = Periodicity(9, _tempi(30, 4), 0)
REPETITION = Periodicity(8, _tempi(15, 5.25), RESONANCE.place.stop)
MODULATION = Periodicity(8, _tempi(30, 5), REPETITION.place.stop)
VIEWS = (RESONANCE, REPETITION, MODULATION)
SIZES = {"rhythm": MODULATION.place.stop, "timbre": 140, "harmony": 90}


@dataclass(frozen=True, eq=False)
class Description:
    rhythm: Halves  # the `VIEWS`; all zero if nothing happens in the sound
    timbre: Halves
    harmony: Halves
    bpm: float | None  # by the untrained beat tracker

    def of(self, aspect: str) -> Halves:
        values: Halves = getattr(self, aspect)
        return values


def stacked(descriptions: Sequence[Description], aspect: str) -> Floats:
    return np.array([each.of(aspect) for each in descriptions], np.float32)
