"""The shown performance's notes as a table."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QSize, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHeaderView, QTableView, QVBoxLayout, QWidget

from mirviewer.common.arrays import Doubles
from mirviewer.gui.base.state import State
from mirviewer.gui.context import AppContext
from mirviewer.gui.sound.notes import NoteAnalysis
from mirviewer.gui.widgets.buttons import offer
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import Index
from mirviewer.score.notes.choosing import NoteChoice, staff_names
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.quantities import QUANTITIES
from mirviewer.score.notes.wording import describe_note

HELP = (
    "Every note of this performance: how early or late it is, how loud, how flat or sharp, its vibrato, and its "
    "duration. Point at a heading to see what it is measured against. An empty cell cannot be measured, and a grey "
    "note with a question mark is doubtful: point at it to see why. Click a note to hear it and to see it in the "
    "spectrogram, "
    "where its onset can be dragged. The Performances tab compares notes across recordings."
)
_COLUMNS = {
    "timing": "ms",
    "loudness": "dB",
    "intonation": "♭ ♯",
    "vibrato_hz": "vib.",
    "vibrato_cents": "±",
    "duration": "s",
}
_ROLE = Qt.ItemDataRole


class _NoteModel(QAbstractTableModel):
    def __init__(self, state: State) -> None:
        super().__init__()
        self.notes: PerformedNotes | None = None
        self.listed = np.zeros(0, np.int64)
        self._state, self._values = state, list[Doubles]()

    def load(self, notes: PerformedNotes | None, choice: NoteChoice) -> None:
        self.beginResetModel()
        self.notes, self.listed = notes, choice.among(notes) if notes else self.listed[:0]
        self._values = [QUANTITIES[name].values(notes) for name in _COLUMNS] if notes else []
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.listed)

    def columnCount(self, parent: Index | None = None) -> int:
        return 2 + len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == _ROLE.DisplayRole:
            return ("Bar", "Note", *_COLUMNS.values())[section]
        if orientation == Qt.Orientation.Horizontal and role == _ROLE.ToolTipRole and section >= 2:
            quantity = QUANTITIES[list(_COLUMNS)[section - 2]]
            return tooltip(f"{quantity.title} in {quantity.unit}", quantity.meaning)
        return None

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        assert self.notes
        notes, note, column, theme = self.notes, int(self.listed[index.row()]), index.column(), self._state.theme
        if role == _ROLE.DisplayRole and column >= 2:
            value = self._values[column - 2][note]
            return "" if math.isnan(value) else QUANTITIES[list(_COLUMNS)[column - 2]].text(value)
        if role == _ROLE.DisplayRole:
            name = notes.name(note) + "?" * bool(notes.doubts[note])
            return name if column else notes.measures[note].bar
        if role == _ROLE.ForegroundRole:
            return QColor(
                theme.warning if notes.is_corrected[note] else theme.dim if notes.doubts[note] else theme.text
            )
        if role == _ROLE.TextAlignmentRole and column != 1:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return tooltip(*describe_note(notes, note).split("   ")) if role == _ROLE.ToolTipRole else None


class NotesPanel(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._work, self.model = app.controller(NoteAnalysis), _NoteModel(app.state)
        self.parts, self.status, self.table = QComboBox(), plain_label(dim=True), QTableView()
        self.parts.setAccessibleName("Part")
        self.parts.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.parts.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.parts.setMinimumContentsLength(12)
        self.status.setMargin(8)
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        table, metrics = self.table, self.fontMetrics()
        table.setAccessibleName("Notes")
        table.setModel(self.model)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.verticalHeader().setDefaultSectionSize(metrics.height() + 4)
        table.horizontalHeader().setMinimumSectionSize(metrics.height())
        for column, widest in enumerate(("000", "C♯4?", "−000", "−00", "cents", "0.0", "00", "0.00")):
            table.setColumnWidth(column, metrics.horizontalAdvance(widest) + 9)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.status)
        layout.addWidget(table)
        table.pressed.connect(self._visit)
        table.activated.connect(self._visit)
        self.parts.activated.connect(self._load)
        self._work.changed.connect(self._follow_notes)
        self._work.chosen_changed.connect(self._mark_chosen)
        self._load()

    def sizeHint(self) -> QSize:
        return QSize(270, 400)

    @property
    def choice(self) -> NoteChoice:
        return NoteChoice({self.parts.currentIndex() - 1} - {-1, -2})

    def _follow_notes(self) -> None:
        if self._work.shown is not self.model.notes or self._work.shown is None:
            self._load()

    def _load(self) -> None:
        notes, pair, scrolled = self._work.shown, self._work.shown_pair, self.table.verticalScrollBar().value()
        offer(self.parts, ["Notes of all parts", *(staff_names(pair[1].score) if pair else ())])
        self.model.load(notes, self.choice)
        self.status.setText("" if notes else self._work.status(pair))
        self.status.setVisible(not notes)
        self.table.setVisible(bool(notes))
        self.table.verticalScrollBar().setValue(scrolled)
        self._mark_chosen()

    def _visit(self, index: QModelIndex) -> None:
        self._work.choose_shown(int(self.model.listed[index.row()]), visits=True)

    def _mark_chosen(self) -> None:
        rows = (
            np.flatnonzero(self.model.listed == self._work.chosen)
            if self._work.shown is self.model.notes
            else self.model.listed[:0]
        )
        self.table.setCurrentIndex(self.model.index(int(rows[0]), 0) if len(rows) else QModelIndex())
