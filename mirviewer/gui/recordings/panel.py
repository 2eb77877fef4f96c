"""The recordings of the collection."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QObject, QRect, QSize, QStringListModel, Qt
from PySide6.QtGui import QAction, QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QDockWidget,
    QLineEdit,
    QListView,
    QMainWindow,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from mirviewer.common.errors import printable
from mirviewer.common.times import format_time, format_total
from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.entries import Entry
from mirviewer.gui.recordings.filter import RecordingFilter
from mirviewer.gui.recordings.table import RecordingTable
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.state import State
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import (
    ITEM_ROLE,
    Index,
    ListWithKeys,
    RowDelegate,
    paint_bar,
    write,
    write_subtitle,
    write_title,
)
from mirviewer.library.recording import Recording

HELP = (
    "Your collection: a search looks through all of these, unless you choose folders. "
    "Click a recording to see it, double-click to play it. "
    "Ctrl+L changes the names of the selected ones. "
    "Drop files or folders on the window to add more. Delete takes a recording off the list and leaves its file alone."
)
_OFFLINE = (
    "It is still searched, but cannot be shown or played until its drive is back. If its folder was moved, open the "
    "new one, or in a workspace choose File ▸ Workspace ▸ Locate Missing Recordings."
)
_MOST_REMOVED_UNASKED = 20
_FILTER_KEYS = (Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)


class _EntryModel(QStringListModel):
    """Its strings are empty and only count the rows, which a view asks for once per row: too often for Python."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.entries: list[Entry] = []
        self.rows: dict[Entry, int] = {}

    def load(self, entries: list[Entry]) -> None:
        self.entries, self.rows = entries, dict(zip(entries, range(len(entries)), strict=True))
        self.setStringList([""] * len(entries))

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        entry = self.entries[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._state.names.distinct(entry.path, entry.recording)
        if role == Qt.ItemDataRole.ToolTipRole:
            trouble = entry.problem or (entry.recording.warning if entry.recording else "")
            return tooltip(
                self._state.names.full(entry.path, entry.recording),
                printable(entry.path),
                _OFFLINE if entry.offline else trouble,
            )
        return entry if role == ITEM_ROLE else None


class _EntryDelegate(RowDelegate):
    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        entry: Entry = index.data(ITEM_ROLE)
        theme, (top, bottom) = self.state.theme, lines
        is_at_hand = entry.analysed and not entry.offline
        if entry.job:
            paint_bar(
                painter, QRect(bottom.left(), bottom.bottom() + 2, bottom.width(), 3), entry.job.share, theme.query
            )
        elif entry.recording and (entry.analysed or entry.offline):
            write(painter, bottom, format_time(entry.recording.duration), theme.dim, right=True)
        elif not (entry.problem or entry.offline):
            write(painter, bottom, "waiting", theme.dim, right=True)
        names = self.state.names
        write_title(
            painter, top, names.title(entry.path, entry.recording), names, theme.text if is_at_hand else theme.dim
        )
        if entry.offline:
            write(painter, bottom, "offline", theme.warning)
        trouble = entry.problem or (entry.recording.warning if entry.recording else "")
        if trouble:
            write(painter, bottom, trouble, theme.warning, shorten=Qt.TextElideMode.ElideRight)
        else:
            write_subtitle(painter, bottom, names.subtitle(entry.path, entry.recording), theme.dim)


class RecordingsPanel(QWidget):
    def __init__(self, app: AppContext, remove: QAction, rename: QAction) -> None:
        super().__init__()
        self._app, self._state, self._importer = app, app.state, app.importer
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter the recordings")
        self.filter.setAcceptDrops(False)
        self.filter.installEventFilter(self)
        self.list = ListWithKeys(lambda key: key in (Qt.Key.Key_Up, Qt.Key.Key_Down))
        self.list.setAccessibleName("Recordings")
        self._model = _EntryModel(app.state)
        self.list.setModel(self._model)
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        _EntryDelegate(app.state, 2, self.list)
        self.table = RecordingTable(app)
        self.summary = plain_label(dim=True)
        self.summary.setContentsMargins(8, 2, 8, 2)
        self.leave_demo = QPushButton("Leave the Demo")
        self.leave_demo.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.addActions([rename, remove])
        self.table.addAction(remove)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (self.filter, self.list, self.table, self.summary, self.leave_demo):
            layout.addWidget(widget)

        self._is_marking = False
        self._finder = RecordingFilter(app.state, app.jobs)
        self.filter.textChanged.connect(self._load)
        self.list.selectionModel().currentChanged.connect(self._show)
        self.list.clicked.connect(self._show)
        self.list.doubleClicked.connect(app.transport.play)
        remove.triggered.connect(self._remove_selected)
        self.leave_demo.clicked.connect(lambda: app.leave_demo())
        self._importer.list_changed.connect(self._load)
        app.state.demo_changed.connect(self._summarise)
        app.opener.collection_swapped.connect(self.filter.clear)  # it would hide the other collection
        self._importer.entry_changed.connect(self._update_row)
        self._importer.progressed.connect(self._summarise)
        for signal in (self._importer.finished, self._state.names_changed):
            signal.connect(self._follow_tags)
        app.naming.selected = self._selected_recordings
        self._state.shown_changed.connect(self._mark_shown)
        app.details.table_toggled.connect(self._swap_view)
        self._swap_view()

    def edit_filter(self) -> None:
        self.filter.setFocus()
        self.filter.selectAll()

    def sizeHint(self) -> QSize:
        return QSize(220, 400)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """From the filter, Down and Enter lead to the first recording listed, and Esc lists all again."""
        if not isinstance(event, QKeyEvent) or event.key() not in _FILTER_KEYS:
            return False
        if event.type() == QEvent.Type.KeyPress:
            view = self.table if self._shows_table else self.list
            if event.key() == Qt.Key.Key_Escape:
                self.filter.clear()
            else:
                view.setCurrentIndex(view.model().index(0, 0))
            view.setFocus()
        event.accept()
        return True

    @property
    def _shows_table(self) -> bool:
        return self._app.details.shows_table

    def _swap_view(self) -> None:
        self.list.setVisible(not self._shows_table)
        self.table.setVisible(self._shows_table)
        self._load()
        dock = self.parentWidget()
        if isinstance(dock, QDockWidget) and isinstance(docks := dock.parentWidget(), QMainWindow):
            width = (self.table if self._shows_table else self).sizeHint().width()
            docks.resizeDocks([dock], [width], Qt.Orientation.Horizontal)

    def _load(self) -> None:
        self._model.load(self._finder.matching(self._importer.entries.values(), self.filter.text()))
        self.table.set_entries(self._model.entries if self._shows_table else [])
        self._mark_shown()
        self._summarise()

    def _update_row(self, entry: Entry) -> None:
        if self._shows_table:
            self.table.viewport().update()
        elif entry in self._model.rows:
            self.list.update(self._model.index(self._model.rows[entry]))

    def _summarise(self) -> None:
        count, totals = len(self._importer.entries), self._importer.totals
        parts = [f"{counted(count, 'recording')}, {format_total(max(0, round(totals.seconds, 3)))}"]
        if len(self._model.entries) < count:
            parts = [
                f"{len(self._model.entries):,} of {counted(count, 'recording')} listed; the search ignores the filter"
            ]
        if totals.offline:
            parts.append(f"{totals.offline:,} offline")
        if totals.unreadable:
            parts.append(f"{totals.unreadable:,} cannot be read")
        self.summary.setText("; ".join(parts))
        self.leave_demo.setVisible(self._state.in_demo)

    def _show(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_marking:
            entry = self._model.entries[index.row()]
            self._state.show(entry.path, entry.recording)

    def _mark_shown(self) -> None:
        entry = self._importer.entries.get(self._state.path) if self._state.path else None
        index = self._model.index(self._model.rows[entry]) if entry in self._model.rows else QModelIndex()
        if index != self.list.currentIndex():
            self._is_marking = True
            self.list.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
            self._is_marking = False

    def _selected_paths(self) -> list[Path]:
        if self._shows_table:
            return self.table.selected_paths()
        selection = self.list.selectionModel().selection()
        ranges = map(selection.at, range(selection.count()))
        return [entry.path for rows in ranges for entry in self._model.entries[rows.top() : rows.bottom() + 1]]

    def _selected_recordings(self) -> list[Recording]:
        return list(filter(None, map(self._importer.recording_at, self._selected_paths() if self.isVisible() else [])))

    def _remove_selected(self) -> None:
        paths = self._selected_paths()
        question = (
            f"Take {len(paths):,} recordings off the list? The files are left alone, "
            "but would have to be analysed again."
        )
        yes = QMessageBox.StandardButton.Yes
        if len(paths) <= _MOST_REMOVED_UNASKED or QMessageBox.question(self, "Remove Recordings", question) == yes:
            self._app.opener.remove(paths)

    def _follow_tags(self) -> None:
        listed = self._model.entries
        if self.filter.text() and self._finder.matching(self._importer.entries.values(), self.filter.text()) != listed:
            self._load()
        self._finder.prepare(self._importer.entries.values())


def make_dock(app: AppContext, commands: Actions) -> Dock:
    return Dock("Recordings", RecordingsPanel(app, commands.collection.remove, commands.collection.label), HELP)
