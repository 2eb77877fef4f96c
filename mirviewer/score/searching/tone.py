"""Notes as a plain tone, to hear what is searched for."""

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.notes import pitch_to_hz
from mirviewer.score.model import Notes

SAMPLE_RATE = 22050

_TABLE_SIZE = 4096
_PARTIALS = (1, 0.5, 0.25, 0.12)
_ATTACK_SECONDS, _DECAY_SECONDS, _RELEASE_SECONDS = 0.006, 0.7, 0.08
_HELD_LEVEL, _PEAK = 0.3, 0.5


def tone(notes: Notes, progress: Progress = no_progress) -> Floats:
    """Mono, for notes in seconds."""
    phases = 2 * np.pi * np.arange(_TABLE_SIZE) / _TABLE_SIZE
    waves = np.cumsum([level * np.sin(number * phases) for number, level in enumerate(_PARTIALS, 1)], axis=0)
    samples = np.zeros(round((notes.ends.max(initial=0) + _RELEASE_SECONDS) * SAMPLE_RATE) + 2, np.float32)
    joined = _with_ties_joined(notes)
    for number, (start, end, pitch) in enumerate(joined):
        progress(number / len(joined))
        hz = float(pitch_to_hz(np.array(pitch, float)))
        times = np.arange(int((end - start + _RELEASE_SECONDS) * SAMPLE_RATE)) / SAMPLE_RATE
        ramps = np.minimum(times / _ATTACK_SECONDS, (times[-1] - times) / _RELEASE_SECONDS).clip(max=1)
        if partials := min(len(_PARTIALS), int(SAMPLE_RATE / 2 / hz)):  # higher ones would fold back
            wave = waves[partials - 1][(times * hz * _TABLE_SIZE).astype(np.int64) % _TABLE_SIZE]
            first = int(start * SAMPLE_RATE)
            samples[first : first + len(times)] += wave * ramps * (_HELD_LEVEL + np.exp(-times / _DECAY_SECONDS))
    return samples * np.float32(_PEAK / max(float(np.abs(samples).max()), 1))


def _with_ties_joined(notes: Notes) -> list[tuple[float, float, int]]:
    joined: list[tuple[float, float, int]] = []
    latest: dict[int, int] = {}
    for start, end, pitch, is_struck in zip(
        notes.starts, notes.ends, notes.pitches.tolist(), notes.is_struck, strict=True
    ):
        if not is_struck and pitch in latest and joined[latest[pitch]][1] > start - _RELEASE_SECONDS:
            joined[latest[pitch]] = (joined[latest[pitch]][0], end, pitch)
        else:
            latest[pitch] = len(joined)
            joined.append((start, end, pitch))
    return joined
