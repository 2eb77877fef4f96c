"""The sheet of shortcuts, and what the program says of itself."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QHeaderView,
    QLineEdit,
    QMainWindow,
    QMenuBar,
    QMessageBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mirviewer import __version__
from mirviewer.gui.widgets.menus import submenu_of

_MOUSE = (
    ("Select a passage", "Drag; drag an edge to change it"),
    ("Move the playhead", "Click"),
    ("Zoom", "Wheel; with Ctrl, in pitch"),
    ("Scroll", "Shift and wheel, or drag the time ruler"),
)


class ShortcutSheet(QDialog):
    """Made from the menus, so it cannot fall behind them. It stays open while the keys are tried."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("Mouse and Keys")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.tree = QTreeWidget(columnCount=2)
        self.tree.setHeaderHidden(True)
        self.tree.setRootIsDecorated(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self._groups: list[tuple[QTreeWidgetItem, list[QTreeWidgetItem]]] = []
        self._menus = window.findChildren(QMenuBar)[0]
        self.list_keys()
        layout = QVBoxLayout(self)
        layout.addWidget(self.filter)
        layout.addWidget(self.tree)
        self.filter.textChanged.connect(self._narrow)
        self.resize(90 * self.fontMetrics().averageCharWidth(), round(0.85 * window.height()))

    def list_keys(self) -> None:
        """Those of the present layout. Keys that its menu repeats are listed there."""
        self._groups.clear()
        self.tree.clear()
        self._add("Mouse", list(_MOUSE))
        rows = [(action.iconText(), list(_keyed([action]))) for action in self._menus.actions()]
        last_menu = {keys: title for title, listed in rows for _, keys in listed}
        for title, listed in rows:
            self._add(title, [row for row in listed if last_menu[row[1]] == title])
        self._narrow(self.filter.text())

    def _add(self, title: str, rows: list[tuple[str, str]]) -> None:
        if rows:
            group, font = QTreeWidgetItem(self.tree, [title]), self.font()
            font.setBold(True)
            group.setFont(0, font)
            self._groups.append((group, [QTreeWidgetItem(group, [f"{what}   ", how]) for what, how in rows]))
            group.setExpanded(True)

    def _narrow(self, text: str) -> None:
        for group, rows in self._groups:
            for row in rows:
                row.setHidden(text.casefold() not in f"{group.text(0)} {row.text(0)} {row.text(1)}".casefold())
            group.setHidden(all(row.isHidden() for row in rows))


def _keyed(actions: list[QAction], depth: int = 0, within: str = "") -> Iterator[tuple[str, str]]:
    for action in actions:
        keys = dict.fromkeys(key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts())
        if menu := submenu_of(action):
            yield from _keyed(menu.actions(), depth + 1, f"{action.iconText()} ▸ " if depth else "")
        elif keys:
            yield within + action.text().replace("&", "").rstrip("…"), "  or  ".join(keys)


def show_about(parent: QWidget) -> None:
    QMessageBox.about(
        parent,
        "About mirviewer",
        f"<b>mirviewer {__version__}</b><p>Select a passage, find it in every other recording, and hear it.</p>"
        "<p>Free software under the MIT licence. The demo is public-domain music, played on Frank Wen's FluidR3 "
        "sounds.</p>",
    )
