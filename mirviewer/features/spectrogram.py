"""Spectrogram and constant-Q transform for display, one byte per cell."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Bytes, Doubles, Floats
from mirviewer.features.frames import hann
from mirviewer.features.notes import hz_to_pitch, pitch_to_hz
from mirviewer.features.settings import SettingDescription, Settings, setting
from mirviewer.features.spectrum import magnitudes

FLOOR_DB, DB_PER_STEP = -120.0, 0.5

_ROWS_PER_SEMITONE = 3
_PIANO_RANGE = (20.5, 108.5)
_LOWEST_LOG_PITCH = 15.5  # 20 Hz
_LINEAR_ROWS = 768
_HIGHEST_RATE = 48000
_LONGEST_HOP_SECONDS = 0.05
# Cycles per window: enough to part neighbouring semitones. The bass is cut short so that its notes stay apart in time.
_Q, _LONGEST_CQT_SECONDS = 36, 0.45
_CQT_TOP_RATE = 12800


@dataclass(frozen=True)
class SpectrogramSettings(Settings):
    method: str = setting("cqt", "Method", "", choices={"cqt": "Notes (CQT)", "stft": "Spectrogram"})
    window: int = setting(
        4096,
        "Window",
        "Long windows part pitches, short ones part attacks. Samples are counted at 44.1 kHz.",
        choices={size: f"{size / 44.1:.0f} ms ({size} samples)" for size in (256, 512, 1024, 2048, 4096, 8192, 16384)},
    )
    axis: str = setting(
        "piano",
        "Axis",
        "How frequencies are spaced and labelled",
        choices={"piano": "Piano keys", "log": "Hz, logarithmic", "linear": "Hz, linear"},
    )

    def relevant_descriptions(self) -> dict[str, SettingDescription]:
        if self.method == "stft":
            return self.descriptions()
        axis = self.descriptions()["axis"]
        logarithmic = {value: label for value, label in (axis.choices or {}).items() if value != "linear"}
        return {"axis": replace(axis, choices=logarithmic)}

    @property
    def is_linear(self) -> bool:
        return self.method == "stft" and self.axis == "linear"

    def extent(self, sample_rate: int) -> tuple[float, float]:
        """The lower and upper edge of the rows: Hz if linear, else MIDI pitch at A = 440 Hz."""
        nyquist = min(sample_rate, _HIGHEST_RATE) / 2
        if self.is_linear:
            return 0, nyquist
        if self.method == "cqt" or self.axis == "piano":
            return _PIANO_RANGE
        return _LOWEST_LOG_PITCH, math.floor(hz_to_pitch(nyquist)) - 0.5

    def frames_per_column(self, column_rate: int) -> int:
        """A wide column shows the loudest of several frames, so that no short note falls between two."""
        hop = min(_LONGEST_HOP_SECONDS, self.window / 44100) if self.method == "stft" else _LONGEST_HOP_SECONDS
        return math.ceil(1 / (column_rate * hop))


def spectrogram(excerpt: Excerpt, settings: SpectrogramSettings, column_rate: int) -> Bytes:
    """(rows, columns), lowest row first. A value v stands for `FLOOR_DB` + v · `DB_PER_STEP` dB of full scale."""
    group = settings.frames_per_column(column_rate)
    if settings.method == "cqt":
        levels = _constant_q(excerpt, column_rate * group)
    else:
        levels = _short_time(excerpt.resampled(min(excerpt.rate, _HIGHEST_RATE)), settings, column_rate * group)
    if group > 1:
        levels = np.pad(levels, ((0, -len(levels) % group), (0, 0))).reshape(-1, group, levels.shape[1]).max(axis=1)
    steps = (20 * np.log10(levels + 1e-9) - FLOOR_DB) / DB_PER_STEP
    return np.ascontiguousarray((steps + 0.5).clip(0, 255).astype(np.uint8).T)


def _row_edges(extent: tuple[float, float]) -> Doubles:
    return np.linspace(*extent, round((extent[1] - extent[0]) * _ROWS_PER_SEMITONE) + 1)


def _short_time(excerpt: Excerpt, settings: SpectrogramSettings, frame_rate: int) -> Floats:
    length = max(4, round(settings.window * excerpt.rate / 44100))
    size = 1 << math.ceil(math.log2(length))
    spectra = magnitudes(excerpt.frames(length, frame_rate), size=size)
    extent = settings.extent(excerpt.rate)
    edges_hz = np.linspace(*extent, _LINEAR_ROWS + 1) if settings.is_linear else pitch_to_hz(_row_edges(extent))
    edges = edges_hz * size / excerpt.rate
    centres = (edges[:-1] + edges[1:]) / 2
    # A row narrower than a bin is interpolated; a wider one shows its strongest bin.
    below = centres.astype(int).clip(max=size // 2 - 1)
    share = (centres - below).clip(max=1).astype(np.float32)
    rows: Floats = spectra[:, below] * (1 - share) + spectra[:, below + 1] * share
    wide = np.flatnonzero((np.diff(edges) > 1) & (edges[1:] <= size // 2))
    if len(wide):
        firsts = np.ceil(edges[wide]).astype(int)
        rows[:, wide] = np.maximum.reduceat(spectra[:, : math.ceil(edges[wide[-1] + 1])], firsts, axis=1)
    rows[:, centres > size // 2] = 0
    return rows


def _constant_q(excerpt: Excerpt, frame_rate: int) -> Floats:
    """Octave by octave from the top, halving the sample rate each time (Schörkhuber and Klapuri 2010)."""
    octaves = []
    for rate, kernels in _octave_kernels():
        excerpt = excerpt.resampled(rate)
        octaves.append(np.abs((excerpt.frames(len(kernels), frame_rate) @ kernels).view(np.complex64)))
    return np.concatenate(octaves[::-1], axis=1)


@cache
def _octave_kernels() -> list[tuple[int, Floats]]:
    """Per octave, its sample rate and (samples, 2 · rows) kernels with real and imaginary parts side by side."""
    edges = _row_edges(_PIANO_RANGE)
    frequencies = pitch_to_hz((edges[:-1] + edges[1:]) / 2)
    octaves = []
    for number, top in enumerate(range(len(frequencies), 0, -12 * _ROWS_PER_SEMITONE)):
        rate = _CQT_TOP_RATE >> min(number, 5)
        rows = frequencies[max(0, top - 12 * _ROWS_PER_SEMITONE) : top]
        halves = (np.minimum(_Q / rows, _LONGEST_CQT_SECONDS) * rate / 2).astype(int)
        kernels = np.zeros((2 * halves.max() + 1, len(rows)), np.complex64)
        for row, (frequency, half) in enumerate(zip(rows, halves, strict=True)):
            offsets, window = np.arange(-half, half + 1), hann(2 * half + 1)
            wave = np.exp(2j * np.pi * frequency * offsets / rate)
            kernels[halves.max() + offsets, row] = wave * window * 2 / window.sum()
        octaves.append((rate, kernels.view(np.float32)))
    return octaves
