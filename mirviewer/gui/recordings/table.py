"""The recordings as a table that sorts by tempo, meter, the descriptors and the labels."""

from itertools import groupby
from pathlib import Path
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QSize,
    Qt,
    QTimer,
)
from PySide6.QtGui import QColor, QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

from mirviewer.common.errors import printable
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.columns import COLUMNS, TableColumn, measures_of
from mirviewer.gui.recordings.entries import ListedRecording
from mirviewer.gui.recordings.label_dialog import LabelDialog
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import Index
from mirviewer.library.recording import Recording
from mirviewer.similar.labels import KINDS

_MAIN_COLUMNS, _FEWEST_LETTERS = 5, 58
_Role = Qt.ItemDataRole
_OWN_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right)
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_CENTRE = Qt.AlignmentFlag.AlignCenter
_ROLES = frozenset(map(int, (_Role.DisplayRole, _Role.ForegroundRole, _Role.TextAlignmentRole, _Role.ToolTipRole)))


class _Model(QAbstractTableModel):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._state, self._work = app.state, app.details
        self.entries: list[ListedRecording] = []
        self.rows: dict[Path, int] = {}

    def load(self, entries: list[ListedRecording]) -> None:
        self.beginResetModel()
        self.entries, self.rows = entries, {entry.path: row for row, entry in enumerate(entries)}
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.entries)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        return {_Role.DisplayRole: COLUMNS[section].title, _Role.ToolTipRole: COLUMNS[section].hint}.get(_Role(role))

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role not in _ROLES:
            return None
        entry, column, theme = self.entries[index.row()], COLUMNS[index.column()], self._state.theme
        if role == _Role.TextAlignmentRole:
            return _RIGHT if column.is_number else _CENTRE if column.is_short else _LEFT
        text, doubt = self._cell(entry, column)
        if role == _Role.ForegroundRole:
            return QColor(theme.warning if entry.problem else theme.dim) if doubt or entry.problem else None
        if role == _Role.DisplayRole:
            return text
        if index.column() == 0:
            return tooltip(self._state.names.full(entry.path, entry.recording), printable(entry.path), entry.problem)
        return tooltip(doubt or text) if doubt or text else None

    def _cell(self, entry: ListedRecording, column: TableColumn) -> tuple[str, str]:
        """The text, and why it is not certain."""
        work, key = self._work, entry.recording.id if entry.recording else ""
        value = column.value(work, entry)
        if value is not None:
            if column.label_kind and work.labelling.suggestion(column.label_kind, key):
                return f"{value}?", f"Suggested: {value}"
            return column.text(value), ""
        if not column.is_measured:
            return "", ""
        if problem := entry.problem or work.measured.problems.get(key):
            return "–", problem
        return ("–", "None was found") if measures_of(work, entry) else ("…", "Not measured yet")


