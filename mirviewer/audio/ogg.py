"""The links of an Ogg file and their intact pages (RFC 3533).

libsndfile stops after the first link and closes up holes without a word, and FFmpeg can seek in neither case.
"""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

from mirviewer.audio.source import DAMAGED, Source
from mirviewer.common.files import file_stamp

_HEADER = struct.Struct("<5xBqIIIB")  # flags, granule, serial number, page number, checksum, segments
_CONTINUED, _FIRST, _LAST = 1, 2, 4
_LONGEST_PAGE = _HEADER.size + 255 * 256
_READ_BYTES = 1 << 20
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_OPUS_FRAMES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4  # RFC 6716, table 2


@dataclass
class _Link:
    serial: int
    is_opus: bool
    longest_packet: int  # in frames; 0 for a codec that libsndfile does not read
    pieces: list[range] = field(default_factory=list)
    is_regular: bool = True  # the pages' times agree with the sound in them
    is_damaged: bool = False
    has_ended: bool = False
    granule: int = 0
    next_number: int = 0

    def add(self, start: int, page: bytes) -> None:
        flags, granule, _, number, _, segments = _HEADER.unpack_from(page)
        body = _HEADER.size + segments
        if self.is_opus and granule > 0 and not flags & _CONTINUED and len(page) > body + 1:
            count = (1, 2, 2, page[body + 1] & 63)[page[body] & 3]
            self.longest_packet = count * _OPUS_FRAMES[page[body] >> 3]
        packets = segments - page.count(255, _HEADER.size, body)
        if number != self.next_number or granule - self.granule > packets * self.longest_packet:
            self.is_regular = False
        self.granule, self.next_number, self.has_ended = max(granule, self.granule), number + 1, bool(flags & _LAST)
        follows_on = self.pieces and self.pieces[-1].stop == start
        self.pieces.append(range(self.pieces.pop().start if follows_on else start, start + len(page)))


def ogg_links(path: Path) -> tuple[Source, ...]:
    return _links(path, file_stamp(path))


@lru_cache(maxsize=64)
def _links(path: Path, stamp: str) -> tuple[Source, ...]:
    links: list[_Link] = []
    with path.open("rb") as file:
        for start, page in _intact_pages(file):
            flags, _, serial, _, _, segments = _HEADER.unpack_from(page)
            if flags & _FIRST:
                if links and links[-1].next_number == 1:  # streams side by side, as in a video
                    return (Source(path, suits_libsndfile=False),)
                links.append(_begin_link(serial, page[_HEADER.size + segments :]))
            if links and serial == links[-1].serial:
                links[-1].add(start, page)
            elif links:  # of a link that has lost its beginning
                links[-1].is_damaged = True
        size = file.tell()
    if not links:
        return (Source(path, suits_libsndfile=False),)
    links[0].is_damaged |= links[0].pieces[0].start > 0
    links[-1].is_damaged |= links[-1].pieces[-1].stop < size and not links[-1].has_ended
    return tuple(
        Source(
            path,
            link.is_regular,
            DAMAGED if link.is_damaged or len(link.pieces) > 1 else "",
            () if link.pieces == [range(size)] else tuple(link.pieces),
            link.granule,
        )
        for link in links
    )


def _begin_link(serial: int, packet: bytes) -> _Link:
    is_vorbis = packet.startswith(b"\x01vorbis") and len(packet) > 28
    return _Link(serial, packet.startswith(b"OpusHead"), (1 << (packet[28] >> 4)) // 2 if is_vorbis else 0)


def _intact_pages(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    """Each with its place in the file."""
    data, offset, at, is_all_read = b"", 0, 0, False
    while not is_all_read:
        more = file.read(_READ_BYTES)
        data, offset, at, is_all_read = data[at:] + more, offset + at, 0, not more
        limit = len(data) - (_HEADER.size if is_all_read else _LONGEST_PAGE)
        while 0 <= (start := data.find(b"OggS", at)) <= limit:
            body = start + _HEADER.size + data[start + _HEADER.size - 1]
            page = data[start : body + sum(data[start + _HEADER.size : body])]
            if _is_intact(page):
                yield offset + start, page
                at = start + len(page)
            else:
                at = start + 1
        at = max(at, limit)


def _is_intact(page: bytes) -> bool:
    """Ogg's checksum is zlib's with the bits in the other order, and without its inversions."""
    mirrored = page.translate(_MIRRORED)
    checksum = zlib.crc32(mirrored[26:], zlib.crc32(mirrored[:22] + bytes(4), 0xFFFFFFFF)) ^ 0xFFFFFFFF
    return checksum == int.from_bytes(mirrored[22:26], "big")
