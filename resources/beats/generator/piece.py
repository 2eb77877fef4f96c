"""A passage in beats, and how players might time it."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Doubles, Integers

SECONDS = 20
KIT = 128  # in place of a General MIDI program


@dataclass(frozen=True, eq=False)
class Part:
    program: int
    notes: Doubles  # rows of start and end in beats, pitch, and force from 0 to 1
    decibels: float | None = None  # its level in the mix; None: as loud as its notes make it


@dataclass(frozen=True, eq=False)
class Piece:
    parts: list[Part]
    places: Integers  # of each beat in its bar, from 0
    bpm: float
    freedom: float  # of the tempo: 0 for a machine, 1 for a romantic pianist


def between(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def drift(random: np.random.Generator, count: int, width: float) -> Doubles:
    """Smooth noise with a deviation of about 1."""
    return np.asarray(gaussian_filter1d(random.normal(size=count), width, mode="wrap") * np.sqrt(3.5 * width))


def quarter_beat_times(piece: Piece, random: np.random.Generator) -> Doubles:
    """With drift, unevenness, and slowing towards some bar lines."""
    count, places = 4 * len(piece.places), np.repeat(piece.places, 4)
    slowness = 0.08 * drift(random, count, 24) + 0.06 * drift(random, count, 4) + 0.05 * drift(random, count, 1)
    slowness += random.normal(0, 0.04, places.max() + 1)[places]
    for end in 4 * np.flatnonzero((piece.places == 0) & (random.random(len(piece.places)) < 0.18)):
        ahead = end + random.choice([0, 0, 2, 4]) - 1 - np.arange(count)
        slowness += (ahead >= 0) * random.exponential(0.25) * np.exp(-np.abs(ahead) / between(random, 1, 10))
    # A breath before a bar or a beat, after which the tempo goes on as it was.
    chances = np.where(np.roll(places, -1) == 0, 0.2, 0.05) * (np.arange(count) % 4 == 3)
    slowness += (random.random(count) < chances) * random.exponential(0.25, count).clip(max=0.8)
    return np.cumsum([0, *(15 / piece.bpm * np.exp((piece.freedom * slowness).clip(-0.6, 1.4)))])
