"""Energy per piano key, and the tuning that places the keys."""

import mmap
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles
from mirviewer.common.imports import import_lock
from mirviewer.features.bands import triangles_around
from mirviewer.features.feature import FRAME_RATE as FRAME_RATE
from mirviewer.features.feature import Feature
from mirviewer.features.notes import PIANO_NOTES, PIANO_PITCHES, STANDARD_TUNING_HZ, hz_to_pitch, pitch_to_hz
from mirviewer.features.spectrum import magnitudes

SAMPLE_RATE = 11025
WINDOW = 2048
FFT_SIZE = 4096

# Wide enough for the piano's keys at every tuning that can be set.
_GRID = np.arange(17, 112.1, 0.25)
_BIN_PITCHES = hz_to_pitch(np.linspace(0, SAMPLE_RATE / 2, FFT_SIZE // 2 + 1))
BAND_HALF_WIDTH = 0.75


class FinePitch:
    """Energies on a grid of quarter semitones. The tuning is known only at the end of a recording; this is small
    enough to keep until then, where the spectra are not."""

    def __init__(self, excerpts: Iterable[Excerpt] = ()) -> None:
        self.blocks: list[NDArray[np.uint16]] = []  # each (grid, frames), as upper halves of float32: good to 0.4 %
        self._magnitude_sum = np.zeros(len(_BIN_PITCHES))
        for excerpt in excerpts:
            self.add(excerpt)

    @property
    def tuning_hz(self) -> float:
        return _estimate_tuning(self._magnitude_sum)

    def add(self, excerpt: Excerpt) -> None:
        spectra = magnitudes(excerpt.resampled(SAMPLE_RATE).frames(WINDOW, FRAME_RATE), size=FFT_SIZE)
        self._magnitude_sum += spectra.sum(axis=0)
        energies = _grid_weights() @ np.square(spectra.T, order="C")
        # Mapped, as the heap would keep their memory when they go.
        block = np.frombuffer(mmap.mmap(-1, 2 * energies.size), np.uint16).reshape(energies.shape)
        block[:] = (energies.view(np.uint32) + 0x8000) >> 16
        self.blocks.append(block)


def pitch_energies(fine: FinePitch, tuning_hz: float) -> Feature:
    """88 rows, A0 to C8, at 10 frames a second. The blocks of `fine` are used up, to make room."""
    centres = hz_to_pitch(pitch_to_hz(np.array(PIANO_PITCHES, float), tuning_hz))
    weights = triangles_around(centres, _GRID, BAND_HALF_WIDTH)
    frames, first = np.empty((sum(block.shape[1] for block in fine.blocks), len(weights)), np.float32), 0
    while fine.blocks:
        block = weights @ (fine.blocks.pop(0).astype(np.uint32) << 16).view(np.float32)
        frames[first : (first := first + block.shape[1])] = block.T
    return Feature(np.ascontiguousarray(frames.T), FRAME_RATE, PIANO_NOTES)


def _estimate_tuning(spectrum: Doubles) -> float:
    """The mean position of the spectrum's peaks within their semitones, as an angle. Within ±50 cents of 440 Hz."""
    # The range has sloping ends: a sharp edge would make noise pull one way.
    weighted = spectrum * np.interp(_BIN_PITCHES, [57, 63, 94, 100], [0, 1, 1, 0])
    pull = np.sum(weighted * np.exp(2j * np.pi * _BIN_PITCHES))
    if abs(pull) <= 0.005 * weighted.sum():  # silence and noise have no tuning
        return STANDARD_TUNING_HZ
    return round(float(pitch_to_hz(69 + np.angle(pull) / (2 * np.pi))), 2)


@cache
def _grid_weights() -> Any:
    with import_lock:
        import scipy.sparse

    return scipy.sparse.csr_array(triangles_around(_GRID, _BIN_PITCHES, _GRID[1] - _GRID[0]))
