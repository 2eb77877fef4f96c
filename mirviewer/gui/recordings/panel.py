"""The recordings of the collection."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QObject, QRect, QSize, QStringListModel, Qt
from PySide6.QtGui import QKeyEvent, QPainter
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
from mirviewer.common.times import format_span, format_time, format_total
from mirviewer.common.words import counted
from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.entries import ListedRecording
from mirviewer.gui.recordings.filter import RecordingFilter, has_words
from mirviewer.gui.recordings.table import RecordingTable
from mirviewer.gui.recordings.work_rows import Heading, PerformanceRow, Row, chosen_members, entry_of, grouped_rows
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.menus import joined
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import (
    ITEM_ROLE,
    Index,
    ListWithKeys,
    RowDelegate,
    paint_bar,
    whole_row,
    write,
    write_subtitle,
    write_title,
)
from mirviewer.library.recording import Recording
from mirviewer.works.model import Member, Work

HELP = (
    "Your collection: a search looks through all of these, unless you choose folders. "
    "Click a recording to see it, double-click to play it. "
    "Ctrl+L changes the names of the selected ones. "
    "“Recordings by Work” puts the performances of a piece together. "
    "Drop files or folders on the window to add more. Delete takes a recording off the list and leaves its file alone."
)
_OFFLINE = (
    "It is still searched, but cannot be shown or played until its drive is back. If its folder was moved, open the "
    "new one, or in a workspace choose File ▸ Workspace ▸ Locate Missing Recordings."
)
_MOST_REMOVED_UNASKED = 20
_INDENT = 12
_FILTER_KEYS = (Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)


class _EntryModel(QStringListModel):
    """Its strings are empty and only count the rows, which a view asks for once per row: too often for Python."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.entries: list[ListedRecording] = []
        self.items: Sequence[Row] = []
        self.rows: dict[ListedRecording | None, int] = {}  # the first of each

    def load(self, entries: list[ListedRecording], works: Sequence[Work]) -> None:
        self.entries, self.items = entries, grouped_rows(entries, works) if works else entries
        listed = list(map(entry_of, self.items)) if works else entries
        self.rows = dict(zip(reversed(listed), reversed(range(len(listed))), strict=True))
        self.setStringList([""] * len(listed))

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        row = self.items[index.row()]
        if role == ITEM_ROLE:
            return row
        if isinstance(row, Heading):
            return {Qt.ItemDataRole.DisplayRole: row.title, Qt.ItemDataRole.ToolTipRole: tooltip(row.title)}.get(
                Qt.ItemDataRole(role)
            )
        entry = row.entry if isinstance(row, PerformanceRow) else row
        if role == Qt.ItemDataRole.DisplayRole:
            return self._state.names.distinct(entry.path, entry.recording)
        if role == Qt.ItemDataRole.ToolTipRole:
            trouble = entry.problem or (entry.recording.warning if entry.recording else "")
            return tooltip(
                self._state.names.full(entry.path, entry.recording),
                printable(entry.path),
                _OFFLINE if entry.offline else trouble,
            )
        return None


