"""The power spectrum summed over bands that widen with frequency (Kreuzer 2008, §4)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.notes import STANDARD_TUNING_HZ, hz_labels, hz_to_pitch, note_name, pitch_to_hz
from mirviewer.features.settings import SettingDescription, Settings, setting
from mirviewer.features.stft import BIN_HZ, spectra

_MOST_BANDS = 512
_PITCH_LIMITS = (12, 124)  # the highest whose band lies below the Nyquist frequency


@dataclass(frozen=True)
class ShapeSettings(Settings):
    shape: str = setting(
        "rectangle",
        "Band shape",
        "How the frequencies within a band are weighted",
        choices={"rectangle": "Rectangle", "triangle": "Triangle", "hamming": "Hamming"},
    )


@dataclass(frozen=True)
class BinningSettings(ShapeSettings):
    first: int = setting(21, "First band from", "Its lowest MIDI pitch; 21 is A0, 60 middle C", limits=_PITCH_LIMITS)
    last: int = setting(23, "First band to", "Its highest MIDI pitch", limits=_PITCH_LIMITS)
    # In semitones, not octaves, since 1/12 cannot be typed as a decimal.
    growth: float = setting(
        3.0, "Growth", "At 12 each band is twice as wide in Hz as the one below", limits=(0, 24), unit="semitones"
    )
    overlap_rule: str = setting(
        "fixed",
        "Overlap rule",
        "Automatic: each band reaches the start of the second band above it",
        choices={"fixed": "Fixed share", "auto": "Automatic"},
    )
    overlap: float = setting(0.0, "Overlap", "Share of each band that the next also covers", limits=(0, 0.95))
    highest: int = setting(116, "Highest pitch", "No band goes beyond this MIDI pitch", limits=_PITCH_LIMITS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.first > self.last:
            raise ValueError("first must not be above last")
        count = len(band_edges(self))
        if count < 2:
            raise ValueError("fewer than two bands fit; raise highest, or lower last or growth")
        if count > _MOST_BANDS:
            raise ValueError(f"that makes more than {_MOST_BANDS} bands; raise growth or last, or lower overlap")

    def relevant_descriptions(self) -> dict[str, SettingDescription]:
        descriptions = self.descriptions()
        if self.overlap_rule == "auto":
            del descriptions["overlap"]
        return descriptions


def band_edges(settings: BinningSettings) -> Doubles:
    """(bands, 2): where each band starts and ends, in Hz at standard tuning."""
    low, high, limit = pitch_to_hz(np.array([settings.first - 0.5, settings.last + 0.5, settings.highest + 0.5]))
    factor = 2 ** (settings.growth / 12)
    overlap = factor / (factor + 1) if settings.overlap_rule == "auto" else settings.overlap
    edges: list[tuple[float, float]] = []
    # The last band of a preset ends on the limit, but for rounding.
    while high <= limit * (1 + 1e-9) and len(edges) <= _MOST_BANDS:
        edges.append((low, high))
        width = high - low
        low = high - overlap * width
        high = low + factor * width
    return np.array(edges)


def binning(excerpts: Iterable[Excerpt], settings: BinningSettings, tuning_hz: float) -> Feature:
    """A row per band. A band too narrow to hold a Fourier bin stays 0."""
    edges = band_edges(settings)
    weights = band_weights(edges * tuning_hz / STANDARD_TUNING_HZ, settings.shape)
    values = np.concatenate([weights @ np.square(part) for part in spectra(excerpts)], axis=1)
    return Feature(values, FRAME_RATE, _labels(edges, tuning_hz))


def band_weights(edges: Doubles, shape: str) -> Floats:
    """(bands, Fourier bins)"""
    low, high = edges[:, :1], edges[:, 1:]
    place = (BIN_HZ - low) / (high - low)
    weights = np.ones_like(place)
    if shape == "triangle":
        weights = 1 - np.abs(2 * place - 1)
    elif shape == "hamming":
        weights = 0.54 - 0.46 * np.cos(2 * np.pi * place)
    return np.where((place >= 0) & (place < 1), weights, 0).astype(np.float32)


def _labels(edges: Doubles, tuning_hz: float) -> tuple[str, ...]:
    """Each band's lowest note if all start between two notes, and otherwise its middle in Hz."""
    pitches = hz_to_pitch(edges[:, 0]) + 0.5
    if np.allclose(pitches, pitches.round(), rtol=0, atol=1e-3):
        return tuple(note_name(round(pitch)) for pitch in pitches)
    return hz_labels(edges.mean(axis=1) * tuning_hz / STANDARD_TUNING_HZ)
