"""The pitch of the strongest line, by SwiftF0 (Nieradzik 2025)."""

import os
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.common.imports import import_lock
from mirviewer.melody.curve import PitchCurve

_SAMPLE_RATE, _HOP = 16000, 256
_RATE = _SAMPLE_RATE / _HOP
_LEAST_CONFIDENCE, _CONFIDENCE_PER_DB, _NEAR_FRAMES = 0.15, 0.033, 251
_MOST_GAIN = 300


def track(excerpts: Iterable[Excerpt]) -> PitchCurve:
    """The softer a moment is than the two seconds on either side, the surer the tracker has to be of it."""
    hz, confidence, level = np.hstack([_tracked(each) for each in excerpts])
    needed = np.maximum(_LEAST_CONFIDENCE, _CONFIDENCE_PER_DB * (maximum_filter1d(level, _NEAR_FRAMES) - level))
    return PitchCurve(np.where(confidence > needed, hz, np.float32(0)), _RATE)


def _tracked(excerpt: Excerpt) -> Floats:
    """Rows of frequency, confidence and level in dB."""
    before, skipped = divmod(MARGIN_SECONDS * _SAMPLE_RATE, _HOP)
    samples = excerpt.resampled(_SAMPLE_RATE).samples[skipped:]
    gain = 0.5 / max(float(np.abs(samples).max()), 0.5 / _MOST_GAIN)
    found = _tracker().detect(samples * np.float32(gain), _SAMPLE_RATE)
    rows = np.array([found.pitch_hz, found.confidence, found.loudness_db - 20 * np.log10(gain)], np.float32)
    return rows[:, before : before + int(np.ceil((excerpt.end - excerpt.start) * _RATE - 1e-6))]


@cache
def _tracker() -> Any:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # or its runtime would report to Microsoft from the moment it is loaded
    with import_lock:
        from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)
