"""The signs in a score that close a section."""

import re

from mirviewer.score.model import Score

CLOSING_SIGNS = frozenset({"repeat end", "fine", "da capo", "dal segno"})
_DOUBLE_BAR = re.compile(rb'<measure\b(?=[^>]*\bright="(?:dbl|end)")[^>]*\bxml:id="([^"]*)"')


def double_barred(score: Score) -> set[str]:
    """The ids of the measures that end in a double or a final bar line."""
    return {each.decode() for each in _DOUBLE_BAR.findall(score.mei)}
