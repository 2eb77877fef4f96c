"""Synthetic recordings."""

from fractions import Fraction

import av
import numpy as np
import soundfile
from scipy.signal import fftconvolve

RATE = 22050


def sine(hz, seconds, rate=RATE, amplitude=0.5):
    return (amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)).astype(np.float32)


def music(seed, *, tempo=1.0, shift=0.0, brightness=0.5, chords=60, rate=RATE):
    """Random triads, two a second at tempo 1. The seed is the piece; the rest is the performance."""
    random = np.random.default_rng(seed)
    time = np.arange(round(0.5 / tempo * rate)) / rate
    envelope = np.minimum(1, time / 0.01) * np.exp(-3 * time) * np.minimum(1, time[::-1] / 0.01)
    parts = []
    for _ in range(chords):
        pitches = random.integers(50, 70) + np.array([0, random.integers(3, 6), random.integers(7, 10)]) + shift
        frequencies = 440 * 2 ** ((pitches - 69) / 12)
        tones = [brightness**k * np.sin(2 * np.pi * (k + 1) * hz * time) for hz in frequencies for k in range(4)]
        parts.append(0.08 * envelope * np.sum(tones, axis=0))
    return np.concatenate(parts).astype(np.float32)


def write(path, samples, rate=RATE, *, title=None, **options):
    samples = samples.reshape(len(samples), -1)
    with soundfile.SoundFile(path, "w", rate, samples.shape[1], **options) as file:
        if title:
            file.title = title
        for start in range(0, len(samples), 8192):  # the Vorbis encoder overflows its stack on long blocks
            file.write(samples[start : start + 8192])
    return path


def encode(path, samples, rate, codec, *, title=None, video=False, options=None, quality=None):
    """Mono, through FFmpeg."""
    with av.open(str(path), "w", options=options or {}) as container:
        if title:
            container.metadata["title"] = title
        if video:
            pictures = container.add_stream("mpeg4", rate=1, width=32, height=32)
        stream = container.add_stream(codec, rate=rate, layout="mono")
        if quality is None:
            stream.bit_rate = 128_000
        else:
            stream.options = {"flags": "+qscale", "global_quality": str(quality)}
        if video:
            container.mux([*pictures.encode(av.VideoFrame(32, 32, "yuv420p")), *pictures.encode(None)])
        frame = av.AudioFrame.from_ndarray(samples[None], format="flt", layout="mono")
        frame.sample_rate, frame.pts, frame.time_base = rate, 0, Fraction(1, rate)
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def sinking(samples, cents):
    """As from a tape that slows down."""
    places = np.cumsum(2 ** (-cents / 1200 * np.linspace(0, 1.1, round(1.15 * len(samples)))))
    return np.interp(places[places < len(samples) - 1], np.arange(len(samples)), samples)


def unison(notes, *, tempo=1.0, shift=0, brightness=0.5, vibrato=0.0):
    """(pitch or None, seconds) in octaves; `vibrato` is in cents."""
    parts = []
    for pitch, seconds in notes:
        time = np.arange(round(seconds / tempo * RATE)) / RATE
        envelope = np.minimum(1, time / 0.02) * (0.5 + 0.5 * np.exp(-6 * time)) * np.minimum(1, time[::-1] / 0.04)
        phase = np.cumsum(2 ** (vibrato / 1200 * np.sin(2 * np.pi * 5.5 * time))) * 2 * np.pi / RATE
        hz = 0 if pitch is None else 440 * 2 ** ((pitch + shift - 69) / 12)
        tones = [brightness**k * np.sin((k + 1) * hz * octave * phase) for k in range(5) for octave in (0.5, 1)]
        parts.append(0.08 * envelope * np.sum(tones, axis=0))
    return np.concatenate(parts)


def in_hall(samples, seconds, seed=0):
    tail = np.random.default_rng(seed).normal(size=round(seconds * RATE)) * np.logspace(0, -3, round(seconds * RATE))
    return (samples + fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]) / 2
