"""Tones whose onset, pitch, level and vibrato are known."""

import numpy as np

from tests.support.music import RATE


def voice(pitches):
    """From a MIDI pitch for each sample; NaN is silent."""
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((np.nan_to_num(pitches, nan=60) - 69) / 12)) / RATE
    gate = np.convolve(np.isfinite(pitches), np.ones(200) / 200, "same")
    return (0.2 * gate * sum(np.sin(k * phase) / k for k in range(1, 7))).astype(np.float32)


def bowed(notes, seconds, vibrato=(0, 0)):
    """(start, end, pitch, decibels) of each; `vibrato` is in Hz and cents."""
    samples = np.zeros(round(seconds * RATE), np.float32)
    for start, end, pitch, decibels in notes:
        t = np.arange(round((end - start) * RATE)) / RATE
        tone = voice(pitch + vibrato[1] / 100 * np.sin(2 * np.pi * vibrato[0] * t))
        samples[round(start * RATE) :][: len(t)] += (
            tone * 10 ** (decibels / 20) * (np.minimum(t, t[::-1]) / 0.015).clip(max=1)
        )
    return samples


def hummed(score, bars, *, bpm=105, shift=-17.3, drift=0.6, seed=0):
    """Its top staff as an amateur would: between the keys, each note a little out, and drifting upwards."""
    notes = score.notes.within(3 * bars.start, 3 * bars.stop)
    notes = notes[notes.staves == 0]
    starts = (notes.starts - notes.starts[0]) * 60 / bpm
    t = np.arange(round(3 * len(bars) * 60 / bpm * RATE)) / RATE
    pitches = notes.pitches + np.random.default_rng(seed).normal(0, 0.2, len(notes))
    line = pitches[np.searchsorted(starts, t, "right") - 1] + shift + drift * t / t[-1]
    return voice(np.pad(line, RATE // 2, constant_values=np.nan))
