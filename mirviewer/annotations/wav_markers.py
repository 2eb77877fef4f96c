"""The markers and regions that editors and recorders keep in a WAV file."""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.reading import MAX_ITEMS, Reading
from mirviewer.common.errors import FileError
from mirviewer.common.text import MAX_MEGABYTES, NotTextError, decode

_CUE_POINT = struct.Struct("<II12xI")  # its number, its place in a play list, and its sample
_TEXTS = (b"labl", b"note", b"ltxt")
_REGION_HEAD = 16  # bytes before its text
_SIZE_IS_ELSEWHERE = 0xFFFFFFFF


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE"


def read_wav_markers(reading: Reading) -> list[Layer]:
    with reading.path.open("rb") as file:
        file.seek(12)
        chunks = list(_chunks(file, (b"fmt ", b"cue ", b"LIST")))
    form, cues = (next((data for name, data in chunks if name == wanted), b"") for wanted in (b"fmt ", b"cue "))
    count, rate = _number(cues), _number(form[4:])
    if not count:
        raise FileError(reading.path, "it is a recording without markers, not a file of annotations")
    if not rate or len(cues) < 4 + count * _CUE_POINT.size:
        raise FileError(reading.path, "its markers are damaged or cut off")
    reading.refuse_many_items(count)
    details = {
        (name, _number(data)): data[4:]
        for kind, listed in chunks
        if kind == b"LIST" and listed.startswith(b"adtl")
        for name, data in _chunks(io.BytesIO(listed[4:]), _TEXTS)
    }
    points = list(_CUE_POINT.iter_unpack(cues[4 : 4 + count * _CUE_POINT.size]))
    has_samples = any(sample for _, _, sample in points)  # some programs fill in only the other field
    texts = {
        (name, number): data[_REGION_HEAD * (name == b"ltxt") :].partition(b"\0")[0]
        for (name, number), data in details.items()
    }
    try:
        decoded = decode(b"\n".join(filter(None, texts.values())))  # one name alone says too little of its encoding
    except NotTextError:
        raise FileError(reading.path, "the names of its markers are damaged") from None
    if decoded.doubt:
        reading.remark(re.sub(r"' in line \d+", "' in a marker", decoded.doubt))
    items = []
    for number, position, sample in points:
        region, start = details.get((b"ltxt", number), b""), sample if has_samples else position
        parts = (texts.get((name, number), b"").decode(decoded.encoding, "replace").strip() for name in _TEXTS)
        label = ": ".join(dict.fromkeys(filter(None, parts)))
        items.append(reading.checked(f"marker {number}", Item(start / rate, (start + _number(region)) / rate, label)))
    return [reading.layer("Markers", items)]


def _chunks(file: BinaryIO, wanted: tuple[bytes, ...]) -> Iterator[tuple[bytes, bytes]]:
    long_size, room = 0, MAX_MEGABYTES << 20
    for _ in range(3 * MAX_ITEMS):
        head = file.read(8)
        if len(head) < 8 or not head[0]:
            return
        name, size, start = head[:4], _number(head[4:]), file.tell()
        if name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:14], "little")
        elif name == b"data" and size == _SIZE_IS_ELSEWHERE:
            size = long_size or size
        elif name in wanted:
            data = file.read(min(size, room))
            room -= len(data)
            yield name, data
        file.seek(start + size)
        if size % 2 and file.read(1) not in (b"\0", b" ", b""):  # not every program pads to an even length
            file.seek(start + size)


def _number(data: bytes) -> int:
    return int.from_bytes(data[:4], "little")
