"""One colour for each instrument, the same in every panel."""

from mirviewer.gui.base.theme import Theme
from mirviewer.rhythm.groove.kit import NOT_A_DRUM

_SERIES = {"kick": 0, "snare": 2, "claps": 2, "hihat": 1, "cymbal": 3, "tom": 6, "conga": 6, "bongo": 6, "shaker": 5}
_PLAIN = 4


def drum_colour(theme: Theme, instrument: str) -> str:
    return theme.line if instrument == NOT_A_DRUM else theme.series[_SERIES.get(instrument, _PLAIN)]
