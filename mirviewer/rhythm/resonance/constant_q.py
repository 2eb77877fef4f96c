"""A spectrogram with a row per semitone and the same frame rate in every row (section 2.2)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Doubles, Floats

FRAME_RATE = 200
LOWEST_PITCH, BINS = 19, 93  # MIDI numbers from G0 to D♯8

_CYCLES = 1 / (2 ** (1 / 12) - 1)  # per window
_TOP_SAMPLE_RATE = 64 * FRAME_RATE
_LONGEST_HOP = 16  # samples: under half of an octave's shortest window


def constant_q(excerpt: Excerpt, *, context: int = 0) -> Floats:
    """(BINS, frames) magnitudes, with `context` more frames at both ends. A full-scale sine gives 1/4.

    The thesis gives each bin its own hop and interpolates. Halving the sample rate from octave to octave makes it
    cheap to measure every frame instead.
    """
    count = math.ceil((excerpt.end - excerpt.start) * FRAME_RATE - 1e-9) + 2 * context
    first = MARGIN_SECONDS * FRAME_RATE - context
    hertz = 440 * 2 ** ((LOWEST_PITCH + np.arange(BINS) - 69) / 12)
    values = np.empty((BINS, count), np.float32)
    for octave, top in enumerate(range(BINS, 0, -12)):
        excerpt = excerpt.resampled(max(_TOP_SAMPLE_RATE >> octave, FRAME_RATE))
        rows = slice(max(0, top - 12), top)
        values[rows] = _octave(excerpt, hertz[rows], first, count)
    return values


def _octave(excerpt: Excerpt, hertz: Doubles, first: int, count: int) -> Floats:
    kernels = _kernels(hertz / excerpt.rate)
    length, frame_hop = kernels.shape[1], excerpt.rate // FRAME_RATE
    # The highest windows are shorter than a frame. Several are averaged, or a click could fall between two.
    hop = min(frame_hop, _LONGEST_HOP)
    steps = frame_hop // hop
    weights = np.bartlett(2 * steps + 1)[1:-1].astype(np.float32) / steps
    start = first * frame_hop - (steps - 1) * hop - length // 2
    windows = sliding_window_view(excerpt.samples[start:], length)[::hop][: (count + 1) * steps - 1]
    real, imaginary = np.split(kernels @ np.ascontiguousarray(windows).T, 2)
    magnitudes = np.sqrt(real**2 + imaginary**2)
    averaged = np.zeros((len(hertz), count), np.float32)
    for step, weight in enumerate(weights):
        averaged += weight * magnitudes[:, step::steps][:, :count]
    return averaged


def _kernels(cycles_per_sample: Doubles) -> Floats:
    """The Hann-windowed cosine of each bin, then the sine of each."""
    lengths = _CYCLES / cycles_per_sample[:, None]
    reach = int(lengths.max() / 2)
    offsets = np.arange(-reach, reach + 1)
    windows = np.cos(np.pi * (offsets / lengths).clip(-0.5, 0.5)) ** 2 / lengths
    phases = 2 * np.pi * np.outer(cycles_per_sample, offsets)
    return np.concatenate([windows * np.cos(phases), windows * np.sin(phases)], dtype=np.float32)
