"""What the user can ask for in a large collection: where and how to search, and what is stored."""

from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QToolButton, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.storage_dialog import StorageDialog
from mirviewer.gui.search.folder_choice import FolderChoice
from mirviewer.gui.search.rules import WAYS
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.library.search.methods import CODEBOOKS, METHODS


class ArchiveActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app, self._rules = window, app, app.searcher.rules
        self._storage: StorageDialog | None = None
        self.choose_folders = make_action(self, "Search in F&olders…", self._choose_folders, "Ctrl+Shift+I")
        self.storage = make_action(self, "S&torage…", self._show_storage)
        self.methods = QActionGroup(self)
        for name, way in WAYS.items():
            action = make_action(self, name, partial(self._rules.set_way, way), checked=way == self._rules.way)
            action.setToolTip(METHODS[way[0]].capitalize() + (f" ({CODEBOOKS[way[1]]})" if way[0] == "index" else ""))
            self.methods.addAction(action)
        self.scope_button = QToolButton(autoRaise=True)
        self.scope_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.scope_button.setToolTip("Choose the folders to search in")
        self.scope_button.clicked.connect(self._choose_folders)
        self._rules.changed.connect(self._follow_rules)
        self._follow_rules()

    def _follow_rules(self) -> None:
        for action, way in zip(self.methods.actions(), WAYS.values(), strict=True):
            action.setChecked(way == self._rules.way)
        count = len(self._rules.folders)
        self.scope_button.setText(f"In {counted(count, 'folder') if count else 'all folders'}…")

    def _choose_folders(self) -> None:
        dialog = FolderChoice(self._window, self._app.importer.entries, self._rules.folders)
        dialog.accepted.connect(lambda: self._rules.set_folders(dialog.chosen))
        dialog.open()

    def _show_storage(self) -> None:
        self._storage = self._storage or StorageDialog(self._window, self._app)
        self._storage.open()
