"""Everything that the default methods need of the sound, in one pass and about 40 MB an hour."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.bands import pitch_class_folding, triangles_around, triangles_between
from mirviewer.features.notes import hz_to_pitch
from mirviewer.features.spectrum import magnitudes
from mirviewer.rhythm.steadiness import is_steady

Halves: TypeAlias = NDArray[np.float16]

FLUX_RATE, RATE, PITCH_RATE = 200, 100, 50
BAND_COUNT = 5

_SAMPLE_RATE, _LONG_WINDOW, _SHORT_WINDOW = 32000, 1536, 512
_BAND_EDGES_HZ = (0, 150, 400, 1200, 4000, 16000)
_PITCH_SAMPLE_RATE, _PITCH_WINDOW = 8000, 1280
_PITCHES = np.arange(28, 100)
_COMPRESSION = 8
_CONTEXT = 6  # frames before the excerpt; even, so that every second frame is still on the grid of `RATE`
# A pause or a last fragment is measured against the music before it, as if this much of that were part of it.
_MEMORY_SECONDS = 10
_SILENCE = 1e-7
# Where a recording is cut, no note begins.
_EDGE_SECONDS = 0.025


@dataclass(frozen=True, eq=False)
class Cues:
    """(rows, frames), with frame k at k / rate seconds. Bands run from low to high."""

    flux: Halves  # one row at FLUX_RATE: the onset strength
    band_flux: Halves  # at RATE: the rise of the log spectrum
    band_rise: Halves  # at RATE: the rise of its root, which favours loud notes
    band_level: Halves  # at RATE
    pitch_flux: Halves  # at PITCH_RATE: new notes in the bass and above it, seen through a long window
    pitches: Halves  # at PITCH_RATE: log(1 + level) of each semitone in six octaves

    @property
    def duration(self) -> float:
        return len(self.band_flux[0]) / RATE

    def pitches_between(self, start: int, end: float) -> Floats:
        first = start * PITCH_RATE
        return self.pitches[:, first : max(first + 1, round(end * PITCH_RATE))].astype(np.float32)


def chroma_of(pitches: Floats) -> Floats:
    """(36, frames): the classes of all pitches, of the bass, and of the compressed treble."""
    classes, levels = pitch_class_folding(_PITCHES.tolist()), np.expm1(pitches)
    return np.vstack([classes @ levels, (classes * (_PITCHES < 55)) @ levels, (classes * (_PITCHES >= 48)) @ pitches])


class _Level:
    """The recent mean of a spectrogram. Dividing by it makes the cues independent of gain."""

    def __init__(self) -> None:
        self._mean: float | None = None

    def normalised(self, spectra: Floats, excerpt: Excerpt) -> Floats:
        mean, seconds = float(spectra.mean()), excerpt.end - excerpt.start
        self._mean = mean if self._mean is None else np.average([mean, self._mean], weights=[seconds, _MEMORY_SECONDS])
        return spectra / np.float32(self._mean + _SILENCE)


def cues(excerpts: Iterable[Excerpt]) -> Cues:
    levels = [_Level() for _ in range(4)]
    parts = []
    for excerpt in excerpts:
        flux, *others = _measure(excerpt, levels)
        gate = 0 if is_steady(excerpt) else 1  # hiss and hum ripple, but nothing happens in them
        parts.append([(gate * values).astype(np.float16) for values in (flux, *others)])
    result = Cues(*(np.concatenate(column, axis=1) for column in zip(*parts, strict=True)))
    for values, rate in ((result.flux, FLUX_RATE), (result.band_flux, RATE), (result.pitch_flux, 2 * PITCH_RATE)):
        edge = round(_EDGE_SECONDS * rate)
        values[:, :edge] = values[:, -edge:] = 0
    return result


def _measure(excerpt: Excerpt, levels: list[_Level]) -> tuple[Floats, ...]:
    excerpt = excerpt.resampled(_SAMPLE_RATE)
    (long, hz), (short, short_hz) = (_log_frequency_spectra(excerpt, size) for size in (_LONG_WINDOW, _SHORT_WINDOW))
    long_rises = _rises(levels[0].normalised(long * _tilt(hz), excerpt), lag=3)
    short_rises = _rises(levels[1].normalised(short * _tilt(short_hz), excerpt), lag=2)
    flux = 0.75 * _pooled(long_rises) + 0.25 * _pooled(short_rises)

    members = np.digitize(hz, _BAND_EDGES_HZ) == np.arange(1, BAND_COUNT + 1)[:, None]
    bands = (members / members.sum(axis=1, keepdims=True)).astype(np.float32)
    roots = np.sqrt(levels[2].normalised(long[:, _CONTEXT - 4 :: 2], excerpt))
    band_flux = bands @ (long_rises + np.pad(long_rises[:, :-1], ((0, 0), (1, 0))))[:, ::2]
    band_rise = bands @ (roots[:, 2:] - roots[:, :-2]).clip(min=0)
    return flux[None], band_flux, band_rise, bands @ roots[:, 2:], *_pitch_cues(excerpt, levels[3])


def _log_frequency_spectra(excerpt: Excerpt, size: int) -> tuple[Floats, Doubles]:
    filters, hz = _quarter_tone_filters(size)
    frames = excerpt.frames(size, FLUX_RATE, before=_CONTEXT)
    pieces = np.array_split(frames, -(-len(frames) // 256))  # small enough to stay in the processor's cache
    return np.concatenate([filters @ magnitudes(piece, size=size).T for piece in pieces], axis=1), hz


@cache
def _quarter_tone_filters(size: int) -> tuple[scipy.sparse.csr_array, Doubles]:
    bins = np.unique(np.rint(30 * 2 ** np.arange(0, 9.04, 1 / 24) * size / _SAMPLE_RATE).clip(min=1))
    filters = triangles_between(bins, np.arange(size // 2 + 1.0))
    filters /= filters.sum(axis=1, keepdims=True)
    return scipy.sparse.csr_array(filters.astype(np.float32)), bins[1:-1] * _SAMPLE_RATE / size


def _tilt(hz: Doubles) -> Floats:
    """Evens out the usual fall of a spectrum, so that the bass does not decide alone."""
    gains: Floats = ((hz[:, None] / 1000) ** 0.75).astype(np.float32)
    return gains


def _rises(spectra: Floats, *, lag: int) -> Floats:
    """Over the neighbouring bands and frames of `lag` frames ago, which hides vibrato (Böck and Widmer 2013)."""
    levels = np.log1p(_COMPRESSION * spectra)
    widened = levels.copy()
    np.maximum(levels[1:-1], np.maximum(levels[:-2], levels[2:]), out=widened[1:-1])
    count = levels.shape[1] - _CONTEXT
    a, b, c = (widened[:, _CONTEXT - lag - further :][:, :count] for further in range(3))
    rises: Floats = (levels[:, _CONTEXT:] - np.maximum(a, np.maximum(b, c))).clip(min=0)
    return rises


def _pooled(rises: Floats) -> Floats:
    """Between the mean, which suits drums, and the root mean square, which suits a few new partials."""
    pooled: Floats = 0.4 * rises.mean(axis=0) + 0.3 * np.sqrt(np.square(rises).mean(axis=0))
    return pooled


def _pitch_cues(excerpt: Excerpt, level: _Level) -> tuple[Floats, Floats]:
    frames = excerpt.resampled(_PITCH_SAMPLE_RATE).frames(_PITCH_WINDOW, PITCH_RATE, before=2, after=2)
    pitches = level.normalised(_pitch_filters() @ magnitudes(frames, size=2048).T, excerpt)
    compressed = np.log1p(pitches)
    rises = (compressed[:, 4:] - compressed[:, :-4]).clip(min=0)
    return np.stack([rises[:24].mean(axis=0), rises[24:].mean(axis=0)]), compressed[:, 2:-2]


@cache
def _pitch_filters() -> scipy.sparse.csr_array:
    bin_pitches = hz_to_pitch(np.linspace(0, _PITCH_SAMPLE_RATE / 2, 1025))
    return scipy.sparse.csr_array(triangles_around(_PITCHES.astype(float), bin_pitches, 0.8))
