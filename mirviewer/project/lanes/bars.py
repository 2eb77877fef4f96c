"""The bar lines of the followed scores, and the ends of their fermatas and pauses."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.timeline import Timeline
from mirviewer.library.recording import Recording
from mirviewer.project.bar_lines import dragged, moving
from mirviewer.project.kinds import BAR_LINE
from mirviewer.project.lanes.lane import FoundLane
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change
from mirviewer.project.scores import bar_line_key, bar_lines
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.model import BarLine, Correction, Following


class BarLane(FoundLane):
    noun, advice = "bar line", "The number of the bar that begins here"

    def __init__(self, layers: Layers, recording: Recording, followings: Sequence[Following]) -> None:
        lines = [(line, each) for each in followings for line in each.handles]
        self._lines = sorted(lines, key=lambda pair: pair[0].time)
        is_corrected = [line.name in {own.name for own in each.corrections} for line, each in self._lines]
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
        project, order = self._layers.project, {each.name: place for place, each in enumerate(following.handles)}
        crossed = [
            each
            for each in bar_lines(project, self._recording, following.score)
            if each.name in order
            and each.name != meant.name
            and (order[each.name] - order[meant.name]) * (each.time - line.time) <= 0
        ]
        own = meant.at(line.time)
        return [*(self._change(following, each, None) for each in crossed), self._change(following, own, own)]

    def _giving_back(self, rows: Sequence[int]) -> list[Change]:
        pairs = (self._lines[row] for row in rows)
        return [self._change(following, line.at(line.time), None) for line, following in pairs]

    def _change(self, following: Following, line: Correction, value: Correction | None) -> Change:
        return self._layers.project.change(BAR_LINE, value, self._recording, following.score, key=bar_line_key(line))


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
