"""Synthetic music with known beats."""

import numpy as np

from tests.support.music import RATE


def note(pitch, seconds, decay=6):
    time = np.arange(round(seconds * RATE)) / RATE
    tone = sum(0.5**k * np.sin(2 * np.pi * (k + 1) * 440 * 2 ** ((pitch - 69) / 12) * time) for k in range(3))
    return tone * np.exp(-decay * time) * np.minimum(1, time[::-1] / 0.03)


def played(notes, seconds):
    """`notes` are (time, pitch, length, loudness)."""
    samples = np.zeros(round((seconds + 5) * RATE))
    for time, pitch, length, loudness in notes:
        sound = 0.15 * loudness * note(pitch, length)
        samples[round(time * RATE) :][: len(sound)] += sound
    return samples[: round(seconds * RATE)].astype(np.float32)


def steady_beats(bpm, seconds, start=0.5):
    return np.arange(start, seconds - 0.7, 60 / bpm)


def groove(beats, beats_per_bar=4, between=(0.5,), upbeats=0, seed=0):
    """A bass note and a new chord in each bar, the chord on each beat, and soft notes at these fractions of it."""
    random = np.random.default_rng(seed)
    notes, root = [], 40
    for number, (time, length) in enumerate(zip(beats, np.gradient(beats), strict=True)):
        if (number - upbeats) % beats_per_bar == 0:
            root = 36 + (root + random.choice([2, 5, 7, 10])) % 12
            notes.append((time, root, 1.5 * length, 1.5))
        notes += [(time, root + 24 + step, length, 0.5) for step in (0, 4, 7)]
        notes += [(time + part * length, root + 36 + random.choice([0, 4, 7]), length / 4, 0.4) for part in between]
    return played(notes, beats[-1] + 1.2)
