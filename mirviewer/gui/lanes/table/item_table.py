"""The current layer's items, as a table to edit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
)
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QHeaderView, QTableView, QWidget

from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.times import format_time, parse_time
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import Index

START, END, VALUE, LABEL = range(4)
_NO_LAYER = Layer("", "points")
_ROOT = QModelIndex()
_Key, _Role, _Flag = Qt.Key, Qt.ItemDataRole, Qt.ItemFlag
_FLAGS = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable | _Flag.ItemIsEditable
_OWN_KEYS = (_Key.Key_Up, _Key.Key_Down, _Key.Key_Left, _Key.Key_Right, _Key.Key_Home, _Key.Key_Return, _Key.Key_Enter)
_Modifier = Qt.KeyboardModifier
_RIGHT_ALIGNED = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_RANGES = 500  # Qt's selection slows down with their square


class ItemModel(QAbstractTableModel):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self.layer = _NO_LAYER
        self._state, self._marking = app.state, app.annotator.marking
        self._complaint = ""

    def show(self, layer: Layer, *, is_another: bool) -> None:
        """An edited layer only grows or shrinks at its end, which leaves the view where it is."""
        count, former = len(layer.items), len(self.layer.items)
        if is_another:
            self.beginResetModel()
            self.layer = layer
            self.endResetModel()
        elif count > former:
            self.beginInsertRows(_ROOT, former, count - 1)
            self.layer = layer
            self.endInsertRows()
        elif count < former:
            self.beginRemoveRows(_ROOT, count, former - 1)
            self.layer = layer
            self.endRemoveRows()
        self.layer = layer

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.layer.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else LABEL + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole and section != LABEL:
            return Qt.AlignmentFlag.AlignCenter
        if role != _Role.DisplayRole or orientation == Qt.Orientation.Vertical:
            return None
        start = "Time" if self.layer.shape == "points" else "Start"
        return (start, "End", "BPM" if self.layer.role == "tempo" else "Value", "Label")[section]

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role in (_Role.DisplayRole, _Role.EditRole):
            item, column = self.layer.items[index.row()], index.column()
            if column in (START, END):
                return format_time(item.start if column == START else item.end, 3)
            return item.label if column == LABEL else "" if item.value is None else f"{item.value:g}"
        if role == _Role.ToolTipRole and index.column() == LABEL:
            label = self.layer.items[index.row()].label
            return tooltip(*label[:2000].splitlines()) if label else None
        return _RIGHT_ALIGNED if role == _Role.TextAlignmentRole and index.column() != LABEL else None

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        if value == self.data(index):  # or a time would be rounded to what is shown
            return False
        try:
            self._marking.set_item(index.row(), self._typed(self.layer.items[index.row()], index.column(), str(value)))
        except ValueError as error:
            self._complaint = f"{error}."
            self._state.noticed.emit(self._complaint)
            return False
        self._state.notice_withdrawn.emit(self._complaint)
        return True

    def _typed(self, item: Item, column: int, text: str) -> Item:
        if column == LABEL:
            return replace(item, label=text)
        if column == VALUE:
            return replace(item, value=_parse_value(text))
        time = parse_time(text)
        if column == END:
            return replace(item, end=time)
        if time < item.end and item.start < item.end:
            return replace(item, start=time)
        # A point moves, and so does a region whose start is put beyond its end.
        return replace(item, start=time, end=max(time, min(time + (item.end - item.start), self._state.duration)))


class ItemTable(QTableView):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._state, self._store, self._marking = app.state, app.annotator.store, app.annotator.marking
        self._model = ItemModel(app)
        self._shown: tuple[str, int, int] | None = None
        self._is_following = self._is_committing = False
        self.setModel(self._model)
        self.setAccessibleName("Items of the layer")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setEditTriggers(QTableView.EditTrigger.DoubleClicked)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._set_up_headers()
        self.selectionModel().selectionChanged.connect(self._choose)
        self._store.changed.connect(self._follow_layer)
        self._store.chosen_changed.connect(self._follow_chosen)
        self._follow_layer()
        self._follow_chosen()

    def edit_label(self) -> None:
        index = self._model.index(int(self._store.chosen[0]), LABEL)
        self.setFocus()
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.edit(index)

    def finish_editing(self) -> None:
        if self.state() == QTableView.State.EditingState and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def commitData(self, editor: QWidget) -> None:
        self._is_committing = True
        try:
            super().commitData(editor)
        finally:
            self._is_committing = False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._wants(event):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (_Key.Key_Return, _Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.state() != QTableView.State.EditingState and self.currentIndex().isValid():
            self.edit(self.currentIndex())

    def keyboardSearch(self, search: str) -> None:
        """Letters are commands here."""

    def _wants(self, event: QKeyEvent) -> bool:
        """With Alt the arrows are the window's, and sideways also with Ctrl or Shift."""
        reserved = _Modifier.AltModifier
        if event.key() in (_Key.Key_Left, _Key.Key_Right):
            reserved |= _Modifier.ControlModifier | _Modifier.ShiftModifier
        return event.key() in _OWN_KEYS and not event.modifiers() & reserved

    def _set_up_headers(self) -> None:
        metrics, rows, header = self.fontMetrics(), self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(metrics.height() + 6)
        header.setStretchLastSection(True)
        header.setSectionsClickable(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        # With the table's own selection, the header would ask of every row whether its column is selected.
        header.setSelectionModel(QItemSelectionModel(self._model, self))
        self.setColumnWidth(LABEL, 40)

    def _fit_columns(self) -> None:
        """The label gets all that the recording's times do not need."""
        longest = format_time(max(self._state.duration, 600), 3)
        for column, sample in ((START, longest), (END, longest), (VALUE, "000.00")):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + 12)

    def _follow_layer(self) -> None:
        store, current = self._store, self._store.current
        shown = (store.recording_id, store.place, len(store.timelines))
        # What is being typed was meant for a row as it stood.
        drops_editor = self.state() == QTableView.State.EditingState and not self._is_committing
        self._is_following = True
        self._model.show(current.layer if current else _NO_LAYER, is_another=shown != self._shown or drops_editor)
        if self._shown is None or shown[0] != self._shown[0]:
            self._fit_columns()
        self._is_following, self._shown = False, shown
        self.setColumnHidden(END, self._model.layer.shape == "points")
        self.setColumnHidden(VALUE, current is None or current.values is None)
        self.viewport().update()

    def _follow_chosen(self) -> None:
        rows = self._store.chosen
        if np.array_equal(rows, self._selected_rows()):
            return
        selection, model, flag = QItemSelection(), self._model, QItemSelectionModel.SelectionFlag
        firsts, lasts = rows[np.diff(rows, prepend=-2) > 1], rows[np.diff(rows, append=-2) != 1]
        for first, last in zip(firsts[:_MOST_RANGES].tolist(), lasts.tolist(), strict=False):
            selection.select(model.index(first, 0), model.index(last, LABEL))
        self._is_following = True
        self.selectionModel().select(selection, flag.ClearAndSelect)
        if len(rows):
            column = self.currentIndex().column()
            index = model.index(int(rows[0]), LABEL if column < 0 or self.isColumnHidden(column) else column)
            self.selectionModel().setCurrentIndex(index, flag.NoUpdate)
            if not self.viewport().rect().contains(self.visualRect(index).center()):
                self.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)
        self._is_following = False

    def _selected_rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        return sorted({row for each in ranges.toList() for row in range(each.top(), each.bottom() + 1)})

    def _choose(self) -> None:
        if not self._is_following:
            rows = self._selected_rows()
            self._store.choose(self._store.place, rows)
            if len(rows) == 1:
                self._marking.visit(rows[0])


def _parse_value(text: str) -> float | None:
    if not text.strip():
        return None
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{text}' is not a number")
    return value
