"""Whether two outlines play the same music."""


import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.matching.alignment.local_alignment import local_alignment


def agreeing_paths(ours: Floats, theirs: Floats, shifts: list[int]) -> list[Integers]:
    found = {shift: local_alignment(np.roll(ours, shift, axis=1), theirs) for shift in shifts}
    shift = max(found, key=lambda each: found[each].score)
    if found[shift].score < 25:
        return []
    luck = local_alignment(np.roll(ours[::-1], shift, axis=1), theirs).score
    return found[shift].paths if found[shift].score > 3 * luck else []
