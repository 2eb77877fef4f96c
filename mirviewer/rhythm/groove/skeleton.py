"""A passage's rhythm without its notes: five bands of noise that follow what the rhythm transform keeps."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.channels import to_mono
from mirviewer.audio.streams import resampled
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.features.bands import mel_edges, triangles_between
from mirviewer.features.spectrum import magnitudes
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
)

_BANDS = 5
_HALF = SEGMENT_FRAMES // 2
_FLOOR_SHARE, _LOWEST_FLOOR = 1e-3, 1e-9
_NOISE_FRAMES = 1 << 18  # too long for its repetition to be heard
_GAIN = 0.7  # noise sounds louder than music of the same power


def skeleton_blocks(blocks: Iterable[Floats], rate: int) -> Iterator[Floats]:
    """As many frames of stereo as there are in the (frames, channels) blocks. It reads 12 s ahead."""
    total = sent = 0

    def counted() -> Iterator[Floats]:
        nonlocal total
        for block in blocks:
            total += len(block)
            yield to_mono(block)[:, None]

    noises, previous, first = band_noises(rate), np.zeros((_BANDS, 1)), -1
    for levels in _rebuilt(band_levels(resampled(counted(), rate, SAMPLE_RATE, channels=1))):
        levels = np.concatenate([previous, levels], axis=1)
        knots = (first + np.arange(levels.shape[1])) * rate / FRAME_RATE
        frames = np.arange(sent, min(int(knots[-1]), total))
        sound = np.zeros(len(frames), np.float32)
        for level, noise in zip(levels, noises, strict=True):
            sound += np.interp(frames, knots, level) * noise[frames % _NOISE_FRAMES]
        yield np.repeat(np.tanh(_GAIN * sound)[:, None], 2, axis=1)
        sent, previous, first = sent + len(frames), levels[:, -1:], first + levels.shape[1] - 1


def band_levels(blocks: Iterable[Floats]) -> Iterator[Doubles]:
    """(bands, frames) of RMS levels, with frame k centred on sample k × HOP, to a little beyond the end."""
    filters = _shares(np.linspace(0, SAMPLE_RATE / 2, HOP + 1)) / 3  # a sine's squared magnitudes sum to 3 × its power
    pending = np.zeros(HOP, np.float32)
    for block in chain(blocks, [np.zeros((4 * HOP, 1), np.float32)]):
        pending = np.concatenate([pending, block[:, 0]])
        if len(pending) >= 2 * HOP:
            frames = sliding_window_view(pending, 2 * HOP)[::HOP]
            yield np.sqrt(filters @ np.square(magnitudes(frames, size=2 * HOP)).T)
            pending = pending[len(frames) * HOP :]


def _rebuilt(parts: Iterable[Doubles]) -> Iterator[Doubles]:
    """Segment by segment, each fading into the next."""
    pending, tail = np.zeros((_BANDS, 0)), None
    for part in parts:
        pending = np.concatenate([pending, part], axis=1)
        while pending.shape[1] > SEGMENT_FRAMES:
            segment = _joined(tail, _through_transform(pending[:, :SEGMENT_FRAMES]))
            yield segment[:, :_HALF]
            pending, tail = pending[:, _HALF:], segment[:, _HALF:]
    padded = np.pad(pending, ((0, 0), (0, SEGMENT_FRAMES - pending.shape[1])), "edge")
    yield _joined(tail, _through_transform(padded))[:, : pending.shape[1]]


def _joined(tail: Doubles | None, segment: Doubles) -> Doubles:
    if tail is not None:
        segment[:, :_HALF] = tail + np.linspace(0, 1, _HALF) * (segment[:, :_HALF] - tail)
    return segment


def _through_transform(levels: Doubles) -> Doubles:
    floor = max(_FLOOR_SHARE * levels.max(), _LOWEST_FLOOR)
    accents = inverse(transform(standardised(accents_of(levels + floor))))
    return np.asarray((energies_from(accents, levels + floor) - floor).clip(min=0))


def _shares(hz: Doubles) -> Doubles:
    """(bands, frequencies): mel triangles, of which the lowest stays high so as not to lose the bass."""
    edges = mel_edges(0, SAMPLE_RATE / 2, _BANDS)
    return triangles_between(edges, hz.clip(min=edges[1]))


@lru_cache(maxsize=2)
def band_noises(rate: int) -> Floats:
    """(bands, frames): pink, of unit power. The thesis keeps the recording's phases, and with them its pitches."""
    hz = np.linspace(0, rate / 2, _NOISE_FRAMES // 2 + 1)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random((_BANDS, len(hz))))
    noises = np.fft.irfft(np.sqrt(_shares(hz) * (hz > 40) / hz.clip(min=1)) * phases)
    unit: Floats = (noises / noises.std(axis=1, keepdims=True).clip(min=1e-12)).astype(np.float32)
    return unit
