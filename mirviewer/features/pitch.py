"""Energy per piano key, with the keys placed by the tuning."""

import mmap
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.common.imports import import_lock
from mirviewer.features.bands import triangles_around
from mirviewer.features.feature import FRAME_RATE as FRAME_RATE
from mirviewer.features.feature import Feature
from mirviewer.features.notes import PIANO_NOTES, PIANO_PITCHES, hz_to_pitch, pitch_to_hz
from mirviewer.features.spectrum import magnitudes
from mirviewer.features.tuning import TuningCurve, estimate_tuning, in_tune, pull_weights

SAMPLE_RATE = 11025
WINDOW = 2048
FFT_SIZE = 4096

# Wide enough for the piano's keys at every tuning that can be set.
_GRID = np.arange(17, 112.1, 0.25)
_BIN_PITCHES = hz_to_pitch(np.linspace(0, SAMPLE_RATE / 2, FFT_SIZE // 2 + 1))
_PULLING_BINS = 1024  # up to F7
_PULL_WEIGHTS = pull_weights(_BIN_PITCHES[:_PULLING_BINS])
BAND_HALF_WIDTH = 0.75


class FinePitch:
    """Energies on a grid of quarter semitones. The tuning is known only at the end of a recording; this is small
    enough to keep until then, where the spectra are not."""

    def __init__(self, excerpts: Iterable[Excerpt] = ()) -> None:
        self.blocks: list[NDArray[np.uint16]] = []  # each (grid, frames), as upper halves of float32: good to 0.4 %
        self._pulls: list[Floats] = []
        for excerpt in excerpts:
            self.add(excerpt)

    def tuning(self) -> tuple[float, TuningCurve]:
        return estimate_tuning(np.concatenate(self._pulls), FRAME_RATE)

    def add(self, excerpt: Excerpt) -> None:
        spectra = magnitudes(excerpt.resampled(SAMPLE_RATE).frames(WINDOW, FRAME_RATE), size=FFT_SIZE)
        self._pulls.append(spectra[:, :_PULLING_BINS] @ _PULL_WEIGHTS)
        energies = _grid_weights() @ np.square(spectra.T, order="C")
        # Mapped, as the heap would keep their memory when they go.
        block = np.frombuffer(mmap.mmap(-1, 2 * energies.size), np.uint16).reshape(energies.shape)
        block[:] = (energies.view(np.uint32) + 0x8000) >> 16
        self.blocks.append(block)


def pitch_energies(fine: FinePitch, tuning_hz: float, curve: TuningCurve = ()) -> Feature:
    """88 rows, A0 to C8, at 10 frames a second. The blocks of `fine` are used up, to make room."""
    frames, first = np.empty((sum(block.shape[1] for block in fine.blocks), len(PIANO_PITCHES)), np.float32), 0
    while fine.blocks:
        block = (fine.blocks.pop(0).astype(np.uint32) << 16).view(np.float32)
        times = (first + np.arange(block.shape[1])) / FRAME_RATE
        frames[first : (first := first + len(times))] = in_tune(_key_weights, block, times, tuning_hz, curve).T
    return Feature(np.ascontiguousarray(frames.T), FRAME_RATE, PIANO_NOTES)


@lru_cache(maxsize=16)
def _key_weights(tuning_hz: float) -> Floats:
    centres = hz_to_pitch(pitch_to_hz(np.array(PIANO_PITCHES, float), tuning_hz))
    return triangles_around(centres, _GRID, BAND_HALF_WIDTH)


@cache
def _grid_weights() -> Any:
    with import_lock:
        import scipy.sparse

    return scipy.sparse.csr_array(triangles_around(_GRID, _BIN_PITCHES, _GRID[1] - _GRID[0]))
