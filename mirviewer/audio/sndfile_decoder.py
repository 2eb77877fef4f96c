"""Decoding through libsndfile, which is fast, seeks exactly and does not hold the GIL."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

import soundfile

from mirviewer.audio.info import BLOCK_FRAMES, AudioInfo, Tags, Undecodable
from mirviewer.common.arrays import Floats

_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"riff", b"FORM", b"fLaC", b"OggS", b"caff", b".snd")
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
    def __init__(self, path: Path) -> None:
        if not _suits_libsndfile(path):
            raise Undecodable
        try:
            self._file = _ForwardFile(str(path) if os.name == "nt" else os.fsencode(path))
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
        self.is_cut_off = sizes is not None and int(sizes[2]) + 4096 < int(sizes[1]) < 0x7FFF0000

    def blocks(self, first_frame: int) -> Iterator[Floats]:
        if first_frame >= self._file.frames:
            return
        landing = first_frame - round(_RUN_UP_SECONDS * self.info.sample_rate)
        if self._file.format == "OGG":
            landing = min(landing, self._file.frames - _OGG_PAGE_FRAMES)
        landing = max(0, landing)
        try:
            if landing or not self._untouched:
                self._file.seek(landing)
            self._untouched = False
            self._file.read(first_frame - landing, dtype="float32")
            while len(block := self._file.read(BLOCK_FRAMES, dtype="float32", always_2d=True)):
                yield block
        except soundfile.SoundFileError as error:
            raise Undecodable from error

    def close(self) -> None:
        self._file.close()


def _suits_libsndfile(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(10)
        if head.startswith(_SIGNATURES):
            return True
        audio_start = 0
        if head.startswith(b"ID3"):
            audio_start = 10 + sum((byte & 0x7F) << (21 - 7 * place) for place, byte in enumerate(head[6:]))
        file.seek(audio_start)
        return _mp3_states_its_length(file.read(64), path.stat().st_size - audio_start)


def _mp3_states_its_length(first_frame: bytes, size: int) -> bool:
    """libsndfile stops where it expects an MP3 to end, so it gets only those whose Xing header fits the file."""
    at = max(first_frame.find(b"Xing"), first_frame.find(b"Info"))
    if not first_frame.startswith(b"\xff") or at < 0 or len(first_frame) < at + 16:
        return False
    has_frame_and_byte_counts = first_frame[at + 7] & 3 == 3
    stated_size = int.from_bytes(first_frame[at + 12 : at + 16], "big")
    room_for_end_tags = 2048
    return has_frame_and_byte_counts and 0 <= size - stated_size <= room_for_end_tags
