"""Changing time without changing pitch: a phase vocoder with identity phase locking (Laroche and Dolson, 1999).

Each frame is taken from exactly where the time map says, so nothing drifts, however long the sound.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Floats, Integers

# From positions in the result to positions in the source, both in samples. It rises, also before 0.
TimeMap: TypeAlias = Callable[[Doubles], Doubles]

# Windows of 64 ms: longer ones blur attacks, shorter ones make low chords rough.
_HOP_SECONDS = 0.016
_OVERLAP = 4
_HOPS_PER_BLOCK = 24


def stretched(
    blocks: Iterable[Floats], rate: int, time_map: TimeMap, *, channels: int, linked: bool = True
) -> Iterator[Floats]:
    """(frames, channels) blocks, until the map passes the end of the source.

    `linked` channels keep their phase differences, and so their stereo image. Unrelated ones sound better apart.
    """
    hop = 64 * max(1, round(_HOP_SECONDS * rate / 64))  # a multiple that suits the FFT
    size = _OVERLAP * hop
    source = _Source(blocks, channels)
    vocoder = _Vocoder(hop, channels, linked=linked)
    position = hop - size  # where the first window that reaches sample 0 begins
    while True:
        places = position + np.arange(_HOPS_PER_BLOCK * hop, dtype=np.float64)
        starts = np.rint(time_map(places[::hop] + size // 2)).astype(np.int64) - size // 2
        block = vocoder.next_block(source.windows(starts - hop, hop + size))
        is_within = time_map(places) < source.end
        yield block[is_within & (places >= 0)]
        if not is_within[-1]:
            return
        position += len(places)


class _Source:
    """Windows at rising positions of a stream, with silence before and after it."""

    def __init__(self, blocks: Iterable[Floats], channels: int) -> None:
        self.end = np.inf  # until it has been reached
        self._blocks = iter(blocks)
        self._held = np.zeros((channels, 0), np.float32)
        self._read = 0

    def windows(self, starts: Integers, length: int) -> Floats:
        """(starts, channels, length)"""
        first, last = int(starts[0]), int(starts[-1]) + length
        while self._read < min(last, self.end):
            if (block := next(self._blocks, None)) is None:
                self.end = self._read
            else:
                self._held = np.concatenate([self._held, block.T], axis=1)
                self._read += len(block)
        self._held = self._held[:, max(0, first - self._read + self._held.shape[1]) :]
        span = np.zeros((len(self._held), last - first), np.float32)
        known = span[:, max(0, -first) :][:, : self._held.shape[1]]
        known[:] = self._held[:, : known.shape[1]]
        return sliding_window_view(span, length, axis=1).swapaxes(0, 1)[starts - first]


class _Vocoder:
    def __init__(self, hop: int, channels: int, *, linked: bool) -> None:
        self._hop, self._linked = hop, linked
        self._window = np.hanning(_OVERLAP * hop + 1)[:-1].astype(np.float32)
        bins = len(self._window) // 2 + 1
        self._last_spectrum: NDArray[np.complexfloating[Any, Any]] = np.zeros((1, channels, bins), np.complex64)
        self._rotation = np.zeros((1 if linked else channels) * bins, np.float32)
        self._tail = np.zeros((_OVERLAP - 1, channels, hop), np.float32)

    def next_block(self, windows: Floats) -> Floats:
        """One hop of sound for each window. The windows begin a hop early, which shows how their phases move."""
        spectra = np.fft.rfft(windows[..., self._hop :] * self._window)
        earlier = np.fft.rfft(windows[..., : -self._hop] * self._window)
        # A frame continues the one before it, once it is turned by the angle between that and its own past.
        mismatch = np.concatenate([self._last_spectrum, spectra[:-1]]) * earlier.conj()
        self._last_spectrum = spectra[-1:]
        power = np.square(np.abs(spectra), dtype=np.float32)
        if self._linked:
            mismatch, power = mismatch.sum(axis=1, keepdims=True), power.sum(axis=1, keepdims=True)
        angles = self._locked_rotations(np.angle(mismatch), _nearest_peaks(power))
        frames = np.fft.irfft(spectra * (np.cos(angles) + 1j * np.sin(angles)))
        return self._overlap_add(frames * (self._window * (self._hop / np.square(self._window).sum())))

    def _locked_rotations(self, steps: Floats, peaks: Integers) -> Floats:
        """All bins of a partial turn with its peak."""
        _, groups, bins = steps.shape
        flat_peaks = peaks + bins * np.arange(groups)[:, None]
        angles = np.empty_like(steps)
        for index, step in enumerate(steps):
            angles[index] = (self._rotation + step.ravel())[flat_peaks[index]]
            self._rotation = angles[index].ravel()
        self._rotation = self._rotation % np.float32(2 * np.pi)
        return angles

    def _overlap_add(self, frames: Floats) -> Floats:
        count, channels, _ = frames.shape
        hops = np.concatenate([self._tail, np.zeros((count, channels, self._hop), np.float32)])
        for index, part in enumerate(np.split(frames, _OVERLAP, axis=2)):
            hops[index : index + count] += part
        self._tail = hops[count:]
        return hops[:count].swapaxes(1, 2).reshape(-1, channels)


def _nearest_peaks(power: Floats) -> Integers:
    """For each bin of the last axis, the nearest local maximum."""
    count = power.shape[-1]
    bins = np.arange(count)
    is_peak = np.ones(power.shape, bool)
    is_peak[..., 1:] = power[..., 1:] > power[..., :-1]
    is_peak[..., :-1] &= power[..., :-1] >= power[..., 1:]
    below = np.maximum.accumulate(np.where(is_peak, bins, -count), axis=-1)
    above = np.minimum.accumulate(np.where(is_peak, bins, 2 * count)[..., ::-1], axis=-1)[..., ::-1]
    return np.where(bins - below <= above - bins, below, above)
