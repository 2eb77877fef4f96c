"""Beats labelled as bar.beat. An upbeat belongs to the bar before the first, which is usually bar 0."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby, islice, pairwise
from statistics import mode

from mirviewer.annotations.editing import Edit, relabelled
from mirviewer.annotations.layers import Item, Layer

_POSITION = re.compile(r"(-?\d{1,6})\.(\d{1,2})")
_BAR = re.compile(r"(\d{1,6})(?:\.0+|[a-z])?", re.ASCII)
_BEATS_CONSULTED = 32  # on either side, for the meter in force


def position_of(label: str) -> tuple[int, int] | None:
    """The bar and the beat."""
    match = _POSITION.fullmatch(label)
    return (int(match[1]), int(match[2])) if match else None


def bar_of(label: str) -> int | None:
    """Of a label in a layer of bars. None for a fraction, which is a place within a bar."""
    match = _BAR.fullmatch(label)
    return int(match[1]) if match else None


def beats_of_bars(labels: Sequence[str]) -> list[int | None]:
    """For the labels of a layer of bars, the number in the bar. Marks in a row with one number are that bar's beats."""
    runs = [(bar_of(label), len(list(run))) for label, run in groupby(labels)]
    beats: list[int | None] = []
    for place, (bar, length) in enumerate(runs):
        missing = max(0, runs[1][1] - length) if place == 0 and len(runs) > 1 else 0  # of an upbeat
        is_unknown = bar is None or (bar == 0 and length == 1 and not missing)
        beats += [None] * length if is_unknown else range(1 + missing, 1 + missing + length)
    return beats


def is_downbeat(label: str) -> bool:
    return label == "1" or (label.endswith(".1") and label[:-2].removeprefix("-").isdecimal())


def counting(beats_per_bar: int, first_bar: int = 1, upbeats: int = 0) -> Iterator[str]:
    """Labels without end. `first_bar` is the number of the first full bar."""
    for beat in count(-upbeats):
        yield f"{first_bar + beat // beats_per_bar}.{beat % beats_per_bar + 1}"


def labels_between(downbeats: Sequence[int], total: int, beats_per_bar: int) -> list[str]:
    """For `total` beats whose bars begin at these rows."""
    if not downbeats:
        return [""] * total
    labels = list(islice(counting(max(beats_per_bar, downbeats[0]), upbeats=downbeats[0]), downbeats[0]))
    for bar, (first, following) in enumerate(pairwise([*downbeats, total]), 1):
        labels += [f"{bar}.{beat}" for beat in range(1, following - first + 1)]
    return labels


def meter_near(items: Sequence[Item], row: int) -> int | None:
    """The usual number of beats between the downbeats around a row."""
    near = items[max(0, row - _BEATS_CONSULTED) : row + _BEATS_CONSULTED]
    downbeats = [place for place, item in enumerate(near) if is_downbeat(item.label)]
    return mode(after - before for before, after in pairwise(downbeats)) if len(downbeats) > 1 else None


def label_after(items: Sequence[Item], beats_per_bar: int) -> str:
    """For one more beat at the end; empty if the last has no number."""
    position = position_of(items[-1].label) if items else None
    if position is None:
        return ""
    bar, beat = position
    return f"{bar}.{beat + 1}" if beat < (meter_near(items, len(items)) or beats_per_bar) else f"{bar + 1}.1"


def numbered(layer: Layer, rows: Sequence[int], beats_per_bar: int, first_bar: int = 1, upbeats: int = 0) -> Edit:
    own = replace(layer, role="beats", is_detected=False)
    return relabelled(own, rows, counting(beats_per_bar, first_bar, upbeats), ends_doubt=True)


def with_downbeat(layer: Layer, row: int, beats_per_bar: int) -> Edit:
    """A bar begins at this row, and the count goes on from there in the meter in force, or else in the one given.

    Earlier bars keep their lengths. Beats before it that make no full bar become the upbeat.
    """
    items = layer.items
    meter = meter_near(items, row) or beats_per_bar
    before = position_of(items[row - 1].label) if row else None
    own = position_of(items[row].label)
    downbeats = [place for place, item in enumerate(items[:row]) if is_downbeat(item.label)]
    if own and own[1] == 1 and not before:
        edit = numbered(layer, range(row, len(items)), meter, own[0])
    elif row < meter or not (before or downbeats):
        opening = position_of(items[0].label)  # an excerpt may begin at any bar
        first_bar = opening[0] + (opening[1] > 1) if opening else 1
        edit = numbered(layer, range(len(items)), meter, first_bar, row % meter)
    elif before:
        edit = numbered(layer, range(row, len(items)), meter, before[0] + 1)
    else:  # the beats have only their number in the bar, or some have none
        last = position_of(items[downbeats[-1]].label)
        if last:
            layer = numbered(layer, range(downbeats[-1], row), row - downbeats[-1], last[0]).layer
        else:
            layer = relabelled(layer, range(row), labels_between(downbeats, row, meter)).layer
        edit = numbered(layer, range(row, len(items)), meter, (last[0] if last else len(downbeats)) + 1)
    return Edit(edit.layer, [row])
