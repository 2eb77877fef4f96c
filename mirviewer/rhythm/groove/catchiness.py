"""How straight a drum pattern is, as against syncopated and intricate (§4.5.1)."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.groove.pattern import Pattern

_STEPS = 16
_STEP_WEIGHTS = np.array([4, 0, 1, 0, 2, 0, 1, 0, 3, 0, 1, 0, 2, 0, 1, 0]) / 4  # by metric level (Table 4.2)
_BLOCK_STEPS = (2, 4, 8)


@dataclass(frozen=True)
class Catchiness:
    on_strong_steps: float  # 0..1: the mean metric weight of the hits (Eq. 4.29)
    self_similarity: float  # 0..1: how alike the bar's halves, beats and half beats are

    @property
    def value(self) -> float:
        return (self.on_strong_steps + self.self_similarity) / 2


def catchiness(pattern: Pattern) -> Catchiness | None:
    """None unless the pattern has hits and can be written as bars of 16 semiquavers."""
    counts = pattern.fold.counts
    if pattern.steps_per_beat not in (1, 2, 4) or pattern.beats_per_bar not in (2, 4) or not counts.any():
        return None
    steps = np.arange(max(pattern.length, 4 * pattern.steps_per_beat))  # a bar of two is taken twice
    bar = np.zeros((len(counts), _STEPS))
    np.add.at(bar.T, steps * 4 // pattern.steps_per_beat % _STEPS, counts.T[steps % pattern.length])
    similarity = np.mean([_block_similarity(bar, size) for size in _BLOCK_STEPS])
    return Catchiness(float((bar @ _STEP_WEIGHTS).sum() / bar.sum()), float(similarity))


def _block_similarity(bar: Doubles, size: int) -> float:
    """The mean cosine of all pairs of blocks. Two empty blocks are alike."""
    blocks = bar.T.reshape(_STEPS // size, -1)
    norms = np.linalg.norm(blocks, axis=1)
    units = blocks / norms.clip(min=1e-12)[:, None]
    cosines = units @ units.T + np.outer(norms == 0, norms == 0)
    return float(cosines[np.triu_indices(len(blocks), 1)].mean())
