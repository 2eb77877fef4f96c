"""Onsets from the change between one frame and the next, with settings to suit the instrument.

After Bauer, Schiffner and Weihs, Einfluss der Musikinstrumente auf die Güte der Einsatzzeiterkennung, SFB 823
discussion paper 10/2012, TU Dortmund.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.settings import SettingDescription, Settings, setting
from mirviewer.features.spectrum import magnitudes
from mirviewer.rhythm.results import OnsetCurve
from mirviewer.rhythm.steadiness import is_steady

SAMPLE_RATE = 44100

_SILENT_PEAK = 1e-4  # 80 dB below full scale, where the rounding of samples begins to shape the spectrum


@dataclass(frozen=True)
class FrameOnsetSettings(Settings):
    measure: str = setting(
        "additive",
        "Measure",
        "Struck and plucked notes show in the amplitude, blown and bowed ones in the spectrum",
        choices={
            "amplitude": "Amplitude rise",
            "spectral": "Spectral change",
            "additive": "Weighted sum of both",
            "multiplicative": "Weighted product of both",
            "maximum": "The larger of both",
            "minimum": "The smaller of both",
        },
    )
    frame_length: int = setting(
        1024,
        "Frame",
        "Short frames place an onset precisely, long ones give a calmer curve",
        choices={length: f"{1000 * length / SAMPLE_RATE:.0f} ms" for length in (512, 1024, 2048, 4096)},
    )
    overlap: int = setting(0, "Overlap", "Of neighbouring frames; it helps long ones", choices={0: "None", 50: "Half"})
    weight: float = setting(0.5, "Amplitude weight", "The spectral change gets the rest", limits=(0, 1))
    time_at: str = setting(
        "centre", "Onset time", "Where in its frame an onset is put", choices={"centre": "Centre", "end": "End"}
    )
    threshold: float = setting(0.2, "Threshold", "Lower finds softer onsets, and more false ones", limits=(0, 1))

    @property
    def hop(self) -> int:
        return self.frame_length * (100 - self.overlap) // 100

    def relevant_descriptions(self) -> dict[str, SettingDescription]:
        """The measure is chosen as a method, and the threshold on the curve."""
        names = [
            "frame_length",
            "overlap",
            "time_at",
            *(["weight"] if self.measure in ("additive", "multiplicative") else []),
        ]
        return {name: self.descriptions()[name] for name in names}


# The best fixed settings that benchmarks/instruments.py finds, over slow and fast melodies.
INSTRUMENT_PRESETS: dict[str, FrameOnsetSettings] = {
    "piano": FrameOnsetSettings("maximum", overlap=0, threshold=0.2),
    "guitar": FrameOnsetSettings("additive", overlap=50, time_at="end", threshold=0.1),
    "flute": FrameOnsetSettings("spectral", overlap=50, threshold=0.1),
    "clarinet": FrameOnsetSettings("spectral", overlap=50, threshold=0.2),
    "trumpet": FrameOnsetSettings("spectral", overlap=50, threshold=0.2),
    "violin": FrameOnsetSettings("spectral", overlap=50, threshold=0.2),
}


@dataclass(frozen=True, eq=False)
class FrameChanges:
    """Both measures, 0..1 over the recording, for consecutive frames of which the first begins at `start` seconds."""

    amplitude: Floats
    spectral: Floats
    start: float


def frame_onsets(excerpts: Iterable[Excerpt], settings: FrameOnsetSettings) -> OnsetCurve:
    return onset_curve(frame_changes(excerpts, settings), settings)


def frame_changes(excerpts: Iterable[Excerpt], settings: FrameOnsetSettings) -> FrameChanges:
    """The slow half of `frame_onsets`. It depends on the frame length and the overlap alone."""
    parts: list[Floats] = []
    first, end, steady = 0, 0.0, True
    for excerpt in excerpts:
        begin, stop = (-(-round(time * SAMPLE_RATE) // settings.hop) for time in (excerpt.start, excerpt.end))
        if not parts:
            first = begin
        parts.append(_changes(excerpt.resampled(SAMPLE_RATE), begin, stop, settings))
        end, steady = excerpt.end, steady and is_steady(excerpt)
    # Where a recording is cut off no note begins: frames past its end are dropped, and its first has no change.
    whole_frames = (round(end * SAMPLE_RATE) - settings.frame_length) // settings.hop + 1 - first
    changes = np.concatenate([np.empty((2, 0), np.float32), *parts], axis=1)[:, : max(0, whole_frames)]
    changes[:, :1] = 0
    if steady:  # scaling would blow its ripple up into onsets
        changes[:] = 0
    amplitude, spectral = changes / changes.max(axis=1, keepdims=True, initial=1e-6)
    return FrameChanges(amplitude, spectral, first * settings.hop / SAMPLE_RATE)


def onset_curve(changes: FrameChanges, settings: FrameOnsetSettings) -> OnsetCurve:
    """The fast half of `frame_onsets`. `changes` must have been made with the same frame length and overlap."""
    values, rate = _combined(changes.amplitude, changes.spectral, settings), SAMPLE_RATE / settings.hop
    start = changes.start + settings.frame_length / SAMPLE_RATE * (0.5 if settings.time_at == "centre" else 1)

    def pick(threshold: float) -> Doubles:
        return start + run_peaks(values, threshold) / rate

    return OnsetCurve(values, rate, start, settings.threshold, pick)


def run_peaks(values: Floats, threshold: float) -> Integers:
    """The index of the largest value in each unbroken run above `threshold`."""
    above = np.flatnonzero(values > threshold)
    begins = np.diff(above, prepend=-2) > 1
    largest_first = np.lexsort((-values[above], np.cumsum(begins)))
    return above[largest_first[begins]]


def _changes(excerpt: Excerpt, begin: int, stop: int, settings: FrameOnsetSettings) -> Floats:
    """(2, frames): the unscaled measures of the recording's frames `begin` up to `stop`."""
    offset = (begin - 1) * settings.hop - (excerpt.start - MARGIN_SECONDS) * SAMPLE_RATE
    frames = sliding_window_view(excerpt.samples[offset:], settings.frame_length)[:: settings.hop][: stop - begin + 1]
    peaks = np.abs(frames).max(axis=1)
    spectra = magnitudes(frames, size=settings.frame_length)
    spectra -= spectra.mean(axis=1, keepdims=True)
    spectra /= np.sqrt(np.vecdot(spectra, spectra)).clip(min=1e-12)[:, None]
    sounding = np.minimum(peaks[:-1], peaks[1:]) > _SILENT_PEAK
    changes: Floats = np.stack([np.diff(peaks), sounding * (1 - np.vecdot(spectra[:-1], spectra[1:]))]).clip(min=0)
    return changes


def _combined(amplitude: Floats, spectral: Floats, settings: FrameOnsetSettings) -> Floats:
    match settings.measure:
        case "amplitude":
            return amplitude
        case "spectral":
            return spectral
        case "additive":
            return settings.weight * amplitude + (1 - settings.weight) * spectral
        case "multiplicative":
            return amplitude**settings.weight * spectral ** (1 - settings.weight)
        case "maximum":
            return np.maximum(amplitude, spectral)
        case _:
            return np.minimum(amplitude, spectral)
