"""The bar lines of the followed scores, and the ends of their fermatas and pauses."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.timeline import Timeline
from mirviewer.library.recording import Recording
from mirviewer.project.bar_lines import dragged, moving, setting
from mirviewer.project.lanes.lane import FoundLane
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.model import BarLine, Following


class BarLane(FoundLane):
    noun, advice = "bar line", "The number of the bar that begins here"

    def __init__(self, layers: Layers, recording: Recording, followings: Sequence[Following]) -> None:
        lines = [(line, each) for each in followings for line in each.handles]
        self._lines = sorted(lines, key=lambda pair: pair[0].time)
        meant = {each.line_meant(own) for each in followings for own in each.corrections}
        is_corrected = [line in meant for line, _ in self._lines]
        items = tuple(
            Item(line.time, line.time, _label(line, each), confidence=None if is_own or _is_sure(line, each) else 0.5)
            for (line, each), is_own in zip(self._lines, is_corrected, strict=True)
        )
        super().__init__(layers, recording, Layer("Bars", "points", items, "beats"), is_corrected)
        self.holds = [hold for each in followings for hold in each.holds]
        self.is_bar_line = np.array([line.offset is None for line, _ in self._lines], bool)
        self.bar_lines = Timeline(replace(self.layer, items=tuple(compress(items, self.is_bar_line))))

    def text(self, row: int) -> str:
        return self.layer.items[row].label.removesuffix(".1")

    def subject(self, row: int) -> str:
        return super().subject(row) if self.is_bar_line[row] else f"the {self.text(row)}"

    def _setting(self, rows: Sequence[int], items: Sequence[Item]) -> list[Change]:
        changes: list[Change] = []
        for row, item in zip(rows, items, strict=True):
            (line, following), bar = self._lines[row], item.label.strip().removesuffix(".1")
            if len(rows) > 1 and (item.start != line.time or bar != self.text(row)):
                raise ValueError("Bar lines are corrected one at a time; those around it are then aligned anew")
            if bar != self.text(row):
                return self._renumbering(following, line, bar)
            time = line.time if item.start == line.time else self.reachable(row, item.start)[0]
            changes += moving(self._layers.project, self._layers, self._recording, following, line, time)
        return changes

    def reachable(self, row: int, time: float) -> tuple[float, str]:
        """As near to `time` as that bar line can come, and what is in its way."""
        line, following = self._lines[row]
        time, neighbour = dragged(following, line, time, self._recording.duration)
        return time, self.subject(self._lines.index((neighbour, following))) if neighbour else ""

    def _renumbering(self, following: Following, line: BarLine, bar: str) -> list[Change]:
        """That bar's line comes here, in the pass that is nearest. Earlier corrections that contradict it go."""
        lines = following.bar_lines
        if not (named := [each for each in lines if each.bar == bar]):
            raise ValueError(f"The score has no bar “{bar}” that was found in this recording")
        meant = min(named, key=lambda each: abs(each.time - line.time))
        order = {each: place for place, each in enumerate(following.handles)}
        times: dict[BarLine, float | None] = {
            other: None
            for each in following.corrections
            if (other := following.line_meant(each)) and (order[other] - order[meant]) * (each.time - line.time) <= 0
        }
        return [change for each in (times | {meant: line.time}).items() for change in self._set(following, *each)]

    def _giving_back(self, rows: Sequence[int]) -> list[Change]:
        return [change for row in rows for change in self._set(self._lines[row][1], self._lines[row][0], None)]

    def _set(self, following: Following, line: BarLine, time: float | None) -> list[Change]:
        return setting(self._layers.project, self._recording, following, line, time)


def _label(line: BarLine, following: Following) -> str:
    if line.offset is None:
        return f"{line.bar}.1"
    hold = _hold_at(line, following)
    return f"{'start' if line.time == hold.time else 'end'} of the {hold.kind}"


def _hold_at(line: BarLine, following: Following) -> Hold:
    return next(hold for hold, ends in zip(following.holds, following.hold_ends, strict=True) if line in ends)


def _is_sure(line: BarLine, following: Following) -> bool:
    if line.offset is not None:
        return not _hold_at(line, following).is_doubtful
    bars = following.bar_map
    row = min(int(np.searchsorted(bars.times, line.time - 1e-6)), len(bars.times) - 1)
    return row < 0 or not bars.is_doubtful[row]
