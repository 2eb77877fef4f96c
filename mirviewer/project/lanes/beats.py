"""The beats that were found in the sound."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from mirviewer.annotations.detected import beats_layer
from mirviewer.annotations.editing import SAME_MOMENT
from mirviewer.annotations.layers import Item
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import RHYTHM
from mirviewer.project.lanes.lane import FoundLane
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change
from mirviewer.rhythm.methods import Corrections
from mirviewer.rhythm.results import Rhythm
from mirviewer.rhythm.scope import changed

_LEAST_SECONDS = 0.03  # between two beats


class BeatLane(FoundLane):
    noun, advice = "beat", "Its number in the bar; the bar lines follow"

    def __init__(self, layers: Layers, recording: Recording, rhythm: Rhythm) -> None:
        layer, placed = beats_layer(rhythm), layers.project.get(RHYTHM, recording).placed
        own = {round(time, 3) for _, time in placed}
        super().__init__(layers, recording, layer, [round(item.start, 3) in own for item in layer.items])

    def text(self, row: int) -> str:
        return self.layer.items[row].label.rpartition(".")[2]

    def naming(self, rows: Sequence[int], text: str) -> list[Change] | None:
        """A number of a bar is more than the sound can tell, and so makes a layer."""
        row, items = rows[0], self.layer.items
        if not text.strip().isdecimal():
            return None
        if not 0 <= row - int(text) + 1 <= row:
            raise ValueError("That would put the first beat of the bar before the music. Choose a later beat")
        time, now = items[row - int(text) + 1].start, self._corrections
        scope = next(((each.start, each.end) for each in reversed(now.spans) if each.start <= time <= each.end), None)
        return self._storing(changed(now, scope, downbeat=time))

    def _setting(self, rows: Sequence[int], items: Sequence[Item]) -> list[Change] | None:
        times, placed = [item.start for item in self.layer.items], self._corrections.placed
        for row, item in zip(rows, items, strict=True):
            if item.label != self.layer.items[row].label:
                return self.naming(rows, item.label) if len(rows) == 1 else None
            former = next((each for each in placed if abs(each[1] - times[row]) < SAME_MOMENT), (times[row], -1.0))
            placed, times[row] = (*(each for each in placed if each != former), (former[0], item.start)), item.start
        if any(later - time < _LEAST_SECONDS for time, later in pairwise(times)):
            raise ValueError("A beat cannot pass its neighbour. Move that one first")
        return self._storing(replace(self._corrections, placed=tuple(sorted(placed))))

    def _giving_back(self, rows: Sequence[int]) -> list[Change]:
        times = {round(self.layer.items[row].start, 3) for row in rows}
        placed = tuple(each for each in self._corrections.placed if round(each[1], 3) not in times)
        return self._storing(replace(self._corrections, placed=placed))

    @property
    def _corrections(self) -> Corrections:
        return self._layers.project.get(RHYTHM, self._recording)

    def _storing(self, corrections: Corrections) -> list[Change]:
        return [self._layers.project.change(RHYTHM, corrections, self._recording)]
