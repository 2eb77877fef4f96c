"""The recordings most like the query, and the weights that rank them."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractListModel, QItemSelectionModel, QModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGridLayout, QLabel, QListView, QPushButton, QSlider, QVBoxLayout, QWidget

from mirviewer.common.errors import printable
from mirviewer.common.words import counted
from mirviewer.gui.base.state import State
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.likeness.descriptions import DescribedCollection
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import Index, ListWithKeys, RowDelegate, paint_bar, write, write_subtitle, write_title
from mirviewer.library.recording import Recording
from mirviewer.similar.description import ASPECTS
from mirviewer.similar.space import Neighbour

HELP = (
    "The recordings most like the one at the top, nearest first. Click one to hear it; double-click to see its own "
    "neighbours. The sliders say how much rhythm, timbre and harmony count.\n\n"
    "The bars show how alike two recordings are in each respect: 100 % is identical, and 0 % is no nearer than two "
    "recordings of this collection taken at random."
)
_HINTS = {
    "rhythm": "Tempo, and what pulses and repeats in each register",
    "timbre": "The colour of the sound: instruments, voices, the recording itself",
    "harmony": "The chords and how they follow each other, in any key",
}
_STEPS = 10
_GAP = 6


class _Model(QAbstractListModel):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.rows: list[tuple[Recording, Neighbour | None]] = []  # the query first

    def load(self, rows: list[tuple[Recording, Neighbour | None]]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        recording = self.rows[index.row()][0]
        if role == Qt.ItemDataRole.DisplayRole:
            return self._state.names.distinct(recording.path, recording)
        return tooltip(printable(recording.path)) if role == Qt.ItemDataRole.ToolTipRole else None


class _Delegate(RowDelegate):
    def __init__(self, app: AppContext, model: _Model, view: QListView) -> None:
        super().__init__(app.state, 3, view)
        self._work, self._model = app.controller(DescribedCollection), model

    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        (recording, neighbour), theme = self._model.rows[index.row()], self.state.theme
        top, middle, bottom = lines
        write(
            painter, top, str(index.row()) if neighbour else "Like", theme.hit if neighbour else theme.query, bold=True
        )
        names = self.state.names
        write_title(painter, top, names.title(recording.path, recording), names, theme.text, bold=True)
        place = names.subtitle(recording.path, recording)
        dance = self._work.labelling.labels["dance"].get(recording.id)
        write_subtitle(painter, middle, f"{dance} · {place}" if dance and dance != place else place, theme.dim)
        if neighbour is None:
            write(painter, bottom, "compared with all the others", theme.dim)
            return
        font = painter.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.setFont(font)
        needs = {aspect: painter.fontMetrics().horizontalAdvance(f"{aspect} 00 %") for aspect in ASPECTS}
        left, stretch = bottom.left(), (bottom.width() + _GAP) / (sum(needs.values()) + _GAP * len(needs))
        for aspect, similarity in neighbour.similarity.items():
            cell = QRect(left, bottom.top(), int(stretch * (needs[aspect] + _GAP)) - _GAP, bottom.height())
            left += cell.width() + _GAP
            counts = self._work.ranking.weights[aspect] > 0
            paint_bar(
                painter,
                QRect(cell.left(), cell.bottom() + 1, cell.width(), 3),
                similarity,
                theme.hit if counts else theme.dim,
            )
            figure = (
                f"{100 * similarity:.0f} %" if similarity > 0 else "far"
            )  # how far below still counts for the order
            write(painter, cell, f"{aspect} {figure}", theme.text if counts else theme.dim)


class MoreLikeThisPanel(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._state, self._importer, self._work = app.state, app.importer, app.controller(DescribedCollection)
        self._ranking = ranking = self._work.ranking
        self.setMinimumWidth(17 * self.fontMetrics().height())
        self.headline, self.coverage = plain_label(), plain_label(dim=True)
        self.again = QPushButton("More Like the One Shown")
        self.again.setToolTip("More Like This (M)")
        self.again.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list = ListWithKeys(lambda key: key in (Qt.Key.Key_Up, Qt.Key.Key_Down))
        self.list.setAccessibleName("Neighbours")
        self._model = _Model(app.state)
        self.list.setModel(self._model)
        _Delegate(app, self._model, self.list)

        head = QGridLayout()
        head.setContentsMargins(8, 4, 8, 4)
        head.setVerticalSpacing(3)
        self.sliders = {aspect: QSlider(Qt.Orientation.Horizontal) for aspect in ASPECTS}
        self.weight_labels = {aspect: plain_label(dim=True) for aspect in ASPECTS}
        for row, (aspect, slider) in enumerate(self.sliders.items()):
            slider.setRange(0, _STEPS)
            slider.setPageStep(2)
            slider.setValue(round(_STEPS * ranking.weights[aspect]))
            slider.setAccessibleName(f"Weight of {aspect}")
            slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            slider.valueChanged.connect(partial(self._weigh, aspect))
            self.weight_labels[aspect].setAlignment(Qt.AlignmentFlag.AlignRight)
            self.weight_labels[aspect].setFixedWidth(self.fontMetrics().horizontalAdvance("100 % "))
            for column, widget in enumerate((QLabel(aspect.capitalize()), slider, self.weight_labels[aspect])):
                widget.setToolTip(_HINTS[aspect])
                head.addWidget(widget, row, column)
        for row, label in enumerate((self.headline, self.coverage), len(ASPECTS)):
            head.addWidget(label, row, 0, 1, 3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(head)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.again)

        self._is_marking = False
        self.again.clicked.connect(lambda: ranking.ask_for(self._state.path))
        self.list.selectionModel().currentChanged.connect(self._hear)
        self.list.clicked.connect(self._hear)
        self.list.doubleClicked.connect(lambda index: ranking.ask_for(self._path_at(index)))
        ranking.ranked.connect(self._load)
        self._work.changed.connect(self._summarise)
        self._work.labelling.changed.connect(self.list.viewport().update)
        self._state.shown_changed.connect(self._mark_shown)
        self._load()

    def sizeHint(self) -> QSize:
        return QSize(300, 400)

    def _weigh(self, aspect: str, steps: int) -> None:
        self._ranking.set_weight(aspect, steps / _STEPS)

    def _path_at(self, index: QModelIndex) -> Path:
        return self._model.rows[index.row()][0].path

    def _hear(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_marking:
            path = self._path_at(index)
            if not (self._state.playing and path == self._state.path):
                self._work.hear(path)

    def _load(self) -> None:
        ranking = self._ranking
        query = self._importer.recording_at(ranking.query) if ranking.query else None
        rows: list[tuple[Recording, Neighbour | None]] = [(query, None), *ranking.neighbours] if query else []
        scrolled = self.list.verticalScrollBar().value() if rows[:1] == self._model.rows[:1] else 0
        self._model.load(rows if ranking.neighbours else [])
        self._mark_shown()
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)
        for aspect, label in self.weight_labels.items():
            weight = ranking.weights[aspect]
            label.setText("full" if weight == 1 else f"{100 * weight:.0f} %" if weight else "off")
        self._summarise()

    def _mark_shown(self) -> None:
        row = next((row for row, (each, _) in enumerate(self._model.rows) if each.path == self._state.path), -1)
        self._is_marking = True
        self.list.selectionModel().setCurrentIndex(
            self._model.index(row), QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        self._is_marking = False
        self.again.setEnabled(self._state.path != self._ranking.query)

    def _summarise(self) -> None:
        work = self._work
        if not work.active:
            return
        self.headline.setText(self._headline())
        self.headline.setVisible(bool(self.headline.text()))
        compared = len(self._ranking.placed.recordings) if self._ranking.placed else 0
        failed = [each for each in work.recordings if each.id in work.described.problems]
        parts = [f"Among {counted(compared, 'recording')}"]
        if waiting := work.undescribed:
            parts.append(f"{waiting:,} {'not described' if work.stopped else 'still to describe'}")
        if failed:
            parts.append(f"{len(failed):,} cannot be compared")
        self.coverage.setText("; ".join(parts) + ".")
        causes = [f"{printable(each.path.name)}: {work.described.problems[each.id]}" for each in failed[:10]]
        self.coverage.setToolTip(tooltip(*causes) if causes else "")

    def _headline(self) -> str:
        ranking, described = self._ranking, self._work.described
        if ranking.query is None:
            return "Choose a recording to see those most like it."
        entry = self._importer.entries.get(ranking.query)
        key = entry.recording.id if entry and entry.recording else ""
        if problem := (entry.problem or described.problems.get(key)) if entry else "it is not in the collection":
            return f"{printable(ranking.query.name)}: {problem}."
        if not any(ranking.weights.values()):
            return "Give at least one of the three a weight."
        if ranking.neighbours:
            is_steady = (
                ranking.weights["rhythm"] and key in described.results and not described.results[key].rhythm.any()
            )
            return "Its sound is steady, so it has no rhythm to go by." if is_steady else ""
        if self._work.stopped:
            return "Stopped. Resume in the status bar to go on."
        if ranking.is_working or self._work.undescribed or self._work.busy:
            return "Comparing…"
        return "There is no other recording to compare it with. Open a folder of recordings."
