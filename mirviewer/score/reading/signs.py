"""The words and symbols that send a player elsewhere."""

import re

from mirviewer.score.model import Sign

# An instruction such as "D.C. al Fine" is the first of these that it names.
_WORDS: tuple[tuple[str, Sign], ...] = (
    (r"\bd\. ?s\b|\bds al\b|dal ?segno|\bal segno|\ue045", "dal segno"),
    (r"\bd\. ?c\b|\bdc al\b|da ?capo|\ue046", "da capo"),
    (r"\b(to|al|alla) ?coda", "to coda"),
    (r"^\W*(fine|fin)\W*$", "fine"),
    (r"^\W*segno\W*$|[\ue047𝄋]", "segno"),
    (r"^\W*coda\W*$|[\ue048𝄌]", "coda"),
)
OPENING_SIGNS: frozenset[Sign] = frozenset({"repeat start", "segno", "coda"})


def sign_in(text: str) -> Sign | None:
    return next((sign for words, sign in _WORDS if re.search(words, text, re.IGNORECASE)), None)


def passes_in(text: str) -> tuple[int, ...]:
    """For the label of a volta bracket, such as "1., 2." or "1-3"."""
    spans = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
    return tuple(sorted({each for low, high in spans for each in range(int(low), int(high or low) + 1)}))
