"""The shown recording's layers, which of them is being worked on, and the undoable steps that change them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.editing import Edit, Splice
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.state import State
from mirviewer.gui.recordings.importer import Importer
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import DISMISSED, ITEMS, LAYER
from mirviewer.project.lanes.lane import FoundLane
from mirviewer.project.layers import Layers, OwnLayer
from mirviewer.project.records import Change

_NO_ROWS = np.zeros(0, np.int64)


class LayerStore(QObject):
    """A layer's `place` is its index among those of the shown recording.

    After the recording's own come those that its work has from other performances. They are not stored, and editing one
    makes a copy of the same name, which takes its place in this recording. Last come the `found` lanes, whose
    edits become corrections.
    """

    edited = Signal()  # the layers of any recording
    changed = Signal()  # `timelines`, or which of them is current or hidden
    chosen_changed = Signal()
    dragged = Signal()

    def __init__(self, state: State, editor: Editor, importer: Importer) -> None:
        super().__init__()
        self.layers = Layers(editor.project)
        self.timelines: list[Timeline] = []
        self.found: dict[int, FoundLane] = {}  # by place
        self.chosen: Integers = _NO_ROWS  # the selected rows of the current layer, sorted
        self.ghosts: tuple[Doubles, Doubles] | None = None  # the starts and ends that a drag would give
        self.recording_id = ""  # of the shown recording, once it is known
        self._state, self._editor, self._project, self._importer = state, editor, editor.project, importer
        self._own: list[OwnLayer] = []
        self._found: list[FoundLane] = []
        self._merged: set[int] = set()  # layers of corrections, which a found lane shows
        self._hidden: set[int] = set()
        self._chosen_in: Timeline | None = None
        self._current_lane: FoundLane | None = None  # if the user has chosen one
        self._current_times = np.zeros(0)  # of its chosen items
        self._places: dict[str, int] = {}  # the current one of each recording
        self._carried: dict[str, tuple[Layer, str]] = {}  # by name, with the name of the recording that it is from
        state.facts_changed.connect(self._follow_recording)
        editor.watch(self._follow_project, LAYER, ITEMS, DISMISSED)

    @property
    def place(self) -> int:
        return max(0, min(self._places.get(self.recording_id, len(self._own) - 1), len(self.timelines) - 1))

    @property
    def current(self) -> Timeline | None:
        return self.timelines[self.place] if self.timelines else None

    @property
    def shown(self) -> dict[int, Timeline]:
        """The layers by place, without the hidden ones."""
        unseen = self._hidden | self._merged | self.found.keys() | self.pitch_tracks.keys()
        return {place: each for place, each in enumerate(self.timelines) if place not in unseen}

    @property
    def pitch_tracks(self) -> dict[int, Timeline]:
        """They lie over the spectrogram, and have no lane."""
        timelines = enumerate(self.timelines)
        return {place: each for place, each in timelines if each.layer.role == "pitch" and place not in self._hidden}

    @property
    def lanes(self) -> dict[int, Timeline]:
        """By place, from top to bottom."""
        return {place: self.timelines[place] for place in self.found} | self.shown

    @property
    def lane(self) -> FoundLane | None:
        """The current one, if the program has found it."""
        return self.found.get(self.place)

    def is_hidden(self, place: int) -> bool:
        return place in self._hidden

    def show_found(self, lanes: Sequence[FoundLane]) -> None:
        if list(lanes) != self._found:
            self._found = list(lanes)
            self._refresh()

    def correct(self, text: str, changes: Callable[[FoundLane], list[Change] | None], otherwise: Edit) -> None:
        """Of the current lane. What is too much for a correction goes into a copy of it."""
        if lane := self.lane:
            try:
                made = changes(lane)
            except ValueError as error:
                self._state.noticed.emit(f"{error}.")
                return
            if made is None:
                self.add_here(text, otherwise.layer)
                self._state.reported.emit(f"The {lane.noun}s are now a layer of your own. Delete it to go back.")
            else:
                self._editor.do(text, made)

    def belongs_to_work(self, place: int) -> bool:
        return place not in self.found and (place >= len(self._own) or self._own[place].head.is_of_work)

    def show_carried(self, layers: Sequence[tuple[Layer, str]]) -> None:
        """In the shown recording: its work's layers, each with the name of the recording that it is from."""
        if (carried := {layer.name: (layer, origin) for layer, origin in layers}) != self._carried:
            self._carried = carried
            self._refresh()

    def choose(self, place: int, rows: Sequence[int] | Integers = ()) -> None:
        is_other, self._places[self.recording_id] = place != self.place, place
        if is_other:
            self.chosen = _NO_ROWS
            self.changed.emit()
        self.chosen = np.asarray(rows, np.int64)
        self._note_choice()
        self.chosen_changed.emit()

    def show_ghosts(self, ghosts: tuple[Doubles, Doubles] | None) -> None:
        self.ghosts = ghosts
        self.dragged.emit()

    def add(self, text: str, new: Mapping[Recording, Sequence[Layer]], *, most_shown: int | None = None) -> None:
        """The first of each recording's becomes its current layer. Those after the `most_shown` come hidden."""
        changes: list[Change] = []
        for recording, layers in {each.id: (each, own) for each, own in new.items() if own}.values():
            self._places[recording.id] = len(self.layers.of(recording))
            changes += self.layers.adding(recording, layers, most_shown=most_shown)
        self._current_lane = None if self.recording_id in {each.id for each in new} else self._current_lane
        self._editor.do(text, changes)

    def add_here(self, text: str, layer: Layer) -> None:
        if recording := self._state.recording:
            self.add(text, {recording: [layer]})

    def toggle_of_work(self, place: int) -> None:
        if (own := self._own_at(place)) and (recording := self._state.recording):
            text = "Take the Layer from the Work" if own.head.is_of_work else "Give the Layer to the Work"
            self._editor.do(text, self.layers.setting(recording, own, is_of_work=not own.head.is_of_work))

    def rename(self, place: int, name: str) -> None:
        if (own := self._own_at(place)) and (recording := self._state.recording):
            self._editor.do("Rename the Layer", self.layers.renaming(recording, own, name))

    def toggle_hidden(self, place: int) -> None:
        if (recording := self._state.recording) and place not in self.found:
            hides, name = place not in self._hidden, self.timelines[place].layer.name
            changes = [self._project.change(DISMISSED, hides, recording, key=name)]
            if place < len(self._own):
                changes = self.layers.setting(recording, self._own[place], is_hidden=hides)
            self._editor.do("Hide the Layer" if hides else "Show the Layer", changes)

    def delete(self, place: int) -> None:
        if (own := self._own_at(place)) and (recording := self._state.recording):
            changes = self.layers.deleting(recording, own)
            self._places[recording.id] = max(0, place - 1)
            self._editor.do("Delete the Layer", changes)

    def edit(self, text: str, edit: Edit) -> None:
        """Of the current layer. An edit that changes nothing leaves no step to undo."""
        recording, place, before = self._state.recording, self.place, self.chosen
        if self.lane:
            moved = [edit.layer.items[row].start for row in edit.rows]
            self._current_times = np.array(moved) if moved else self._current_times
            self.correct(text, lambda lane: lane.editing(edit.layer), edit)
            return
        if recording and place < len(self._own):
            own = self._own[place]
            show = partial(self._show_edit, recording, own.key, np.asarray(edit.rows, np.int64), before)
            self._editor.do(text, self.layers.rewriting(recording, own, edit.layer), then=show)
        elif edit.layer != self.timelines[place].layer:
            self.add_here(text, edit.layer)
        self.choose(self.place, edit.rows)

    def _own_at(self, place: int) -> OwnLayer | None:
        """If there is none, the user is told where to go."""
        if place < len(self._own):
            return self._own[place]
        if place in self.found:
            self._state.noticed.emit(
                "The program keeps this lane. To return to what it found, delete your corrections."
            )
            return None
        origin = self._carried[self.timelines[place].layer.name][1]
        self._state.noticed.emit(f"This layer belongs to the work. You can hide it here, or change it in {origin}.")
        self.changed.emit()  # a box that was ticked goes back
        return None

    def _show_edit(self, recording: Recording, key: str, rows: Integers, former: Integers, is_undo: bool) -> None:
        """Nothing is undone out of sight."""
        if recording.id != self.recording_id and (listed := self._importer.recording_at(recording.path)):
            self._state.show(listed.path, listed)
        for place, own in enumerate(self._own):
            if own.key == key:
                chosen = former if is_undo else rows
                self.choose(place, chosen[chosen < len(own.layer.items)])

    def _follow_project(self) -> None:
        self._refresh()
        self.edited.emit()

    def _follow_recording(self) -> None:
        recording_id = self._state.recording.id if self._state.recording else ""
        if recording_id != self.recording_id:
            self.recording_id, self._carried, self.timelines = recording_id, {}, []
            self._found, self.found, self._current_lane = [], {}, None
            self._refresh()

    def _refresh(self) -> None:
        former = {own.key: each for own, each in zip(self._own, self.timelines, strict=False)}
        former |= {
            each.layer.name: each for each in self.timelines[len(self._own) : len(self.timelines) - len(self.found)]
        }
        lane, chosen_times = self._current_lane, self._current_times
        known = {each: self.timelines[place] for place, each in self.found.items()}
        self._own = self.layers.of(self.recording_id)
        names, dismissed = {each.layer.name for each in self._own}, self._project.group(DISMISSED, self.recording_id)
        layers = [(each.key, each.layer, each.head.is_hidden) for each in self._own]
        layers += [(name, each, name in dismissed) for name, (each, _) in self._carried.items() if name not in names]
        self.timelines = [_timeline(layer, former.get(key)) for key, layer, _ in layers]
        self._hidden = {place for place, (*_, is_hidden) in enumerate(layers) if is_hidden}
        self.found = dict(enumerate(self._found, len(layers)))
        self.timelines += [known.get(each) or Timeline(each.layer) for each in self._found]
        self._merged = self._merged_places()
        self.ghosts = None
        if lane and (same := [place for place, each in self.found.items() if each.layer.name == lane.layer.name]):
            self._stay_in(same[0], chosen_times)
        elif self.current is None or self.current is not self._chosen_in:
            self.chosen = _NO_ROWS
        self._note_choice()
        self.changed.emit()
        self.chosen_changed.emit()

    def _note_choice(self) -> None:
        self._chosen_in = self.current
        self._current_lane = self.lane if self.recording_id in self._places else None
        self._current_times = self.current.starts[self.chosen] if self.lane and self.current else np.zeros(0)

    def _merged_places(self) -> set[int]:
        """An imported analysis keeps its own lane."""
        names = {(each.layer.name, each.layer.role) for each in self._found if each.layer.shape == "regions"}
        return {
            place
            for place, layer in enumerate(each.layer for each in self._own)
            if (layer.is_detected if layer.role == "form" else (layer.name, layer.role) in names)
        }

    def _stay_in(self, place: int, times: Doubles) -> None:
        """A correction makes the lane anew, and may add a layer before it."""
        timeline, self._places[self.recording_id] = self.timelines[place], place
        rows = [timeline.row_nearest(time) for time in times.tolist()] if len(timeline.starts) else []
        self.chosen = np.unique(np.array(rows, np.int64))


def _timeline(layer: Layer, former: Timeline | None) -> Timeline:
    if former is None or former.layer.shape != layer.shape:
        return Timeline(layer)
    return former if former.layer is layer else former.spliced(Splice.between(former.layer.items, layer.items), layer)
