"""The one way from the bytes of a user's file to text, with the one warning about its code page."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.errors import FileError, cause_of, printable

MAX_MEGABYTES = 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DAMAGED = "[\xc2\xc3][\xa0-\xbf]|\ufffd"  # UTF-8 that was once read as Windows-1252, or is broken
# What Windows-1252 makes of other scripts, of Dvořák, Janáček and Lutosławski, and of a Mac's or DOS's accents.
_FOREIGN = (
    r"[\xa1-\xff]{4}|[\xc0-\xff]{3}|\b[\xc0-\xff]{2}\b|ƒ.ƒ|ø[áíe]|[áí]è|[a-z]ì[a-z]|£[a-zó]{2}"
    r"|[A-Za-z][³¹¿±¶¼¾ƒˆ†‡‰‹›„‚”™ŠŽŸ][a-z]"
)
_WORD_PART = re.compile(r'[^\s,;|"<>]{0,20}')


@dataclass(frozen=True)
class Decoded:
    text: str
    doubt: str = ""  # for the user, if letters may be wrong


def read_text(path: Path) -> Decoded:
    try:
        with path.open("rb") as file:
            data = file.read((MAX_MEGABYTES << 20) + 1)
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
    if len(data) > MAX_MEGABYTES << 20:
        raise FileError(path, f"it is larger than the limit of {MAX_MEGABYTES} MB for a table")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError(path, "it is a spreadsheet workbook; save it as CSV")
    return decode(data)


def decode(data: bytes) -> Decoded:
    """UTF-8, UTF-16 or UTF-32, else Windows-1252."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    signs = _DAMAGED
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or "utf-8", "replace")
        # A stray byte does not make the rest another encoding.
        if not encoding and 2 * text.count("\ufffd") >= len(text) - len(text.encode("ascii", "ignore")):
            text, signs = data.decode("cp1252", "replace"), f"{_DAMAGED}|{_FOREIGN}"
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    found = None if text.isascii() else re.search(signs, text)
    return Decoded(text, _doubt(text, found.start()) if found else "")


def _doubt(text: str, place: int) -> str:
    before, after = (_WORD_PART.findall(part[:20])[0] for part in (text[:place][::-1], text[place:]))
    line = 1 + (text.count("\n", 0, place) or text.count("\r", 0, place))
    return (
        f"line {line} was read as '{printable(before[::-1] + after)}', but its letters may be in another code page "
        "than Windows-1252; if so, save it as UTF-8"
    )
