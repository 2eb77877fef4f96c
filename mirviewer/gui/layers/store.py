"""The layers of every recording, which of them is being worked on, and the undoable steps that change them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.editing import Edit, Splice, unused_name
from mirviewer.annotations.layers import Layer, Role
from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles, Integers
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.shell.state import State

_NO_ROWS = np.zeros(0, np.int64)


@dataclass(frozen=True)
class _Sheet:
    """Of one recording. Its layers' names differ."""

    layers: tuple[Layer, ...] = ()
    hidden: frozenset[str] = frozenset()
    current: int = 0

    def extended(self, new: Iterable[Layer]) -> "_Sheet":
        layers = list(self.layers)
        for layer in new:
            name = unused_name(layer.name, [each.name for each in layers])
            layers.append(layer if name == layer.name else replace(layer, name=name))
        return _Sheet(tuple(layers), self.hidden, len(self.layers))

    def with_layer(self, place: int, layer: Layer) -> "_Sheet":
        return _Sheet((*self.layers[:place], layer, *self.layers[place + 1 :]), self.hidden, place)


class LayerStore(QObject):
    """A layer's `place` is its index among those of the shown recording."""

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
        state.facts_changed.connect(self._follow_recording)

    @property
    def layers(self) -> dict[str, tuple[Layer, ...]]:
        return {fingerprint: sheet.layers for fingerprint, sheet in self._sheets.items() if sheet.layers}

    @property
    def hidden(self) -> dict[str, frozenset[str]]:
        return {fingerprint: sheet.hidden for fingerprint, sheet in self._sheets.items() if sheet.hidden}

    @property
    def place(self) -> int:
        return self._sheet.current

    @property
    def current(self) -> Timeline | None:
        return self.timelines[self.place] if self.timelines else None

    @property
    def shown(self) -> dict[int, Timeline]:
        """By place, without the hidden ones."""
        return {place: each for place, each in enumerate(self.timelines) if each.layer.name not in self._sheet.hidden}

    def load(self, layers: Mapping[str, Sequence[Layer]], hidden: Mapping[str, Iterable[str]]) -> None:
        self._state.histories.clear()  # their steps would not fit these layers
        self._sheets = {}
        self._take({key: _Sheet(hidden=frozenset(hidden.get(key, ()))).extended(each) for key, each in layers.items()})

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

    def rename(self, place: int, name: str) -> None:
        sheet, layer = self._sheet, self._sheet.layers[place]
        if name.strip():
            name = unused_name(name, [each.name for each in sheet.layers if each is not layer])
            hidden = frozenset(name if each == layer.name else each for each in sheet.hidden)
            if name != layer.name:
                renamed = replace(sheet.with_layer(place, replace(layer, name=name)), hidden=hidden)
                self._arrange("Rename the Layer", {self.fingerprint: renamed})

    def toggle_hidden(self, place: int) -> None:
        sheet = replace(self._sheet, hidden=self._sheet.hidden ^ {self._sheet.layers[place].name})
        self._arrange("Hide the Layer" if place in self.shown else "Show the Layer", {self.fingerprint: sheet})

    def delete(self, place: int) -> None:
        sheet = self._sheet
        layers, hidden = sheet.layers[:place] + sheet.layers[place + 1 :], sheet.hidden - {sheet.layers[place].name}
        self._arrange("Delete the Layer", {self.fingerprint: _Sheet(layers, hidden, max(0, place - 1))})

    def edit(self, text: str, edit: Edit) -> None:
        """Of the current layer. An edit that changes nothing leaves no step to undo."""
        layer = self._sheet.layers[self.place]
        splice, rows = Splice.between(layer.items, edit.layer.items), np.asarray(edit.rows, np.int64)
        if splice.old == splice.new and layer.role == edit.layer.role:
            self.choose(self.place, rows)
            return
        apply = partial(self._splice, self.fingerprint, self._state.path, self.place)
        self._state.history.do(
            text, partial(apply, splice, edit.layer.role, rows), partial(apply, splice.inverse, layer.role, self.chosen)
        )

    @property
    def _sheet(self) -> _Sheet:
        return self._sheets.get(self.fingerprint) or _Sheet()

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
            self.fingerprint = fingerprint
            self._refresh(_NO_ROWS)

    def _refresh(self, rows: Integers) -> None:
        known = {id(each.layer): each for each in self.timelines}
        self.timelines = [known[id(layer)] if id(layer) in known else Timeline(layer) for layer in self._sheet.layers]
        self.chosen, self.ghosts = rows, None
        self.changed.emit()
        self.chosen_changed.emit()
