"""The text frames of an ID3v2 tag, freed of the packaging that the standard allows and tinytag does not undo."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, Literal

_HEADER = 10
_UNSYNCHRONISED, _EXTENDED = 0x80, 0x40
_MOST_BYTES, _MOST_FRAME_BYTES = 32 << 20, 1 << 16
_MOST_CHUNKS, _MOST_FRAMES = 100, 1000
_BYTE_ORDERS: dict[bytes, Literal["little", "big"]] = {b"RIFF": "little", b"FORM": "big"}


@dataclass(frozen=True)
class Id3Tag:
    version: int
    frames: list[tuple[bytes, bytes]]
    is_packaged: bool  # unsynchronised, with an extended header, or with frames that are compressed or grouped
    is_in_a_chunk: bool

    def has(self, *names: bytes) -> bool:
        return any(name in names for name, _ in self.frames)

    def plain(self) -> bytes:
        """The same tag without packaging."""
        body = b"".join(name + self._rest_of_header(len(data)) + data for name, data in self.frames) + bytes(_HEADER)
        return b"ID3" + bytes([self.version, 0, 0]) + _to_septets(len(body)) + body

    def _rest_of_header(self, size: int) -> bytes:
        if self.version == 2:
            return size.to_bytes(3)
        return (size.to_bytes(4) if self.version == 3 else _to_septets(size)) + bytes(2)


def read_id3(file: BinaryIO) -> Id3Tag | None:
    """The tag at the file's start, or in a chunk of WAV or AIFF."""
    file.seek(start := _start(file))
    header = file.read(_HEADER)
    if len(header) < _HEADER or header[:3] != b"ID3" or header[3] not in (2, 3, 4):
        return None
    version, flags = header[3], header[5]
    body = file.read(min(_from_septets(header[6:]), _MOST_BYTES))
    if flags & _UNSYNCHRONISED and version < 4:  # version 4 does it frame by frame
        body = _resynchronised(body)
    if flags & _EXTENDED:
        body = body[4 + int.from_bytes(body[:4]) if version == 3 else _from_septets(body[:4]) :]
    frames, is_packaged = [], bool(flags & (_UNSYNCHRONISED | _EXTENDED))
    for name, form, data in _text_frames(body, version):
        is_packaged = is_packaged or bool(form)
        if data := _unpacked(data, form, version, is_unsynchronised=bool(flags & _UNSYNCHRONISED)):
            frames.append((name, data))
    return Id3Tag(version, frames, is_packaged, start > 0)


def _start(file: BinaryIO) -> int:
    file.seek(0)
    if order := _BYTE_ORDERS.get(file.read(12)[:4]):
        for _ in range(_MOST_CHUNKS):
            if (head := file.read(8))[:4].lower() == b"id3 ":
                return file.tell()
            size = int.from_bytes(head[4:], order)
            file.seek(size + size % 2, 1)
    return 0


def _text_frames(body: bytes, version: int) -> Iterator[tuple[bytes, int, bytes]]:
    """The name, the flags of the format, and the content."""
    place, (width, length) = 0, (3, 6) if version == 2 else (4, _HEADER)
    for _ in range(_MOST_FRAMES):
        header = body[place : place + length]
        if len(header) < length or not header[0]:
            return
        name, written = header[:width], header[width : 2 * width]
        size = _from_septets(written) if version == 4 else int.from_bytes(written)
        place += length + size
        if name.startswith((b"T", b"MV", b"IP", b"GRP", b"GP")) and size <= _MOST_FRAME_BYTES and place <= len(body):
            yield name, header[-1] if version > 2 else 0, body[place - size : place]


def _unpacked(data: bytes, form: int, version: int, *, is_unsynchronised: bool) -> bytes:
    """Empty if it is encrypted or damaged."""
    if version == 4:
        is_grouped, is_compressed, is_encrypted, has_length = (bool(form & bit) for bit in (0x40, 8, 4, 1))
        data = _resynchronised(data) if is_unsynchronised or form & 2 else data
    else:
        is_grouped, is_compressed, is_encrypted, has_length = (bool(form & bit) for bit in (0x20, 0x80, 0x40, 0x80))
    data = b"" if is_encrypted else data[is_grouped + 4 * has_length :]
    try:
        return zlib.decompressobj().decompress(data, _MOST_FRAME_BYTES) if is_compressed else data
    except zlib.error:
        return b""


def _resynchronised(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")


def _from_septets(data: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))


def _to_septets(number: int) -> bytes:
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))
