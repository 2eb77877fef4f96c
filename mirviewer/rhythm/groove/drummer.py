"""Plays hits on a small synthetic kit, so that what was detected can be heard."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.rhythm.groove.kit import Drums
from mirviewer.rhythm.groove.pattern import Pattern

# Sorted times and their strengths, by instrument.
Parts: TypeAlias = Mapping[str, tuple[Doubles, Floats]]

PATTERN_STRENGTH = 0.8

_DECAYS_HEARD = 6
_SOFTEST = 0.25
_RECORDING_GAIN = 0.45  # when it is heard together with the kit


@dataclass(frozen=True)
class _Sound:
    decay: float  # seconds
    tone: float = 0  # amplitude
    hz: float = 0
    glide: float = 0  # how much higher the tone begins
    noise: float = 0  # RMS
    noise_hz: tuple[float, float] = (100, 8000)


_SOUNDS = {
    "cymbal": _Sound(0.3, noise=0.05, noise_hz=(3500, 10000)),
    "hihat": _Sound(0.025, noise=0.11, noise_hz=(6500, 16000)),
    "shaker": _Sound(0.04, noise=0.07, noise_hz=(4000, 8000)),
    "claves": _Sound(0.02, 0.3, 2400),
    "claps": _Sound(0.035, noise=0.2, noise_hz=(900, 3000)),
    "bongo": _Sound(0.045, 0.35, 440, 0.1, 0.02),
    "conga": _Sound(0.08, 0.35, 250, 0.1, 0.02),
    "snare": _Sound(0.06, 0.25, 195, 0.3, 0.14, (600, 8000)),
    "tom": _Sound(0.16, 0.4, 115, 0.4, 0.01),
    "kick": _Sound(0.07, 0.6, 55, 2.0, 0.02, (100, 3000)),
}


def parts_of_hits(drums: Drums) -> Parts:
    return {instrument: drums.hits_of(instrument) for instrument in drums.instruments}


def parts_of_pattern(pattern: Pattern) -> Parts:
    """The pattern without its variations, over and over in time with the passage."""
    rows = zip(pattern.fold.instruments, pattern.fold.core[:, pattern.step_numbers], strict=True)
    return {name: (pattern.step_times[row], np.full(row.sum(), PATTERN_STRENGTH, np.float32)) for name, row in rows}


def drummed(blocks: Iterable[Floats], rate: int, start: float, *, parts: Parts, along: bool) -> Iterator[Floats]:
    """In place of the blocks, which begin at the time `start`, or `along` with them."""
    first = round(start * rate)
    for block in blocks:
        out = block * np.float32(_RECORDING_GAIN * along)
        for instrument, (times, strengths) in parts.items():
            sound = _rendered(instrument, rate)
            heard = slice(*np.searchsorted(times, ((first - len(sound)) / rate, (first + len(out)) / rate)))
            for time, strength in zip(times[heard], strengths[heard], strict=True):
                place = round(time * rate) - first
                part = sound[max(0, -place) :][: max(0, len(out) - max(0, place))]
                out[max(0, place) :][: len(part)] += (_SOFTEST + (1 - _SOFTEST) * strength) * part
        first += len(out)
        yield out


@lru_cache(maxsize=2 * len(_SOUNDS))
def _rendered(instrument: str, rate: int) -> Floats:
    """(frames, 1)"""
    sound = _SOUNDS[instrument]
    time = np.arange(round(_DECAYS_HEARD * sound.decay * rate)) / rate
    tone = np.sin(2 * np.pi * sound.hz * np.cumsum(1 + sound.glide * np.exp(-time / 0.015)) / rate)
    hz, (low, high) = np.fft.rfftfreq(len(time), 1 / rate), sound.noise_hz
    band = (hz >= min(low, 0.35 * rate)) & (hz <= high)  # a low sample rate must not silence the hi-hat
    noise = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).normal(size=len(time))) * band, len(time))
    samples = (sound.tone * tone + sound.noise * noise / max(noise.std(), 1e-9)) * np.exp(-time / sound.decay)
    column: Floats = samples.astype(np.float32)[:, None]
    return column