class _EntryDelegate(RowDelegate):
    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        row: Row = index.data(ITEM_ROLE)
        if isinstance(row, Heading):
            self._paint_heading(painter, lines, row)
        elif isinstance(row, PerformanceRow):
            indented = [line.adjusted(_INDENT, 0, 0, 0) for line in lines]
            self._paint_entry(painter, indented, row.entry, row.member if row.is_part else None)
        else:
            self._paint_entry(painter, lines, row, None)

    def _paint_heading(self, painter: QPainter, lines: list[QRect], heading: Heading) -> None:
        theme, (top, bottom), work = self.state.theme, lines, heading.work
        painter.fillRect(whole_row(lines), translucent(theme.line, 0.3))
        write(painter, top, heading.title, theme.text, bold=True)
        count = counted(heading.count, "performance" if work else "recording")
        write_subtitle(painter, bottom, count + " · score" * bool(work and work.score), theme.dim)

    def _paint_entry(self, painter: QPainter, lines: list[QRect], entry: ListedRecording, part: Member | None) -> None:
        theme, (top, bottom) = self.state.theme, lines
        is_at_hand = entry.analysed and not entry.offline
        if entry.job:
            paint_bar(
                painter, QRect(bottom.left(), bottom.bottom() + 2, bottom.width(), 3), entry.job.share, theme.query
            )
        elif entry.recording and (entry.analysed or entry.offline):
            time = format_span(part.start, part.end) if part else format_time(entry.recording.duration)
            write(painter, bottom, time, theme.dim, right=True)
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
    def __init__(self, app: AppContext, commands: Commands) -> None:
        super().__init__()
        remove, rename, works = commands.collection.remove, commands.collection.label, commands.works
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
        self.list.addActions(joined(self, [rename, remove], [works.by_work, works.menu], [commands.collection.learn]))
        self.table.addAction(remove)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (self.filter, self.list, self.table, self.summary, self.leave_demo):
            layout.addWidget(widget)

        self._is_marking, self._ask_for_name = False, works.ask_for_name
        self._finder = RecordingFilter(app.state, app.jobs)
        self.filter.textChanged.connect(self._load)
        self.list.selectionModel().currentChanged.connect(self._show)
        self.list.clicked.connect(self._show)
        self.list.doubleClicked.connect(self._play_or_rename)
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
        app.works.selected = self._selected_members
        app.works.list_toggled.connect(self._load)
        app.works.regrouped.connect(self._follow_works)
        app.works.changed.connect(self._summarise)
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
                is_headed = self._model.items and isinstance(self._model.items[0], Heading)
                view.setCurrentIndex(view.model().index(1 if is_headed else 0, 0))
            view.setFocus()
        event.accept()
        return True

    @property
    def _shows_table(self) -> bool:
        return self._app.details.shows_table

    @property
    def _is_grouped(self) -> bool:
        return self._app.works.groups_list and not self._shows_table

    def _swap_view(self) -> None:
        self.list.setVisible(not self._shows_table)
        self.table.setVisible(self._shows_table)
        self._load()
        dock = self.parentWidget()
        if isinstance(dock, QDockWidget) and isinstance(docks := dock.parentWidget(), QMainWindow):
            width = (self.table if self._shows_table else self).sizeHint().width()
            docks.resizeDocks([dock], [width], Qt.Orientation.Horizontal)

    def _load(self) -> None:
        self._model.load(self._matching(), self._app.works.works if self._is_grouped else ())
        self.table.set_entries(self._model.entries if self._shows_table else [])
        self._mark_shown()
        self._summarise()

    def _matching(self) -> list[ListedRecording]:
        """Under headings, a work's name finds its recordings too."""
        entries, text = self._importer.entries.values(), self.filter.text()
        found = self._finder.matching(entries, text)
        if not (self._is_grouped and text.strip()):
            return found
        named = (work for work in self._app.works.works if has_words(work.name, text))
        wanted = {*found, *(self._importer.entries.get(m.recording.path) for work in named for m in work.members)}
        return [entry for entry in entries if entry in wanted]

    def _follow_works(self) -> None:
        if self._is_grouped:
            bar, had_headings = self.list.verticalScrollBar(), self._model.items is not self._model.entries
            scrolled = bar.value()
            self._load()
            if had_headings:
                self.list.doItemsLayout()
                bar.setValue(scrolled)

    def _update_row(self, entry: ListedRecording) -> None:
        if self._shows_table:
            self.table.viewport().update()
        elif self._is_grouped:
            self.list.viewport().update()
        elif entry in self._model.rows:
            self.list.update(self._model.index(self._model.rows[entry]))

    def _summarise(self) -> None:
        count, totals = len(self._importer.entries), self._importer.totals
        parts = [f"{counted(count, 'recording')}, {format_total(max(0, round(totals.seconds, 3)))}"]
        if len(self._model.entries) < count:
            parts = [
                f"{len(self._model.entries):,} of {counted(count, 'recording')} listed; the search ignores the filter"
            ]
        if self._is_grouped:
            works = self._app.works
            is_pending = not works.is_known or works.is_searching
            parts.append(
                "works not found yet"
                if works.stopped
                else "finding works…"
                if is_pending
                else counted(len(works.works), "work")
            )
        if totals.offline:
            parts.append(f"{totals.offline:,} offline")
        if totals.unreadable:
            parts.append(f"{totals.unreadable:,} cannot be read")
        self.summary.setText("; ".join(parts))
        self.leave_demo.setVisible(self._state.in_demo)

    def _show(self, index: QModelIndex) -> None:
        row = self._model.items[index.row()] if index.isValid() and not self._is_marking else None
        if row and (entry := entry_of(row)):
            self._state.show(entry.path, entry.recording)
        if isinstance(row, PerformanceRow) and row.is_part:
            start, end = row.member.start, row.member.end
            self._state.set_view(start, end)
            if not start <= self._state.playhead < end:
                self._state.select(None)
                self._app.transport.seek(start)

    def _play_or_rename(self, index: QModelIndex) -> None:
        row = self._model.items[index.row()]
        if not isinstance(row, Heading):
            self._app.transport.play()
        elif row.work:
            self._ask_for_name(row.work)

    def _mark_shown(self) -> None:
        entry = self._importer.entries.get(self._state.path) if self._state.path else None
        index = self._model.index(self._model.rows[entry]) if entry and entry in self._model.rows else QModelIndex()
        current = self.list.currentIndex()
        is_marked = current.isValid() and entry and entry_of(self._model.items[current.row()]) is entry
        if index != current and not is_marked:
            self._is_marking = True
            self.list.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
            self._is_marking = False

    def _selected_paths(self) -> list[Path]:
        if self._shows_table:
            return self.table.selected_paths()
        return list(dict.fromkeys(entry.path for entry in map(entry_of, self._selected_rows()) if entry))

    def _selected_members(self) -> list[tuple[Work | None, Member]]:
        return chosen_members(self._selected_rows()) if self._is_grouped and self.isVisible() else []

    def _selected_rows(self) -> list[Row]:
        selection = self.list.selectionModel().selection()
        ranges = map(selection.at, range(selection.count()))
        return [row for rows in ranges for row in self._model.items[rows.top() : rows.bottom() + 1]]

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
        if self.filter.text() and self._matching() != listed:
            self._load()
        self._finder.prepare(self._importer.entries.values())


def make_dock(app: AppContext, commands: Commands) -> Dock:
    return Dock("Recordings", RecordingsPanel(app, commands), HELP)
