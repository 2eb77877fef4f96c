"""Exporting and copying the panels as a figure."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu, QWidget

from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.dialog import FigureDialog
from mirviewer.gui.figures.export import FigureExport
from mirviewer.gui.figures.parts import FigurePart, parts_of, pictures_in
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.names import menu_text


class FigureCommands(QObject):
    def __init__(self, window: QWidget, app: AppContext, docks: Mapping[str, Dock]) -> None:
        super().__init__(window)
        self._window, self._app, self._docks = window, app, docks

    def serve(self, dock: Dock) -> None:
        if pictures_in(dock) and (bar := dock.titleBarWidget()):
            bar.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
            bar.addAction(make_action(self, "Export as a &Figure…", partial(self.compose, dock)))
            bar.addAction(make_action(self, "&Copy as a Picture", partial(self.copy, dock)))

    def list_panels(self, menu: QMenu) -> None:
        for part in parts_of(self._docks.values()):
            menu.addAction(menu_text(part.name), partial(self._copy_parts, [part]))

    def _wanted_parts(self, docks: Sequence[Dock]) -> list[FigurePart]:
        """Those of these docks, or all that show something."""
        if docks:
            return parts_of(docks)
        return [part for part in parts_of(self._docks.values()) if part.is_in_sight and not part.lack]

    def compose(self, *docks: Dock) -> None:
        self._app.transport.pause()
        FigureDialog(self._window, self._app, parts_of(self._docks.values()), self._wanted_parts(docks)).open()

    def copy(self, *docks: Dock) -> None:
        self._copy_parts(self._wanted_parts(docks))

    def _copy_parts(self, parts: list[FigurePart]) -> None:
        """With the settings of the last figure, whose height suited other panels."""
        export = FigureExport(self._app, self._window)
        export.copy(parts, replace(export.settings, height=0))
