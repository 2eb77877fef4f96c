"""Open readers, kept where the first seek is slow.

MP3 has no index: the first seek reads all that lies before, which takes half a second three hours in. After that,
the same reader gets anywhere at once.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from mirviewer.audio.reader import AudioReader
from mirviewer.common import systems
from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.files import file_stamp

# Before this time, even a first seek is quick enough.
SLOW_SEEK_SECONDS = 480
MOST_WARM_FILES = 4
# Playback and the spectrogram's close-up.
_READERS_PER_FILE = 2


class WarmReaders:
    def __init__(self) -> None:
        self._idle: list[tuple[tuple[Path, str], AudioReader]] = []
        self._lock = threading.Lock()
        self._may_keep = True

    @contextmanager
    def borrow(self, path: Path, *, keep: bool = False) -> Iterator[AudioReader]:
        """A warm reader if there is one, else a new one. Only warm ones stay open afterwards."""
        try:
            key = (path, file_stamp(path))
        except OSError as error:
            raise FileError(path, cause_of(error)) from error
        with self._lock:
            place = next((place for place, (other, _) in enumerate(self._idle) if other == key), None)
            warm = None if place is None else self._idle.pop(place)[1]
        reader = warm or AudioReader(path)
        try:
            yield reader
        finally:
            if warm or keep:
                self._put_back(key, reader)
            else:
                reader.close()

    def warm_up(self, path: Path, seconds: float) -> None:
        """Make seeks up to this time quick."""
        with ExitStack() as held:
            for _ in range(_READERS_PER_FILE):
                reader = held.enter_context(self.borrow(path, keep=True))
                next(reader.blocks(round(seconds * reader.info.sample_rate)), None)

    def set_in_front(self, is_in_front: bool) -> None:
        """Windows cannot rename or delete an open file, so there none is kept while the user is in another program."""
        self._may_keep = is_in_front or systems.SYSTEM != "win32"
        if not self._may_keep:
            self.close()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop()[1].close()

    def _put_back(self, key: tuple[Path, str], reader: AudioReader) -> None:
        with self._lock:
            self._idle.append((key, reader))
            if not self._may_keep or len(self._idle) > MOST_WARM_FILES * _READERS_PER_FILE:
                self._idle.pop(0)[1].close()
