"""Between frequencies, MIDI pitches and note names."""

import math

import numpy as np

from mirviewer.common.arrays import Doubles

STANDARD_TUNING_HZ = 440.0
LOWEST_TUNING_HZ, HIGHEST_TUNING_HZ = 380.0, 500.0
PIANO_PITCHES = range(21, 109)
PITCH_CLASSES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def note_name(pitch: int) -> str:
    return f"{PITCH_CLASSES[pitch % 12]}{pitch // 12 - 1}"


PIANO_NOTES = tuple(map(note_name, PIANO_PITCHES))


def hz_labels(frequencies: Doubles) -> tuple[str, ...]:
    """Whole Hz: short enough for an axis, and unlike "1.2k" they tell neighbouring Fourier bins apart."""
    return tuple(f"{hz:.0f}" for hz in frequencies)


def pitch_to_hz(pitch: Doubles | float, tuning_hz: float = STANDARD_TUNING_HZ) -> Doubles:
    return np.asarray(tuning_hz * 2 ** ((pitch - 69) / 12))


def hz_to_pitch(hz: Doubles | float, tuning_hz: float = STANDARD_TUNING_HZ) -> Doubles:
    return np.asarray(69 + 12 * np.log2(np.maximum(hz, 1e-3) / tuning_hz))


def tuning_cents(tuning_hz: float) -> float:
    return 1200 * math.log2(tuning_hz / STANDARD_TUNING_HZ)
