"""Pitch levels without their overall height and slope (Kreuzer 2008, §5)."""

from dataclasses import dataclass, replace

import numpy as np

from mirviewer.features.feature import Feature
from mirviewer.features.frames import cosine_basis, silent_frames
from mirviewer.features.settings import Settings, setting


@dataclass(frozen=True)
class LogPitchSettings(Settings):
    cut: int = setting(2, "Drop lowest", "DCT coefficients to drop; more takes more of the timbre away", limits=(0, 80))
    # A deep floor lets the empty registers, which tell of the instrument and the noise, outweigh the notes.
    depth: int = setting(30, "Depth", "How far below the strongest key others still count", limits=(10, 100), unit="dB")


def log_pitch(pitch: Feature, settings: LogPitchSettings) -> Feature:
    """Silent frames are zero.

    The DCT is inverted again. Being orthonormal, that changes no cosine, and rows that are keys can be transposed.
    """
    kept = cosine_basis(len(pitch.values))[settings.cut :]
    floor = pitch.values.max(axis=0) * 10 ** (-settings.depth / 10) + 1e-30
    values = (kept.T @ kept) @ np.log10(1 + pitch.values / floor)
    values[:, silent_frames(pitch.values)] = 0
    return replace(pitch, values=values)
