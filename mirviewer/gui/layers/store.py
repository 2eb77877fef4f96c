"""The layers of every recording, which of them is being worked on, and the undoable steps that change them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.cue_sheets import LAYER_NAME as TRACKS
from mirviewer.annotations.editing import Edit, Splice, added, unused_name
from mirviewer.annotations.layers import Item, Layer, Role
from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.shell.state import State

_NO_ROWS = np.zeros(0, np.int64)
_MARKS = "Marks"
# Stands among the hidden layers' names, which are saved, so that the cue sheet does not bring the layer back.
DELETED_TRACKS = f"{TRACKS} (deleted)"


@dataclass(frozen=True)
class _Sheet:
    """Of one recording. Its layers' names differ."""

    layers: tuple[Layer, ...] = ()
    hidden: frozenset[str] = frozenset()
    current: int = 0
    of_work: frozenset[str] = frozenset()  # the names of those that stand in all performances

    def extended(self, new: Iterable[Layer]) -> "_Sheet":
        layers = list(self.layers)
        for layer in new:
            name = unused_name(layer.name, [each.name for each in layers])
            layers.append(layer if name == layer.name else replace(layer, name=name))
        return replace(self, layers=tuple(layers), current=len(self.layers))

    def with_layer(self, place: int, layer: Layer) -> "_Sheet":
        return replace(self, layers=(*self.layers[:place], layer, *self.layers[place + 1 :]), current=place)


