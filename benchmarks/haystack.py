"""Any number of hours of other music, made at the level of pitch energies from real recordings.

Fragments of a few seconds are cut out, transposed, stretched and joined, and some run backwards. Half of the recordings
take their bass from other fragments than their treble. The needles contribute too, but only backwards: that is the
same sound and the same harmonies as the queries, without being their music.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.features.feature import FRAME_RATE

MEAN_SECONDS = 180

_FRAGMENT_SECONDS = (1.5, 8)
_SPEEDS = (0.7, 1.4)
_MIDDLE_C_ROW = 39


def haystack(others: Sequence[Floats], needles: Sequence[Floats], seed: int = 0) -> Iterator[Floats]:
    """(88, frames) without end: first the other recordings as they are, then recombinations of about three minutes."""
    yield from others
    random = np.random.default_rng(seed)
    others = [each / each.mean() for each in others if each.any()]
    backwards = [each[:, ::-1] / each.mean() for each in needles]
    pools = (others, [each[:, ::-1] for each in others], backwards, backwards)
    while True:
        pool = pools[random.integers(len(pools))]
        frames = round(random.uniform(0.3, 1.7) * MEAN_SECONDS * FRAME_RATE)
        energies = _medley(pool, frames, random)
        if random.random() < 0.5:
            energies[:_MIDDLE_C_ROW] = _medley(pool, frames, random)[:_MIDDLE_C_ROW]
        yield energies


def _medley(pool: Sequence[Floats], frames: int, random: np.random.Generator) -> Floats:
    energies = np.zeros((len(pool[0]), frames), np.float32)
    filled = 0
    while filled < frames:
        source = pool[int(random.integers(len(pool)))]
        speed, shift = np.exp(random.uniform(*np.log(_SPEEDS))), random.integers(-5, 7)
        wanted = round(random.uniform(*_FRAGMENT_SECONDS) * FRAME_RATE)
        length = min(wanted, frames - filled, int((source.shape[1] - 1) / speed))
        first = random.uniform(0, source.shape[1] - 1 - length * speed)
        rows = (np.arange(len(source)) - shift).clip(0, len(source) - 1)
        energies[:, filled : filled + length] = source[:, (first + speed * np.arange(length)).astype(int)][rows]
        filled += length
    return energies
