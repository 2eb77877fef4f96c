"""Old tags hold the bytes of their computer's code page, and claim to be Latin-1 or say nothing."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

_CODE_PAGES = ("cp1251", "cp1250", "cp1253", "cp1254", "cp1255", "koi8_r", "cp932", "gbk", "big5", "cp949")
_FOREIGN_WORD = re.compile(r"\w*[^\W\x00-\x7f]\w*")
# As Windows-1252 shows Dvořák, Janáček, Lutosławski and Dąbrowski.
_CENTRAL_EUROPEAN = re.compile(r"ø[áí]|áè|[A-Za-z][³¹¿][a-z]|£[a-zó]{2}")
_NO_WESTERN_WORD = re.compile(rb"[\x80-\xff]{5}")


def repaired(text: str, path: Path) -> str:
    """Empty if it is plainly in a code page that cannot be told. The words of `path` help to tell."""
    try:
        is_raw = re.search("[\udc80-\udcff]", text) is not None
        data = text.encode("utf-8", "surrogateescape") if is_raw else text.encode("latin-1")
    except UnicodeError:
        return text
    if as_utf8 := _decoded(data, "utf-8"):
        return as_utf8
    western = data.decode("cp1252", "replace")
    place = set(_FOREIGN_WORD.findall(unicodedata.normalize("NFC", " ".join(path.parts).replace("_", " ")).casefold()))
    for reading in (western, *(_decoded(data, page) for page in _CODE_PAGES)) if place else ():
        if any(len(word) > 1 and word in place for word in _FOREIGN_WORD.findall(reading.casefold())):
            return reading
    tests: dict[str, Callable[[str], object]] = {
        "cp1251": _is_cyrillic,
        "cp932": re.compile("[ぁ-ヿ]{2}").search,
        "gb2312": lambda reading: re.search(rb"[\xa1-\xff]{4}", data),
        "cp1250": lambda reading: _CENTRAL_EUROPEAN.search(western),
    }
    for page, fits in tests.items():
        if (reading := _decoded(data, page)) and fits(reading):
            return reading
    return "" if _NO_WESTERN_WORD.search(data) else western


def _decoded(data: bytes, page: str) -> str:
    try:
        return data.decode(page)
    except UnicodeError:
        return ""


def _is_cyrillic(reading: str) -> bool:
    """Read so, western text has words of two alphabets, and Chinese has capitals within its words."""
    words = _FOREIGN_WORD.findall(re.sub(r"[\d_]", " ", reading))
    are_pure = all(re.fullmatch("[А-ЯЁІЇЄҐ]?[а-яёіїєґў]*|[А-ЯЁІЇЄҐ]+", word) for word in words)
    return are_pure and any(len(word) > 2 for word in words)
