"""The sections of a work, from the signs of its score or from a layer of regions."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mirviewer.annotations.layers import Layer
from mirviewer.score.dividers import CLOSING_SIGNS, double_barred
from mirviewer.score.model import SAME_PLACE, Measure, Score
from mirviewer.score.reading.signs import OPENING_SIGNS
from mirviewer.works.comparing.axis import Section, WorkAxis
from mirviewer.works.comparing.comparison import Comparison

_FEWEST_BARS = 2


def first_beat(measure: Measure) -> int:
    return math.ceil(measure.offset / measure.meter.beat - SAME_PLACE) + 1


def score_sections(score: Score, axis: WorkAxis) -> tuple[Section, ...]:
    """Between repeat signs and double bars. First and second endings belong to what leads to them."""
    doubled = double_barred(score)
    openings = [score.measures[0]] + [
        measure
        for before, measure in pairwise(score.measures)
        if not measure.endings
        and (
            measure.starts_movement
            or measure.signs & OPENING_SIGNS
            or before.signs & CLOSING_SIGNS
            or before.endings
            or before.id in doubled
        )
    ]
    places, borders = {(each.bar, first_beat(each)) for each in openings}, [0]
    for step, place in enumerate(zip(axis.bars, axis.beats, strict=True)):
        if (
            place in places
            and np.diff(np.searchsorted(axis.bar_lines, [borders[-1], step, len(axis)])).min() >= _FEWEST_BARS
        ):
            borders.append(step)
    return tuple(Section(first, stop, axis.describe(first, stop)) for first, stop in pairwise([*borders, len(axis)]))


def layer_marks(comparison: Comparison, row: int, layer: Layer) -> list[Section]:
    """The items of a layer in that performance, to the nearest step. A point has no length."""
    starts, ends = comparison.starts[row], comparison.ends[row]
    played, marks = np.flatnonzero(np.isfinite(starts)), []
    middles = (starts[played] + ends[played]) / 2
    for item in layer.items:
        first, stop = np.searchsorted(middles, [item.start, item.end]).tolist()
        if first < len(played) and item.end >= 2 * starts[played[0]] - middles[0]:
            end = played[stop - 1] + 1 if stop > first else played[first]
            marks.append(Section(int(played[first]), int(end), item.label or layer.name))
    return marks


def with_sections(comparison: Comparison, marks: list[Section]) -> Comparison:
    """The regions among the marks take the place of the score's sections. Of two that overlap, the earlier counts."""
    sections: list[Section] = []
    for mark in sorted(marks):
        if mark.stop > mark.first >= (sections[-1].stop if sections else 0):
            sections.append(mark)
    return replace(comparison, axis=replace(comparison.axis, sections=tuple(sections))) if sections else comparison
