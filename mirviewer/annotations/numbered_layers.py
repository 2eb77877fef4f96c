"""The bars that a numbered layer gives, and bars as such a layer."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from mirviewer.annotations.bars import bar_of, beats_of_bars, labels_between, position_of
from mirviewer.annotations.layers import Item, Layer
from mirviewer.score.bar_map import BarMap

_FEWEST_PLAIN_NUMBERS = 4
_LONGEST_BAR_SECONDS = 15
_MOST_BEATS = 12
_SAMPLED_LABELS = 200  # so that a long layer of something else is not read at each edit
_BREAK_RATIO = 4  # a mark that lasts this many times as long as those around it is followed by something else


def has_only_beat_numbers(layer: Layer) -> bool:
    """Such as 1 2 3 1 2 3, whose bars can only be counted from the start."""
    marks = [(item.start, int(item.label)) for item in layer.items if _is_number(item.label)]
    numbers = [number for _, number in marks]
    if (
        layer.role == "bars"
        or numbers.count(1) < 2
        or not 1 < max(numbers) <= _MOST_BEATS
        or 2 * len(marks) < len(layer.items)
    ):
        return False
    return max(numbers) < 8 or float(np.median(np.diff([time for time, _ in marks]))) < 1  # else eight bars, repeated


def bar_map_of(layer: Layer) -> BarMap | None:
    """From labels that are bar.beat, bar numbers, or the beats' numbers in the bar."""
    sample = layer.items[:: 1 + len(layer.items) // _SAMPLED_LABELS] + layer.items[:_SAMPLED_LABELS]
    if layer.role not in ("", "beats", "bars") or not any(item.label[-1:].isdecimal() for item in sample):
        return None
    if len(marks := _numbered(layer)) < 2:
        return None
    items, places = zip(*marks, strict=True)
    times, bars = np.array([item.start for item in items]), np.array([bar for bar, _ in places])
    gaps = np.diff(times)
    if np.isin(np.diff(bars), (0, 1)).mean() < 0.6 or not 0 < np.median(gaps) <= _LONGEST_BAR_SECONDS:
        return None
    usual = np.median(
        np.lib.stride_tricks.sliding_window_view(np.pad(gaps, (2, 3), "median", stat_length=5), 5), axis=1
    )
    # Between bar 1 and bar 5, with no mark for the others, nothing is known.
    is_break = np.append((gaps > _BREAK_RATIO * usual[:-1]) | ((np.diff(bars) > 1) & (gaps > 1.6 * usual[:-1])), True)
    ends = np.where(is_break, times + usual, np.append(times[1:], 0))
    passes, counts = [], Counter[tuple[int, int]]()
    for place in places:
        counts[place] += 1
        passes.append(counts[place])
    unknown = np.full(len(times), np.nan)
    beats, doubts = np.array([beat for _, beat in places]), np.array([item.confidence == 0 for item in items])
    numbers = (tuple(map(str, bars)), beats, np.array(passes))
    return BarMap(times, ends, *numbers, unknown, unknown, doubts, layer.name, frozenset(times[~doubts].tolist()))


def bars_layer(bars: BarMap) -> Layer:
    """A doubtful beat has no confidence. Bar 12a becomes 12, as labels hold only numbers."""
    items = (
        Item(time, time, f"{re.sub(r'(?<=[0-9])[a-z]$', '', bar)}.{beat}", confidence=0.0 if is_doubtful else None)
        for time, bar, beat, is_doubtful in zip(
            bars.times.round(3).tolist(), bars.bars, bars.beats, bars.is_doubtful, strict=True
        )
    )
    return Layer("Bars", "points", tuple(items), "beats")


def _is_number(label: str) -> bool:
    return label.isdecimal() and len(label) <= 6


def _numbered(layer: Layer) -> Sequence[tuple[Item, tuple[int, int]]]:
    """Each with its bar and beat."""
    items, labels = layer.items, [item.label for item in layer.items]
    if layer.role == "bars":
        places = zip(items, map(bar_of, labels), beats_of_bars(labels), strict=True)
        return [(item, (bar, beat)) for item, bar, beat in places if bar is not None and beat]
    if has_only_beat_numbers(layer):
        labels = labels_between([row for row, label in enumerate(labels) if label == "1"], len(labels), 0)
        upbeats = next(row for row, item in enumerate(items) if item.label == "1")
        labels[:upbeats] = [f"0.{item.label}" for item in items[:upbeats]]
    if marks := [(item, place) for item, label in zip(items, labels, strict=True) if (place := position_of(label))]:
        return marks if 2 * len(marks) >= len(items) and any(beat == 1 for _, (_, beat) in marks) else []
    marks = [(item, (int(item.label), 1)) for item in items if _is_number(item.label)]
    return marks if len({place for _, place in marks}) >= _FEWEST_PLAIN_NUMBERS else []
