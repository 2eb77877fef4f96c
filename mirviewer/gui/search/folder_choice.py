"""Choosing the folders that are searched."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from mirviewer.common.errors import printable
from mirviewer.gui.widgets.labels import plain_label

_FOLDER_ROLE = Qt.ItemDataRole.UserRole
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class FolderChoice(QDialog):
    def __init__(self, parent: QWidget, files: Iterable[Path], chosen: Sequence[Path]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Search in Folders")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.tree = QTreeWidget()
        self.tree.setUniformRowHeights(True)
        self.tree.setHeaderLabels(["Folder", "Recordings"])
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._fill(Counter(map(os.path.dirname, files)), set(chosen))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Search Everywhere", QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(self._choose_all)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        advice = "Tick the folders to search; their subfolders are included. With none ticked, all are searched."
        for widget in (plain_label(advice), self.tree, buttons):
            layout.addWidget(widget)
        self.resize(76 * self.fontMetrics().averageCharWidth(), 27 * self.fontMetrics().height())

    @property
    def chosen(self) -> list[Path]:
        return list(_ticked(self.tree.invisibleRootItem()))

    def _choose_all(self) -> None:
        self.tree.clear()
        self.accept()

    def _fill(self, holding: Counter[str], chosen: set[Path]) -> None:
        totals: dict[tuple[str, ...], int] = Counter()
        for name, count in holding.items():
            parts = Path(name).parts
            for depth in range(1, len(parts) + 1):
                totals[parts[:depth]] += count
        # A folder that holds nothing but one subfolder gets no row of its own.
        passed = {parts[:-1] for parts, count in totals.items() if totals.get(parts[:-1]) == count}
        items: dict[tuple[str, ...], tuple[QTreeWidgetItem, int]] = {(): (self.tree.invisibleRootItem(), 0)}
        for parts, count in totals.items():
            parent, depth = items[parts] = items[parts[:-1]]
            if parts not in passed:
                folder = Path(*parts)
                item = QTreeWidgetItem(parent, [printable(Path(*parts[depth:])), f"{count:,}"])
                item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                item.setData(0, _FOLDER_ROLE, folder)
                item.setCheckState(0, _CHECKED if folder in chosen else _UNCHECKED)
                items[parts] = (item, len(parts))
                for above in range(len(parts) if folder in chosen else 0):
                    items[parts[:above]][0].setExpanded(True)
        if self.tree.topLevelItemCount() == 1:
            self.tree.expand(self.tree.model().index(0, 0))


def _ticked(item: QTreeWidgetItem) -> Iterator[Path]:
    for child in filter(None, map(item.child, range(item.childCount()))):
        if child.checkState(0) == _CHECKED:
            yield child.data(0, _FOLDER_ROLE)
        else:
            yield from _ticked(child)
