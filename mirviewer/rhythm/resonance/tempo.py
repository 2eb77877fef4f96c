"""Two tempi that stand in a simple ratio and are both strong (section 5.2)."""

from itertools import combinations

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.resonance.periodicity import Periodicity
from mirviewer.rhythm.results import Tempo

_MULTIPLES = (1, 2, 3, 4)
_RATIO_TOLERANCE = 0.05
_PEAK_TOLERANCE = 0.03
# The thesis reports the slower of the pair, which with these resonators is nearly always half the tapped tempo or less.
_PREFERRED_BPM = 120


def tempo_by_relations(periodicity: Periodicity) -> Tempo:
    """The more comfortable tempo of the pair, then the other. The confidence is how far its peak stands out."""
    tempi, strengths = periodicity.tempi, periodicity.compact
    pair = tempo_pair(tempi, strengths)
    if pair is None:
        return Tempo(None)
    bpm, other = sorted(pair, key=lambda bpm: abs(np.log(bpm / _PREFERRED_BPM)))
    around = strengths[np.abs(np.log2(tempi / bpm)) <= 0.5]
    height = max(np.interp(bpm, tempi, strengths), np.median(around), 1e-30)
    return Tempo(bpm, (other,), float(1 - np.median(around) / height))


def tempo_pair(tempi: Doubles, strengths: Doubles) -> tuple[float, float] | None:
    """The slow and the fast tempo in a profile over whole BPM, or None if it is flat."""
    if np.ptp(strengths) == 0:
        return None

    def strength(fundamental: float, multiple: int) -> float:
        # The rounding of the fundamental to a whole BPM grows with the multiple.
        return float(strengths[np.abs(tempi - multiple * fundamental) <= multiple // 2].max())

    fundamental = max(
        tempi[tempi <= tempi[-1] / _MULTIPLES[-1]], key=lambda bpm: sum(strength(bpm, k) for k in _MULTIPLES)
    )

    def score(pair: tuple[int, int]) -> float:
        ratios = np.array(_MULTIPLES[1:])
        simplicity = np.exp(-(((pair[1] / pair[0] - ratios) / (_RATIO_TOLERANCE * ratios)) ** 2)).sum()
        return float(simplicity * sum(strength(fundamental, multiple) for multiple in pair))

    slow, fast = max(combinations(_MULTIPLES, 2), key=score)
    return _peak_near(slow * fundamental, tempi, strengths), _peak_near(fast * fundamental, tempi, strengths)


def _peak_near(bpm: float, tempi: Doubles, strengths: Doubles) -> float:
    """The top of the nearby peak, between the whole BPM; `bpm` itself if there is none."""
    near = np.flatnonzero(np.abs(tempi - bpm) <= max(1, _PEAK_TOLERANCE * bpm))
    top = near[strengths[near].argmax()]
    if 0 < top < len(tempi) - 1:
        before, height, after = strengths[top - 1 : top + 2]
        if before < height >= after:
            return float(tempi[top] + (after - before) / (2 * (2 * height - before - after)))
    return float(bpm)
