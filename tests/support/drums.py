"""Drum tracks with known hits. Their sounds are not among those that the network was trained on."""

import functools
import math

import numpy as np
import scipy.signal

from mirviewer.audio.excerpts import Excerpt
from mirviewer.rhythm.groove.kit import Drums, DrumSound

RATE = 44100
ROCK = {"kick": (0, 8, 10), "snare": (4, 12), "hihat": tuple(range(0, 16, 2))}


@functools.cache
def sound(instrument):
    time = np.arange(round(0.4 * RATE)) / RATE

    def noise(low, high, decay):
        band = scipy.signal.butter(2, (low, high), "bandpass", fs=RATE, output="sos")
        return scipy.signal.sosfilt(band, np.random.default_rng(0).normal(size=len(time))) * np.exp(-time / decay)

    def tone(hz, glide, decay):
        return np.sin(2 * np.pi * hz * (time + glide * 0.02 * (1 - np.exp(-time / 0.02)))) * np.exp(-time / decay)

    return {
        "kick": 0.5 * tone(58, 1, 0.06) + 0.1 * noise(200, 4000, 0.008),
        "snare": 0.25 * tone(200, 0.2, 0.04) + 0.3 * noise(400, 7000, 0.06),
        "hihat": 0.08 * noise(6000, 16000, 0.03),
    }[instrument]


def hit_times(score, bpm=120, bars=8, start=0.5, steps=16):
    """`score` has the steps of one bar of four beats, by instrument."""
    numbers = {name: (steps * np.arange(bars)[:, None] + np.array(own)).ravel() for name, own in score.items()}
    return {name: start + np.sort(own) * 240 / bpm / steps for name, own in numbers.items()}


def drum_track(times, seconds=None):
    seconds = seconds or max(map(max, times.values())) + 0.6
    samples = np.zeros(round((seconds + 1) * RATE), np.float32)
    for instrument, own in times.items():
        for time in own:
            samples[round(time * RATE) :][: len(sound(instrument))] += sound(instrument)
    return samples[: round(seconds * RATE)]


def drums_at(times):
    flat = np.ones(2, np.float32)
    return Drums(
        tuple(
            DrumSound(name, name, np.sort(own), np.ones(len(own), np.float32), np.array([0.0, RATE]), flat)
            for name, own in times.items()
        )
    )


def excerpts(samples, seconds=30, rate=RATE):
    padded, duration = np.pad(samples.astype(np.float32), rate), len(samples) / rate
    for start in range(0, math.ceil(duration), seconds):
        yield Excerpt(padded[start * rate : (start + seconds + 2) * rate], rate, start, min(start + seconds, duration))


def f_measure(truth, found, tolerance=0.03):
    right = (np.abs(truth[:, None] - found).min(axis=1, initial=np.inf) <= tolerance).sum()
    return 2 * right / (len(truth) + len(found))
