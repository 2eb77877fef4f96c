"""The command that runs a plug-in."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from mirviewer.gui.context import AppContext
from mirviewer.gui.plugins.dialog import PluginDialog
from mirviewer.gui.plugins.runs import PluginRuns
from mirviewer.gui.widgets.buttons import make_action


class PluginActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app = window, app
        self.run = make_action(self, "R&un Plug-in…", self._ask)
        app.state.facts_changed.connect(self._update)
        self._update()

    def _ask(self) -> None:
        if recording := self._app.state.recording:
            PluginDialog(self._window, self._app.controller(PluginRuns), recording).open()

    def _update(self) -> None:
        self.run.setEnabled(self._app.state.recording is not None)
