"""Curves whose changes mark accents: percussive energy by band, harmonic energy by pitch class (section 2.4)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.bands import pitch_class_folding
from mirviewer.rhythm.resonance.constant_q import BINS, FRAME_RATE, LOWEST_PITCH, constant_q
from mirviewer.rhythm.split import harmonic_share
from mirviewer.rhythm.steadiness import is_steady

BANDS, PITCH_CLASSES = 8, 12

_HARMONIC_FRAMES, _PERCUSSIVE_BINS = 41, 11
_FLOOR_SHARE, _LOWEST_FLOOR = 1e-3, 1e-12
_SHORTEST_SECONDS = 2


@dataclass(frozen=True, eq=False)
class AccentFeatures:
    """Log energies, 0 in silence. Frame k is centred on `start` + k / FRAME_RATE seconds."""

    curves: Floats  # the bands from low to high, then the pitch classes from C
    start: float = 0.0
    steady: bool = False  # the recording is all silence, noise or one held sound

    @property
    def bands(self) -> Floats:
        return self.curves[:BANDS]

    @property
    def chroma(self) -> Floats:
        return self.curves[BANDS:]

    @property
    def may_have_pulse(self) -> bool:
        return not self.steady and self.curves.shape[1] >= _SHORTEST_SECONDS * FRAME_RATE

    def between(self, start: float, end: float) -> "AccentFeatures":
        """A passage, in the recording's seconds. It shares this object's memory."""
        frames = np.clip((np.array([start, end]) - self.start) * FRAME_RATE, 0, self.curves.shape[1])
        first, last = (round(float(frame)) for frame in frames)
        return replace(self, curves=self.curves[:, first:last], start=self.start + first / FRAME_RATE)


def accent_features(excerpts: Iterable[Excerpt]) -> AccentFeatures:
    parts: list[Floats] = []
    start, loudest, steady = 0, 0.0, True
    for excerpt in excerpts:
        if not parts:
            start = excerpt.start
        energies, peak = _energies(excerpt)
        parts.append(energies)
        loudest, steady = max(loudest, peak), steady and is_steady(excerpt)
    floor = max(_FLOOR_SHARE * loudest, _LOWEST_FLOOR)
    end = sum(part.shape[1] for part in parts)
    curves = np.empty((BANDS + PITCH_CLASSES, end), np.float32)
    while parts:  # each is let go once it is copied, so that hours of curves are not held twice
        part = parts.pop()
        curves[:, end - part.shape[1] : end] = np.log1p(part / floor)
        end -= part.shape[1]
    return AccentFeatures(curves, start, steady)


def differentiator(order: int) -> Doubles:
    """Convolving with it gives the slope over `order` frames either way. Its absolute values sum to 1."""
    return np.arange(order, -order - 1, -1) / (order * (order + 1))


def _energies(excerpt: Excerpt) -> tuple[Floats, float]:
    """The curves before the logarithm, and the spectrogram's peak."""
    context = _HARMONIC_FRAMES - 1
    magnitudes = constant_q(excerpt, context=context)
    harmonic = magnitudes * harmonic_share(magnitudes, frames=_HARMONIC_FRAMES, bins=_PERCUSSIVE_BINS)
    magnitudes, harmonic = magnitudes[:, context:-context], harmonic[:, context:-context]
    bins = np.arange(BINS)
    triangles = (1 - np.abs(bins * (BANDS + 1) / (BINS - 1) - np.arange(1, BANDS + 1)[:, None])).clip(min=0)
    classes = pitch_class_folding(range(LOWEST_PITCH, LOWEST_PITCH + BINS))
    bands, chroma = triangles.astype(np.float32) @ (magnitudes - harmonic), classes @ harmonic
    return np.concatenate([bands, chroma]), float(magnitudes.max(initial=0))
