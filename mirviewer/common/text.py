"""The one way from the bytes of a user's file to text."""

import re
from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.imports import import_lock

MAX_MEGABYTES = 16
# Those that editors and spreadsheets write. With rare ones among them, a few accents in a table are misread more often.
_ENCODINGS = """
    ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be
    cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257 cp874 cp932 shift_jis cp949 gb18030 big5hkscs euc_jis_2004
    iso8859-1 iso8859-2 iso8859-5 iso8859-7 koi8-r mac-roman cp850 cp866
"""
_WORD_PART = re.compile(r'[^\s,;|"<>]{0,20}')


class NotTextError(ValueError):
    def __init__(self) -> None:
        super().__init__("it is not a text file, or it is damaged")


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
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
    try:
        return decode(data)
    except NotTextError as error:
        raise FileError(path, str(error)) from None


def decode(data: bytes) -> Decoded:
    """In the encoding that chardet finds. Raises `NotTextError` if it finds none."""
    with import_lock:
        import chardet

    data = data.removesuffix(b"\x1a")  # DOS's mark for the end of a file
    found = chardet.detect(data, max_bytes=len(data) + 1, prefer_superset=True, include_encodings=_ENCODINGS.split())
    if (encoding := found["encoding"]) is None:
        raise NotTextError
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip("\0")
    return Decoded(text, encoding, "" if text.isascii() else _doubt(text, encoding))


def _doubt(text: str, encoding: str) -> str:
    is_unicode = encoding.lower().startswith("utf")
    if not (found := re.search("\ufffd" if is_unicode else r"[^\0-\x7f]", text)):
        return ""
    place = found.start()
    before, after = (_WORD_PART.findall(part[:20])[0] for part in (text[:place][::-1], text[place:]))
    word = printable(before[::-1] + after)
    line = 1 + (text.count("\n", 0, place) or text.count("\r", 0, place))
    if is_unicode:
        return f"'{word}' in line {line} has a damaged letter"
    return f"it was read as {encoding}, which gives '{word}' in line {line}; if that is wrong, save it as UTF-8"
