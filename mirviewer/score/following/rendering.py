"""The features that notes would give if they were played, without making their sound."""

from functools import cache

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.chroma import RobustSettings, robust_chroma
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.notes import PIANO_NOTES, PIANO_PITCHES
from mirviewer.matching.archive import spread_out
from mirviewer.score.model import Notes, Score

KEYS = len(PIANO_PITCHES)

_PARTIAL_SEMITONES = (0, 12, 19, 24, 28)
_PARTIAL_ENERGY = 0.3  # of the one below
_DECAY_SECONDS, _HELD_ENERGY = 0.4, 0.15
_RELEASE_SECONDS, _TAIL_SECONDS = 0.06, 0.8
_FEWEST_FRAMES = 2  # of a measure


def key_of(pitches: Integers) -> Integers:
    """The row of each pitch; what lies beyond the piano is moved onto it by octaves."""
    keys = pitches - PIANO_PITCHES.start
    return np.where(keys < 0, keys % 12, np.where(keys >= KEYS, KEYS - 12 + (keys - KEYS) % 12, keys))


@cache
def partials(share: float = _PARTIAL_ENERGY) -> Floats:
    """(keys, keys): a column is what one note gives."""
    rows = [share**number * np.eye(KEYS, k=-semitones) for number, semitones in enumerate(_PARTIAL_SEMITONES)]
    total: Floats = np.sum(rows, axis=0, dtype=np.float32)
    return total


def rendered_pitch(notes: Notes, frames: int) -> Feature:
    """Of notes in seconds. They fade as on a piano, but not to nothing, which also serves for strings and voices."""
    firsts = np.ceil(notes.starts * FRAME_RATE - 0.5).astype(np.int64).clip(0, frames)
    stops = np.ceil((notes.ends + _TAIL_SECONDS) * FRAME_RATE).astype(np.int64).clip(0, frames)
    which, age = spread_out(np.maximum(stops - firsts, 0))
    frame = firsts[which] + age
    attack = np.exp(-age / (FRAME_RATE * _DECAY_SECONDS)) * notes.is_struck[which]
    release = np.exp(-(frame / FRAME_RATE - notes.ends[which]).clip(min=0) / _RELEASE_SECONDS)
    cells = key_of(notes.pitches)[which] * frames + frame
    roll = np.bincount(cells, (_HELD_ENERGY + attack) * release, KEYS * frames).astype(np.float32)
    return Feature(partials() @ roll.reshape(KEYS, frames), FRAME_RATE, PIANO_NOTES)


def rendered_chroma(notes: Notes, frames: int) -> Floats:
    return robust_chroma(rendered_pitch(notes, frames), RobustSettings()).values


def laid_out(score: Score, lengths: Doubles) -> tuple[Integers, Floats]:
    """With measures of these seconds: the frame of each border, and the chroma."""
    borders = np.round(np.cumsum([0, *np.maximum(lengths * FRAME_RATE, _FEWEST_FRAMES)])).astype(np.int64)
    return borders, rendered_chroma(score.notes.timed(score.borders, borders / FRAME_RATE), int(borders[-1]))
