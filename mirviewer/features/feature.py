"""The result type of every feature."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from mirviewer.arrays import Doubles, Floats

Transposition: TypeAlias = Literal["rotate", "move"] | None


@dataclass(frozen=True, eq=False)
class Feature:
    """`values` has a row per label and a column per frame. Frame k is centred on k / `rate` seconds."""

    values: Floats
    rate: float
    labels: tuple[str, ...]

    @property
    def times(self) -> Doubles:
        return np.arange(self.values.shape[1]) / self.rate
