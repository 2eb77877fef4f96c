"""Holding a file's header against its content. libsndfile believes headers, so it gets only those that are true."""

import re
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, Literal

from mirviewer.audio.mp3 import mp3_or_other
from mirviewer.audio.ogg import ogg_links
from mirviewer.audio.source import DAMAGED, Source

_STALE = "its header was left unfinished; the sound after the stated end is used too"
_LARGEST_CHUNK = 0xFFFFFFFF
_STRAY_BYTES = 4096


def sources_of(path: Path) -> tuple[Source, ...]:
    """The parts of a file, which follow each other in time. Most files have one."""
    size = path.stat().st_size
    with path.open("rb") as file:
        signature = file.read(4)
        if signature == b"OggS":
            return ogg_links(path)
        if signature == b"RIFF" and len(starts := _wav_starts(file)) > 1:
            return tuple(Source(path, True, pieces=(range(*each),)) for each in pairwise([*starts, size]))
        if signature in (b"RIFF", b"RIFX", b"FORM"):
            return (_chunked(path, file, size, "little" if signature == b"RIFF" else "big"),)
        if signature == b"fLaC":
            return (Source(path, _flac_counts_from_zero(file)),)
        if signature in (b"RF64", b"riff", b"caff", b".snd"):
            return (Source(path, suits_libsndfile=True),)
    return (mp3_or_other(path),)


def _wav_starts(file: BinaryIO) -> list[int]:
    """More than one where whole files have been joined."""
    starts, start = [], 0
    file.seek(0)
    while (head := file.read(12)).startswith(b"RIFF") and head.endswith(b"WAVE"):
        starts.append(start)
        start = file.seek(start + 8 + int.from_bytes(head[4:8], "little"))
    return starts


def _chunked(path: Path, file: BinaryIO, size: int, order: Literal["little", "big"]) -> Source:
    """WAV, AIFF and AVI. A recorder that is stopped by force leaves the length that it wrote last."""
    file.seek(4)
    stated, kind = int.from_bytes(file.read(4), order), file.read(4)
    if kind == b"AVI ":
        return Source(path, False, DAMAGED if size < stated < _LARGEST_CHUNK else "")
    if kind not in (b"WAVE", b"AIFF", b"AIFC"):
        return Source(path, suits_libsndfile=True)
    while len(chunk := file.read(8)) == 8 and any(chunk):
        start, length = file.tell(), int.from_bytes(chunk[4:], order)
        if chunk[:4] not in (b"data", b"SSND"):
            file.seek(start + length + length % 2)
        elif size - start - length > _STRAY_BYTES and not _is_metadata(file, start + length, size, order):
            whole, sound = (min(each, _LARGEST_CHUNK).to_bytes(4, order) for each in (size - 8, size - start))
            pieces = (range(4), whole, range(8, start - 4), sound, range(start, size))
            # FFmpeg takes the largest length for "up to the end".
            return Source(path, size < _LARGEST_CHUNK, _STALE, pieces)
        else:
            break
    return Source(path, suits_libsndfile=True)


def _is_metadata(file: BinaryIO, start: int, size: int, order: Literal["little", "big"]) -> bool:
    file.seek(start)
    following = file.read(9)
    return any(  # with and without the byte that pads a chunk of odd length
        chunk.startswith((b"ID3", b"TAG", b"APETAGEX"))
        or (re.match(rb"[\w ]{4}", chunk) and int.from_bytes(chunk[4:8], order) <= size - start)
        for chunk in (following, following[1:])
    )


def _flac_counts_from_zero(file: BinaryIO) -> bool:
    """A piece cut from a longer FLAC keeps its frame numbers, by which libsndfile would seek."""
    while len(block := file.read(4)) == 4 and any(block):
        file.seek(file.tell() + int.from_bytes(block[1:], "big"))
        if block[0] & 0x80:  # the last before the sound
            break
    return re.match(rb"\xff[\xf8\xf9]..\0", file.read(5), re.DOTALL) is not None
