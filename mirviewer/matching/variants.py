"""A query in the keys that it is searched in."""

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.features.feature import Transposition
from mirviewer.features.frames import unit_frames

# Unison first, so that it wins a tie. The first twelve are all the pitch classes.
SHIFTS = (0, 1, 2, 3, 4, 5, 6, -5, -4, -3, -2, -1, 7, 8, 9, 10, 11, -6, -7, -8, -9, -10, -11)


def transposed(values: Floats, shift: int, transposition: Transposition) -> Floats:
    """(rows, frames) of unit length, `shift` semitones higher."""
    rolled = np.roll(values, shift, axis=0)
    if transposition == "move" and shift:
        rolled[slice(shift) if shift > 0 else slice(shift, None)] = 0
        return unit_frames(rolled)
    return rolled


def query_variants(query: Floats, transposition: Transposition) -> Floats:
    """(variants, frames, rows) for a (rows, frames) query: variant i is `SHIFTS[i]` semitones higher."""
    count = {None: 1, "rotate": 12, "move": len(SHIFTS)}[transposition]
    return np.ascontiguousarray([transposed(query, shift, transposition).T for shift in SHIFTS[:count]])
