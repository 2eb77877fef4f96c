"""Codebooks for chroma: a few hundred unit vectors, each standing for the frames nearest to it in angle.

After Kurth, Müller, Ewert and Clausen, "Vektorquantisierung chromabasierter Audiomerkmale".
"""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.frames import unit_frames

TRAINED_SIZE = 200
NOTE_SETS = tuple(notes for size in range(1, 5) for notes in combinations(range(12), size))

_OVERTONE_SEMITONES, _OVERTONE_DECAY = (0, 0, 7, 0, 4, 7, 10, 0), 0.6
_BLOCK_FRAMES = 2048
_LEAST_GAIN, _MOST_ROUNDS = 1e-3, 50


@cache
def note_model(centred: bool = False) -> Floats:
    """(793, 12), a row for each of `NOTE_SETS`. `centred` suits features whose frames have zero mean."""
    note = np.bincount(_OVERTONE_SEMITONES, _OVERTONE_DECAY ** np.arange(len(_OVERTONE_SEMITONES)), 12)
    chords = np.array([sum(np.roll(note, pitch_class) for pitch_class in notes) for notes in NOTE_SETS], np.float32)
    return _unit_rows(chords - centred * chords.mean(axis=1, keepdims=True))


def quantised(frames: NDArray[Any], codebook: Floats, progress: Progress = no_progress) -> NDArray[np.uint16]:
    """The number of the nearest vector for each of the (frames, 12), whatever their length."""
    codes = np.empty(len(frames), np.uint16)
    for start in range(0, len(frames), _BLOCK_FRAMES):
        progress(start / len(frames))
        block = frames[start : start + _BLOCK_FRAMES].astype(np.float32)
        codes[start : start + _BLOCK_FRAMES] = (block @ codebook.T).argmax(axis=1)
    return codes


def trained_codebook(frames: Floats, size: int = TRAINED_SIZE, progress: Progress = no_progress) -> Floats:
    """For (frames, 12) of unit length. It is smaller than `size` if there are fewer different frames."""
    for number, (codebook, _) in enumerate(lbg_rounds(frames, size)):  # noqa: B007 - the last one is the result
        progress(number / _MOST_ROUNDS)
    return codebook


def lbg_rounds(frames: Floats, size: int) -> Iterator[tuple[Floats, float]]:
    """Linde, Buzo and Gray's algorithm on the sphere: each round's codebook and the frames' mean distance from it."""
    distinct = np.unique(frames, axis=0)
    codebook = distinct[np.random.default_rng(0).permutation(len(distinct))[:size]]
    before = np.inf
    for _ in range(_MOST_ROUNDS):
        codes = quantised(frames, codebook)
        distances = 1 - np.einsum("fk,fk->f", frames, codebook[codes], dtype=np.float64)
        yield codebook, float(distances.mean())
        if distances.mean() >= before * (1 - _LEAST_GAIN):
            return
        before = distances.mean()
        sums = np.stack([np.bincount(codes, column, len(codebook)) for column in frames.T], axis=1)
        # A vector that has lost all its frames starts again at one that is badly served.
        unused = np.flatnonzero(np.bincount(codes, minlength=len(codebook)) == 0)
        sums[unused] = frames[np.argsort(-distances)[: len(unused)]]
        codebook = _unit_rows(sums.astype(np.float32))


def _unit_rows(vectors: Floats) -> Floats:
    return np.ascontiguousarray(unit_frames(vectors.T).T)
