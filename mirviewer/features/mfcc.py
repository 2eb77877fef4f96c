"""Mel-frequency cepstral coefficients, in the form that matched best in Kreuzer (2008), §5."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.features.feature import Feature
from mirviewer.features.frames import cosine_basis, silent_frames
from mirviewer.features.settings import Settings, setting
from mirviewer.features.spectrum import magnitudes

_SAMPLE_RATE, _WINDOW, _FRAME_RATE = 11025, 2048, 10
_RANGE_HZ = (27.0, 4100.0)
_FLOOR_SHARE = 1e-10


@dataclass(frozen=True)
class MfccSettings(Settings):
    bands: int = setting(50, "Bands", "Number of mel filters, and of coefficients", limits=(12, 128))
    cut: int = setting(2, "Drop lowest", "Coefficients 0 and 1 follow loudness and drown the rest", limits=(0, 10))


def mfcc(excerpts: Iterable[Excerpt], settings: MfccSettings) -> Feature:
    """Coefficients `cut` to `bands` − 1, at 10 frames a second. Silent frames are zero."""
    low, high = np.log1p(np.array(_RANGE_HZ) / 700)
    edges = 700 * np.expm1(np.linspace(low, high, settings.bands + 2))
    frequencies = np.fft.rfftfreq(_WINDOW, 1 / _SAMPLE_RATE)
    filters = np.array([np.interp(frequencies, edges[i : i + 3], [0, 1, 0]) for i in range(settings.bands)], np.float32)
    framed = (excerpt.resampled(_SAMPLE_RATE).frames(_WINDOW, _FRAME_RATE) for excerpt in excerpts)
    energies = np.concatenate([filters @ magnitudes(frames, size=_WINDOW).T ** 2 for frames in framed], axis=1)
    values = cosine_basis(settings.bands)[settings.cut :] @ np.log10(energies + _FLOOR_SHARE * energies.max() + 1e-30)
    values[:, silent_frames(energies)] = 0
    return Feature(values, _FRAME_RATE, tuple(f"c{number}" for number in range(settings.cut, settings.bands)))
