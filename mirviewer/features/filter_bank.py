"""Energy per piano key from 88 elliptic band-passes (Müller, Kurth and Clausen 2005; Kreuzer 2008, §3).

Filtering forwards and backwards multiplies the spectrum by |H|², so that is done directly: one long Fourier transform
serves all bands, and each band goes back to time from its own few bins, as an envelope at a low rate.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.imports import import_lock, scipy_fft
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.notes import PIANO_NOTES, PIANO_PITCHES, pitch_to_hz

_QUALITY = 25
_SAMPLE_RATE = 11025
# The lowest band is 1.1 Hz wide and rings for this long, far beyond the margin of an excerpt.
_RINGING_SECONDS = 16
_CORE_SECONDS = 48
_BLOCK_SECONDS = _CORE_SECONDS + 2 * _RINGING_SECONDS
# Further from its centre than this share, a band passes 100 dB less and is taken as zero.
_REACH = 0.045
_RESPONSE_POINTS = 1000
_LEAST_SAMPLES_PER_FRAME = 20


@dataclass(frozen=True, eq=False)
class _Band:
    bins: slice
    gains: Floats


def filter_bank_pitch(excerpts: Iterable[Excerpt], tuning_hz: float) -> Feature:
    """88 rows, A0 to C8: the mean power over 200 ms. A full-scale sine gives about 1."""
    parts = []
    for samples, frames in _blocks(excerpts):
        spectrum = scipy_fft().rfft(samples, _BLOCK_SECONDS * _SAMPLE_RATE, norm="forward")
        parts.append(np.array([_power(spectrum[band.bins] * band.gains)[:frames] for band in _bands(tuning_hz)]))
    return Feature(np.concatenate(parts, axis=1), FRAME_RATE, PIANO_NOTES)


def band_pass(pitch: int, tuning_hz: float) -> tuple[Doubles, int]:
    """Second-order sections of order 8 in all, and the sample rate that they are made for."""
    with import_lock:
        import scipy.signal

    rate = 22050 if pitch >= 93 else 4410 if pitch >= 57 else 882
    edges = pitch_to_hz(pitch, tuning_hz) * (1 + np.array([-0.5, 0.5]) / _QUALITY)
    return scipy.signal.ellip(4, 1, 50, edges, "bandpass", output="sos", fs=rate), rate


@lru_cache(maxsize=2)
def _bands(tuning_hz: float) -> list[_Band]:
    with import_lock:
        import scipy.signal

    bands = []
    for pitch in PIANO_PITCHES:
        centre = float(pitch_to_hz(pitch, tuning_hz)) * _BLOCK_SECONDS
        first, stop = round(centre * (1 - _REACH)), round(centre * (1 + _REACH))
        sections, rate = band_pass(pitch, tuning_hz)
        grid = np.linspace(first, stop, _RESPONSE_POINTS)
        _, response = scipy.signal.sosfreqz(sections, grid / _BLOCK_SECONDS, fs=rate)
        # Twice, to make up for the negative frequencies.
        gains = np.interp(np.arange(first, stop), grid, 2 * np.abs(response) ** 2)
        bands.append(_Band(slice(first, stop), gains.astype(np.float32)))
    return bands


def _blocks(excerpts: Iterable[Excerpt]) -> Iterator[tuple[Floats, int]]:
    """Overlapping blocks of samples, each with the number of frames in its core."""
    size, step, core_frames = _BLOCK_SECONDS * _SAMPLE_RATE, _CORE_SECONDS * _SAMPLE_RATE, _CORE_SECONDS * FRAME_RATE
    pending = np.zeros(_RINGING_SECONDS * _SAMPLE_RATE, np.float32)
    frames = 0
    for excerpt in excerpts:
        pending = np.concatenate([pending, excerpt.resampled(_SAMPLE_RATE).core()])
        frames += math.ceil((excerpt.end - excerpt.start) * FRAME_RATE - 1e-9)
        while len(pending) >= size:
            yield pending[:size], core_frames
            pending, frames = pending[step:], frames - core_frames
    while frames > 0:
        yield pending, min(frames, core_frames)
        pending, frames = pending[step:], frames - core_frames


def _power(bins: Floats) -> Floats:
    """Of one band, from the start of the block's core."""
    hops = _BLOCK_SECONDS * FRAME_RATE
    per_hop = scipy_fft().next_fast_len(max(_LEAST_SAMPLES_PER_FRAME, math.ceil(len(bins) / hops)))
    squares = np.abs(scipy_fft().ifft(bins, hops * per_hop, norm="forward")).reshape(hops, per_hop) ** 2
    # By the trapezoid rule, or the frames would be half a sample of the envelope early.
    means = squares[:-1].mean(axis=1) + np.diff(squares[:, 0]) / (2 * per_hop)
    means = means[_RINGING_SECONDS * FRAME_RATE - 1 :]
    power: Floats = (means[:-1] + means[1:]) / 2
    return power
