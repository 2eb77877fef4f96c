"""A form: nested parts, of which those that are alike share a label."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, islice, product
from typing import TypeAlias

MOST_LEVELS = 3
SILENCE, UNKNOWN = "silence", "?"

_ALPHABETS = ("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz", "αβγδεζηθικλμνξπρστυφχψω")
_LETTER = re.compile(r"([A-Za-zα-ω]|[A-Z]{2})'*")


@dataclass(frozen=True)
class Part:
    start: float
    end: float
    label: str  # a letter or a name; a variant adds an apostrophe
    level: int  # 1 is the coarsest
    is_corrected: bool = False

    @property
    def family(self) -> str:
        return self.label.rstrip("'")

    @property
    def printed(self) -> str:
        """With primes for its apostrophes, if it is a variant."""
        return self.label.replace("'", "′") if self.label.endswith("'") else self.label

    @property
    def is_music(self) -> bool:
        return self.label not in (SILENCE, UNKNOWN)


# The coarsest first. Each covers the recording without gaps, and has all the borders of the one before.
Form: TypeAlias = tuple[tuple[Part, ...], ...]


def letters(level: int) -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(_ALPHABETS[level - 1], repeat=length))


def unused_letter(parts: Iterable[Part], level: int) -> str:
    """A family that has been named keeps its letter from others, or these would seem to be its return."""
    taken = {each.family for each in parts if each.is_music}
    return next(each for each in islice(letters(level), len(taken), None) if each not in taken)


def letter_number(family: str) -> int | None:
    """Its place in its alphabet; None for a name."""
    return next((each.index(family) for each in _ALPHABETS if len(family) == 1 and family in each), None)


def is_letter(label: str) -> bool:
    return _LETTER.fullmatch(label) is not None


def lettered_for(level: int, label: str) -> str:
    """A letter of the level above, in this level's alphabet. A name stays."""
    pairs = dict(zip(_ALPHABETS[level - 2], _ALPHABETS[level - 1], strict=False))
    return "".join(pairs.get(each, each) for each in label) if is_letter(label) else label


def main_level(form: Form) -> tuple[Part, ...]:
    """For what has room for one level only: that with the most names, or else the coarsest."""
    return max(form, key=lambda parts: sum(each.is_music and not is_letter(each.label) for each in parts), default=())