class LayerStore(QObject):
    """A layer's `place` is its index among those of the shown recording.

    After the recording's own come those that its work has from other performances. They are not stored, and editing one
    makes a copy of the same name, which takes its place in this recording.
    """

    edited = Signal()  # what is worth saving has changed
    changed = Signal()  # `timelines`, or which of them is current or hidden
    chosen_changed = Signal()
    dragged = Signal()

    def __init__(self, state: State, importer: Importer) -> None:
        super().__init__()
        self.timelines: list[Timeline] = []  # of the shown recording
        self.chosen: Integers = _NO_ROWS  # the selected rows of the current layer, sorted
        self.ghosts: tuple[Doubles, Doubles] | None = None  # the starts and ends that a drag would give
        self.fingerprint = ""  # of the shown recording, once it is known
        self._state, self._importer = state, importer
        self._sheets: dict[str, _Sheet] = {}
        self._carried: dict[str, tuple[Layer, str]] = {}  # by name, with the name of the recording that it is from
        state.facts_changed.connect(self._follow_recording)

    @property
    def layers(self) -> dict[str, tuple[Layer, ...]]:
        return {fingerprint: sheet.layers for fingerprint, sheet in self._sheets.items() if sheet.layers}

    @property
    def hidden(self) -> dict[str, frozenset[str]]:
        return {fingerprint: sheet.hidden for fingerprint, sheet in self._sheets.items() if sheet.hidden}

    @property
    def of_work(self) -> dict[str, frozenset[str]]:
        return {fingerprint: sheet.of_work for fingerprint, sheet in self._sheets.items() if sheet.of_work}

    @property
    def place(self) -> int:
        return min(self._sheet.current, max(0, len(self.timelines) - 1))

    @property
    def current(self) -> Timeline | None:
        return self.timelines[self.place] if self.timelines else None

    @property
    def shown(self) -> dict[int, Timeline]:
        """By place, without the hidden ones."""
        return {place: each for place, each in enumerate(self.timelines) if each.layer.name not in self._sheet.hidden}

    def work_layers(self, fingerprint: str) -> tuple[Layer, ...]:
        """Those of that recording's own that belong to its work."""
        sheet = self._sheets.get(fingerprint, _Sheet())
        return tuple(layer for layer in sheet.layers if layer.name in sheet.of_work)

    def belongs_to_work(self, place: int) -> bool:
        return place >= len(self._sheet.layers) or self._sheet.layers[place].name in self._sheet.of_work

    def show_carried(self, layers: Sequence[tuple[Layer, str]]) -> None:
        """In the shown recording: its work's layers, each with the name of the recording that it is from."""
        carried: dict[str, tuple[Layer, str]] = {}
        for layer, origin in layers:
            name = unused_name(f"{layer.name} (work)", list(carried))
            carried[name] = replace(layer, name=name), origin
        if carried != self._carried:
            self._carried = carried
            self._refresh(self.chosen if self.place < len(self._sheet.layers) else _NO_ROWS)

    def load(
        self,
        layers: Mapping[str, Sequence[Layer]],
        hidden: Mapping[str, Iterable[str]],
        of_work: Mapping[str, Iterable[str]],
    ) -> None:
        self._state.histories.clear()  # their steps would not fit these layers
        self._sheets = {}
        empty = {
            key: _Sheet((), frozenset(hidden.get(key, ())), 0, frozenset(of_work.get(key, ())))
            for key in {*layers, *hidden}
        }
        self._take({key: sheet.extended(layers.get(key, ())) for key, sheet in empty.items()})

    def choose(self, place: int, rows: Sequence[int] | Integers = ()) -> None:
        if place != self.place:
            self._sheets[self.fingerprint] = replace(self._sheet, current=place)
            self.chosen = _NO_ROWS
            self.changed.emit()
        self.chosen = np.asarray(rows, np.int64)
        self.chosen_changed.emit()

    def show_ghosts(self, ghosts: tuple[Doubles, Doubles] | None) -> None:
        self.ghosts = ghosts
        self.dragged.emit()

    def add(self, text: str, new: Mapping[str, Sequence[Layer]]) -> None:
        """By fingerprint."""
        self._arrange(text, {key: self._sheets.get(key, _Sheet()).extended(each) for key, each in new.items() if each})

    def add_here(self, text: str, layer: Layer) -> None:
        if self.fingerprint:
            self.add(text, {self.fingerprint: [layer]})

    def toggle_of_work(self, place: int) -> None:
        if self._is_own(place):
            sheet = replace(self._sheet, of_work=self._sheet.of_work ^ {self._sheet.layers[place].name})
            text = "Take the Layer from the Work" if self.belongs_to_work(place) else "Give the Layer to the Work"
            self._arrange(text, {self.fingerprint: sheet})

    def mark_in_work(self, fingerprint: str, item: Item) -> None:
        """In that recording's last layer of regions that belongs to the work, or in a new one."""
        sheet = self._sheets.get(fingerprint, _Sheet())
        if fitting := [each for each in self.work_layers(fingerprint) if each.shape == "regions"]:
            sheet = sheet.with_layer(sheet.layers.index(fitting[-1]), added(fitting[-1], [item]).layer)
        else:
            sheet = sheet.extended([Layer(_MARKS, "regions", (item,))])
            sheet = replace(sheet, of_work=sheet.of_work | {sheet.layers[-1].name})
        self._arrange("Mark the Bars", {fingerprint: sheet})

    def rename(self, place: int, name: str) -> None:
        if not self._is_own(place):
            return
        sheet, layer = self._sheet, self._sheet.layers[place]
        if name.strip():
            name = unused_name(name, [each.name for each in sheet.layers if each is not layer])
            hidden, of_work = (
                frozenset(name if each == layer.name else each for each in names)
                for names in (sheet.hidden, sheet.of_work)
            )
            if name != layer.name:
                renamed = replace(sheet.with_layer(place, replace(layer, name=name)), hidden=hidden, of_work=of_work)
                self._arrange("Rename the Layer", {self.fingerprint: renamed})

    def toggle_hidden(self, place: int) -> None:
        sheet = replace(self._sheet, hidden=self._sheet.hidden ^ {self.timelines[place].layer.name})
        self._arrange("Hide the Layer" if place in self.shown else "Show the Layer", {self.fingerprint: sheet})

    def delete(self, place: int) -> None:
        if self._is_own(place):
            sheet, gone = self._sheet, {self._sheet.layers[place].name}
            layers = sheet.layers[:place] + sheet.layers[place + 1 :]
            hidden = sheet.hidden - gone | ({DELETED_TRACKS} if TRACKS in gone else set())
            rest = _Sheet(layers, hidden, max(0, place - 1), sheet.of_work - gone)
            self._arrange("Delete the Layer", {self.fingerprint: rest})

    def edit(self, text: str, edit: Edit) -> None:
        """Of the current layer. An edit that changes nothing leaves no step to undo."""
        layer = self.timelines[self.place].layer
        splice, rows = Splice.between(layer.items, edit.layer.items), np.asarray(edit.rows, np.int64)
        if splice.old == splice.new and layer.role == edit.layer.role:
            self.choose(self.place, rows)
            return
        if self.place >= len(self._sheet.layers):
            self.add_here(text, edit.layer)
            self.choose(self.place, rows)
            return
        apply = partial(self._splice, self.fingerprint, self._state.path, self.place)
        self._state.history.do(
            text, partial(apply, splice, edit.layer.role, rows), partial(apply, splice.inverse, layer.role, self.chosen)
        )

    @property
    def _sheet(self) -> _Sheet:
        return self._sheets.get(self.fingerprint) or _Sheet()

    def _is_own(self, place: int) -> bool:
        """If not, the user is told where to go."""
        if carried := place >= len(self._sheet.layers) and self._carried[self.timelines[place].layer.name]:
            self._state.noticed.emit(
                f"This layer belongs to the work. You can hide it here, or change it in {carried[1]}."
            )
            self.changed.emit()  # a box that was ticked goes back
        return not carried

    def _arrange(self, text: str, sheets: dict[str, _Sheet]) -> None:
        if sheets:
            former = {key: self._sheets.get(key, _Sheet()) for key in sheets}
            self._state.history.do(text, partial(self._take, sheets), partial(self._take, former))

    def _splice(self, key: str, path: Path | None, place: int, splice: Splice, role: Role, rows: Integers) -> None:
        if key != self.fingerprint and path and (recording := self._importer.recording_at(path)):
            self._state.show(path, recording)  # nothing is undone out of sight
        sheet = self._sheets[key]
        layer = replace(sheet.layers[place], items=splice.applied(sheet.layers[place].items), role=role)
        if key == self.fingerprint:
            self.timelines[place] = self.timelines[place].spliced(splice, layer)
        self._take({key: sheet.with_layer(place, layer)}, rows if key == self.fingerprint else _NO_ROWS)

    def _take(self, sheets: dict[str, _Sheet], rows: Integers = _NO_ROWS) -> None:
        self._sheets |= sheets
        self._refresh(rows)
        self.edited.emit()

    def _follow_recording(self) -> None:
        fingerprint = self._state.recording.fingerprint if self._state.recording else ""
        if fingerprint != self.fingerprint:
            self.fingerprint, self._carried = fingerprint, {}
            self._refresh(_NO_ROWS)

    def _refresh(self, rows: Integers) -> None:
        known = {id(each.layer): each for each in self.timelines}
        own = {layer.name for layer in self._sheet.layers}
        layers = [*self._sheet.layers, *(layer for name, (layer, _) in self._carried.items() if name not in own)]
        self.timelines = [known[id(layer)] if id(layer) in known else Timeline(layer) for layer in layers]
        self.chosen, self.ghosts = rows, None
        self.changed.emit()
        self.chosen_changed.emit()
