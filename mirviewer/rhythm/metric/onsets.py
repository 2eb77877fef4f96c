"""The onsets of the bands as a curve with a threshold."""

import numpy as np

from mirviewer.rhythm.metric.accents import AccentCurve
from mirviewer.rhythm.metric.attacks import ONSET_THRESHOLD
from mirviewer.rhythm.results import OnsetCurve

_SPIKE = np.array([1, 2, 3, 2, 1], np.float32) / 3  # narrower than the least distance between onsets


def band_onsets(accents: AccentCurve) -> OnsetCurve:
    """A spike as high as its strength at each candidate, so that the onsets are the spikes that reach the threshold."""
    values = np.zeros(len(accents.values), np.float32)
    frames = np.rint((accents.candidates - accents.start) * accents.rate).astype(np.int64)
    for offset, share in enumerate(_SPIKE, -(len(_SPIKE) // 2)):
        np.maximum.at(values, (frames + offset).clip(0, len(values) - 1), share * accents.strengths)
    return OnsetCurve(values, accents.rate, accents.start, ONSET_THRESHOLD, accents.onsets)
