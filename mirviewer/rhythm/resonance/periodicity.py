"""How strongly the accents excite a resonator at each tempo (sections 2.5 and 2.6)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.imports import scipy_fft
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import Feature
from mirviewer.rhythm import tempogram
from mirviewer.rhythm.resonance.accents import BANDS, AccentFeatures, differentiator
from mirviewer.rhythm.resonance.constant_q import FRAME_RATE
from mirviewer.rhythm.resonance.resonators import resonator

SLOWEST_BPM, FASTEST_BPM = 30, 500

_CYCLES = 8  # of a resonator, and of a segment; segments overlap by half
_SLOPE_CYCLES = 1 / 8
# A resonator passes little above its sixth harmonic, so a slow one can be read at a fraction of the frame rate.
_SAMPLES_PER_CYCLE = 24
# The reach of the slowest resonator and its differentiator, and half of its segment.
_RINGING = math.ceil((_CYCLES / 2 + _SLOPE_CYCLES) * 60 * FRAME_RATE / SLOWEST_BPM)
_MARGIN = _RINGING + _CYCLES // 2 * 60 * FRAME_RATE // SLOWEST_BPM
_BLOCK = 2**15 - 2 * _MARGIN
_TEMPOGRAM_RATE = 5


@dataclass(frozen=True, eq=False)
class Periodicity:
    tempi: Doubles  # every whole BPM from SLOWEST_BPM to FASTEST_BPM
    full: Doubles  # (9, tempi): each band, then all pitch classes together
    compact: Doubles  # all bands times all pitch classes: the one to draw and to pick peaks from
    tempogram: Feature  # 0..1, a row for each of `tempogram.tempi()`; its time 0 is the features' start


def periodicity(features: AccentFeatures, progress: Progress = no_progress) -> Periodicity:
    """Peaks at a pulse's tempo, at its multiples and at its fractions. All zero where there can be no pulse."""
    tempi = np.arange(SLOWEST_BPM, FASTEST_BPM + 1.0)
    frames = features.curves.shape[1]
    full = np.zeros((BANDS + 1, len(tempi)))
    picture = np.zeros((len(tempogram.tempi()), math.ceil(frames * _TEMPOGRAM_RATE / FRAME_RATE)), np.float32)
    if features.may_have_pulse:
        bank = resonate(features.curves, tempi, progress)
        strengths = np.array([each.totals / len(each.centres()) for each in bank]).T
        full[:BANDS], full[BANDS] = strengths[:BANDS], strengths[BANDS:].sum(axis=0)
        _draw(picture, bank)
    labels = tuple(f"{bpm:.1f}" for bpm in tempogram.tempi())
    return Periodicity(tempi, full, full[:BANDS].sum(axis=0) * full[BANDS], Feature(picture, _TEMPOGRAM_RATE, labels))


class _Resonance:
    """One tempo's resonator, and the height of its output in each segment of the blocks fed to it so far."""

    def __init__(self, bpm: float, curves: Floats, size: int) -> None:
        period = 60 * FRAME_RATE / bpm
        self._frames, self._size, self._hop = curves.shape[1], size, _CYCLES * period / 2
        self._segments = max(1, int(self._frames / self._hop) - 1)
        self._samples = min(size, _fast_even_length(size * _SAMPLES_PER_CYCLE / period))
        kernel = np.convolve(resonator(period, _CYCLES), _slope(_SLOPE_CYCLES * period))
        centred = np.roll(np.pad(kernel.astype(np.float32), (0, size - len(kernel))), -(len(kernel) // 2))
        self._response = scipy_fft().rfft(centred)[: self._samples // 2 + 1] * (self._samples / size)
        self.totals = np.zeros(len(curves))
        self.compact: list[Floats] = []

    def centres(self) -> Doubles:
        """Of the segments, in seconds."""
        return np.arange(1, self._segments + 1) * self._hop / FRAME_RATE

    def feed(self, spectra: NDArray[np.complex64], first: int, origin: int) -> None:
        """Takes the segments centred in the block at frame `first`. The transform begins at frame `origin`."""
        begin = max(1, math.ceil(first / self._hop))
        end = min(self._segments + 1, math.ceil((first + _BLOCK) / self._hop))
        if begin >= end:
            return
        output = scipy_fft().irfft(spectra[:, : len(self._response)] * self._response, self._samples, overwrite_x=True)
        borders = np.minimum(np.arange(begin - 1, end + 1) * self._hop, self._frames - 1)
        columns = ((borders - origin) * self._samples / self._size).astype(int)
        halves = np.maximum.reduceat(np.abs(output, out=output)[:, : columns[-1] + 1], columns[:-1], axis=1)
        heights = np.maximum(halves[:, :-1], halves[:, 1:])
        self.totals += heights.sum(axis=1)
        self.compact.append(heights[:BANDS].sum(axis=0) * heights[BANDS:].sum(axis=0))


def _fast_even_length(least: float) -> int:
    return 2 * int(scipy_fft().next_fast_len(math.ceil(least / 2), real=True))


def _slope(order: float) -> Doubles:
    """A blend of the two nearest differentiators: rounding the order would cut steps into the fast tempi."""
    below, share = int(order), order % 1
    return (1 - share) * np.pad(differentiator(below), 1) + share * differentiator(below + 1)


def resonate(curves: Floats, tempi: Doubles, progress: Progress) -> list[_Resonance]:
    frames = curves.shape[1]
    unwrapped = max(frames, _RINGING + 1) + _RINGING + 1  # a single block needs only room to ring out
    size = _fast_even_length(_BLOCK + 2 * _MARGIN if frames > _BLOCK else unwrapped)
    bank = [_Resonance(bpm, curves, size) for bpm in tempi]
    means = curves.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
    blocks = range(0, frames, _BLOCK)
    for block, first in enumerate(blocks):
        origin = max(0, first - _MARGIN)
        spectra = scipy_fft().rfft(curves[:, origin : first + _BLOCK + _MARGIN] - means, size)
        for index, resonance in enumerate(bank):
            if index % 32 == 0:  # the cost of a resonator grows with its tempo
                progress((block + (index / len(bank)) ** 2) / len(blocks))
            resonance.feed(spectra, first, origin)
    return bank


def _draw(picture: Floats, bank: list[_Resonance]) -> None:
    times = np.arange(picture.shape[1]) / _TEMPOGRAM_RATE
    for row, bpm in zip(picture, tempogram.tempi(), strict=True):
        below, share = int(bpm) - SLOWEST_BPM, bpm % 1
        for resonance, weight in ((bank[below], 1 - share), (bank[below + 1], share)):
            row += weight * np.interp(times, resonance.centres(), np.concatenate(resonance.compact))
    # Soft passages count like loud ones, but the ripple of a pause is not blown up into a pulse.
    peaks = picture.max(axis=0)
    picture /= np.maximum(peaks, max(np.median(peaks), 0.05 * peaks.max(), 1e-9))
