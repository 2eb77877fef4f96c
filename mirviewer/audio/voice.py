"""One passage being played: decoded ahead on its own thread, so that the sound callback only copies."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from mirviewer.audio.channels import to_stereo
from mirviewer.audio.clicks import AddedSound
from mirviewer.audio.duet import DUET_RATE, Duet
from mirviewer.audio.reader import AudioReader
from mirviewer.audio.streams import FADE_SECONDS, faded, limited, resampled
from mirviewer.audio.stretch import stretched
from mirviewer.audio.warm_readers import SLOW_SEEK_SECONDS, WarmReaders
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import FileError

# From stereo blocks and their sample rate to as many frames of other sound.
Effect: TypeAlias = Callable[[Iterable[Floats], int], Iterator[Floats]]
# An effect that is also told the time at which the blocks begin.
Rendition: TypeAlias = Callable[[Iterable[Floats], int, float], Iterator[Floats]]

SLOWEST_SPEED, FASTEST_SPEED = 0.25, 2.0
_SECONDS_AHEAD = 3


@dataclass(frozen=True)
class Cue:
    """Times are in the recording's seconds, at any speed."""

    path: Path
    start: float
    end: float | None = None  # None: the end of the recording
    loop_start: float = 0.0
    effect: Effect | None = None
    speed: float = 1.0
    duet: Duet | None = None  # rendered with `path` as its query
    rendition: Rendition | None = None

    def __post_init__(self) -> None:
        if not SLOWEST_SPEED <= self.speed <= FASTEST_SPEED:
            raise ValueError(f"The speed must be from {SLOWEST_SPEED} to {FASTEST_SPEED}, not {self.speed}")


@dataclass(frozen=True, eq=False)
class _Piece:
    samples: Floats
    time: float
    ends_lap: bool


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

    def read(self, out: Floats, *, looping: bool, added: Sequence[AddedSound] = ()) -> int:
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
            for sound in added:
                sound.add_to(
                    out[written : written + len(part)], self._piece.time, self._used, self._rate, self.cue.speed
                )
            written += len(part)
            self._used += len(part)
            self.time = self._piece.time + self._used * self.cue.speed / self._rate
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
        fade, speed = round(FADE_SECONDS * self._rate), self.cue.speed
        blocks = faded(self._stereo_blocks(reader, start), fade, channels=2)
        if speed != 1:
            # Faded twice: a hard edge would be smeared into a buzz, and stretching blurs the soft one.
            blocks = stretched(blocks, self._rate, lambda at: at * speed, channels=2, linked=self.cue.duet is None)
            blocks = faded(blocks, fade, channels=2)
        sent = 0
        for block in blocks:
            if not self._offer(_Piece(block, start + sent * speed / self._rate, ends_lap=False)):
                return False
            sent += len(block)
        end = _Piece(np.zeros((0, 2), np.float32), start + sent * speed / self._rate, ends_lap=True)
        return self._offer(end) and sent >= 2 * fade

    def _stereo_blocks(self, reader: AudioReader, start: float) -> Iterator[Floats]:
        cue, rate = self.cue, reader.info.sample_rate
        blocks = reader.blocks(round(start * rate))
        if cue.duet:
            blocks, rate = cue.duet.beside(blocks, rate, start), DUET_RATE
        else:
            blocks = map(to_stereo, blocks)
        if cue.effect:
            blocks = cue.effect(blocks, rate)
        if cue.rendition:
            blocks = cue.rendition(blocks, rate, start)
        if cue.end is not None:
            blocks = limited(blocks, round(cue.end * rate) - round(start * rate))
        return resampled(blocks, rate, self._rate, channels=2)

    def _offer(self, piece: _Piece) -> bool:
        self._pieces.append(piece)
        while sum(len(each.samples) for each in self._pieces.copy()) > _SECONDS_AHEAD * self._rate:
            if self._dismissed.wait(0.2):
                break
        return not self._dismissed.is_set()
