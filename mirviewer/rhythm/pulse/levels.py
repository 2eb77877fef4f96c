"""Keeps the blocks of a long recording on one metrical level."""

from collections import defaultdict

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.grids import typical_bpm

_RATIOS = np.array([1 / 4, 1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3, 4])
_TOLERANCE = 0.1
_SLOWEST_BPM, _FASTEST_BPM = 35, 260

Block = tuple[float, float]


def tempi_on_one_level(blocks: dict[Block, Doubles]) -> dict[Block, float]:
    """New tempi for the blocks that count on another level than most of their movement.

    Each block's beats reach into its neighbours. Where two count the same music in a simple ratio on both sides of
    their border, it is the count that has changed and not the music.
    """
    movements: list[dict[Block, float]] = []  # of each block, its level against the movement's first
    before = None
    for block, beats in blocks.items():
        ratio = _ratio(blocks[before], beats, block[0]) if before and before[1] == block[0] else None
        if before and ratio:
            movements[-1][block] = movements[-1][before] * ratio
        else:
            movements.append({block: 1.0})
        before = block
    tempi = {}
    for levels in movements:
        own = {block: typical_bpm(blocks[block]) or 0 for block in levels}
        votes: dict[float, float] = defaultdict(float)
        for block, level in levels.items():  # between equals, the tempo that is easier to tap
            votes[round(level, 3)] += 1 - 0.1 * abs(np.log2(max(own[block], 1) / 105))
        chosen = max(votes, key=lambda level: votes[level])
        for block, level in levels.items():
            if round(level, 3) != chosen and _SLOWEST_BPM <= (bpm := own[block] * chosen / level) <= _FASTEST_BPM:
                tempi[block] = bpm
    return tempi


def _ratio(earlier: Doubles, later: Doubles, border: float) -> float | None:
    """How many times faster the later block counts."""
    ratios = set()
    for start, end in ((later[0], border), (border, earlier[-1])):
        old, new = (typical_bpm(each[(each >= start) & (each <= end)]) for each in (earlier, later))
        if not (old and new) or (errors := np.abs(np.log(new / old / _RATIOS))).min() > _TOLERANCE:
            return None
        ratios.add(float(_RATIOS[errors.argmin()]))
    return ratios.pop() if len(ratios) == 1 else None
