"""Bars as people type them."""

import re
from typing import NamedTuple

from mirviewer.common.words import ORDINALS

UPBEAT_BAR = "0"  # the number of what comes before bar 1

_WORD = r"(?:bars?|bb?|measures?|mm?|takte?|tt?)\.?"
_BAR = r"\d{1,6}[a-z]?"
_RANGE = re.compile(
    rf"{_WORD}\s*(?P<first>{_BAR})(?:\s*(?:[-–—−]|to)\s*(?:{_WORD})?\s*(?P<last>{_BAR}))?"
    r"(?P<upbeat>(?<=\d) with upbeat)?"
    rf"(?:[\s,(/]+(?:(?P<word>{'|'.join(ORDINALS)})|(?P<number>[1-9]\d?)(?:st|nd|rd|th|\.)?)(?:\s*time)?\)?)?"
)


class BarRange(NamedTuple):
    first: str
    last: str
    pass_number: int = 0  # 0 if none is named


def names_bars(text: str) -> bool:
    """As opposed to a time."""
    return re.match(rf"{_WORD}(?![a-z])", text.strip().casefold()) is not None


def parse_bars(text: str) -> BarRange:
    """From `b. 57-64`, `m. 57`, `T. 57`, `b. 57-64 (2)`, `b. 1-8 with upbeat` or `bars 57–64, second time`."""
    match = _RANGE.fullmatch(text.strip().casefold())
    if not match:
        raise ValueError(f"'{text}' names no bars; write b. 57, b. 57-64, or b. 57-64 (2) for the second time")
    first, last = match["first"], match["last"] or match["first"]
    if first.isdecimal() and last.isdecimal():
        if len(last) < len(first) and int(longer := first[: -len(last)] + last) > int(first):  # 157–64
            last = longer
        first, last = str(int(first)), str(int(last))
    if match["upbeat"]:
        if first != "1":
            raise ValueError("Only bar 1 can be named with its upbeat; begin a bar earlier")
        first = UPBEAT_BAR
    return BarRange(first, last, ORDINALS.index(match["word"]) + 1 if match["word"] else int(match["number"] or 0))
