"""What the writers of all formats share."""

import re
from dataclasses import dataclass

from mirviewer.annotations.bars import beats_of_bars
from mirviewer.annotations.layers import Layer

_BEAT_LABEL = re.compile(r"(?:-?\d{1,5}\.(?!\d{3}))?(\d{1,3})", re.ASCII)
_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BREAKS = re.compile("\r\n|[\t\n\r\x85\u2028\u2029]")


@dataclass(frozen=True)
class Sound:
    """What some formats record about the audio."""

    duration: float
    sample_rate: int


def number_in_bar(label: str) -> int | None:
    """3 from `12.3` and from `3`."""
    match = _BEAT_LABEL.fullmatch(label.strip())
    return int(match[1]) if match else None


def numbers_in_bar(layer: Layer) -> list[int | None]:
    labels = [item.label for item in layer.items]
    return beats_of_bars(labels) if layer.role == "bars" else list(map(number_in_bar, labels))


def storable(text: str) -> str:
    """Without the characters that XML or UTF-8 cannot hold."""
    return _NOT_TEXT.sub(" ", text)


def one_line(text: str) -> str:
    return _BREAKS.sub(" ", storable(text)).strip()


def has_values(layer: Layer) -> bool:
    return any(item.value is not None for item in layer.items)
