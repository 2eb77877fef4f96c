"""Small steps on sound that arrives as (frames, channels) blocks."""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr

from mirviewer.audio.info import BLOCK_FRAMES
from mirviewer.common.arrays import Floats

FADE_SECONDS = 0.008


def ramp(frames: int) -> Floats:
    """(frames, 1), rising smoothly from 0 to 1."""
    rising: Floats = np.sin(np.linspace(0, np.pi / 2, frames, dtype=np.float32))[:, None] ** 2
    return rising


def faded(blocks: Iterable[Floats], frames: int, *, channels: int) -> Iterator[Floats]:
    """Faded in and out over so many frames."""
    held = np.zeros((0, channels), np.float32)  # the end may come with any block
    has_begun = False
    for block in blocks:
        held = np.concatenate([held, block])
        if len(held) >= 2 * frames:
            ready, held = held[:-frames], held[-frames:]
            if not has_begun:
                ready[:frames] *= ramp(frames)
            has_begun = True
            yield ready
    held *= ramp(len(held))[::-1] * (1 if has_begun else ramp(len(held)))
    yield held


def silence(frames: int, *, channels: int) -> Iterator[Floats]:
    for start in range(0, frames, BLOCK_FRAMES):
        yield np.zeros((min(BLOCK_FRAMES, frames - start), channels), np.float32)


def limited(blocks: Iterable[Floats], frames: int) -> Iterator[Floats]:
    """No more than the first so many frames."""
    for block in blocks:
        yield block[: max(0, frames)]
        frames -= len(block)
        if frames <= 0:
            break


def resampled(blocks: Iterable[Floats], rate: float, new_rate: float, *, channels: int) -> Iterator[Floats]:
    if rate == new_rate:
        yield from blocks
        return
    resampler = soxr.ResampleStream(rate, new_rate, channels, quality="HQ")
    for block in blocks:
        yield resampler.resample_chunk(np.ascontiguousarray(block))
    yield resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True)
