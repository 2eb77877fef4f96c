"""A small network from pitch energies to each frame's chord, bass and sounding notes.

Its weights are shared between pitches, so it treats all twelve keys alike. `resources/chords/generator` trains it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.resources import RESOURCES
from mirviewer.features.notes import PIANO_PITCHES
from mirviewer.harmony.chords import NO_CHORD

OCTAVES, LOWEST_NOTE = 6, 24
BELOW, ABOVE = 28, 36  # semitones around a note in which its overtones, and those that mimic it, are looked for
STRIDES = (1, 2, 4, 8, 12)  # frames that each layer looks back and ahead
MARGIN = 1 + sum(STRIDES)

_LEVEL_FRAMES = 15
_DEPTH = 5000  # 37 dB below the loudest note nearby
_QUIETEST_SHARE, _QUIETEST_ENERGY = 1e-5, 1e-10
_BLOCK_FRAMES = 2000
_INTERVALS = np.array(PIANO_PITCHES)[:, None] - (LOWEST_NOTE + np.arange(12 * OCTAVES))
_TAPS = np.clip(_INTERVALS + BELOW + 1, 0, BELOW + ABOVE + 2)  # the outermost take all that lies beyond
_CIRCLE = (np.arange(12)[:, None] - np.arange(12)) % 12


@dataclass(frozen=True, eq=False)
class ChordEvidence:
    """Chances, a row for each frame."""

    chords: Floats  # of `CHORDS`, and last of no chord
    basses: Floats  # of each pitch class being the chord's bass
    notes: Floats  # of each pitch class being played


def weigh(energies: Floats, progress: Progress = no_progress) -> ChordEvidence:
    """From (88, frames) at ten frames a second."""
    count, padded = energies.shape[1], np.pad(levels(energies), ((MARGIN, MARGIN), (0, 0)))
    found = ChordEvidence(*(np.empty((count, width), np.float32) for width in (NO_CHORD + 1, 12, 12)))
    for first in range(0, count, _BLOCK_FRAMES):
        progress(first / count)
        block = slice(first, first + _BLOCK_FRAMES)
        frames = padded[first : block.stop + 2 * MARGIN]
        # A second opinion at half speed, in which chords that pass quickly last long enough to be noticed.
        slowed = frames.repeat(2, axis=0)
        second = (each[MARGIN:-MARGIN:2] for each in _chances((slowed[:-1] + slowed[1:]) / 2))
        for whole, one, other in zip(vars(found).values(), _chances(frames), second, strict=True):
            whole[block] = (one + other) / 2
    return found


def levels(energies: Floats) -> Floats:
    """(frames, 88) from 0 to 1, against the loudest note of the seconds around."""
    peaks = energies.max(axis=0)
    nearby = sliding_window_view(np.pad(peaks, _LEVEL_FRAMES), 2 * _LEVEL_FRAMES + 1).max(axis=1)
    reference = np.maximum(nearby, max(_QUIETEST_SHARE * peaks.max(), _QUIETEST_ENERGY))
    return np.ascontiguousarray(np.log1p(energies * (_DEPTH / reference)).T / np.log1p(_DEPTH), np.float32)


def logits(frames: Any, weights: Mapping[str, Any]) -> tuple[Any, Any, Any, Any]:
    """Of chords, no chord, basses and notes, without `MARGIN` frames at each end. Training passes tensors."""
    notes = weights["register"].reshape(-1)
    for lag in range(3):
        notes = notes + frames[lag : len(frames) - 2 + lag] @ weights["overtones"][lag][_TAPS].reshape(88, -1)
    octaves = notes.clip(min=0).reshape(len(notes), OCTAVES, 12, -1).swapaxes(1, 2)
    state = octaves.reshape(len(notes), 12, -1) @ weights["octaves"]
    for layer, stride in enumerate(STRIDES):
        now = state[stride:-stride]
        intervals = weights["intervals"][layer][_CIRCLE].swapaxes(1, 2).reshape(12 * now.shape[2], -1)
        change = (now.reshape(len(now), -1) @ intervals).reshape(now.shape) + weights["biases"][layer]
        change = change + _mixed(state[: -2 * stride], weights["before"][layer])
        change = change + _mixed(state[2 * stride :], weights["after"][layer])
        state = now + _mixed(change.clip(min=0), weights["onward"][layer])
    answers = _mixed(state, weights["answers"]) + weights["priors"]
    return answers[..., 3:].reshape(len(answers), -1), answers[..., 0].mean(1), answers[..., 1], answers[..., 2]


def softmax(values: Floats) -> Floats:
    powers = np.exp(values - values.max(axis=-1, keepdims=True))
    shares: Floats = powers / powers.sum(axis=-1, keepdims=True)
    return shares


def _chances(frames: Floats) -> tuple[Floats, Floats, Floats]:
    """In the order of `ChordEvidence`."""
    chords, none, basses, notes = logits(frames, _weights())
    return softmax(np.column_stack([chords, none])), softmax(basses), (1 + np.tanh(notes / 2)) / 2


def _mixed(state: Any, weights: Any) -> Any:
    """As one product, which is much faster than one for each frame."""
    return (state.reshape(12 * len(state), -1) @ weights).reshape(len(state), 12, -1)


@cache
def _weights() -> dict[str, Floats]:
    with np.load(RESOURCES / "chords" / "weights.npz") as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}
