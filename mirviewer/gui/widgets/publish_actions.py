"""What the user can take out of the window: figures, hits, features and pages."""

from collections.abc import Mapping

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.workbench import Workbench


class PublishActions(QObject):
    def __init__(self, bench: Workbench, docks: Mapping[str, Dock]) -> None:
        super().__init__()
        self.exports: list[QAction] = []  # for the File menu
        self.copies: list[QAction] = []  # for the Edit menu
