"""Times in the cells of a table."""

import re

from mirviewer.annotations.reading import MOST_REVERSED_SECONDS, as_number
from mirviewer.annotations.tables.columns import RATE
from mirviewer.common.times import parse_time

TIME_CODE = re.compile(r"(?:(\d{1,2}):)?(\d{1,3}):(\d\d)[:;](\d\d)", re.ASCII)  # ends in frames
MISTYPED_TIME = re.compile(r"-?\d+[.,:]\S*\d\S*|inf", re.IGNORECASE)
NANOSECONDS = re.compile(r"-?\d+\.\d{9}")
FILE_NAME = re.compile(r".+\.(wav|aiff?|flac|ogg|opus|mp[34]|m4a|wma)", re.IGNORECASE)
_MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "–", "?", "--undefined--"))
_YES = frozenset(("1", "1.0", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "vero", "verdadero"))
_NO = frozenset(("0", "0.0", "false", "f", "no", "n", "falsch", "nein", "faux", "falso"))
_THOUSANDS = re.compile(r"(\d\d?)(?:[,'’ \xa0\u202f](\d{3}\.\d+)|[. \xa0\u202f](\d{3},\d+))")
_PLAIN = re.compile(r"\d{1,15}(\.\d*)?([eE][+-]?\d\d?)?", re.ASCII)
_IN_A_SECOND = {"ms": 1000, "cs": 100, "min": 1 / 60}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def as_flag(cell: str) -> bool | None:
    """As programs and spreadsheets write yes and no."""
    return True if cell.lower() in _YES else False if cell.lower() in _NO or is_missing(cell) else None


def as_time(cell: str) -> float | None:
    """Seconds, which may be negative."""
    if _PLAIN.fullmatch(cell):
        return float(cell)
    is_negative = cell.startswith(("-", "−"))
    cell = (cell[1:] if is_negative or cell.startswith("+") else cell).removeprefix("0 days ")  # as pandas writes
    try:
        seconds = parse_time(cell)
    except ValueError:
        if not (grouped := _THOUSANDS.fullmatch(cell)):
            return None
        seconds = parse_time(grouped[1] + (grouped[2] or grouped[3]))
    return -seconds if is_negative else seconds


def is_forward(start: float, end: float, label: str) -> bool:
    """A region with a text may end just before its start."""
    return start <= end + MOST_REVERSED_SECONDS * label[:1].isalpha()


def is_timed(cell: str) -> bool:
    return as_time(cell) is not None or TIME_CODE.fullmatch(cell) is not None


def in_seconds(cell: str, unit: str) -> float | None:
    """`unit` is any but samples, which need a rate."""
    if unit == "s":
        return as_time(cell)
    if unit == "m.ss":
        whole, _, digits = cell.replace(",", ".").partition(".")  # a spreadsheet makes 1.3 of 1.30
        return as_time(f"{whole}:{digits[:2]:0<2}.{digits[2:].lstrip('.')}")
    rate = float(found[1]) if (found := RATE.fullmatch(unit)) else _IN_A_SECOND[unit]
    if found and (code := TIME_CODE.fullmatch(cell)):
        hours, minutes, seconds, frames = (int(part or 0) for part in code.groups())
        return 3600 * hours + 60 * minutes + seconds + frames / rate if frames < rate else None
    number = as_number(cell)
    return None if number is None else number / rate
