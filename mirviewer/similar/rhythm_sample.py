"""A new rhythm in the manner of some recordings, drawn from a Boltzmann machine (section 7.3.3).

The thesis has thousands of examples. The transforms of a few, each at its own tempo and phase, would blur each other,
so here they are first brought into step with one of them.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.rhythm.groove.rhythm_transform import (
    FRAME_RATE,
    HOP,
    SAMPLE_RATE,
    SEGMENT_FRAMES,
    accents_of,
    energies_from,
    inverse,
    standardised,
    transform,
    values_at,
)
from mirviewer.rhythm.groove.skeleton import band_levels, band_noises
from mirviewer.similar.boltzmann import BoltzmannMachine

_PASSAGE_SECONDS = 12
_SHORTEST_FRAMES = 2 * FRAME_RATE
_SILENT_PEAK, _FLOOR_SHARE = 1e-4, 1e-3
_STRETCHES = np.geomspace(1 / 1.15, 1.15, 113)  # fine enough to stay within a frame to the end of a passage
_LEAST_RELATIVE_FIT = 0.6
_HIDDEN_UNITS = 50
_PEAK, _FADE_FRAMES = 0.7, 4


def passage_levels(path: Path, duration: float) -> Doubles | None:
    """Positive (bands, frames) levels from the middle of a recording; None if that is silent or too short."""
    start = max(0, int(duration - _PASSAGE_SECONDS) // 2)
    with AudioReader(path) as reader:
        excerpts = list(islice(read_excerpts(reader, start=start, seconds=_PASSAGE_SECONDS), 1))
    samples = excerpts[0].resampled(SAMPLE_RATE).core() if excerpts else np.zeros(0, np.float32)
    frames = min(SEGMENT_FRAMES, len(samples) // HOP)
    if frames < _SHORTEST_FRAMES or np.abs(samples).max() < _SILENT_PEAK:
        return None
    levels = np.hstack(list(band_levels([samples[:, None]])))[:, :frames]
    return np.asarray(levels + _FLOOR_SHARE * levels.max())


def sampled_rhythm(passages: Sequence[Doubles], progress: Progress = no_progress, *, seed: int = 0) -> Floats:
    """Mono at `SAMPLE_RATE`. The first passage gives the tempo, the length and the balance of the bands."""
    lead, frames = passages[0], passages[0].shape[1]
    accents = [standardised(accents_of(levels)) for levels in passages]
    guide = _segment(accents[0])
    fitted = [_in_step(each, guide[:, :frames]) for each in accents[1:]]
    # What fits much worse than the best is at a tempo out of reach, or in another meter.
    least = _LEAST_RELATIVE_FIT * max((fit for fit, _ in fitted), default=0)
    segments = [guide, *(_segment(each) for fit, each in fitted if fit >= least)]
    transformed = transform(guide)
    rows = np.array([values_at(each, transformed.shift).ravel() for each in segments], np.float32)
    drawn = BoltzmannMachine(rows, progress, hidden=_HIDDEN_UNITS, seed=seed).sample()
    new = inverse(replace(transformed, values=drawn.reshape(len(lead), -1).astype(float)))
    return _as_noise(energies_from(standardised(new[:, :frames]), lead))


def _in_step(accents: Doubles, guide: Doubles) -> tuple[float, Doubles]:
    """At the tempo and offset at which they agree most with the guide, and as long as it; first, how well they do."""
    size, frames = 3 * SEGMENT_FRAMES, np.arange(accents.shape[1])
    places = _STRETCHES[:, None] * np.arange(size)
    versions = np.stack([np.interp(places, frames, band, right=0) for band in accents], axis=1)
    fits = np.fft.irfft((np.fft.rfft(versions).conj() * np.fft.rfft(guide, size)).sum(axis=1))
    fits /= np.linalg.norm(versions, axis=(1, 2))[:, None].clip(min=1e-12)
    stretch, offset = divmod(int(fits.argmax()), size)
    return float(fits.max()), np.roll(versions[stretch], offset, axis=1)[:, : guide.shape[1]]


def _segment(accents: Doubles) -> Doubles:
    return standardised(np.pad(accents, ((0, 0), (0, SEGMENT_FRAMES - accents.shape[1]))))


def _as_noise(levels: Doubles) -> Floats:
    frames, count = np.arange(levels.shape[1]), levels.shape[1] * HOP
    faded = levels * np.minimum(np.minimum(frames, frames[::-1]) / _FADE_FRAMES, 1)
    envelopes = [np.interp(np.arange(count) / HOP, frames, band) for band in faded]
    sound = (envelopes * band_noises(SAMPLE_RATE)[:, :count]).sum(axis=0)
    return np.asarray(sound * (_PEAK / np.abs(sound).max()), np.float32)
