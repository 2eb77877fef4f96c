"""Choosing the layers to carry across, and the recordings to carry them to."""

from collections import Counter
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QListView, QWidget

from mirviewer.common.errors import printable
from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import chooser
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import Index
from mirviewer.library.recording import Recording

_ALL = -1
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_ADVICE = "The recordings are aligned from start to end. What has no counterpart, such as a repeat, is left out."


class _Targets(QAbstractListModel):
    """The same work's recordings come first, then those with clear hits of the present search.

    The hits are ticked if the shown recording is among them.
    """

    ticks_changed = Signal()

    def __init__(self, app: AppContext, source: Recording) -> None:
        super().__init__()
        state = app.state
        self._hits = Counter(hit.file for hit in (state.result.hits if state.result else ()) if hit.verdict == "clear")
        own, self._names = app.annotator.store.recording_id, state.names
        recordings = (entry.recording for entry in app.importer.entries.values() if not entry.offline)
        ranks = {path: rank for rank, path in enumerate(self._hits)}
        self.offered = sorted(
            (each for each in recordings if each and each.id != own),
            key=lambda each: ranks.get(each.path, len(ranks)),
        )
        self._listed = self.offered
        is_related = state.result and (state.path in self._hits or state.path == state.result.query.file)
        self._ticked: set[Path] = set(self._hits) if is_related else set()
        self._works, self._source, self._is_touched = app.works, source, False
        self._of_work: set[Path] = set()
        self._follow_works()
        app.works.regrouped.connect(self._follow_works)
        app.works.find_if_quick()

    @property
    def ticked(self) -> list[Recording]:
        return [each for each in self.offered if each.path in self._ticked]

    def filter(self, text: str) -> None:
        self.beginResetModel()
        self._listed, self._is_touched = self.offered, True
        for word in text.casefold().split():
            self._listed = [
                each
                for each in self._listed
                if word in f"{self._names.full(each.path, each)} {each.path.name}".casefold()
            ]
        self.endResetModel()

    def toggle(self, index: Index) -> None:
        self._is_touched = True
        self._ticked ^= {self._listed[index.row()].path}
        self.dataChanged.emit(index, index)
        self.ticks_changed.emit()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._listed)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        recording = self._listed[index.row()]
        if role == _Role.DisplayRole:
            hits = self._hits[recording.path]
            notes = ["same work"] * (recording.path in self._of_work) + [counted(hits, "hit")] * bool(hits)
            return self._names.full(recording.path, recording) + (f"   ({', '.join(notes)})" if notes else "")
        if role == _Role.CheckStateRole:
            return Qt.CheckState.Checked if recording.path in self._ticked else Qt.CheckState.Unchecked
        return tooltip(printable(recording.path)) if role == _Role.ToolTipRole else None

    def _follow_works(self) -> None:
        """Once the user has begun to choose, no row moves any more."""
        self.layoutAboutToBeChanged.emit()
        self._of_work = {each.recording.path for work in self._works.of(self._source) for each in work.members}
        if not self._is_touched:
            self.offered.sort(key=lambda each: each.path not in self._of_work)
        self.layoutChanged.emit()


class _TargetList(QListView):
    """A click anywhere on a row ticks it, and so does Space."""

    def __init__(self, targets: _Targets) -> None:
        super().__init__(uniformItemSizes=True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._targets = targets
        self.setModel(targets)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setCurrentIndex(targets.index(0))
        self.clicked.connect(targets.toggle)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self._targets.toggle(self.currentIndex())
        else:
            super().keyPressEvent(event)


class TransferDialog(QDialog):
    def __init__(self, parent: QWidget, app: AppContext, source: Recording) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Carry to Other Recordings")
        store = app.annotator.store
        self._transfer, self._source = app.annotator.transfer, source
        self._layers = {place: each.layer for place, each in enumerate(store.timelines) if each.layer.items}
        self._layers = {
            place: each for place, each in self._layers.items() if place not in store.found or place == store.place
        }
        names = {place: layer.name[:60] for place, layer in self._layers.items()}
        self.layer = chooser(names | ({_ALL: "All layers"} if len(names) > 1 else {}), store.place, lambda _: None)
        self.layer.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._targets = _Targets(app, source)
        self._targets.setParent(self)
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.list = _TargetList(self._targets)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        layout = QFormLayout(self)
        layout.addRow("From", plain_label(app.state.names.distinct(source.path, source)))
        layout.addRow("&Layer", self.layer)
        layout.addRow("&To", self.filter)
        layout.addRow("", self.list)
        has_others = bool(self._targets.offered)
        layout.addRow(plain_label(_ADVICE if has_others else "Open another performance first.", dim=has_others))
        layout.addRow(buttons)
        self.resize(76 * self.fontMetrics().averageCharWidth(), 26 * self.fontMetrics().height())
        self.list.setFocus()
        self.filter.textChanged.connect(self._targets.filter)
        self._targets.ticks_changed.connect(self._count)
        self._count()
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        layers = [layer for place, layer in self._layers.items() if self.layer.currentData() in (place, _ALL)]
        self._transfer.carry(self._source.path, layers, self._targets.ticked)
        super().accept()

    def _count(self) -> None:
        count = len(self._targets.ticked)
        self.ok.setText(f"Carry to {counted(count, 'Recording')}" if count else "Carry")
        self.ok.setEnabled(count > 0)
