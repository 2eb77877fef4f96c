"""One way into any recording, shared by analysis and playback so that they never drift apart."""

import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np

from mirviewer.audio.chain_decoder import ChainDecoder
from mirviewer.audio.headers import sources_of
from mirviewer.audio.info import MAX_HOURS, Decoder, Undecodable
from mirviewer.audio.sndfile_decoder import SndfileDecoder
from mirviewer.audio.source import DAMAGED, Source
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import FileError, cause_of

_LOWEST_RATE, _HIGHEST_RATE = 1000, 1_536_000
# Far above any real sample, yet its square summed over a window still fits a float32.
_SAMPLE_LIMIT = 1e6


class AudioReader:
    """Raises `FileError` for a file that cannot be used. Damage that can be read past is put in `warning`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._sources = _sources(path)
            self._decoder = _open(self._sources[0]) if len(self._sources) == 1 else ChainDecoder(self._sources, _open)
        except OSError as error:
            raise FileError(path, cause_of(error)) from error
        except Undecodable as error:
            raise FileError(path, str(error)) from error
        self.info = self._decoder.info
        self._warning = ""
        try:
            self._refuse_past_limit(self.info.duration)
            if not _LOWEST_RATE <= self.info.sample_rate <= _HIGHEST_RATE:
                raise FileError(path, f"its sample rate of {self.info.sample_rate} Hz is not that of a recording")
        except FileError:
            self.close()
            raise

    @property
    def warning(self) -> str:
        """Complete once the file has been read to its end."""
        return self._decoder.warning or self._warning

    def blocks(self, first_frame: int = 0) -> Iterator[Floats]:
        """Finite (frames, channels) blocks from `first_frame` to where the samples really end."""
        position = first_frame
        while True:
            try:
                for block in self._decoder.blocks(position):
                    position += len(block)
                    self._refuse_past_limit(position / self.info.sample_rate)
                    yield self._finite(block)
                break
            except OSError as error:
                raise FileError(self.path, cause_of(error)) from error
            except Undecodable:
                self._warning = DAMAGED
                if not self._change_to_ffmpeg():
                    break
        if position == 0:
            raise FileError(self.path, "it holds no sound that can be decoded")

    def close(self) -> None:
        self._decoder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _change_to_ffmpeg(self) -> bool:
        """FFmpeg reads past damage at which libsndfile gives up."""
        if not isinstance(self._decoder, SndfileDecoder):
            return False
        try:
            replacement = _open_with_ffmpeg(self._sources[0])
        except Undecodable:
            return False
        self.close()
        self._decoder = replacement
        return (replacement.info.sample_rate, replacement.info.channels) == (self.info.sample_rate, self.info.channels)

    def _refuse_past_limit(self, seconds: float) -> None:
        if seconds > MAX_HOURS * 3600:
            raise FileError(self.path, f"it is longer than the limit of {MAX_HOURS} hours; split it into parts")

    def _finite(self, block: Floats) -> Floats:
        if block.min(initial=0) >= -_SAMPLE_LIMIT and block.max(initial=0) <= _SAMPLE_LIMIT:
            return block
        self._warning = "some samples are not valid numbers; they are read as silence"
        return np.where(np.abs(block) <= _SAMPLE_LIMIT, block, np.float32(0))


def _sources(path: Path) -> tuple[Source, ...]:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise Undecodable("it is a folder, not a recording" if path.is_dir() else "it is not an ordinary file")
    if status.st_size == 0:
        raise Undecodable("the file is empty")
    return sources_of(path)


def _open(source: Source) -> Decoder:
    if source.suits_libsndfile:
        with suppress(Undecodable):
            return SndfileDecoder(source)
    return _open_with_ffmpeg(source)


def _open_with_ffmpeg(source: Source) -> Decoder:
    from mirviewer.audio.av_decoder import AvDecoder  # loads some 30 libraries, which most files do not need

    return AvDecoder(source)
