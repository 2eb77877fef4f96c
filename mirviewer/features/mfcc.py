"""Mel-frequency cepstral coefficients. The defaults are the form that matched best in Kreuzer (2008), §5."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles
from mirviewer.features.bands import mel_edges, triangles_between
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.frames import cosine_basis, silent_frames
from mirviewer.features.notes import hz_labels
from mirviewer.features.settings import Settings, setting
from mirviewer.features.spectrum import magnitudes

# Sample rate and window. Both have the same Fourier bins; the first is half the work and clean up to 5 kHz.
_NARROW, _WIDE = (11025, 2048), (22050, 4096)
_NARROW_LIMIT_HZ = 5000
_FLOOR_SHARE = 1e-10


@dataclass(frozen=True)
class MfccSettings(Settings):
    bands: int = setting(50, "Bands", "Number of mel filters", limits=(12, 128))
    cut: int = setting(2, "Drop lowest", "Coefficients 0 and 1 follow loudness and drown the rest", limits=(0, 127))
    keep: int = setting(0, "Keep below", "Coefficients from this one on are dropped; 0 keeps all", limits=(0, 128))
    low: int = setting(27, "From", "Where the lowest filter starts", limits=(0, 11025), unit="Hz")
    high: int = setting(4100, "To", "Where the highest filter ends", limits=(0, 11025), unit="Hz")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low >= self.high:
            raise ValueError("low must be below high")
        if self.keep > self.bands:
            raise ValueError(f"keep must not be above bands ({self.bands})")
        if not self.coefficients:
            raise ValueError(f"cut must be below {'keep' if self.keep else 'bands'} ({self.coefficients.stop})")

    @property
    def edges(self) -> Doubles:
        return mel_edges(self.low, self.high, self.bands)

    @property
    def coefficients(self) -> range:
        return range(self.cut, self.keep or self.bands)


def mfcc(excerpts: Iterable[Excerpt], settings: MfccSettings) -> Feature:
    """A row per kept coefficient. Silent frames are zero."""
    rate, window = _NARROW if settings.high <= _NARROW_LIMIT_HZ else _WIDE
    filters = triangles_between(settings.edges, np.fft.rfftfreq(window, 1 / rate).astype(float)).astype(np.float32)
    framed = (excerpt.resampled(rate).frames(window, FRAME_RATE) for excerpt in excerpts)
    energies = np.concatenate([filters @ magnitudes(frames, size=window).T ** 2 for frames in framed], axis=1)
    levels = np.log10(energies + _FLOOR_SHARE * energies.max() + 1e-30)
    values = cosine_basis(settings.bands)[settings.coefficients] @ levels
    values[:, silent_frames(energies)] = 0
    return Feature(values, FRAME_RATE, tuple(f"c{number}" for number in settings.coefficients))


def reconstructed_mfcc(excerpts: Iterable[Excerpt], settings: MfccSettings) -> Feature:
    """A row per mel band: what the kept coefficients still say of its level."""
    values = cosine_basis(settings.bands)[settings.coefficients].T @ mfcc(excerpts, settings).values
    return Feature(values, FRAME_RATE, hz_labels(settings.edges[1:-1]))
