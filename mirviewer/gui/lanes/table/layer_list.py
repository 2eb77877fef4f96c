"""The shown recording's layers: which is being worked on, which are shown, and their names."""

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QKeyEvent, QPixmap
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.timeline.layer_marks import layer_colour
from mirviewer.gui.widgets.names import tooltip

_Key = Qt.Key
_OWN_KEYS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_Return, _Key.Key_Enter, _Key.Key_F2)
_FEWEST_ROWS, _MOST_ROWS = 4, 7


class LayerList(QTreeWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__(columnCount=2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self._state, self._store = app.state, app.annotator.store
        self.setAccessibleName("Layers")
        self.setIconSize(QSize(10, 10))
        self.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.currentItemChanged.connect(self._choose)
        self.itemChanged.connect(self._take_change)
        self.itemDoubleClicked.connect(self.rename)
        for signal in (self._store.changed, self._state.theme_changed):
            signal.connect(self._update)
        self._update()

    def rename(self) -> None:
        if row := self.currentItem():
            self.setFocus()
            self.editItem(row, 0)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and event.key() in _OWN_KEYS:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (_Key.Key_Return, _Key.Key_Enter, _Key.Key_F2):
            super().keyPressEvent(event)
        elif self.state() != QTreeWidget.State.EditingState:
            self.rename()

    def keyboardSearch(self, search: str) -> None:
        """Letters are commands here."""

    def _update(self) -> None:
        """The rows are kept, as this is also called while one of them reports a change."""
        store, theme = self._store, self._state.theme
        with QSignalBlocker(self):
            while self.topLevelItemCount() > len(store.timelines):
                self.takeTopLevelItem(self.topLevelItemCount() - 1)
            for place, timeline in enumerate(store.timelines):
                row, layer = self.topLevelItem(place) or QTreeWidgetItem(self), timeline.layer
                noun = "beat" if layer.role == "beats" else layer.shape[:-1]
                swatch = QPixmap(self.iconSize())
                swatch.fill(QColor(theme.curve if place in store.found else layer_colour(theme, place)))
                row.setFlags(row.flags() | Qt.ItemFlag.ItemIsEditable)
                icon = QIcon(swatch)
                icon.addPixmap(swatch, QIcon.Mode.Selected)  # untinted
                row.setIcon(0, icon)
                row.setText(0, layer.name)
                row.setToolTip(0, tooltip(layer.name, "Untick to hide; double-click to rename"))
                row.setCheckState(0, Qt.CheckState.Unchecked if store.is_hidden(place) else Qt.CheckState.Checked)
                if place in store.found:
                    row.setFlags(row.flags() & ~Qt.ItemFlag.ItemIsEditable)
                    row.setData(0, Qt.ItemDataRole.CheckStateRole, None)
                    row.setToolTip(0, "Found by the program; correct it here or in its lane")
                row.setText(1, counted(len(layer.items), store.found[place].noun if place in store.found else noun))
                row.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                if place == store.place:
                    self.setCurrentItem(row)
        rows = min(max(len(store.timelines), _FEWEST_ROWS), _MOST_ROWS)
        self.setFixedHeight(rows * max(self.sizeHintForRow(0), self.fontMetrics().height() + 1) + 6)

    def _choose(self, row: QTreeWidgetItem | None) -> None:
        if row and (place := self.indexOfTopLevelItem(row)) != self._store.place:
            self._store.choose(place)

    def _take_change(self, row: QTreeWidgetItem) -> None:
        place = self.indexOfTopLevelItem(row)
        if (row.checkState(0) == Qt.CheckState.Checked) == self._store.is_hidden(place):
            self._store.toggle_hidden(place)
        else:
            self._store.rename(place, row.text(0))
            self._update()  # the name may have been refused
