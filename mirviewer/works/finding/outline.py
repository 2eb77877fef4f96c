"""A recording as it is compared with others: its harmony, without its pauses and applause."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Bytes, Doubles, Floats
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames
from mirviewer.features.noise import is_noise
from mirviewer.features.note_levels import DECIBELS_PER_LEVEL
from mirviewer.matching.archive import coarsened

STEP = 3
RATE = FRAME_RATE / STEP

_QUIET_DECIBELS = 35
_SHORTEST_BREAK_SECONDS = 0.8


@dataclass(frozen=True, eq=False)
class Outline:
    frames: Floats  # (frames, 12) at `RATE`: of unit length, or zeros where there is no music
    breaks: Doubles  # (breaks, 2): seconds


def outline_of(chroma: Floats, levels: Bytes | None) -> Outline:
    """From (12, frames) robust chroma and the (frames, 88) note levels."""
    frames = coarsened(chroma.T, STEP)
    is_break = flat_frames(frames.T)
    if levels is not None and len(levels) == chroma.shape[1]:
        is_break |= _without_notes(levels[::STEP].T * np.float32(DECIBELS_PER_LEVEL))
    frames[is_break] = 0
    breaks = np.flatnonzero(np.diff(is_break, prepend=False, append=False)).reshape(-1, 2) / RATE
    return Outline(frames, breaks[breaks[:, 1] - breaks[:, 0] >= _SHORTEST_BREAK_SECONDS])


def _without_notes(decibels: Floats) -> NDArray[np.bool_]:
    peaks = decibels.max(axis=0)
    return np.asarray((peaks < np.median(peaks) - _QUIET_DECIBELS) | is_noise(decibels, RATE))
