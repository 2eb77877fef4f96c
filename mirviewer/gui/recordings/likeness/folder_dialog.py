"""Choosing the folders whose names are labels."""

from collections import Counter
from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from mirviewer.common.errors import printable
from mirviewer.common.words import counted
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.similar.labels import KINDS, parse_label

_UNSORTED = ("unsorted", "unlabelled", "unlabeled", "unknown", "other", "others", "misc", "new", "rest", "inbox")


class FolderDialog(QDialog):
    def __init__(self, parent: QWidget, labelling: Labelling, kind: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Label by Folder Name")
        self._labelling, self._kind = labelling, kind
        self._names: list[str] = []
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setAccessibleName("Folders")
        counts = Counter("".join(each.path.parts[-2:-1]) for each in labelling.recordings)
        for name in sorted(counts, key=str.casefold):
            with suppress(ValueError):
                parse_label(kind, name)
                item = QListWidgetItem(f"{printable(name)}  ({counted(counts[name], 'recording')})", self.list)
                item.setCheckState(Qt.CheckState.Unchecked if name.casefold() in _UNSORTED else Qt.CheckState.Checked)
                self._names.append(name)
        title = KINDS[kind].lower()
        advice = (
            f"The recordings in a ticked folder get its name as their {title}, unless they have one. Untick the "
            "folders for which you want suggestions."
            if self._names
            else f"No folder is named after a {title}. Such names are 3-4 or 6-8, slow or fast, and 120."
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        layout = QVBoxLayout(self)
        for widget in (plain_label(advice), self.list, buttons):
            layout.addWidget(widget)
        self.list.setVisible(bool(self._names))
        if self._names:
            buttons.addButton("Tick All or None", QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(self._tick_all)
        self.setMinimumWidth(60 * self.fontMetrics().averageCharWidth())
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        if ticked := self._ticked():
            self._labelling.label_by_folder(self._kind, ticked)
        super().accept()

    def _ticked(self) -> set[str]:
        return {
            name for row, name in enumerate(self._names) if self.list.item(row).checkState() == Qt.CheckState.Checked
        }

    def _tick_all(self) -> None:
        state = Qt.CheckState.Unchecked if len(self._ticked()) == len(self._names) else Qt.CheckState.Checked
        for row in range(len(self._names)):
            self.list.item(row).setCheckState(state)
