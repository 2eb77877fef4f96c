"""The onset method, settings and threshold that best find a few onsets which the listener has marked."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.methods import FRAME_MEASURES, RhythmMethods
from mirviewer.rhythm.results import OnsetCurve

FEWEST_MARKS = 4
_TOLERANCE_SECONDS = 0.05
_THRESHOLD_FACTORS = 2 ** np.linspace(-2, 3, 16)


@dataclass(frozen=True)
class OnsetFit:
    method: str
    settings: FrameOnsetSettings
    threshold: float
    f_measure: float


def fit_onsets(curve_of: Callable[[RhythmMethods, FrameOnsetSettings], OnsetCurve], marks: Doubles) -> OnsetFit:
    """`marks` are all the onsets of a passage, sorted. Among equals, the generally better method wins."""
    framings = [
        FrameOnsetSettings(frame_length=length, overlap=overlap)
        for length in (1024, 512, 2048, 4096)
        for overlap in (50, 0)
    ]
    candidates = [*product(("superflux", "bands"), [FrameOnsetSettings()]), *product(FRAME_MEASURES, framings)]
    fits = []
    for method, settings in candidates:
        curve = curve_of(RhythmMethods(onsets=method), settings)
        thresholds = curve.threshold * _THRESHOLD_FACTORS
        scores = np.array([_f_measure(marks, curve.pick(threshold)) for threshold in thresholds])
        best = thresholds[scores == scores.max()]
        fits.append(OnsetFit(method, settings, float(best[len(best) // 2]), float(scores.max())))
        if scores.max() == 1:
            break
    return max(fits, key=lambda fit: fit.f_measure)


def _f_measure(marks: Doubles, onsets: Doubles) -> float:
    """Between the first mark and the last; each onset answers for one mark at most."""
    onsets = onsets[(onsets >= marks[0] - _TOLERANCE_SECONDS) & (onsets <= marks[-1] + _TOLERANCE_SECONDS)]
    right = unused = 0
    for mark in marks:
        unused = max(unused, int(np.searchsorted(onsets, mark - _TOLERANCE_SECONDS)))
        if unused < len(onsets) and onsets[unused] <= mark + _TOLERANCE_SECONDS:
            right, unused = right + 1, unused + 1
    return 2 * right / (len(marks) + len(onsets))
