"""The bars and beats of one recording, whether a score or a numbered layer gives them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers


@dataclass(frozen=True, eq=False)
class BarMap:
    """An entry for each beat, in the order played."""

    times: Doubles
    ends: Doubles  # the next beat's time, unless the music breaks off
    bars: tuple[str, ...]  # as printed
    beats: Integers  # from 1, which is at a bar line
    passes: Integers  # from 1: how often this place has been played by now
    quarters: Doubles  # how many quarter notes pass until `ends`; NaN where that is not known
    units: Doubles  # the counted note value in quarters, such as 1.5 in 6/8; NaN where that is not known
    is_doubtful: NDArray[np.bool_]
    source: str = ""  # the score's title or the layer's name
