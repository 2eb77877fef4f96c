"""The kinds of label, and their values as people write them."""

import re
import unicodedata
from typing import TypeAlias

from mirviewer.common.errors import printable
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM

Labels: TypeAlias = dict[str, dict[str, str]]  # by kind, then by the recording's id

KINDS = {"dance": "Dance", "meter": "Meter", "speed": "Speed class", "tempo": "Tempo"}
SPEEDS = ("slow", "moderate", "fast")

SLOW_UP_TO_BPM, FAST_FROM_BPM = 80, 130
_LONGEST_NAME = 100
_METER = re.compile(r"(\d{1,2})(?:[.,]0+)?(?:\s*[/:⁄_-]\s*(1|2|4|8|16|32))?")
_TEMPO = re.compile(r"(?:ca?\.|~)?\s*(\d+(?:[.,]\d*)?(?:e\+?\d+)?)\s*(?:bpm)?")
_METER_WORDS = {"c": "4/4", "duple": "2", "triple": "3", "quadruple": "4"}
_SPEED_WORDS = {"medium": "moderate", "quick": "fast"}


def parse_label(kind: str, text: str) -> str:
    """The one spelling that is stored. Raises `ValueError` with advice."""
    text = " ".join(printable(text).split())
    plain = unicodedata.normalize("NFKC", text).casefold()
    if kind == "meter":
        if (meter := _METER.fullmatch(_METER_WORDS.get(plain, plain))) and int(meter[1]):
            return f"{int(meter[1])}/{meter[2]}" if meter[2] else str(int(meter[1]))
        raise ValueError(f"'{text}' is not a meter; write 3/4 or 3, and keep a spreadsheet from making a date of it")
    if kind == "speed":
        if (speed := _SPEED_WORDS.get(plain, plain)) in SPEEDS:
            return speed
        raise ValueError(f"'{text}' is not a speed class; write slow, moderate or fast")
    if kind == "tempo":
        if (tempo := _TEMPO.fullmatch(plain)) and SLOWEST_BPM <= (
            bpm := float(tempo[1].replace(",", "."))
        ) <= FASTEST_BPM:
            return f"{round(bpm, 2):g}"
        raise ValueError(f"'{text}' is not a tempo; write beats per minute, from {SLOWEST_BPM} to {FASTEST_BPM}")
    if not 0 < len(text) <= _LONGEST_NAME:
        raise ValueError(f"the name of a dance must have 1 to {_LONGEST_NAME} characters")
    return unicodedata.normalize("NFC", text)


def speed_class(bpm: float) -> str:
    """Section 3.2."""
    return "slow" if bpm <= SLOW_UP_TO_BPM else "fast" if bpm >= FAST_FROM_BPM else "moderate"


def label_order(kind: str, value: str) -> tuple[float, str]:
    """A key that sorts numbers as numbers, and speeds from slow to fast."""
    if kind == "speed":
        return SPEEDS.index(value), ""
    return (0, value.casefold()) if kind == "dance" else (float(value.partition("/")[0]), value.rjust(5))
