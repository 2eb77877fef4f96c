"""What a reader has not taken as it was meant, worded for a warning."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from mirviewer.common.words import counted
from mirviewer.score.model import Measure

MICROTONES = "microtones are rounded to semitones"
SLASHES = "rhythm slashes are silent"

_MOST_NAMED = 8


@dataclass
class Omissions:
    _places: dict[str, set[int]] = field(default_factory=dict)

    def add(self, what: str, measure: int | None = None) -> None:
        """`measure` is an index, since the printed numbers are known only at the end."""
        self._places.setdefault(what, set()).update(() if measure is None else (measure,))

    def worded(self, measures: Sequence[Measure]) -> str:
        """Such as "rhythm slashes are silent (bar 2 and 7 more)"."""
        texts = []
        for what, places in self._places.items():
            bars = [measures[min(index, len(measures) - 1)].bar for index in sorted(places)]
            more = f" and {len(bars) - 1:,} more" * (len(bars) > 1)
            texts.append(f"{what} (bar {bars[0]}{more})" if bars else what)
        rest = [f"and {counted(len(texts) - _MOST_NAMED, 'other thing')}"] * (len(texts) > _MOST_NAMED)
        return "; ".join(texts[:_MOST_NAMED] + rest)


def unknown_element(tag: str) -> str:
    return f"the element <{tag[:40]}> is passed over"
