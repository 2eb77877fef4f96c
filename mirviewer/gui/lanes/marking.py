"""Adding, visiting, moving and numbering the items of the current layer."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal

from mirviewer.annotations import bars, editing
from mirviewer.annotations.editing import SAME_MOMENT, Edit
from mirviewer.annotations.layers import Item, Layer, Shape
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import format_time
from mirviewer.common.words import counted
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.lanes.snapping import REACH_SECONDS, Snapping
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.gui.playback.transport import Transport
from mirviewer.project.lanes.form import FormLane

NUDGE_SECONDS = 0.01
_LATEST_TICK_SECONDS = 0.3
_JUST_PASSED_SECONDS = 0.4


class Marking(QObject):
    label_wanted = Signal()  # the user is to type one for the chosen items

    def __init__(
        self, state: State, store: LayerStore, snapping: Snapping, transport: Transport, preferences: Preferences
    ) -> None:
        super().__init__()
        self._just_tapped: object = None  # the layer as the last tap left it
        self.beats_per_bar = max(1, preferences.get("annotate/beats_per_bar", 4))
        self._state, self._store, self._snapping = state, store, snapping
        self._transport, self._preferences = transport, preferences

    @property
    def now(self) -> float:
        """What is being heard. The playhead follows it in steps, which are too coarse for tapping."""
        mixer, playhead = self._transport.player.mixer, self._state.playhead
        voice = mixer.voice if self._state.playing else None
        heard = mixer.heard_time(voice) if voice else playhead
        return heard if abs(heard - playhead) < _LATEST_TICK_SECONDS else playhead

    def add(self, start: float, end: float) -> None:
        """To the current layer if it can take the item, else to a plain layer of that shape, made if need be."""
        store = self._store
        shape: Shape = "regions" if end > start else "points"
        if not store.recording_id:
            return
        suitable = [
            place
            for place, each in store.shown.items()
            if each.layer.shape == shape
            and each.layer.role != "tempo"
            and (place == store.place or not each.layer.role)
        ]
        if suitable and store.place not in suitable:
            store.choose(suitable[-1])
        text = "Add a Point" if shape == "points" else "Add a Region"
        targets = self._snapping.targets(store.current if suitable else None)
        starts, ends = editing.snapped_spans(np.array([start]), np.array([end]), targets, self._snapping.reach)
        start, end = np.concatenate([starts, ends]).clip(0, self._state.duration).round(6).tolist()
        item = Item(start, end)
        if not (suitable and store.current):
            store.add_here(text, Layer(shape.title(), shape, (item,)))
            store.choose(store.place, [0])
            return
        timeline, items = store.current, store.current.layer.items
        same = np.flatnonzero(np.abs(timeline.starts - item.start) + np.abs(timeline.ends - item.end) < SAME_MOMENT)
        if len(same):
            store.choose(store.place, same[:1])
            return
        if timeline.layer.role == "beats" and items and item.start > items[-1].start:
            item = replace(item, label=bars.label_after(items, self.beats_per_bar))
        store.edit(text, editing.added(timeline.layer, [item]))

    def tap(self) -> None:
        now = self.now
        self.add(now, now)
        self._just_tapped = self._store.current

    def add_labelled_point(self) -> None:
        self.tap()
        self.label_wanted.emit()

    def add_region(self) -> None:
        if self._state.selection:
            self.add(*self._state.selection)
            self.label_wanted.emit()

    def begin_passage(self) -> None:
        now, selection = self.now, self._state.selection
        self._state.select((now, selection[1] if selection and selection[1] > now else self._state.duration))

    def end_passage(self) -> None:
        now, selection = self.now, self._state.selection
        self._state.select((selection[0] if selection and selection[0] < now else 0, now))

    def visit(self, row: int, *, plays_part: bool = False) -> None:
        """The playhead goes to the item, and a layer's region becomes the selection."""
        state = self._state
        if timeline := self._store.current:
            item = timeline.layer.items[row]
            if item.end > item.start and not self._store.lane:  # or playback would stop at every chord's end
                state.select((item.start, item.end))
            if plays_part and isinstance(self._store.lane, FormLane):
                self._transport.play_span(item.start, item.end)
                return
            self._transport.seek(item.start)
            if not state.view[0] <= item.start <= state.view[1]:
                state.scroll(item.start - (2 * state.view[0] + state.view[1]) / 3)

    def step(self, direction: int) -> None:
        """To the item after or before the playhead."""
        store, playhead = self._store, self._state.playhead
        if store.current is None or not store.current.layer.items:
            return
        starts = store.current.starts
        if len(store.chosen) == 1 and abs(min(starts[store.chosen[0]], self._state.duration) - playhead) < SAME_MOMENT:
            row = int(store.chosen[0]) + direction
        elif direction > 0:
            row = int(np.searchsorted(starts, playhead))
        else:
            row = int(np.searchsorted(starts, playhead - _JUST_PASSED_SECONDS * self._state.playing)) - 1
        row = max(0, min(row, len(starts) - 1))
        store.choose(store.place, [row])
        self.visit(row)

    def choose_in_passage(self) -> None:
        """Without a selection, all."""
        if timeline := self._store.current:
            self._store.choose(self._store.place, timeline.rows_within(*self._state.selection or (0, np.inf)))

    def delete(self) -> None:
        store = self._store
        if store.current and len(store.chosen):
            verb = "Give Back" if store.lane else "Delete"
            store.edit(f"{verb} {self._subject}", editing.removed(store.current.layer, store.chosen.tolist()))

    def set_label(self, label: str) -> None:
        store = self._store
        if store.current:
            rows = store.chosen.tolist()
            is_harmony = store.current.layer.role in ("chords", "keys")  # whose confidence was in the former label
            edit = editing.relabelled(store.current.layer, rows, [label] * len(rows), ends_doubt=is_harmony)
            if store.lane:
                store.correct(f"Name {self._subject}", lambda lane: lane.naming(rows, label), edit)
            else:
                store.edit(f"Label {self._subject}", edit)

    def confirm(self) -> None:
        """The chosen items are right as they are, and no longer doubtful."""
        store, rows = self._store, self._store.chosen.tolist()
        if store.current and rows:
            layer, text = store.current.layer, f"Confirm {self._subject}"
            edit = editing.relabelled(layer, rows, [layer.items[row].label for row in rows], ends_doubt=True)
            if store.lane:
                store.correct(text, lambda lane: lane.confirming(rows), edit)
            else:
                store.edit(text, edit)

    def set_item(self, row: int, item: Item) -> None:
        """Raises `ValueError` with advice."""
        if timeline := self._store.current:
            former, duration = timeline.layer.items[row], self._state.duration
            typed = [new for old, new in ((former.start, item.start), (former.end, item.end)) if new != old]
            if max(typed, default=0) > duration + SAME_MOMENT:
                raise ValueError(f"The recording is only {format_time(duration, 3)} long")
            if item.end < item.start:
                raise ValueError("A region must end after its start")
            self._store.edit("Edit the Item", editing.exchanged(timeline.layer, [row], [item]))

    def shifted(self, seconds: float) -> tuple[Doubles, Doubles]:
        """The chosen items' starts and ends, moved as far as the recording allows."""
        timeline, rows = self._store.timelines[self._store.place], self._store.chosen
        starts, ends = timeline.starts[rows], timeline.ends[rows]
        seconds = min(max(seconds, -starts.min()), max(0, self._state.duration - ends.max()))
        return starts + seconds, ends + seconds

    def move(self, rows: Integers, starts: Doubles, ends: Doubles) -> None:
        if timeline := self._store.current:
            self._store.edit(f"Move {self._subject}", editing.retimed(timeline.layer, rows.tolist(), starts, ends))

    def nudge(self, direction: int) -> None:
        """By a little, or with snapping to the next target."""
        if (first := self._first_chosen) is not None:
            targets = self._snapping.targets(self._store.current)
            ahead = targets[direction * (targets - first) > SAME_MOMENT]
            seconds = ahead[0 if direction > 0 else -1] - first if len(ahead) else direction * NUDGE_SECONDS
            self.move(self._store.chosen, *self.shifted(seconds))

    def move_to_playhead(self) -> None:
        if (first := self._first_chosen) is not None:
            self.move(self._store.chosen, *self.shifted(self.now - first))

    def snap(self, kind: str) -> None:
        """The chosen items, or else the whole layer. The last of a row of taps does not count as chosen."""
        store, timeline = self._store, self._store.current
        if timeline is None:
            return
        were_chosen = len(store.chosen) > (timeline is self._just_tapped)
        rows = store.chosen if were_chosen else np.arange(len(timeline.starts))

        def take(targets: Doubles) -> None:
            if len(targets) == 0:
                self._state.noticed.emit(f"No {kind} were found in this recording, so nothing was moved.")
                return
            starts, ends = editing.snapped_spans(
                timeline.starts[rows], timeline.ends[rows], targets, REACH_SECONDS[kind]
            )
            edit = editing.without_doubles(editing.retimed(timeline.layer, rows.tolist(), starts, ends))
            store.edit(f"Snap to {kind.title()}", Edit(edit.layer, edit.rows if were_chosen else []))
            if left := np.count_nonzero(~np.isin(starts, targets)):
                reach = f"{1000 * REACH_SECONDS[kind]:.0f} ms"
                self._state.noticed.emit(f"{counted(int(left), 'item')} with no {kind[:-1]} within {reach} stayed put.")

        self._snapping.with_targets(kind, take)

    def number(self, rows: Sequence[int], beats_per_bar: int, first_bar: int, upbeats: int) -> None:
        self.beats_per_bar = beats_per_bar
        self._preferences.set("annotate/beats_per_bar", beats_per_bar)
        if timeline := self._store.current:
            layer = bars.numbered(timeline.layer, rows, beats_per_bar, first_bar, upbeats).layer
            if self._store.lane:  # numbers of bars are more than the sound can tell
                self._store.add_here("Number the Beats", layer)
            else:
                self._store.edit("Number the Beats", Edit(layer, self._store.chosen.tolist()))

    def make_downbeat(self) -> None:
        """Of the chosen beat; while playing, or if none is chosen, of the one nearest the playhead."""
        store = self._store
        if store.current and store.current.layer.items:
            by_ear = self._state.playing or not len(store.chosen)
            row = store.current.row_nearest(self.now) if by_ear else int(store.chosen[0])
            edit = bars.with_downbeat(store.current.layer, row, self.beats_per_bar)
            if store.lane:
                store.correct("Number the Beats", lambda lane: lane.naming([row], "1"), edit)
            else:
                store.edit("Number the Beats", edit)

    @property
    def _first_chosen(self) -> float | None:
        store = self._store
        return float(store.current.starts[store.chosen[0]]) if store.current and len(store.chosen) else None

    @property
    def _subject(self) -> str:
        noun, count = self._store.lane.noun.title() if self._store.lane else "Item", len(self._store.chosen)
        return f"the {noun}" if count == 1 else counted(count, noun)
