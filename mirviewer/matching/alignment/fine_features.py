"""A passage at 50 frames a second, for alignment: its harmony, its note onsets and its loudness.

The onsets are locally normalised and left to decay, after Ewert, Müller and Grosche (2009).
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.bands import pitch_class_folding, triangles_around
from mirviewer.features.chroma import RobustSettings, robust_chroma
from mirviewer.features.feature import Feature
from mirviewer.features.frames import smoothed
from mirviewer.features.notes import PIANO_PITCHES, hz_to_pitch
from mirviewer.features.pitch import BAND_HALF_WIDTH, SAMPLE_RATE, FinePitch
from mirviewer.features.spectrum import magnitudes
from mirviewer.features.tuning import TuningCurve, in_tune
from mirviewer.matching.alignment.rise_times import rise_times

FRAME_RATE = 50

_WINDOW, _FFT_SIZE = 1536, 3072
_CHROMA = RobustSettings(compression=3000, window=1)
_ONSET_COMPRESSION = 1000
_ONSET_DECAY = np.array([1, 0.8, 0.5], np.float32)
_NEIGHBOURHOOD_FRAMES = FRAME_RATE + 1
_LOUDNESS_SMOOTHING_SECONDS = 0.1
_QUIETEST_POWER = 1e-10
_CONTEXT_FRAMES = 5 * FRAME_RATE  # beyond the reach of every running mean


@dataclass(frozen=True, eq=False)
class FineFeatures:
    start: float  # seconds of frame 0
    chroma: Floats  # (12, frames) of unit length
    onsets: Floats  # (12, frames), at most of about unit length
    attacks: Floats  # per frame, 0..1: how clearly a note starts
    loudness: Doubles  # dB
    rise_times: Floats  # in frames, of the notes that start at each frame; 0 where none does

    @property
    def times(self) -> Doubles:
        return self.start + np.arange(len(self.loudness)) / FRAME_RATE


def fine_features(excerpts: Sequence[Excerpt]) -> FineFeatures:
    """Of consecutive excerpts at the pitch features' sample rate, in their own tuning."""
    tuning_hz, curve = FinePitch(excerpts).tuning()
    curve = tuple((excerpts[0].start + time, hz) for time, hz in curve)
    return _features(excerpts[0].start, np.hstack([key_energies(each, tuning_hz, curve) for each in excerpts]))


def whole_fine_features(excerpts: Iterable[Excerpt], tuning_hz: float, curve: TuningCurve = ()) -> FineFeatures:
    """Of a recording of any length: only one excerpt's spectra are held at a time, with some of its neighbours'."""
    blocks = (key_energies(each.resampled(SAMPLE_RATE), tuning_hz, curve) for each in excerpts)
    parts = []
    before = nothing = np.empty((len(PIANO_PITCHES) + 1, 0), np.float32)
    for block, after in pairwise(chain(blocks, [nothing])):
        wide = _features(0, np.concatenate([before, block, after[:, :_CONTEXT_FRAMES]], axis=1))
        core = slice(before.shape[1], before.shape[1] + block.shape[1])
        curves = (wide.chroma, wide.onsets, wide.attacks, wide.loudness, wide.rise_times)
        parts.append([each[..., core].copy() for each in curves])
        before = block[:, -_CONTEXT_FRAMES:]
    return FineFeatures(0, *(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


@lru_cache(maxsize=4)
def _bands(tuning_hz: float) -> Floats:
    pitches = hz_to_pitch(np.fft.rfftfreq(_FFT_SIZE, 1 / SAMPLE_RATE).astype(float), tuning_hz)
    return triangles_around(np.array(PIANO_PITCHES, float), pitches, BAND_HALF_WIDTH)


def key_energies(excerpt: Excerpt, tuning_hz: float, curve: TuningCurve) -> Floats:
    """A row for each key, and a last one for the power of the whole."""
    spectra = np.square(magnitudes(excerpt.frames(_WINDOW, FRAME_RATE), size=_FFT_SIZE)).T
    keys = in_tune(_bands, spectra, excerpt.start + np.arange(spectra.shape[1]) / FRAME_RATE, tuning_hz, curve)
    power = np.square(excerpt.frames(SAMPLE_RATE // FRAME_RATE, FRAME_RATE)).mean(axis=1, dtype=float)
    return np.vstack([keys, power], dtype=np.float32)


def _features(start: float, energies: Floats) -> FineFeatures:
    keys, power = energies[:-1], gaussian_filter1d(energies[-1].astype(float), _LOUDNESS_SMOOTHING_SECONDS * FRAME_RATE)
    rises = _pitch_class_rises(keys)
    decaying = np.array([np.convolve(row, _ONSET_DECAY)[: len(row)] for row in rises], np.float32)
    return FineFeatures(
        start,
        robust_chroma(Feature(keys, FRAME_RATE, ()), _CHROMA).values,
        decaying / _nearby_peak(np.linalg.norm(decaying, axis=0)),
        rises.sum(axis=0) / _nearby_peak(rises.sum(axis=0)),
        10 * np.log10(np.maximum(power, _QUIETEST_POWER)),
        rise_times(keys),
    )


def _pitch_class_rises(energies: Floats) -> Floats:
    compressed = np.log1p(energies * (_ONSET_COMPRESSION / _nearby_peak(energies.max(axis=0), floor=1e-4)))
    rises = np.diff(compressed, axis=1, prepend=compressed[:, :1]).clip(min=0)
    folded: Floats = pitch_class_folding(PIANO_PITCHES) @ rises
    return folded


def _nearby_peak(values: Floats, floor: float = 0.1) -> Floats:
    """A smooth ceiling, never below `floor` times the highest value, so that the noise in a rest stays small."""
    peaks = smoothed(maximum_filter1d(values, _NEIGHBOURHOOD_FRAMES)[None], np.ones(_NEIGHBOURHOOD_FRAMES, np.float32))
    ceiling: Floats = np.maximum(peaks[0], floor * values.max() + 1e-12)
    return ceiling
