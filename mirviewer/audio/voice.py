"""One passage being played: decoded ahead on its own thread, so that the sound callback only copies."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soxr

from mirviewer.arrays import Floats
from mirviewer.audio.channels import to_stereo
from mirviewer.audio.clicks import Clicks
from mirviewer.audio.reader import AudioReader
from mirviewer.audio.warm_readers import SLOW_SEEK_SECONDS, WarmReaders
from mirviewer.errors import FileError

# From stereo blocks and their sample rate to as many frames of other sound.
Effect: TypeAlias = Callable[[Iterable[Floats], int], Iterator[Floats]]

FADE_SECONDS = 0.008
_SECONDS_AHEAD = 3


@dataclass(frozen=True)
class Cue:
    path: Path
    start: float
    end: float | None = None  # None: the end of the recording
    loop_start: float = 0.0
    effect: Effect | None = None


@dataclass(frozen=True, eq=False)
class _Piece:
    samples: Floats
    time: float
    ends_lap: bool


def ramp(frames: int) -> Floats:
    """(frames, 1), rising smoothly from 0 to 1."""
    rising: Floats = np.sin(np.linspace(0, np.pi / 2, frames, dtype=np.float32))[:, None] ** 2
    return rising


class Voice:
    def __init__(self, cue: Cue, rate: int, readers: WarmReaders) -> None:
        self.cue = cue
        self.time = cue.start  # of the next sample to be mixed
        self.finished = False
        self.error: FileError | None = None
        self._rate, self._readers = rate, readers
        self._pieces: deque[_Piece] = deque()
        self._piece: _Piece | None = None
        self._used = 0
        self._dismissed = threading.Event()
        self._exhausted = False
        self._thread = threading.Thread(target=self._decode, name="voice", daemon=True)
        self._thread.start()

    def read(self, out: Floats, *, looping: bool, clicks: Clicks | None = None) -> int:
        """Write what is ready into `out` and say how many frames that was. Never waits."""
        written = 0
        while written < len(out) and not self.finished:
            if self._piece is None:
                exhausted = self._exhausted
                if not self._pieces:
                    self.finished = exhausted
                    break
                self._piece, self._used = self._pieces.popleft(), 0
            part = self._piece.samples[self._used : self._used + len(out) - written]
            out[written : written + len(part)] = part
            if clicks:
                clicks.add_to(out[written : written + len(part)], self._piece.time, self._used, self._rate)
            written += len(part)
            self._used += len(part)
            self.time = self._piece.time + self._used / self._rate
            if self._used == len(self._piece.samples):
                self.finished = self._piece.ends_lap and not looping
                self._piece = None
        return written

    def dismiss(self) -> None:
        """Stop decoding, and wait a moment for the reader, which the next voice may want. What is ready stays."""
        self._dismissed.set()
        self._thread.join(0.02)

    def _decode(self) -> None:
        """The next lap is always prepared, so that looping can be switched on at the last moment."""
        try:
            with self._readers.borrow(self.cue.path, keep=self.cue.start > SLOW_SEEK_SECONDS) as reader:
                self._queue_lap(reader, self.cue.start)
                while self._queue_lap(reader, self.cue.loop_start):
                    pass
        except FileError as error:
            self.error = error
        finally:
            self._exhausted = True

    def _queue_lap(self, reader: AudioReader, start: float) -> bool:
        """Whether it is worth going on."""
        fade = ramp(round(FADE_SECONDS * self._rate))
        held = np.zeros((0, 2), np.float32)  # the end may come with any block, and has to be faded
        sent = 0
        for block in self._stereo_blocks(reader, start):
            held = np.concatenate([held, block])
            if len(held) >= 2 * len(fade):
                ready, held = held[: -len(fade)], held[-len(fade) :]
                if sent == 0:
                    ready[: len(fade)] *= fade
                if not self._offer(_Piece(ready, start + sent / self._rate, ends_lap=False)):
                    return False
                sent += len(ready)
        held *= ramp(len(held))[::-1] * (1 if sent else ramp(len(held)))
        return self._offer(_Piece(held, start + sent / self._rate, ends_lap=True)) and sent > 0

    def _stereo_blocks(self, reader: AudioReader, start: float) -> Iterator[Floats]:
        file_rate = reader.info.sample_rate
        resampler = soxr.ResampleStream(file_rate, self._rate, 2, quality="HQ") if file_rate != self._rate else None
        position = round(start * file_rate)
        last = None if self.cue.end is None else round(self.cue.end * file_rate)
        blocks: Iterator[Floats] = map(to_stereo, reader.blocks(position))
        for block in self.cue.effect(blocks, file_rate) if self.cue.effect else blocks:
            stereo = block if last is None else block[: max(0, last - position)]
            yield resampler.resample_chunk(stereo) if resampler else stereo
            position += len(block)
            if last is not None and position >= last:
                break
        if resampler:
            yield resampler.resample_chunk(np.zeros((0, 2), np.float32), last=True)

    def _offer(self, piece: _Piece) -> bool:
        self._pieces.append(piece)
        while sum(len(each.samples) for each in self._pieces.copy()) > _SECONDS_AHEAD * self._rate:
            if self._dismissed.wait(0.2):
                break
        return not self._dismissed.is_set()
