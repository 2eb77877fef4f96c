"""The chords by bar and part."""

from bisect import bisect
from collections.abc import Sequence
from typing import NamedTuple

from mirviewer.form.model import SILENCE, UNKNOWN, Part
from mirviewer.harmony.results import Harmony
from mirviewer.rhythm.results import Beats
from mirviewer.score.bar_map import BarMap

_LEAST_SHARE, _MOST_CHORDS = 0.18, 4  # of a bar; less is a change that was heard early or late


class ChartBar(NamedTuple):
    number: str  # empty where the bars are only the detector's
    start: float
    end: float
    chords: tuple[int, ...] = ()  # their places in the harmony


class ChartPart(NamedTuple):
    part: Part
    bars: tuple[ChartBar, ...]


def bars_of_map(bars: BarMap) -> list[ChartBar]:
    firsts = sorted({0, *bars.downbeats.tolist()})
    return [
        ChartBar(bars.bars[first], float(bars.times[first]), float(bars.ends[stop - 1]))
        for first, stop in zip(firsts, [*firsts[1:], len(bars.times)], strict=True)
    ]


def bars_of_beats(beats: Beats, duration: float) -> list[ChartBar]:
    """The last is as long as the one before."""
    lines = beats.downbeats.tolist()
    ends = [*lines[1:], min(duration, 2 * lines[-1] - lines[-2])] if len(lines) > 1 else []
    return [ChartBar("", start, end) for start, end in zip(lines, ends, strict=False)]


def chart_of(harmony: Harmony, parts: Sequence[Part], bars: Sequence[ChartBar]) -> list[ChartPart]:
    """A bar belongs to the part in which its middle lies."""
    parts = parts or [Part(0.0, harmony.chords[-1].end, UNKNOWN, 1)]
    starts, chord_starts = [each.start for each in parts], [each.start for each in harmony.chords]
    own: list[list[ChartBar]] = [[] for _ in parts]
    for bar in bars:
        places = range(max(0, bisect(chord_starts, bar.start) - 1), bisect(chord_starts, bar.end))
        seconds = {n: min(harmony.chords[n].end, bar.end) - max(harmony.chords[n].start, bar.start) for n in places}
        longest = sorted(places, key=seconds.__getitem__, reverse=True)[:_MOST_CHORDS]
        kept = [each for each in longest if seconds[each] >= _LEAST_SHARE * (bar.end - bar.start)] or longest[:1]
        own[max(0, bisect(starts, (bar.start + bar.end) / 2) - 1)].append(bar._replace(chords=tuple(sorted(kept))))
    return [ChartPart(p, tuple(each)) for p, each in zip(parts, own, strict=True) if each and p.label != SILENCE]
