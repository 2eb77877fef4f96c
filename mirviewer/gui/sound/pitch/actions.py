"""What the user can ask for about the pitch curve."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QWidget

from mirviewer.annotations.pitch_tracks import pitch_layer
from mirviewer.gui.context import AppContext
from mirviewer.gui.sound.pitch.analysis import PitchAnalysis
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import add_entry, joined, listing
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.melody.curve import EditKind

_FORMATS = {".csv": "Times and frequencies", ".jams": "JAMS", ".svl": "Sonic Visualiser layer"}
_EDITS: dict[EditKind | None, str] = {
    "erased": "&Erase It in the Passage",
    "octave up": "An Octave &Up in the Passage",
    "octave down": "An Octave &Down in the Passage",
    None: "&Give the Passage Back to the Program",
}


class PitchActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app, make = window, app, partial(make_action, self)
        self._work = work = app.controller(PitchAnalysis)
        self.show = make("&Show the Pitch Curve", lambda: work.set_shown(not work.is_shown), "F", checked=False)
        self.sounds = make("Hear It as a &Tone", lambda: work.set_sounds(not work.sounds), "Shift+F", checked=False)
        self.parts = listing("&Follow", window, self._list_parts, is_quick=True)
        self.edits = {kind: make(text, partial(self._edit, kind)) for kind, text in _EDITS.items()}
        self.box = make("Seek It Again in a &Box", lambda: work.await_box(not work.awaits_box), checked=False)
        self.export = make("E&xport the Pitch Curve…", self._ask_for_file)
        shown = [self.show, self.parts.menuAction(), self.sounds]
        self.entries = joined(self, shown, [self.box, *self.edits.values()], [self.export])
        for signal in (work.changed, app.state.selection_changed):
            signal.connect(self._update)
        self._update()

    def write(self, path: Path) -> None:
        if curve := self._work.curve:
            name = self._work.title
            self._app.jobs.start(
                lambda job: pitch_layer(curve, name),
                lambda layer: self._app.annotator.files.export(path, [layer], path.suffix.lower().removeprefix(".")),
                lambda error: self._app.state.noticed.emit(str(error)),
            )

    def _list_parts(self, menu: QMenu) -> None:
        for staff, name in [(None, "The Strongest Line"), *enumerate(self._work.parts)]:
            add_entry(menu, name, partial(self._work.follow_staff, staff), staff == self._work.staff)

    def _edit(self, kind: EditKind | None) -> None:
        if selection := self._app.state.selection:
            self._work.edit(kind, selection)

    def _ask_for_file(self) -> None:
        if path := self._app.state.path:
            name = f"{path.stem} {self._work.title.lower()}"
            ask_for_file(self._window, self._app.preferences, "Export the Pitch Curve", name, _FORMATS, self.write)

    def _update(self) -> None:
        work, state = self._work, self._app.state
        for action, is_on in ((self.show, work.is_shown), (self.sounds, work.sounds), (self.box, work.awaits_box)):
            action.setChecked(is_on)
        for action in (self.box, self.export):
            action.setEnabled(work.curve is not None)
        for action in self.edits.values():
            action.setEnabled(work.curve is not None and state.selection is not None)
