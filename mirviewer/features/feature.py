"""The result type of every feature."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from mirviewer.common.arrays import Doubles, Floats

Transposition: TypeAlias = Literal["rotate", "move"] | None
# How values are best mapped to colours: from 0 up, around 0, energies by 10·log10, or magnitudes by 20·log10.
Scale: TypeAlias = Literal["linear", "signed", "decibels", "magnitudes"]

FRAME_RATE = 10  # of every feature, before any `step`


@dataclass(frozen=True, eq=False)
class Feature:
    """`values` has a row per label and a column per frame. Frame k is centred on k / `rate` seconds.

    Labels have at most five characters, as they stand on an axis.
    """

    values: Floats
    rate: float
    labels: tuple[str, ...]

    @property
    def times(self) -> Doubles:
        return np.arange(self.values.shape[1]) / self.rate
