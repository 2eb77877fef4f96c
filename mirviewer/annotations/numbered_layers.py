"""The bars that a numbered layer gives, and bars as such a layer."""

import re

import numpy as np

from mirviewer.annotations.bars import bar_of, beats_of_bars, labels_between
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.timeline import positions_of, timeline_of
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.score.bar_map import BarMap

_FEWEST_PLAIN_NUMBERS = 4
_LONGEST_BAR_SECONDS = 15
_MOST_BEATS = 12
_SAMPLED_LABELS = 200  # so that a long layer of something else is not read at each edit
_BREAK_RATIO = 4  # a mark that lasts this many times as long as those around it is followed by something else


def has_only_beat_numbers(layer: Layer) -> bool:
    """Such as 1 2 3 1 2 3, whose bars can only be counted from the start."""
    if layer.role == "bars" or not any(_is_number(item.label) for item in _sample(layer)):
        return False
    marks = [(item.start, int(item.label)) for item in layer.items if _is_number(item.label)]
    numbers = [number for _, number in marks]
    if numbers.count(1) < 2 or not 1 < max(numbers) <= _MOST_BEATS or 2 * len(marks) < len(layer.items):
        return False
    return max(numbers) < 8 or float(np.median(np.diff([time for time, _ in marks]))) < 1  # else eight bars, repeated


def bar_map_of(layer: Layer) -> BarMap | None:
    """From labels that are bar.beat, bar numbers, or the beats' numbers in the bar."""
    if layer.role not in ("", "beats", "bars") or not any(item.label[-1:].isdecimal() for item in _sample(layer)):
        return None
    timeline = timeline_of(layer)
    rows, places = _numbered(layer)
    if len(rows) < 2:
        return None
    times, doubts, (bars, beats) = timeline.starts[rows], timeline.confidences[rows] == 0, places.T
    gaps, steps = np.diff(times), np.diff(bars)
    if ((steps == 0) | (steps == 1)).mean() < 0.6 or not 0 < np.median(gaps) <= _LONGEST_BAR_SECONDS:
        return None
    usual = _running_median(np.pad(gaps, (2, 3), "median", stat_length=5))
    # Between bar 1 and bar 5, with no mark for the others, nothing is known.
    is_break = np.append((gaps > _BREAK_RATIO * usual[:-1]) | ((steps > 1) & (gaps > 1.6 * usual[:-1])), True)
    ends = np.where(is_break, times + usual, np.append(times[1:], 0))
    firsts = np.flatnonzero(np.append(1, steps))
    names = np.array([*map(str, bars[firsts].tolist())], object).repeat(np.diff(firsts, append=len(bars)))
    unknown = np.full(len(times), np.nan)
    numbers = (tuple(names.tolist()), beats, _passes(bars * (beats.max() + 1) + beats))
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


def _sample(layer: Layer) -> tuple[Item, ...]:
    return layer.items[:: 1 + len(layer.items) // _SAMPLED_LABELS] + layer.items[:_SAMPLED_LABELS]


def _running_median(values: Doubles) -> Doubles:
    """Of each five in a row, by comparisons, which is ten times as quick as sorting each five."""
    a, b, c, d, e = (values[shift : len(values) - 4 + shift] for shift in range(5))
    low, high = np.maximum(np.minimum(a, b), np.minimum(c, d)), np.minimum(np.maximum(a, b), np.maximum(c, d))
    return np.asarray(np.clip(e, np.minimum(low, high), np.maximum(low, high)))


def _passes(places: Integers) -> Integers:
    """How often each place has come up by then."""
    order = np.argsort(places, kind="stable")
    ranks, passes = np.arange(len(places)), np.empty_like(places)
    is_new = np.append(True, np.diff(places[order]) > 0)
    passes[order] = 1 + ranks - np.maximum.accumulate(np.where(is_new, ranks, 0))
    return passes


def _numbered(layer: Layer) -> tuple[Integers, Integers]:
    """The rows that have a place, and for each its bar and beat."""
    if layer.role == "bars":
        labels = [item.label for item in layer.items]
        places = zip(map(bar_of, labels), beats_of_bars(labels), strict=True)
        return _known(np.array([(bar, beat or None) for bar, beat in places], float))
    if has_only_beat_numbers(layer):
        labels = [item.label for item in layer.items]
        counted = labels_between([row for row, label in enumerate(labels) if label == "1"], len(labels), 0)
        upbeats = labels.index("1")
        counted[:upbeats] = [f"0.{label}" for label in labels[:upbeats]]
        rows, positions = _known(positions_of(counted))
    else:
        rows, positions = _known(timeline_of(layer).positions)
    if len(rows):
        is_enough = 2 * len(rows) >= len(layer.items) and (positions[:, 1] == 1).any()
    else:
        bars = [int(item.label) if _is_number(item.label) else None for item in layer.items]
        rows, positions = _known(np.array([(bar, 1) for bar in bars], float))
        is_enough = len(np.unique(positions[:, 0])) >= _FEWEST_PLAIN_NUMBERS
    return (rows, positions) if is_enough else (rows[:0], positions[:0])


def _known(positions: Doubles) -> tuple[Integers, Integers]:
    rows = np.flatnonzero(~np.isnan(positions[:, 0] + positions[:, 1]))
    return rows, positions.take(rows, 0).astype(np.int64)
