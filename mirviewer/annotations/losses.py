"""Saying what a transfer had to leave behind."""

import math
from collections.abc import Sequence

from mirviewer.annotations.layers import Layer
from mirviewer.annotations.time_map import TimeMap
from mirviewer.common.times import format_span, format_time

_MOST_GAPS_NAMED = 3
_LONGEST_LABEL = 24


def describe_losses(layers: Sequence[Layer], carried: Sequence[Layer], time_map: TimeMap) -> str:
    """Such as `12 of 96 items had no counterpart, at 0:41–0:47 (29.1 to 32.3)`; empty if all had one."""
    total, arrived = (sum(len(layer.items) for layer in each) for each in (layers, carried))
    if arrived == total:
        return ""
    edges = [-math.inf, *(time for each in time_map.stretches for time in each.source[[0, -1]]), math.inf]
    gaps = [gap for start, end in zip(edges[::2], edges[1::2], strict=True) if (gap := _name(layers, start, end))]
    named = ", ".join(gaps[:_MOST_GAPS_NAMED]) + (" and more" if len(gaps) > _MOST_GAPS_NAMED else "")
    return f"{total - arrived:,} of {total:,} items had no counterpart" + (f", at {named}" if named else "")


def _name(layers: Sequence[Layer], start: float, end: float) -> str:
    """The items in a gap, by their times and by the labels of the layer that has most there."""
    groups = [[item for item in layer.items if start < item.start and item.end < end] for layer in layers]
    items = [item for group in groups for item in group]
    if not items:
        return ""
    first, last = min(item.start for item in items), max(item.end for item in items)
    times = format_span(first, last) if format_time(first) != format_time(last) else format_time(first)
    labels = max(([" ".join(item.label.split()) for item in group if item.label] for group in groups), key=len)
    ends = dict.fromkeys(label[:_LONGEST_LABEL] for label in labels[:1] + labels[-1:])
    return f"{times} ({' to '.join(ends)})" if labels else times
