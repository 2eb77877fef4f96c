"""Layers that belong to a work: they stand in all its performances, and stay on their bar lines."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mirviewer.annotations.editing import exchanged, unused_name
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.time_map import TimeMap, transferred
from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change
from mirviewer.score.bar_map import BarMap
from mirviewer.works.comparing.sound import align_members
from mirviewer.works.finding.decisions import place_of
from mirviewer.works.model import Member, Work

_ON_THE_LINE_SECONDS = 0.006  # selections are rounded to hundredths
_SAME_PASS_SECONDS = 4.0  # between a bar line and where the sound would put it


class Route(NamedTuple):
    source: Member
    target: Member
    layers: tuple[Layer, ...]
    bars: tuple[BarMap | None, BarMap | None]  # of the source and the target


def routes_to(
    recording: Recording, works: Iterable[Work], layers: Layers, bars_of: Callable[[Recording], BarMap | None]
) -> list[Route]:
    """Nothing is copied, so a change or a new performance needs no upkeep."""
    return [
        Route(source, target, own, (bars_of(source.recording), bars_of(recording)))
        for work in works
        for target in work.members
        if target.recording == recording
        for source in {place_of(each): each for each in work.members}.values()
        if source.recording.id != recording.id and (own := layers.of_work(source.recording))
    ]


def carry(
    library: Library, routes: Iterable[Route], progress: Progress
) -> tuple[list[tuple[Layer, Member]], list[FileError]]:
    """The layers with the performances that they are from, and the recordings that could not be read."""
    carried: list[tuple[Layer, Member]] = []
    problems = []
    for source, target, layers, bars in routes:
        try:
            time_map = align_members(library, source, target, progress).time_map
        except FileError as error:
            problems.append(error.with_traceback(None))
            continue
        for layer in (each for own in layers if (each := carried_by_bars(own, time_map, *bars)).items):
            name = unused_name(f"{layer.name} (work)", [each.name for each, _ in carried])
            carried.append((replace(layer, name=name), source))
    return carried, problems


def carried_by_bars(layer: Layer, time_map: TimeMap, ours: BarMap | None, theirs: BarMap | None) -> Layer:
    """As `transferred`, but a region's edge that lies on a bar line goes to that bar line in the other performance."""
    if layer.shape != "regions" or not (ours and theirs):
        return transferred(layer, time_map)

    def placed(edge: float, heard: float) -> float:
        row = ours.row_at(edge)
        if row is None or ours.beats[row] != 1 or abs(ours.times[row] - edge) > _ON_THE_LINE_SECONDS:
            return heard
        lines = theirs.times[(np.array(theirs.bars) == ours.bars[row]) & (theirs.beats == 1) & ~theirs.is_doubtful]
        near = lines[np.abs(lines - heard) < _SAME_PASS_SECONDS]
        return float(min(near, key=lambda time: abs(time - heard), default=heard))

    items = []
    for item in layer.items:
        for carried in transferred(replace(layer, items=(item,)), time_map).items:
            start, end = placed(item.start, carried.start), placed(item.end, carried.end)
            items.append(replace(carried, start=start, end=end) if start <= end else carried)
    return replace(layer, items=tuple(sorted(items, key=lambda item: item.start)))


def moving_marks(layers: Layers, recording: Recording, former: float, time: float) -> list[Change]:
    """The regions of the recording's own layers of the work that begin or end at the former time."""

    def moved(edge: float) -> float:
        return time if abs(edge - former) <= _ON_THE_LINE_SECONDS else edge

    changes = []
    for own in (each for each in layers.of(recording) if each.head.is_of_work and each.layer.shape == "regions"):
        changed = {
            row: replace(item, start=start, end=end)
            for row, item in enumerate(own.layer.items)
            if (item.start, item.end) != (start := moved(item.start), end := moved(item.end)) and start < end
        }
        changes += layers.rewriting(recording, own, exchanged(own.layer, list(changed), list(changed.values())).layer)
    return changes
