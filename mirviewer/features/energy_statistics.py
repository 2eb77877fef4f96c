"""Energy normalised statistics (Müller, Kurth and Clausen 2005): each row's share, graded and smoothed."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.features.feature import Feature
from mirviewer.features.frames import hann, silent_frames, smoothed, unit_frames
from mirviewer.features.settings import Settings, setting

_THRESHOLDS = (0.05, 0.1, 0.2, 0.4)


@dataclass(frozen=True)
class CensSettings(Settings):
    window: int = setting(21, "Smoothing", "Length of the Hann window, in frames of 0.1 s", limits=(1, 201))
    step: int = setting(5, "Step", "Keep every so many frames of 0.1 s", limits=(1, 20))


@dataclass(frozen=True)
class ClassicCensSettings(CensSettings):
    """The values of the literature."""

    window: int = setting(41, "Smoothing", "Length of the Hann window, in frames of 0.1 s", limits=(1, 201))
    step: int = setting(10, "Step", "Keep every so many frames of 0.1 s", limits=(1, 20))


def graded(shares: Floats) -> Floats:
    """0 to 4: how many of the thresholds each share exceeds."""
    grades = np.zeros(shares.shape, np.float32)
    for threshold in _THRESHOLDS:
        grades += shares > threshold
    return grades


def energy_statistics(energies: Feature, settings: CensSettings) -> Feature:
    """Frames of unit length. Of chroma, this is CENS."""
    shares = unit_frames(energies.values, silent_frames(energies.values))
    shares /= shares.sum(axis=0)
    values = smoothed(graded(shares), hann(settings.window))[:, :: settings.step]
    return Feature(unit_frames(values), energies.rate / settings.step, energies.labels)
