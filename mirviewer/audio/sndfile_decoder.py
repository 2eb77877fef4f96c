"""Decoding through libsndfile, which is fast, seeks exactly and does not hold the GIL."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext

import soundfile

from mirviewer.audio.info import BLOCK_FRAMES, AudioInfo, Tags, Undecodable
from mirviewer.audio.quiet import c_messages_dropped
from mirviewer.audio.source import DAMAGED, Source
from mirviewer.common.arrays import Floats

_UNKNOWN_LENGTH = 1 << 62
# Lossy frames depend on those before them, so a seek lands this much early.
_RUN_UP_SECONDS = 0.5
# A seek into the last page of an Ogg file lands on the wrong sample. No page holds more frames than this.
_OGG_PAGE_FRAMES = 255 * 2048


class _ForwardFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        # soundfile seeks after every read of a seekable file, which puts glitches into MP3.
        return False


class SndfileDecoder:
    def __init__(self, source: Source) -> None:
        path, self._view = source.path, source.view()
        try:
            with c_messages_dropped():
                self._file = _ForwardFile(self._view or (str(path) if os.name == "nt" else os.fsencode(path)))
        except soundfile.SoundFileError as error:
            raise Undecodable from error
        if not 0 < self._file.frames < _UNKNOWN_LENGTH:
            self.close()
            raise Undecodable
        rate = self._file.samplerate
        tags = Tags.from_metadata(self._file.copy_metadata())
        self.info = AudioInfo(rate, self._file.channels, self._file.frames / rate, tags)
        self._untouched = True
        sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", self._file.extra_info)
        # A program that writes to a pipe states the largest size there is.
        is_cut_off = sizes is not None and int(sizes[2]) + 4096 < int(sizes[1]) < 0x7FFF0000
        self.warning = DAMAGED if is_cut_off else source.warning

    def blocks(self, first_frame: int) -> Iterator[Floats]:
        if first_frame >= self._file.frames:
            return
        landing = first_frame - round(_RUN_UP_SECONDS * self.info.sample_rate)
        if self._file.format == "OGG":
            landing = min(landing, self._file.frames - _OGG_PAGE_FRAMES)
        landing = max(0, landing)
        position = first_frame
        try:
            with self._quiet():
                if landing or not self._untouched:
                    self._file.seek(landing)
            self._untouched = False
            self._read(first_frame - landing)
            while len(block := self._read(BLOCK_FRAMES)):
                position += len(block)
                yield block
        except soundfile.SoundFileError as error:
            raise Undecodable from error
        if position < self._file.frames:  # it has skipped something
            raise Undecodable

    def close(self) -> None:
        self._file.close()
        if self._view:
            self._view.close()

    def _read(self, frames: int) -> Floats:
        with self._quiet():
            block: Floats = self._file.read(frames, dtype="float32", always_2d=True)
        return block

    def _quiet(self) -> AbstractContextManager[None]:
        return c_messages_dropped() if self._file.format == "MP3" else nullcontext()
