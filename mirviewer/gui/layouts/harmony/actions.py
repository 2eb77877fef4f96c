"""What the user can ask for in the Harmony layout."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from mirviewer.annotations.harmony import chords_layer, keys_layer
from mirviewer.annotations.layers import Layer
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.harmony import NUMERALS, USES_SCORE
from mirviewer.gui.layouts.harmony.analysis import HarmonyAnalysis
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.save_dialog import ask_for_file

_FORMATS = {".lab": "Chords as labelled intervals", ".jams": "Chords and keys as JAMS"}


class HarmonyActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app = window, app
        self._work = work = app.controller(HarmonyAnalysis)
        make = partial(make_action, self)
        self.numerals = make("&Roman Numerals", lambda: work.choose(NUMERALS, not work.shows_numerals), checked=False)
        self.uses_score = make(
            "&Use the Score's Notes", lambda: work.choose(USES_SCORE, not work.uses_score), checked=True
        )
        self.sounds = make("&Sound the Chords", lambda: work.set_sounds(not work.sounds), "Shift+S", checked=False)
        self.next = make("&Next Chord", partial(self._step, 1), "]")
        self.previous = make("&Previous Chord", partial(self._step, -1), "[")
        self.to_layers = make("Edit as &Layers", self._add_layers)
        self.to_layers.setToolTip("Copy the chords and keys into layers, which you can correct in the Annotate layout")
        self.export = make("&Export the Chords…", self._ask_for_file)
        work.changed.connect(self._update)
        self._update()

    @property
    def menu_groups(self) -> list[list[QAction]]:
        return [
            [self.numerals, self.uses_score, self.sounds],
            [self.next, self.previous],
            [self.to_layers, self.export],
        ]

    def write(self, path: Path) -> None:
        kind = path.suffix.lower().removeprefix(".")
        if layers := self._layers():
            self._app.annotator.files.export(path, layers[:1] if kind == "lab" else layers, kind)

    def _layers(self) -> list[Layer]:
        found = self._work.found
        return (
            [each for each in (chords_layer(found.harmony), keys_layer(found.harmony)) if each.items] if found else []
        )

    def _step(self, steps: int) -> None:
        found, place = self._work.found, self._work.place + steps
        if found and 0 <= place < len(found.harmony.chords):
            self._app.transport.skip(found.harmony.chords[place].start + 1e-3 - self._app.state.playhead)

    def _add_layers(self) -> None:
        if recording := self._app.state.recording:
            self._app.annotator.store.add("Add the Chords and Keys", {recording: self._layers()})
            self._app.state.undo_offered.emit(
                "The chords and keys are now layers. Correct them in the Annotate layout."
            )

    def _ask_for_file(self) -> None:
        if path := self._app.state.path:
            ask_for_file(self._window, self._app.preferences, "Export", f"{path.stem}-chords", _FORMATS, self.write)

    def _update(self) -> None:
        work = self._work
        has_chords = bool(work.active and work.found and any(each.chord for each in work.found.harmony.chords))
        for action in (self.sounds, self.next, self.previous, self.to_layers, self.export):
            action.setEnabled(has_chords)
        self.uses_score.setEnabled(work.active and work.has_score)
        self.numerals.setChecked(work.shows_numerals)
        self.uses_score.setChecked(work.uses_score)
        self.sounds.setChecked(work.sounds)
