"""What the user can ask for about the bars."""

from functools import partial

from PySide6.QtCore import QObject

from mirviewer.annotations.numbered_layers import bars_layer
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.project.kinds import ASSIGNMENT, BAR_LINE
from mirviewer.project.records import Change
from mirviewer.project.scores import linked_scores

_SPECTROGRAM_LOOK = "spectrogram/look"


class BarActions(QObject):
    def __init__(self, parent: QObject, app: AppContext) -> None:
        super().__init__(parent)
        self._app, make = app, partial(make_action, self)
        self.notes = make("&Notes over the Spectrogram", self._toggle_notes, checked=False)
        self.as_layer = make("&Bars as a Layer", self._add_layer)
        self.reset = make("&Reset the Bar Lines", self._reset)
        for signal in (app.bars.changed, app.bars.notes_toggled, app.preferences.replaced):
            signal.connect(self._update)
        self._update()

    @property
    def _look(self) -> dict[str, object]:
        return self._app.preferences.get(_SPECTROGRAM_LOOK, {})

    def _toggle_notes(self) -> None:
        notes = "shown" if self.notes.isChecked() else "hidden"
        self._app.preferences.set(_SPECTROGRAM_LOOK, {**self._look, "notes": notes})
        self._app.bars.notes_toggled.emit()

    def _add_layer(self) -> None:
        app = self._app
        if bars := app.bars.aligned:
            app.annotator.store.add_here("Add the Bars", bars_layer(bars))
            app.state.reported.emit(f"The bars now come {app.bars.origin}. Hide it to go back to the score's.")

    def _resetting(self) -> list[Change]:
        project, recording = self._app.project, self._app.state.recording
        if not recording:
            return []
        corrected = [(kind, each) for kind in (BAR_LINE, ASSIGNMENT) for each in project.subjects_of(kind, recording)]
        linked = linked_scores(project) if corrected else {}
        return [
            change for kind, each in corrected if each[1] in linked for change in project.replacing(kind, {}, *each)
        ]

    def _reset(self) -> None:
        self._app.editor.do("Reset the Bar Lines", self._resetting())

    def _update(self) -> None:
        has_score = self._app.bars.aligned is not None
        self.notes.setChecked(self._look.get("notes") == "shown")
        self.notes.setEnabled(has_score or self.notes.isChecked())
        self.as_layer.setEnabled(has_score)
        self.reset.setEnabled(bool(self._resetting()))
