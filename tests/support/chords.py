"""Progressions with known chords."""

import numpy as np

from tests.support.music import RATE

# I vi ii6 V7 I in C major, as MIDI pitches.
CADENCE = ((48, 60, 64, 67), (45, 60, 64, 69), (41, 62, 65, 69), (43, 59, 62, 65), (48, 60, 64, 72))
CHORD_SECONDS = 1.5


def progression(chords=CADENCE, shift=0.0, partials=5):
    time = np.arange(round(CHORD_SECONDS * RATE)) / RATE
    envelope = np.minimum(1, time / 0.01) * np.exp(-time) * np.minimum(1, time[::-1] / 0.01)
    parts = []
    for pitches in chords:
        phases = (2 * np.pi * np.outer(440 * 2 ** ((np.array(pitches) + shift - 69) / 12), time)).astype(np.float32)
        parts.append(0.08 * envelope * sum(0.55**k * np.sin((k + 1) * phases).sum(axis=0) for k in range(partials)))
    return np.concatenate(parts).astype(np.float32)
