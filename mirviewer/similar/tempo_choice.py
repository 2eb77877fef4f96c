"""Choosing among the metrical levels at which a tempo could be counted (sections 5.3 and 5.4)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.similar.labels import speed_class

THRESHOLDS = np.arange(50.0, 181, 10)
TOLERANCE = 0.04

# How likely a multiple of the tracked tempo is to be the one that a listener counts.
_LEVELS = {1: 1, 1 / 2: 0.5, 2: 0.5, 1 / 3: 0.2, 3: 0.2, 2 / 3: 0.1, 3 / 2: 0.1, 1 / 4: 0.1}
_PRIOR_EXAMPLES = 40  # how many labels that assumption is worth


def level_strengths(pairs: Iterable[tuple[float | None, float]] = ()) -> Doubles:
    """0..1 for each level, moved towards those at which these tracked tempi were labelled."""
    counts = _PRIOR_EXAMPLES * np.array(list(_LEVELS.values())) ** 2
    for tracked, labelled in pairs:
        counts += [is_near(level * (tracked or 0), labelled) for level in _LEVELS]
    # The root leaves the classifiers room to overrule the commonest level.
    strengths: Doubles = np.sqrt(counts / counts.max())
    return strengths


def levels(bpm: float, strengths: Doubles) -> tuple[Doubles, Doubles]:
    """Tempi and their strengths. The thesis takes its periodicity function, whose peaks are less often right."""
    tempi = bpm * np.array(list(_LEVELS))
    return tempi, strengths * ((tempi >= SLOWEST_BPM) & (tempi <= FASTEST_BPM))


def plausibility(tempi: Doubles, thresholds: Doubles, is_faster: NDArray[np.bool_]) -> Doubles:
    """The thesis's mask, 0..1: how many classifiers put the tempo on this side of their threshold."""
    votes = ((tempi[:, None] > thresholds) == is_faster).sum(axis=1)
    best = ((np.append(thresholds, np.inf)[:, None] > thresholds) == is_faster).sum(axis=1).max()
    mask: Doubles = votes / best
    return mask


def masked_tempo(tempi: Doubles, strengths: Doubles, mask: Doubles, exponent: float) -> float:
    return float(tempi[np.argmax(mask**exponent * strengths)])


def tempo_in_class(tempi: Doubles, strengths: Doubles, speed: str) -> float | None:
    inside = np.array([speed_class(bpm) == speed for bpm in tempi], float)
    return masked_tempo(tempi, strengths, inside, 1) if (inside * strengths).any() else None


def is_near(bpm: float | None, truth: float) -> bool:
    return bpm is not None and abs(bpm / truth - 1) <= TOLERANCE
