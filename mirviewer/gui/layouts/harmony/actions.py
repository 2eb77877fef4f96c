"""What the user can ask for in the Harmony layout."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from mirviewer.annotations.harmony import chords_layer, keys_layer, numerals_layer
from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import printable
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import NUMERALS, USES_SCORE, HarmonyAnalysis
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import submenu
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.harmony.spelling import harte
from mirviewer.publishing.chord_table import write_chord_table

_FORMATS = {
    ".lab": "Chords as labelled intervals",
    ".csv": "Table of bars, chords, numerals and keys",
    ".jams": "Chords, keys and numerals as JAMS",
}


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
        self.take = make("Take &This Chord", self._take)
        self.take.setToolTip("Correct the chord under the playhead to the one that is chosen above, or confirm it")
        self.export = make("&Export the Chords…", self._ask_for_file)
        work.changed.connect(self._update)
        self._update()

    def menu_groups(self, form: QAction) -> list[list[QAction]]:
        return [
            [self.numerals, self.uses_score, self.sounds],
            [submenu(self._window, "&Chord", [self.next, self.previous, self.take]), form],
            [self.export],
        ]

    def write(self, path: Path) -> None:
        kind = path.suffix.lower().removeprefix(".")
        found, state, bars = self._work.found, self._app.state, self._app.bars.shown
        if kind == "csv" and found:
            self._app.jobs.start(
                lambda job: write_chord_table(path, found.harmony, bars),
                lambda _: state.reported.emit(f"Saved {printable(path)}"),
                lambda error: state.noticed.emit(str(error)),
            )
        elif layers := self._layers():
            self._app.annotator.files.export(path, layers[:1] if kind == "lab" else layers, kind)

    def _layers(self) -> list[Layer]:
        found = self._work.found
        layers = [make(found.harmony) for make in (chords_layer, keys_layer, numerals_layer)] if found else []
        return [each for each in layers if each.items]

    def _step(self, steps: int) -> None:
        found, place = self._work.found, self._work.place + steps
        if found and 0 <= place < len(found.harmony.chords):
            self._app.transport.skip(found.harmony.chords[place].start + 1e-3 - self._app.state.playhead)

    def _take(self) -> None:
        work = self._work
        if work.lanes and work.span:
            changes = work.lanes[0].naming([work.place], harte(work.explained, work.span.key))
            self._app.editor.do("Name the Chord", changes or [])

    def _ask_for_file(self) -> None:
        if path := self._app.state.path:
            ask_for_file(self._window, self._app.preferences, "Export", f"{path.stem}-chords", _FORMATS, self.write)

    def _update(self) -> None:
        work = self._work
        has_chords = bool(work.active and work.found and any(each.chord for each in work.found.harmony.chords))
        for action in (self.sounds, self.next, self.previous, self.take, self.export):
            action.setEnabled(has_chords)
        self.uses_score.setEnabled(work.active and work.has_score)
        self.numerals.setChecked(work.shows_numerals)
        self.uses_score.setChecked(work.uses_score)
        self.sounds.setChecked(work.sounds)