class RecordingTable(QTableView):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._app = app
        self._state, self._transport, self._work = app.state, app.transport, app.details
        self._model, self._given = _Model(app), list[ListedRecording]()
        self._is_marking = self._was_measuring = False
        self.setModel(self._model)
        self.setAccessibleName("Recordings")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self._set_up_headers()

        labelling = self._work.labelling
        self.addAction(make_action(self, "Names and &Labels…", lambda: self.ask_for_labels(labelling.kind)))
        self.addAction(
            make_action(self, "&Accept the Suggestions", lambda: labelling.accept(self._selected(), [*KINDS]))
        )
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

        self.selectionModel().currentRowChanged.connect(self._show)
        self.clicked.connect(self._show)
        self.doubleClicked.connect(self._play_or_label)
        self._state.shown_changed.connect(self._mark_shown)
        self._work.changed.connect(self._follow_measures)
        for signal in (labelling.changed, self._state.theme_changed, self._state.names_changed):
            signal.connect(self.viewport().update)

    def set_entries(self, entries: list[ListedRecording]) -> None:
        self._given = entries
        self._arrange()

    def selected_paths(self) -> list[Path]:
        return [self._model.entries[row].path for row in self._selected_rows()]

    def ask_for_labels(self, kind: str) -> None:
        if recordings := self._selected():
            LabelDialog(self, self._app, recordings, kind).open()

    def sizeHint(self) -> QSize:
        """Wide enough for the title, tempo, meter and dance."""
        return QSize(
            sum(map(self.columnWidth, range(_MAIN_COLUMNS))) + self.verticalScrollBar().sizeHint().width(), 400
        )

    def minimumSizeHint(self) -> QSize:
        """Any narrower, and it would show less than the list."""
        return QSize(_FEWEST_LETTERS * self.fontMetrics().averageCharWidth(), super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and event.key() in _OWN_KEYS:
            event.accept()
        return super().event(event)

    def showEvent(self, event: QShowEvent) -> None:
        self._work.labelling.selected = self._selected
        super().showEvent(event)
        QTimer.singleShot(0, self, self._scroll_to_shown)  # once it has its size

    def hideEvent(self, event: QHideEvent) -> None:
        self._work.labelling.selected = None
        super().hideEvent(event)

    def _set_up_headers(self) -> None:
        metrics, rows, header = self.fontMetrics(), self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setDefaultSectionSize(metrics.height() + 8)
        # Sharing the table's selection, the header would ask about every selected row each time it is painted.
        header.setSelectionModel(QItemSelectionModel(self._model, header))
        header.sectionPressed.disconnect()
        header.sectionEntered.disconnect()
        header.setSectionsMovable(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(self._arrange)
        for place, column in enumerate(COLUMNS):
            least = metrics.horizontalAdvance(column.title) + metrics.height() + 8
            header.resizeSection(place, max(least, column.letters * metrics.averageCharWidth()))

    def _arrange(self) -> None:
        """Rows without a value come last, whichever way the others run."""
        entries, header = self._given, self.horizontalHeader()
        if 0 <= header.sortIndicatorSection() < len(COLUMNS):
            column = COLUMNS[header.sortIndicatorSection()]
            values = [(column.value(self._work, entry), entry) for entry in entries]
            known = sorted(
                (pair for pair in values if pair[0] is not None),
                key=lambda pair: column.order(pair[0]),
                reverse=header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
            )
            entries = [entry for _, entry in known] + [entry for value, entry in values if value is None]
        if entries != self._model.entries:
            selected, scrolled = self.selected_paths(), self.verticalScrollBar().value()
            self._model.load(list(entries))
            self._mark_shown()
            self._select(selected)
            self.updateGeometries()
            self.verticalScrollBar().setValue(scrolled)

    def _select(self, paths: list[Path]) -> None:
        rows, selection = sorted(self._model.rows[path] for path in paths if path in self._model.rows), QItemSelection()
        for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            run = [row for _, row in pairs]
            selection.select(self._model.index(run[0], 0), self._model.index(run[-1], len(COLUMNS) - 1))
        if rows:
            self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _selected_rows(self) -> list[int]:
        """By ranges: Qt's own list has an index for every cell."""
        selection = self.selectionModel().selection()
        spans = (selection.at(place) for place in range(selection.count()))
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def _selected(self) -> list[Recording]:
        return [recording for row in self._selected_rows() if (recording := self._model.entries[row].recording)]

    def _follow_measures(self) -> None:
        """Rows do not move under the pointer while results come in, only once at the end."""
        if self._was_measuring and not self._work.measured.running:
            self._arrange()
        self._was_measuring = self._work.measured.running
        self.viewport().update()

    def _show(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_marking:
            entry = self._model.entries[index.row()]
            self._state.show(entry.path, entry.recording)

    def _play_or_label(self, index: QModelIndex) -> None:
        if kind := COLUMNS[index.column()].label_kind or COLUMNS[index.column()].name_field:
            self.ask_for_labels(kind)
        else:
            self._transport.play()

    def _scroll_to_shown(self) -> None:
        self.scrollTo(self.currentIndex().siblingAtColumn(max(0, self.columnAt(0))))

    def _mark_shown(self) -> None:
        row = self._model.rows.get(self._state.path, -1) if self._state.path else -1
        if row != self.currentIndex().row():
            self._is_marking, across = True, self.horizontalScrollBar().value()
            flags = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows
            self.selectionModel().setCurrentIndex(self._model.index(row, 0), flags)
            self.horizontalScrollBar().setValue(across)
            self._is_marking = False
