"""The Annotate layout: its docks and its menu."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from mirviewer.gui.widgets.actions import Actions
from mirviewer.gui.widgets.columns import RECORDINGS, Column
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.workbench import Workbench

COLUMNS: tuple[Column, ...] = (RECORDINGS, Column({"Waveform": 1}))


class AnnotationViews(QObject):
    def __init__(self, bench: Workbench, actions: Actions) -> None:
        super().__init__()
        self.docks: tuple[Dock, ...] = ()
        self.menu_groups: list[list[QAction]] = []
        self.imports: list[QAction] = []  # for the File menu
        self.exports: list[QAction] = []
