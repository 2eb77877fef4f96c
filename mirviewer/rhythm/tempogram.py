"""The strength of every tempo over time (Grosche, Müller and Kurth 2010)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import Feature
from mirviewer.features.frames import hann, smoothed
from mirviewer.features.settings import SettingDescription, Settings, setting
from mirviewer.rhythm.novelty import NOVELTY_RATE

SLOWEST_BPM, OCTAVES, ROWS_PER_OCTAVE = 30, 4, 48

_FRAME_RATE = 5
_FRAMES_PER_BLOCK = 1000


@dataclass(frozen=True)
class TempogramSettings(Settings):
    method: str = setting(
        "fourier",
        "Method",
        "",
        choices={
            "fourier": "Tempogram (Fourier)",
            "autocorrelation": "Tempogram (autocorr.)",
            "resonators": "Tempogram (resonators)",
        },
    )
    seconds: int = setting(
        8, "Window", "Long windows give a precise tempo, short ones follow rubato", limits=(3, 30), unit="s"
    )

    def relevant_descriptions(self) -> dict[str, SettingDescription]:
        return {} if self.method == "resonators" else self.descriptions()  # their windows follow the tempo


def tempi() -> Doubles:
    """The BPM of each row, evenly spaced in octaves."""
    return SLOWEST_BPM * 2 ** (np.arange(OCTAVES * ROWS_PER_OCTAVE + 1) / ROWS_PER_OCTAVE)


def tempogram(novelty: Floats, settings: TempogramSettings, progress: Progress = no_progress) -> Feature:
    """From 0 to 1. Fourier shows a pulse and its multiples, autocorrelation a pulse and its fractions."""
    pulses = (novelty - smoothed(novelty[None], hann(NOVELTY_RATE + 1))[0]).clip(min=0)
    window = hann(settings.seconds * NOVELTY_RATE + 1)
    segments = sliding_window_view(np.pad(pulses, len(window) // 2), len(window))[:: NOVELTY_RATE // _FRAME_RATE]
    measure = _fourier if settings.method == "fourier" else _autocorrelation
    values = np.empty((len(tempi()), len(segments)), np.float32)
    scales = np.empty(len(segments), np.float32)
    for first in range(0, len(segments), _FRAMES_PER_BLOCK):
        progress(first / len(segments))
        block = slice(first, first + _FRAMES_PER_BLOCK)
        values.T[block], scales[block] = measure(segments[block], window)
    # Soft passages count like loud ones, but the few clicks of a pause are not blown up into a pulse.
    values /= np.maximum(scales, np.median(scales)) + 1e-3
    return Feature(values.clip(0, 1, out=values), _FRAME_RATE, tuple(f"{bpm:.1f}" for bpm in tempi()))


def _without_mean(segments: Floats, window: Floats) -> Floats:
    centred: Floats = (segments - (segments @ window)[:, None] / window.sum()) * window
    return centred


def _fourier(segments: Floats, window: Floats) -> tuple[Floats, Floats]:
    """(segments, tempi) strengths, and per segment the most that they could be."""
    phases = np.outer(np.arange(len(window)) / NOVELTY_RATE, 2 * np.pi * tempi() / 60).astype(np.float32)
    centred = _without_mean(segments, window)
    return np.hypot(centred @ np.cos(phases), centred @ np.sin(phases)), segments @ window


def _autocorrelation(segments: Floats, window: Floats) -> tuple[Floats, Floats]:
    lags = 60 * NOVELTY_RATE / tempi()
    size = 1 << int(len(window) + lags.max() + 1).bit_length()
    spectra = np.fft.rfft(_without_mean(segments, np.sqrt(window)), size)
    products = np.fft.irfft(np.abs(spectra) ** 2).astype(np.float32)
    below, share = lags.astype(int), (lags % 1).astype(np.float32)
    return products[:, below] * (1 - share) + products[:, below + 1] * share, products[:, 0]
