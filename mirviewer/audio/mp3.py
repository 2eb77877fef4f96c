"""The frames of an MP3, and whether they are what its Xing header says."""

from functools import cache, lru_cache
from pathlib import Path

from mirviewer.audio.source import DAMAGED, Source
from mirviewer.common.files import file_stamp

_END_TAG_BYTES = 2048
_READ_BYTES = 1 << 20
_MPEG_1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG_2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def mp3_or_other(path: Path) -> Source:
    """libsndfile stops where it expects an MP3 to end, and past damage it counts frames otherwise than FFmpeg."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head, start = file.read(10), 0
        if head.startswith(b"ID3"):
            start = 10 + sum((byte & 0x7F) << (21 - 7 * place) for place, byte in enumerate(head[6:]))
        file.seek(start)
        frame = file.read(64)
    at = max(frame.find(b"Xing"), frame.find(b"Info"))
    has_frame_and_byte_counts = at >= 0 and len(frame) >= at + 16 and frame[at + 7] & 3 == 3
    if not frame.startswith(b"\xff") or not has_frame_and_byte_counts:
        return Source(path, suits_libsndfile=False)
    stated = int.from_bytes(frame[at + 12 : at + 16], "big")
    if stated > size + _END_TAG_BYTES:  # some encoders count the tags too
        return Source(path, False, DAMAGED)
    if not 0 <= size - start - stated <= _END_TAG_BYTES:
        return Source(path, suits_libsndfile=False)
    # Only libsndfile reads frames of a free bit rate, which state no size.
    is_broken = frame_size(frame[:3]) and _unbroken_end(path, file_stamp(path), start) < start + stated - _END_TAG_BYTES
    return Source(path, not is_broken, DAMAGED if is_broken else "")


def frame_size(head: bytes) -> int:
    """Of the Layer III frame that begins with these three bytes; 0 if none does."""
    return _frame_sizes().get(head, 0)


@lru_cache(maxsize=64)
def _unbroken_end(path: Path, stamp: str, start: int) -> int:
    size_of = _frame_sizes().get
    with path.open("rb") as file:
        while True:
            file.seek(start)
            data, at = file.read(_READ_BYTES), 0
            while size := size_of(data[at : at + 3]):
                at += size
            if not at:
                return start
            start += at


@cache
def _frame_sizes() -> dict[bytes, int]:
    versions = ((0xFA, _MPEG_1_KILOBITS, 144_000), (0xF2, _MPEG_2_KILOBITS, 144_000), (0xE2, _MPEG_2_KILOBITS, 288_000))
    return {
        bytes([0xFF, version | unprotected, third]): factor * kilobits[third >> 4] // rate + (third >> 1 & 1)
        for version, kilobits, factor in versions  # the factors allow for the lower rates of MPEG-2 and 2.5
        for unprotected in (0, 1)
        for third in range(256)
        if kilobits[third >> 4] and (rate := (44100, 48000, 32000, 0)[third >> 2 & 3])
    }
