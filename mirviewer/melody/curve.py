"""A pitch curve, and what the user can do to it."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.times import Span

EditKind: TypeAlias = Literal["erased", "octave up", "octave down", "sought"]


@dataclass(frozen=True, eq=False)
class PitchCurve:
    hz: Floats  # frame k lies at k / `rate` seconds; 0 where no line sounds
    rate: float
    corrected: tuple[Span, ...] = ()

    @property
    def times(self) -> Doubles:
        return np.arange(len(self.hz)) / self.rate

    def frames(self, start: float, end: float) -> slice:
        return slice(*(min(max(0, int(np.ceil(each * self.rate - 1e-6))), len(self.hz)) for each in (start, end)))


@dataclass(frozen=True)
class PitchEdit:
    kind: EditKind
    start: float
    end: float
    rank: float  # they are done in its order
    staff: int | None = None  # whose curve it is, from 0; None for that of the sound alone
    band: tuple[float, float] | None = None  # in Hz, where it is sought
