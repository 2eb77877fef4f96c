"""Loudness as a feature (Kreuzer 2008)."""

from collections.abc import Iterable

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.features.feature import FRAME_RATE, Feature

_SAMPLE_RATE, _WINDOW = 22050, 4410


def amplitude(excerpts: Iterable[Excerpt]) -> Feature:
    """The level, and what it lacks to full scale. The second row lets the level survive scaling to unit length."""
    framed = (excerpt.resampled(_SAMPLE_RATE).frames(_WINDOW, FRAME_RATE) for excerpt in excerpts)
    level = np.log10(1 + np.concatenate([np.square(frames).sum(axis=1) for frames in framed]))
    return Feature(np.array([level, np.log10(1 + _WINDOW) - level], np.float32), FRAME_RATE, ("loud", "soft"))
