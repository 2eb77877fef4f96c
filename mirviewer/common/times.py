"""Times as people write them."""

import re
import unicodedata
from typing import TypeAlias

Span: TypeAlias = tuple[float, float]

_TIME = re.compile(r"(?:(?:(\d{1,3}):)?(\d{1,4}):)?((?:\d{1,6}(?:\.\d*)?|\.\d+)(?:[eE][+-]?0?\d)?)")


def parse_time(text: str) -> float:
    """Seconds from `83.5`, `1:23.5` or `1:02:03`, with a decimal point or comma."""
    match = _TIME.fullmatch(unicodedata.normalize("NFKC", text).strip().removesuffix("s").strip().replace(",", "."))
    if match:
        hours, minutes, seconds = (float(part or 0) for part in match.groups())
        if not ((match[2] and seconds >= 60) or (match[1] and minutes >= 60)):
            return 3600 * hours + 60 * minutes + seconds
    raise ValueError(f"'{text}' is not a time; write seconds (83.5) or m:ss (1:23.5)")


def format_time(seconds: float, decimals: int = 0) -> str:
    whole, fraction = divmod(round(max(seconds, 0.0) * 10**decimals), 10**decimals)
    minutes, second = divmod(whole, 60)
    hour, minute = divmod(minutes, 60)
    text = f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def format_span(start: float, end: float, decimals: int = 0) -> str:
    return f"{format_time(start, decimals)}–{format_time(end, decimals)}"


def format_total(seconds: float) -> str:
    """A rough amount of music: `45 s`, `12 min`, `2.8 h`."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
