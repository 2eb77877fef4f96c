"""The main window, which only assembles."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from mirviewer.errors import printable
from mirviewer.gui.names import title_of
from mirviewer.gui.theme import type_size
from mirviewer.gui.widgets.actions import Actions
from mirviewer.gui.widgets.docks import Docks
from mirviewer.gui.widgets.lessons import LessonDock
from mirviewer.gui.widgets.menus import Menus
from mirviewer.gui.widgets.notice import Notice
from mirviewer.gui.widgets.panel_docks import Panels
from mirviewer.gui.widgets.restoring import follow_preferences
from mirviewer.gui.widgets.status import Status
from mirviewer.gui.widgets.toolbar import Toolbar
from mirviewer.gui.widgets.view_actions import ViewActions
from mirviewer.gui.widgets.welcome import Welcome
from mirviewer.gui.workbench import Workbench

_FIRST_SIZE = QSize(1600, 960)


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.setWindowTitle("mirviewer")
        self.setAcceptDrops(True)
        self.bench = bench
        self._may_close = False
        self.commands = Actions(self, bench)
        self.panels = Panels(bench, self.commands)
        self.docks, self.welcome, self.notice = Docks(bench, self.panels), Welcome(self.commands), Notice()
        self.view_actions, self.lesson = (
            ViewActions(self, bench, self.panels, self.docks),
            LessonDock(self, type_size(bench.preferences)),
        )
        self.toolbar, self.status = Toolbar(bench, self.commands, self.view_actions.layouts), Status(bench)
        self.menus = Menus(bench, self.commands, self.view_actions, self.panels, self.toolbar, self.lesson)
        self.setMenuBar(self.menus)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.docks)
        self._pages.addWidget(self.welcome)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.notice)
        layout.addWidget(self._pages, 1)
        self.setCentralWidget(centre)

        bench.state.noticed.connect(self.notice.say)
        bench.state.notice_withdrawn.connect(self.notice.withdraw)
        bench.state.facts_changed.connect(self._show_page)
        bench.opener.changed.connect(self._show_page)
        bench.workspaces.changed.connect(self._show_page)
        bench.workspaces.about_to_save.connect(self.docks.remember_layout)
        bench.workspaces.settings_loaded.connect(partial(follow_preferences, bench, self.panels, self.docks))
        self.docks.layout_changed.connect(bench.workspaces.note_looking)
        bench.searcher.began.connect(self._focus_hits)
        if not self.restoreGeometry(QByteArray.fromBase64(bench.preferences.get("window/geometry", "").encode())):
            room = self.screen().availableSize()
            self.resize(_FIRST_SIZE.boundedTo(room))
            if self.size() != _FIRST_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)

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

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.isVisible() and self.bench.workspaces.is_modified and not self._may_close:
            event.ignore()
            self.commands.workspace.settle_changes(self._close_settled)
            return
        if self.isVisible():
            self.bench.preferences.set("window/geometry", bytes(self.saveGeometry().toBase64().data()).decode())
            self.docks.remember_layout()
            for dock in self.panels.docks.values():
                if dock.isFloating():
                    dock.hide()
            self.hide()  # at once, even if a worker needs a moment to stop
            self.bench.close()
            self.closed.emit()
        event.accept()

    def _close_settled(self, discarding: bool) -> None:
        if discarding:
            self.bench.workspaces.discard_changes()
        QTimer.singleShot(0, self, self.close_unasked)  # once the question has gone

    def _show_page(self) -> None:
        state, bench = self.bench.state, self.bench
        if state.path or bench.importer.entries:
            if self._pages.currentWidget() is not self.docks:
                self._pages.setCurrentWidget(self.docks)
                self.docks.setFocus()  # not the filter, which would take the keys
        elif not (bench.opener.busy or bench.workspaces.busy):
            self._pages.setCurrentWidget(self.welcome)
        workspace = bench.workspaces.path
        names = [
            title_of(state.path, state.recording) if state.path else "",
            printable(workspace.stem) + " (changed)" * bench.workspaces.is_modified if workspace else "",
        ]
        self.setWindowTitle(
            " – ".join([*filter(None, names), "mirviewer"]).replace("[*]", "[*][*]")
        )  # Qt's placeholder

    def _focus_hits(self) -> None:
        """So that the arrow keys are not taken by the list of recordings or a text field."""
        if focused := QApplication.focusWidget():
            focused.clearFocus()
        if self.docks.current not in ("Browse", "Compare"):  # the others have no list of hits
            self.docks.switch_to("Browse")
        self.panels.docks["Hits"].show()
        self.panels.docks["Hits"].raise_()
        self.panels.hits.list.setFocus()


def _local_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
