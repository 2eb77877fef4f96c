"""From a file to the reader of its format: unpacking, decoding, and telling the format by content or ending."""

import bz2
import gzip
import re
import stat
import zlib
from pathlib import Path

from mirviewer.annotations.formats import READABLE, Reader
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.tables.layers import ColumnChooser
from mirviewer.annotations.wav_markers import is_wav, read_wav_markers
from mirviewer.audio.safe_export import is_recording
from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.text import MAX_MEGABYTES, Decoded, NotTextError, decode, read_text

_LIMIT = MAX_MEGABYTES << 20
_HEAD = 4096
# These are known under any ending, as `.json`, `.xml` and `.txt` are common.
_BEGINNINGS = {
    "jams": r'\{\s*"',
    "elan": r"(?s)<.*<ANNOTATION_DOCUMENT|<ANNOTATION_DOCUMENT",
    "svl": r"<(\?xml|!DOCTYPE sonic|sv>)",
    "textgrid": r'File type = "ooTextFile|"ooTextFile|"Praat chronological',
    "cue": r"(?s)(REM|FILE|TITLE|PERFORMER|CATALOG) .*\sTRACK \d+ AUDIO",
}


def read_file(reading: Reading, choose: ColumnChooser) -> list[Layer]:
    path = reading.path
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise FileError(path, "it is a folder" if path.is_dir() else "it is not an ordinary file")
        with path.open("rb") as file:
            head = file.read(_HEAD)
        if is_wav(head):
            return read_wav_markers(reading)
        decoded = _decoded(path, head)
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
    except NotTextError as error:
        raise FileError(path, str(error)) from None
    if not decoded.text.strip():
        raise FileError(path, "it is empty")
    if "\0" in decoded.text:
        raise FileError(path, str(NotTextError()))
    if decoded.doubt:
        reading.remark(decoded.doubt)
    return _reader_for(path, decoded.text)(reading, decoded.text, choose)


def _decoded(path: Path, head: bytes) -> Decoded:
    if head.startswith(b"\x1f\x8b") or re.match(rb"BZh\d1AY&SY", head):
        return decode(_unpacked(path, is_gzip=head[0] == 0x1F))
    if head.startswith(b"ooBinaryFile"):
        raise FileError(path, "it is one of Praat's binary files; save it as a text file")
    if head.startswith(b"{\\rtf"):
        raise FileError(path, "it is rich text; save it as plain text")
    if is_recording(path):
        raise FileError(path, "it is a recording, not a file of annotations")
    if path.stat().st_size > _LIMIT:
        raise FileError(path, f"it is larger than the limit of {MAX_MEGABYTES} MB for annotations")
    return read_text(path)


def _unpacked(path: Path, *, is_gzip: bool) -> bytes:
    try:
        with gzip.open(path) if is_gzip else bz2.open(path) as file:
            data = file.read(_LIMIT + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise FileError(path, "its compressed data is damaged or cut off") from error
    if len(data) > _LIMIT:
        raise FileError(path, f"unpacked, it is larger than the limit of {MAX_MEGABYTES} MB for annotations")
    return data


def _reader_for(path: Path, text: str) -> Reader:
    head, ending = text.lstrip()[:_HEAD], path.suffix.lower()
    by_content = [name for name, pattern in _BEGINNINGS.items() if re.match(pattern, head)]
    by_ending = [name for name, each in READABLE.items() if ending in each.endings]
    if by_content == ["svl"] and by_ending == ["elan"]:  # any XML
        by_content = []
    if not by_content and not by_ending:
        endings = dict.fromkeys(each.endings[0] for each in READABLE.values())
        raise FileError(path, f"its ending is not that of an annotation format ({', '.join(endings)})")
    return READABLE[[*by_content, *by_ending][0]].read
