"""Where are the bars?"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from mirviewer.annotations.layers import Layer
from mirviewer.annotations.numbered_layers import bar_map_of, has_only_beat_numbers
from mirviewer.score.bar_map import BarMap, joined
from mirviewer.score.following.model import Following


@dataclass(frozen=True, eq=False)
class Bars:
    map: BarMap | None = None
    source: Literal["", "layer", "score", "counted"] = ""
    aligned: BarMap | None = None  # what the scores give, even if a layer goes first

    @property
    def origin(self) -> str:
        """Such as "from the score “Träumerei”"."""
        words = "counted from the start of the layer" if self.source == "counted" else f"from the {self.source}"
        return f"{words} “{self.map.source}”" if self.map else ""


class _Beat(NamedTuple):
    time: float
    end: float
    bar: str
    beat: int
    quarters: float
    unit: float
    is_doubtful: bool


def choose_bars(layers: Sequence[Layer], followings: Sequence[Following]) -> Bars:
    """The latest layer that the user has numbered, and the scores where it does not reach.

    Without either, a layer with only the beats' numbers. The detector's count is never cited: it has seen no score.
    """
    maps = [each.bar_map for each in followings if len(each.bar_map.times)]
    aligned, counted = joined(maps) if maps else None, None
    for layer in reversed(layers):
        if not layer.is_detected and (own := bar_map_of(layer)):
            if not has_only_beat_numbers(layer):
                return Bars(_laid_over(own, aligned) if aligned else own, "layer", aligned)
            counted = counted or own
    return Bars(aligned, "score", aligned) if aligned else Bars(counted, "counted" if counted else "")


def bars_of_score(layers: Sequence[Layer], following: Following) -> BarMap:
    """The same, as far as they are this score's."""
    bars = choose_bars(layers, [following]).map if len(following.bar_map.times) else None
    return bars[np.flatnonzero(np.isfinite(bars.quarters))] if bars else following.bar_map


def _laid_over(own: BarMap, aligned: BarMap) -> BarMap:
    """The score tells how long the layer's bars are in notes, and into which beats they fall."""
    # A run that ends within a beat has only a part of it, so the longest counts.
    written = {(each.bar, each.beat): each for each in sorted(_beats(aligned), key=lambda beat: beat.quarters)}
    counts, beats = Counter(bar for bar, _ in written), _beats(own)
    ours: list[_Beat] = []
    for first, stop in pairwise(sorted({0, *own.downbeats.tolist(), len(beats)})):
        bar, count = beats[first:stop], counts[beats[first].bar]
        if bar[0].beat == 1 and not own.breaks_off[first:stop].any() and count not in (0, len(bar)):
            bar = _divided(bar, count)
        for each in bar:
            known = written.get((each.bar, each.beat))
            ours.append(each._replace(quarters=known.quarters, unit=known.unit) if known else each)
    rows = sorted([*ours, *_beyond(own, ours, aligned)])
    times, ends, bars, numbers, quarters, units, doubts = map(np.array, zip(*rows, strict=True))
    # Where one hands over to the other, a beat lasts until the next.
    following = np.append(times[1:], np.inf)
    ends = np.where(following - ends < ends - times, following, ends)
    seen, passes = Counter[tuple[str, int]](), []
    for row in rows:
        seen[row.bar, row.beat] += 1
        passes.append(seen[row.bar, row.beat])
    columns = (times, ends, tuple(bars.tolist()), numbers, np.array(passes), quarters, units, doubts)
    return BarMap(*columns, own.source, own.corrected | aligned.corrected, aligned.holds)


def _beats(bars: BarMap) -> list[_Beat]:
    numbers = (each.tolist() for each in (bars.beats, bars.quarters, bars.units, bars.is_doubtful))
    return list(map(_Beat, bars.times.tolist(), bars.ends.tolist(), bars.bars, *numbers))


def _divided(bar: list[_Beat], count: int) -> list[_Beat]:
    """Into so many beats. Those that fall between the user's marks are guesses."""
    places = np.linspace(0, len(bar), count + 1)
    edges = np.interp(places, range(len(bar) + 1), [*(each.time for each in bar), bar[-1].end]).tolist()
    return [
        bar[0]._replace(time=start, end=end, beat=beat, is_doubtful=bool(place % 1) or bar[int(place)].is_doubtful)
        for beat, (place, (start, end)) in enumerate(zip(places, pairwise(edges), strict=False), 1)
    ]


def _beyond(own: BarMap, ours: list[_Beat], aligned: BarMap) -> list[_Beat]:
    """The score's beats outside the layer's stretches, without those that the layer has put a little elsewhere."""
    lasts = np.flatnonzero(own.breaks_off)
    starts, ends = own.times[[0, *(lasts[:-1] + 1)]], own.times[lasts]
    placed: dict[tuple[str, int], list[float]] = {}
    for each in ours:
        placed.setdefault((each.bar, each.beat), []).append(each.time)
    bar_seconds = (aligned.ends - aligned.times).sum() / max(1, len(aligned.downbeats))
    return [
        each
        for each in _beats(aligned)
        if not ((starts - (reach := (each.end - each.time) / 4) < each.time) & (each.time < ends + reach)).any()
        and all(abs(time - each.time) > bar_seconds for time in placed.get((each.bar, each.beat), ()))
    ]
