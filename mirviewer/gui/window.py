"""The main window, which only assembles."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLabel, QMainWindow, QStackedWidget

from mirviewer.common.errors import printable
from mirviewer.common.imports import import_lock
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.theme import type_size

if TYPE_CHECKING:
    from mirviewer.gui.context import AppContext

HEAVY_MODULES = ("mirviewer.gui.shell.menus", "mirviewer.gui.layouts")  # which load nearly all that `furnish` needs
_FIRST_SIZE = QSize(1600, 960)


class MainWindow(QMainWindow):
    """It can be shown before the rest of the program is loaded, and is then furnished."""

    closed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setWindowTitle("mirviewer")
        self._may_close = self._is_furnished = False
        waiting = QLabel("Starting…", alignment=Qt.AlignmentFlag.AlignCenter)
        waiting.setEnabled(False)
        self.setCentralWidget(waiting)
        if not self.restoreGeometry(QByteArray.fromBase64(preferences.get("window/geometry", "").encode())):
            room = self.screen().availableSize()
            self.resize(_FIRST_SIZE.boundedTo(room))
            if self.size() != _FIRST_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    @classmethod
    def over(cls, app: "AppContext") -> "MainWindow":
        window = cls(app.preferences)
        for _ in window.furnish(app):
            pass
        return window

    def furnish(self, app: "AppContext") -> Iterator[object]:
        """In steps, between which the event loop may turn."""
        with import_lock:
            from mirviewer.gui.commands import Commands
            from mirviewer.gui.help.actions import Help
            from mirviewer.gui.layouts import LAYOUTS
            from mirviewer.gui.shell import docks, menus, notice, panels, status, tabs, toolbar, view_actions, welcome

        self.app = app
        self.commands = Commands(self, app)
        yield self.commands
        self.panels = panels.Panels(app, self.commands)
        self.docks, self.welcome = docks.Docks(app, self.panels, LAYOUTS), welcome.Welcome(self.commands)
        self.view_actions = view_actions.ViewActions(self, app, self.panels, self.docks)
        self.help = Help(self, type_size(app.preferences))
        yield self.docks
        self.toolbar, self.status = toolbar.Toolbar(app, self.commands), status.Status(app)
        self.menus = menus.Menus(app, self.commands, self.view_actions, self.docks, self.toolbar, self.help)
        yield self.menus
        self.menu_row = tabs.MenuRow(self.menus, self.docks)
        self.setMenuWidget(self.menu_row)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.docks)
        self._pages.addWidget(self.welcome)
        self.setCentralWidget(self._pages)
        self.notice = notice.Notice(self.status.readout, app.state)
        self.docks.reload()

        for signal in (app.state.facts_changed, app.state.names_changed, app.opener.changed, app.workspaces.changed):
            signal.connect(self.show_page)
        app.workspaces.about_to_save.connect(self.docks.remember_layout)
        self.docks.layout_changed.connect(self._follow_layout)
        app.scores.opened.connect(self._show_score)
        self.commands.collection.learn.triggered.connect(self._show_learning)
        app.searcher.began.connect(self._focus_hits)
        self.setAcceptDrops(True)
        self._is_furnished = True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_paths(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would make the file manager delete the originals
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.commands.open_paths(_local_paths(event.mimeData()))
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def close_unasked(self) -> None:
        """Changes that are not saved come back at the next start."""
        self._may_close = True
        self.close()
        if self.isVisible():  # Windows without a desktop gave it no window, and Qt closes only through that
            self.closeEvent(QCloseEvent())

    def put_away(self) -> None:
        """The work goes on, for another window to show."""
        self.app.preferences.set("window/geometry", bytes(self.saveGeometry().toBase64().data()).decode())
        self.docks.remember_layout()
        for dock in self.panels.docks.values():
            if dock.isFloating():
                dock.hide()
        self.hide()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._is_furnished:
            return
        if self.isVisible() and self.app.workspaces.is_modified and not self._may_close:
            event.ignore()
            self.commands.workspace.settle_changes(self._close_settled)
            return
        if self.isVisible() and not self._may_close and (cause := self.app.editor.save_now()):
            event.ignore()
            later = partial(QTimer.singleShot, 0, self)  # once the question has gone
            self.commands.workspace.settle_failure(
                cause, partial(later, self.close), partial(later, self.close_unasked)
            )
            return
        if self.isVisible():
            self.put_away()  # at once, even if a worker needs a moment to stop
            self.app.close()
            self.closed.emit()
        event.accept()

    def _close_settled(self, discarding: bool) -> None:
        if discarding:
            self.app.workspaces.discard_changes()
        QTimer.singleShot(0, self, self.close)  # once the question has gone

    def show_page(self) -> None:
        state, app = self.app.state, self.app
        if state.path or app.importer.entries or app.scores.listed:
            if self._pages.currentWidget() is not self.docks:
                self._show_controls(True)
                self._pages.setCurrentWidget(self.docks)
                self.docks.setFocus()  # not the filter, which would take the keys
        elif not (app.opener.busy or app.workspaces.busy):
            self._pages.setCurrentWidget(self.welcome)
            self._show_controls(False)
        self.notice.raise_()
        workspace = app.workspaces.path
        names = [
            state.names.distinct(state.path, state.recording) if state.path else "",
            printable(workspace.stem) + " (changed)" * app.workspaces.is_modified if workspace else "",
        ]
        self.setWindowTitle(
            " – ".join([*filter(None, names), "mirviewer"]).replace("[*]", "[*][*]")
        )  # Qt's placeholder

    def _show_controls(self, shown: bool) -> None:
        """The welcome page has nothing for them to act on."""
        for part in (self.toolbar, self.menu_row.tabs):
            part.setVisible(shown)
        for layout in filter(None, (self.menu_row.layout(), self.layout())):
            layout.activate()  # at once, or one panel would keep their room

    def _focus_hits(self) -> None:
        """So that the arrow keys are not taken by the list of recordings or a text field."""
        if focused := QApplication.focusWidget():
            focused.clearFocus()
        self.docks.bring_up("Hits", lambda: self.panels["Hits"].list.setFocus())

    def _show_score(self) -> None:
        self.show_page()
        self.docks.bring_up("Score", lambda: self.panels["Score"].setFocus())

    def _show_learning(self) -> None:
        self.docks.bring_up("Learn from My Labels", lambda: None)

    def _follow_layout(self) -> None:
        self.app.workspaces.note_looking()
        self.help.list_keys()


def _local_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def check_layout(name: str) -> None:
    with import_lock:
        from mirviewer.gui.layout import layout_named
        from mirviewer.gui.layouts import LAYOUTS

    if layout_named(LAYOUTS, name) is None:
        raise ValueError(f"there is no layout '{name}'; choose from {', '.join(each.name for each in LAYOUTS).lower()}")
