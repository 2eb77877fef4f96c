"""The bytes that a decoder is given: a file, or a mended view of it. The file itself is never changed."""

import io
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

DAMAGED = "it is damaged or cut off; what could be read is used"


@dataclass(frozen=True)
class Source:
    path: Path
    suits_libsndfile: bool
    warning: str = ""
    pieces: tuple[range | bytes, ...] = ()  # stretches of the file and bytes to go between them; none: the whole file
    last_stamp: int = 0  # where it is known better than FFmpeg knows it

    def view(self) -> io.BufferedReader | None:
        return io.BufferedReader(_View(self.path, self.pieces)) if self.pieces else None


class _View(io.RawIOBase):
    def __init__(self, path: Path, pieces: tuple[range | bytes, ...]) -> None:
        self._pieces, self._position = pieces, 0
        self._starts = [0, *accumulate(map(len, pieces))]
        self._file = path.open("rb", buffering=0)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._starts[-1])[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        number = bisect_right(self._starts, self._position) - 1
        if number == len(self._pieces):
            return 0
        wanted = self._pieces[number][self._position - self._starts[number] :][: len(buffer)]
        if isinstance(wanted, range):
            self._file.seek(wanted.start)
            wanted = self._file.read(len(wanted))
        buffer[: len(wanted)] = wanted
        self._position += len(wanted)
        return len(wanted)

    def close(self) -> None:
        if hasattr(self, "_file"):  # also called when opening has failed
            self._file.close()
        super().close()
