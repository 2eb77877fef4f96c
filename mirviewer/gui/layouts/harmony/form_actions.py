"""What the user can ask for about the form."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from mirviewer.annotations.form import form_layer
from mirviewer.form import editing
from mirviewer.form.model import Form, main_level
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.form import FormAnalysis
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import joined
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.project.forms import forgetting
from mirviewer.project.lanes.form import FormLane

_FORMATS = {".jams": "All levels as JAMS", ".lab": "The chosen level as labelled intervals"}
_BAR_REACH_SECONDS = 0.7


class FormActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app, self._store = window, app, app.annotator.store
        self._work, make = app.controller(FormAnalysis), partial(make_action, self)
        self.split = make("&Split the Part at the Playhead", partial(self._split, 0), "V")
        self.divide = make("Split It One Level &Down", partial(self._split, 1), "Shift+V")
        self.merge = make("&Merge the Parts", partial(self._join, "Merge the Parts", editing.merged), "U")
        self.nest = make("&Nest Them in a New Part", partial(self._join, "Nest the Parts", editing.nested), "Shift+U")
        self.adopt = make("&Use This Form in All Performances", self._adopt)
        self.forget = make("&Back to the Found Form", self._forget)
        self.export = make("&Export the Form…", self._ask_for_file)
        self.of_parts = [self.split, self.divide, self.merge, self.nest]
        self.entries = joined(self, self.of_parts, [self.adopt, self.forget], [self.export])
        for signal in (self._work.changed, self._store.chosen_changed):
            signal.connect(self._update)
        self._update()

    @property
    def lane(self) -> FormLane | None:
        """The current one, or else the main one."""
        work, current = self._work, self._store.lane
        if isinstance(current, FormLane):
            return current
        return work.lanes[main_level(work.form)[0].level - 1] if work.form else work.blank_lane()

    def write(self, path: Path) -> None:
        if lane := self.lane:
            kind = path.suffix.lower().removeprefix(".")
            self._app.annotator.files.export(path, [form_layer(lane.form) if kind == "jams" else lane.layer], kind)

    def _change(self, text: str, changed: Callable[[FormLane], Form]) -> None:
        if lane := self.lane:
            try:
                self._app.editor.do(text, lane.keeping(changed(lane)))
            except ValueError as error:
                self._app.state.noticed.emit(f"{error}.")

    def _split(self, deeper: int) -> None:
        time, bars = round(self._app.annotator.marking.now, 3), self._app.bars.shown
        near = [each for each in (bars.times[bars.downbeats] if bars else ()) if abs(each - time) < _BAR_REACH_SECONDS]
        time = float(min(near, key=lambda each: abs(each - time), default=time))
        self._change("Split the Part", lambda lane: editing.split(lane.form, lane.level + deeper, time))

    def _join(self, text: str, edit: Callable[[Form, int, Sequence[int]], Form]) -> None:
        self._change(text, lambda lane: edit(lane.form, lane.level, self._store.chosen.tolist()))

    def _adopt(self) -> None:
        self._change("Use the Form", lambda lane: editing.confirmed(lane.form, lane.level, range(len(lane.parts))))

    def _forget(self) -> None:
        self._app.editor.do("Go Back to the Found Form", forgetting(self._app.layers, self._work.said))

    def _ask_for_file(self) -> None:
        if path := self._app.state.path:
            ask_for_file(self._window, self._app.preferences, "Export", f"{path.stem}-form", _FORMATS, self.write)

    def _update(self) -> None:
        work, has_parts = self._work, isinstance(self._store.lane, FormLane) and len(self._store.chosen) > 0
        for enabled, actions in (
            (work.form is not None, (self.split, self.divide)),
            (has_parts, (self.merge, self.nest)),
            (bool(work.form), (self.adopt, self.export)),
            (any(each.layer.is_detected for each in work.said), (self.forget,)),
        ):
            for action in actions:
                action.setEnabled(enabled)
