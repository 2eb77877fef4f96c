"""The pitch of the strongest line, by SwiftF0 (Nieradzik 2025). Importing this module loads the ONNX runtime."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d
from swift_f0 import SwiftF0

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.melody.curve import HIGHEST_HZ, LOWEST_HZ, PitchCurve

_SAMPLE_RATE, _HOP = 16000, 256
RATE = _SAMPLE_RATE / _HOP
_LEAST_CONFIDENCE, _CONFIDENCE_PER_DB, _NEAR_FRAMES = 0.15, 0.033, 251
_LEAST_IN_BAND, _NARROWEST_BAND = 0.02, 1.07
_MOST_GAIN = 300


def track(excerpts: Iterable[Excerpt]) -> PitchCurve:
    """The softer a moment is than the two seconds on either side, the surer the tracker has to be of it."""
    hz, confidence, level = np.hstack([_tracked(each, LOWEST_HZ, HIGHEST_HZ) for each in excerpts])
    needed = np.maximum(_LEAST_CONFIDENCE, _CONFIDENCE_PER_DB * (maximum_filter1d(level, _NEAR_FRAMES) - level))
    return PitchCurve(np.where(confidence > needed, hz, np.float32(0)), RATE)


def track_in_band(excerpts: Iterable[Excerpt], low: float, high: float) -> Floats:
    """From the first excerpt's start, which must be an even second. The user has said that a line is there."""
    low = min(max(low, LOWEST_HZ), HIGHEST_HZ / _NARROWEST_BAND)
    hz, confidence, _ = np.hstack([_tracked(each, low, max(high, low * _NARROWEST_BAND)) for each in excerpts])
    return np.where(confidence > _LEAST_IN_BAND, hz, np.float32(0))


def _tracked(excerpt: Excerpt, low: float, high: float) -> Floats:
    """Rows of frequency, confidence and level in dB."""
    before, skipped = divmod(MARGIN_SECONDS * _SAMPLE_RATE, _HOP)
    samples = excerpt.resampled(_SAMPLE_RATE).samples[skipped:]
    gain = 0.5 / max(float(np.abs(samples).max()), 0.5 / _MOST_GAIN)
    found = _tracker().detect(samples * np.float32(gain), _SAMPLE_RATE, low, high)
    rows = np.array([found.pitch_hz, found.confidence, found.loudness_db - 20 * np.log10(gain)], np.float32)
    return rows[:, before : before + int(np.ceil((excerpt.end - excerpt.start) * RATE - 1e-6))]


@cache
def _tracker() -> SwiftF0:
    return SwiftF0(threads=1, spin=False)
