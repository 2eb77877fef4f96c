"""Labelling, training, and what came of it."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QRect, Qt
from PySide6.QtGui import QAction, QPainter, QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QListView, QPushButton, QVBoxLayout, QWidget

from mirviewer.common.errors import printable
from mirviewer.common.words import counted
from mirviewer.gui.base.state import State
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.label_dialog import LabelField
from mirviewer.gui.recordings.likeness.confusion import ConfusionMatrix
from mirviewer.gui.recordings.likeness.descriptions import DescribedCollection
from mirviewer.gui.recordings.likeness.plausibility import PlausibilityPlot
from mirviewer.gui.widgets.buttons import menu_button
from mirviewer.gui.widgets.labels import ShortenedLabel, plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import ITEM_ROLE, Index, ListWithKeys, RowDelegate, write
from mirviewer.library.recording import Recording
from mirviewer.similar.codes import DEFAULT_CODE
from mirviewer.similar.labels import KINDS
from mirviewer.similar.suggesting import tempo_at

HELP = (
    "Label some recordings, and a classifier learns to suggest labels for the rest. Suggestions carry a question mark "
    "and are never trained on; they become your labels only if you accept them. Every suggestion is "
    "one of your labels, even for music that fits none.\n\n"
    "For the accuracy, each labelled recording is judged by a classifier that was trained without it and "
    "without other excerpts of its track. The grid shows your labels against those answers, green where they agree. "
    "Click a cell to list and hear its recordings."
)
_FIRST_STEPS = (
    "Type a label for the recording shown, or label many at once by their folders' names or from a table. Then press "
    "Train. It takes {}; ten or more of each work much better."
)


class _Model(QAbstractListModel):
    def __init__(self, state: State, worded: Callable[[Recording, str], str]) -> None:
        super().__init__()
        self._state, self._worded = state, worded
        self.rows: list[tuple[Recording, str]] = []

    def load(self, rows: list[tuple[Recording, str]]) -> None:
        if rows != self.rows:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        recording, value = self.rows[index.row()]
        answer = self._worded(recording, value)
        if role == Qt.ItemDataRole.DisplayRole:
            return f"{self._state.names.distinct(recording.path, recording)}: {answer}"
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(printable(recording.path), answer)
        return (recording, answer) if role == ITEM_ROLE else None


class _Delegate(RowDelegate):
    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        recording, answer = index.data(ITEM_ROLE)
        answer = painter.fontMetrics().elidedText(answer, Qt.TextElideMode.ElideMiddle, lines[0].width() // 2)
        write(painter, lines[0], answer, self.state.theme.dim, right=True)
        write(painter, lines[0], self.state.names.distinct(recording.path, recording), self.state.theme.text)


class LearningPanel(QWidget):
    def __init__(self, app: AppContext, train: QAction, sources: list[QAction]) -> None:
        super().__init__()
        self._state, self._work = app.state, app.controller(DescribedCollection)
        self._labelling, self._learner = self._work.labelling, self._work.learner
        self.field, self._subject, self._field_kind = LabelField(), list[Recording](), ""
        self.train, self.accept, self.back = QPushButton("Train"), QPushButton(), QPushButton("Back to the Suggestions")
        self.counts, self.summary, self.heading = ShortenedLabel(), plain_label(), ShortenedLabel()
        self.counts.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.matrix, self.plausibility = ConfusionMatrix(app.state), PlausibilityPlot(app)
        self.list = ListWithKeys(lambda key: key in (Qt.Key.Key_Up, Qt.Key.Key_Down))
        self.list.setAccessibleName("Suggestions")
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self._model = _Model(app.state, self._worded)
        self.list.setModel(self._model)
        _Delegate(app.state, 1, self.list)
        self._lay_out(menu_button("Label Many", sources))

        self.train.clicked.connect(self._commit)
        self.train.clicked.connect(train.trigger)
        self.accept.clicked.connect(lambda: self._labelling.accept(self._accepted(), [self._learner.kind]))
        self.back.clicked.connect(lambda: self.matrix.choose(None))
        self.field.field.editingFinished.connect(self._commit)
        self.field.activated.connect(self._commit)
        self.matrix.chosen_changed.connect(self._list)
        self.list.clicked.connect(self._hear)
        self.list.selectionModel().currentChanged.connect(self._hear)
        self.list.selectionModel().selectionChanged.connect(self._name_accept)
        self._state.facts_changed.connect(self._show_label)
        for signal in (self._labelling.changed, self._learner.changed):
            signal.connect(self._update)
        self._update()

    def _lay_out(self, sources: QWidget) -> None:
        top, left, right, body = QHBoxLayout(), QVBoxLayout(), QVBoxLayout(), QHBoxLayout()
        for widget in (QLabel("The one shown:"), self.field, sources):
            top.addWidget(widget)
        top.addStretch()
        top.addWidget(self.train)
        left.addWidget(self.matrix, 1)
        left.addWidget(self.plausibility)
        self._side = QWidget()
        self._side.setLayout(right)
        right.setContentsMargins(0, 0, 0, 0)
        for widget in (self.heading, self.list, self.accept, self.back):
            right.addWidget(widget)
        body.addLayout(left, 4)
        body.addWidget(self._side, 3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 6)
        layout.addLayout(top)
        layout.addWidget(self.counts)
        layout.addWidget(self.summary)
        layout.addLayout(body, 1)
        for button in (self.train, self.accept, self.back):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.field.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _commit(self) -> None:
        try:
            labels = self.field.labels_for(self._subject)
        except ValueError as error:
            self._state.noticed.emit(f"{error}.")
            labels = []
        self._fill_field()
        if labels:
            self._labelling.give(labels)

    def _show_label(self) -> None:
        """What is being typed stays, and if the recording changes meanwhile, goes to the one it was typed for."""
        if not self.field.is_edited:
            self._fill_field()
        elif self._subject != [self._state.recording] or self._field_kind != self._learner.kind:
            self._commit()

    def _fill_field(self) -> None:
        self._subject, self._field_kind = [self._state.recording] if self._state.recording else [], self._learner.kind
        self.field.show_label(self._labelling, self._field_kind, self._subject)
        self.field.setEnabled(bool(self._subject))

    def _update(self) -> None:
        learner, labelling = self._learner, self._labelling
        given = labelling.labels[learner.kind]
        counts = Counter(given[each.id] for each in labelling.recordings if each.id in given)
        listed = ", ".join(f"{name} {count:,}" for name, count in counts.most_common(20))
        self.counts.setText(
            f"{counts.total():,} of {counted(len(labelling.recordings), 'recording')} labelled"
            + (f": {listed}" if counts and learner.kind != "tempo" else "")
        )
        self.counts.setToolTip(tooltip(self.counts.text()))
        self.summary.setText(self._summary())
        self.train.setEnabled(not learner.running)
        self.matrix.show_verdict(learner.learned.verdict if learner.learned else None)
        self.plausibility.setVisible(learner.kind == "tempo" and learner.learned is not None)
        self._show_label()
        self._list()

    def _summary(self) -> str:
        learner = self._learner
        if learner.running:
            return f"Learning the {KINDS[learner.kind].lower()}…"
        if learner.problem:
            sentences = [f"{learner.problem[0].upper()}{learner.problem[1:]}."]
        elif learner.learned:
            sentences = [learner.learned.verdict.summary, *learner.learned.verdict.notes]
            if learner.learned.code != learner.code:
                sentences.append(f"That was by {learner.learned.code.upper()}; train again for {learner.code.upper()}.")
            elif learner.code != DEFAULT_CODE:
                sentences.append(f"Code: {learner.code.upper()}.")
        else:
            least = (
                "ten recordings with a tempo" if learner.kind == "tempo" else "two labels with three recordings each"
            )
            return _FIRST_STEPS.format(least)
        if learner.is_provisional:
            sentences.append("Not all recordings are described yet; it will train again when they are.")
        elif learner.is_outdated:
            sentences.append("Your labels have changed since.")
        return " ".join(sentences)

    def _list(self) -> None:
        kind, verdict, cell = self._learner.kind, self.matrix.verdict, self.matrix.chosen
        if verdict and cell:
            answers = {
                each.key: f"{each.label} → {each.answer or 'none'}" if kind == "tempo" else ""
                for each in verdict.trials
                if verdict.cell_of(each) == cell
            }
        else:
            given = self._labelling.labels[kind]
            answers = {key: value for key, value in self._labelling.suggestions[kind].items() if key not in given}
        rows = [(each, answers[each.id]) for each in self._labelling.recordings if each.id in answers]
        scrolled = self.list.verticalScrollBar().value()
        self._model.load(rows)
        self.list.verticalScrollBar().setValue(scrolled)
        if cell:
            self.heading.setText(f"Labelled {cell[0]}, answer: {cell[1]}")
        else:
            self.heading.setText(
                f"{counted(len(rows), 'suggestion')}; click to listen"
                if rows
                else "No suggestions. Click a cell to list it."
            )
        self._side.setVisible(bool(rows or verdict))
        self.accept.setVisible(bool(rows) and not cell)
        self.back.setVisible(bool(cell))
        self._name_accept()

    def _worded(self, recording: Recording, value: str) -> str:
        """A speed class also tells at which level to count the tempo."""
        if self.matrix.chosen:
            return value
        description = self._work.described.results.get(recording.id) if self._learner.kind == "speed" else None
        bpm = tempo_at(description, value) if description else None
        return f"{value}? {bpm:.0f} BPM" if bpm else f"{value}?"

    def _accepted(self) -> list[Recording]:
        selection = self.list.selectionModel().selection()
        spans = (selection.at(place) for place in range(selection.count()))
        rows = [row for span in spans for row in self._model.rows[span.top() : span.bottom() + 1]]
        return [recording for recording, _ in rows or self._model.rows]

    def _name_accept(self) -> None:
        which = f"the {len(self._accepted()):,} Selected" if self.list.selectionModel().hasSelection() else "All"
        self.accept.setText(f"Accept {which.replace('the 1 ', 'the ')}")

    def _hear(self, index: QModelIndex) -> None:
        if index.isValid():
            path = self._model.rows[index.row()][0].path
            if not (self._state.playing and path == self._state.path):
                self._work.hear(path)
                self._work.ranking.ask_for(path)
