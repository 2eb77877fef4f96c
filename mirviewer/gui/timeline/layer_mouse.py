"""Selecting and dragging the items in a time plot's strips."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF, Qt

from mirviewer.annotations.editing import SAME_MOMENT, snapped
from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import format_time
from mirviewer.gui.lanes.annotator import Annotator
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline.layer_marks import Strip
from mirviewer.gui.timeline.rhythm_marks import pixels_in_view
from mirviewer.project.lanes.bars import BarLane

GRIP_PIXELS = 5
DRAG_PIXELS = 4
_LINE_PIXELS = 3
_SNAP_PIXELS = 12


@dataclass(frozen=True)
class Grip:
    place: int
    timeline: Timeline
    row: int
    part: Literal["point", "start", "end", "body"]


def grip_at(plot: Plot, strip: Strip, pixel: float) -> Grip | None:
    """The nearest point or edge within reach, else the shortest region there."""
    timeline, time = strip.timeline, plot.x_at(pixel)
    reach = plot.x_at(pixel + GRIP_PIXELS) - time
    rows = timeline.rows_touching(time - reach, time + reach)
    if len(rows) == 0:
        return None
    starts, ends = timeline.starts[rows], timeline.ends[rows]
    is_beside = (starts < ends) & ((time < starts) | (time > ends))  # of two that meet, the one under the pointer
    distances = np.minimum(np.abs(starts - time), np.abs(ends - time))
    best = int((distances + is_beside * reach / 100).argmin())
    if distances[best] > reach:
        return Grip(strip.place, timeline, int(rows[(ends - starts).argmin()]), "body")
    if starts[best] == ends[best]:
        return Grip(strip.place, timeline, int(rows[best]), "point")
    return Grip(strip.place, timeline, int(rows[best]), "start" if 2 * time < starts[best] + ends[best] else "end")


def bar_line_at(plot: Plot, annotator: Annotator, name: str, pixel: float, least_spacing: float) -> Grip | None:
    """Of the lane that gives the bars. None where they are too close to leave room for selecting between them."""
    store, time = annotator.store, plot.x_at(pixel)
    places = [place for place, lane in store.found.items() if isinstance(lane, BarLane)]
    for place in places or [place for place, each in store.shown.items() if each.layer.name == name]:
        timeline = store.timelines[place]
        times = timeline.starts[timeline.downbeats]
        if len(times) and pixels_in_view(plot, times, least_spacing):
            nearest = int(np.abs(times - time).argmin())
            if abs(plot.pixel_x(times[nearest]) - pixel) <= _LINE_PIXELS:
                return Grip(place, timeline, int(timeline.downbeats[nearest]), "point")
    return None


class ItemDrag:
    """From the press to the release. The layer changes only then; until then the plots show ghosts."""

    def __init__(
        self, plot: Plot, annotator: Annotator, grip: Grip, point: QPointF, modifiers: Qt.KeyboardModifier
    ) -> None:
        self._plot, self._annotator, self._store, self._grip = plot, annotator, annotator.store, grip
        self._origin, self._anchor = point.x(), plot.x_at(point.x())
        self._report = ""
        self._outcome: tuple[Integers, Doubles, Doubles] | None = None
        chosen = self._store.chosen if grip.place == self._store.place else self._store.chosen[:0]
        self._extends = bool(modifiers & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier))
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            chosen = np.setxor1d(chosen, [grip.row])
        elif modifiers & Qt.KeyboardModifier.ShiftModifier and len(chosen):
            chosen = np.arange(min(chosen[0], grip.row), max(chosen[-1], grip.row) + 1)
        elif grip.row not in chosen or grip.part in ("start", "end"):
            chosen = np.array([grip.row])
        self._store.choose(grip.place, chosen)

    def move(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        grip, plot = self._grip, self._plot
        if not self._still_holds or (self._outcome is None and abs(point.x() - self._origin) < DRAG_PIXELS):
            return
        held = float((grip.timeline.ends if grip.part == "end" else grip.timeline.starts)[grip.row])
        time = round(held + plot.x_at(point.x()) - self._anchor, 3)
        if not modifiers & Qt.KeyboardModifier.ShiftModifier:
            targets = self._annotator.snapping.targets(grip.timeline)
            time = float(snapped(np.array([time]), targets, plot.x_at(_SNAP_PIXELS) - plot.x_at(0))[0])
        if isinstance(lane := self._store.lane, BarLane):
            time, obstacle = lane.reachable(grip.row, time)
            shift = f"{time - held:+.2f} s".replace("-", "−")
            name = lane.text(grip.row)
            moved = f"Bar {name} begins" if lane.is_bar_line[grip.row] else f"The {name} is"
            self._report = f"{moved} at {format_time(time, 2)} ({shift})."
            self._report += f" It cannot pass {obstacle}: move that first." * bool(obstacle)
            plot.state.pointed.emit(self._report)
        if grip.part in ("start", "end"):
            self._outcome = self._with_border_at(held, time)
        else:
            self._outcome = (self._store.chosen, *self._annotator.marking.shifted(time - held))
        self._store.show_ghosts(self._outcome[1:])

    def release(self) -> None:
        self._store.show_ghosts(None)
        if self._still_holds and self._outcome:
            self._annotator.marking.move(*self._outcome)
            if self._report:  # over a picture, the user may have meant to select
                self._plot.state.undo_offered.emit(self._report)
            if self._grip.part in ("start", "end") and len(self._store.chosen):
                # The neighbour that went along is not left selected.
                self._store.choose(self._store.place, [self._store.chosen[-1 if self._grip.part == "start" else 0]])
        elif self._still_holds and not self._extends:
            self._store.choose(self._grip.place, [self._grip.row])
            self._annotator.marking.visit(self._grip.row, plays_part=True)

    @property
    def _still_holds(self) -> bool:
        """A key may have changed the layer meanwhile."""
        return self._store.current is self._grip.timeline and self._grip.row in self._store.chosen

    def _with_border_at(self, former: float, time: float) -> tuple[Integers, Doubles, Doubles]:
        """A region that meets the dragged edge goes on meeting it."""
        grip, timeline = self._grip, self._grip.timeline
        facing = timeline.ends if grip.part == "start" else timeline.starts
        meets = (np.abs(facing - former) < SAME_MOMENT / 2) & (timeline.ends > timeline.starts)
        rows = np.union1d(np.flatnonzero(meets), [grip.row])
        starts, ends = timeline.starts[rows], timeline.ends[rows]
        by_start = (rows == grip.row) == (grip.part == "start")
        earliest = (starts[~by_start] + SAME_MOMENT).max(initial=0)
        latest = (ends[by_start] - SAME_MOMENT).min(initial=max(self._plot.state.duration, former))
        time = min(max(time, earliest), latest)
        return rows, np.where(by_start, time, starts), np.where(by_start, ends, time)
