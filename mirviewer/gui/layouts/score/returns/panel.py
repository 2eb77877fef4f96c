"""The returns of a motif, which stand in the list of hits while the notation is searched."""

from PySide6.QtCore import QModelIndex, QRect, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QListView, QPushButton, QVBoxLayout, QWidget

from mirviewer.common.errors import printable
from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.score.return_marks import return_colour
from mirviewer.gui.layouts.score.returns.finder import MOST_RETURNS, ReturnFinder
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import Index, ListWithKeys, RowDelegate, paint_bar, write
from mirviewer.score.motifs.returns import NOT_EXHAUSTIVE, Return

_KEY = Qt.Key
_STEPS: dict[int, int] = {_KEY.Key_Up: -1, _KEY.Key_Down: 1}
_PERFORMANCES: dict[int, int] = {_KEY.Key_Left: -1, _KEY.Key_Right: 1, _KEY.Key_Return: 0, _KEY.Key_Enter: 0}
_WORDS: dict[int, bool] = {_KEY.Key_R: True, _KEY.Key_Y: True, _KEY.Key_W: False, _KEY.Key_Delete: False}


class _List(ListWithKeys):
    def __init__(self, finder: ReturnFinder) -> None:
        # Once another passage is selected, Enter searches for that.
        super().__init__(
            lambda key: key in _STEPS | _PERFORMANCES | _WORDS and (_PERFORMANCES.get(key) != 0 or finder.is_selected)
        )
        self._finder, self.returns = finder, list[Return]()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, current = event.key(), self._finder.current
        if key in _STEPS and 0 <= (row := self.currentIndex().row() + _STEPS[key]) < len(self.returns):
            self._finder.play(self.returns[row])
        elif key in _PERFORMANCES and current:
            self._finder.play(current, _PERFORMANCES[key])
        elif key in _WORDS:
            self._finder.judge(current, _WORDS[key])
        elif key not in _STEPS:
            super().keyPressEvent(event)


class _Delegate(RowDelegate):
    def __init__(self, app: AppContext, view: _List) -> None:
        super().__init__(app.state, 3, view)
        self._view, self._finder = view, app.controller(ReturnFinder)

    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        found, theme, (top, middle, bottom) = self._view.returns[index.row()], self.state.theme, lines
        colour = return_colour(theme, found)
        ink = theme.dim if colour == theme.dim else theme.text
        word = "rejected" if found.is_rejected else "confirmed" if found.is_corrected else found.rating
        if not found.is_query:
            paint_bar(painter, QRect(bottom.left(), bottom.bottom() + 2, bottom.width(), 2), found.likeness, colour)
            write(painter, top, word, theme.warning if found.is_corrected else colour, right=True)
        write(painter, top, found.place.capitalize(), colour if found.is_query else ink, bold=True)
        if self._finder.scope == "folder":
            write(painter, middle, found.title, theme.dim)
            rest = found.difference
        else:
            write(painter, middle, found.part_name, theme.dim)
            words, metrics = found.difference.split(), painter.fontMetrics()
            fitting = sum(
                metrics.horizontalAdvance(" ".join(words[: n + 1])) <= middle.width() for n in range(len(words))
            )
            is_long = metrics.horizontalAdvance(found.difference) > bottom.width()
            write(painter, middle, " ".join(words[: fitting * is_long]), ink)
            rest = " ".join(words[fitting * is_long :])
        write(painter, bottom, rest, ink, shorten=Qt.TextElideMode.ElideRight)


class ReturnsPanel(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._finder = finder = app.controller(ReturnFinder)
        self.headline, self.list, self.more = plain_label(), _List(finder), QPushButton()
        self.in_order = False  # of the score, and not the best first
        self._model = QStandardItemModel(self)
        self.list.setModel(self._model)
        self.list.setAccessibleName("Returns")
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        _Delegate(app, self.list)
        self.headline.setContentsMargins(8, 4, 8, 4)
        self.more.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (self.headline, self.list, self.more):
            layout.addWidget(widget, int(widget is self.list))
        self.list.pressed.connect(self._play)
        self.more.clicked.connect(lambda: finder.set_lists_all(not finder.lists_all))
        finder.found_changed.connect(self._load)
        finder.moved.connect(self._mark_current)
        finder.changed.connect(self._describe)
        self._load()

    def toggle_order(self) -> None:
        self.in_order = not self.in_order
        self._load()

    def _play(self, index: QModelIndex) -> None:
        self._finder.play(self.list.returns[index.row()])

    def _load(self) -> None:
        scrolled, row, returns = self.list.verticalScrollBar().value(), self.list.currentIndex(), self._finder.listed
        self.list.returns = sorted(returns, key=lambda e: (e.score, e.start_quarters)) if self.in_order else returns
        former = row.row()
        self._model.clear()
        for each in self.list.returns:
            item, parts = QStandardItem(f"{each.place}, {each.part_name}, {each.difference}"), each.doubled_by
            item.setToolTip(tooltip(each.title, printable(each.score), ", ".join((each.part, *parts)), each.difference))
            self._model.appendRow(item)
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)
        self._mark_current()
        if self._finder.current and not self.list.currentIndex().isValid():  # it was rejected, and the next is next
            self.list.setCurrentIndex(self._model.index(former - 1, 0))
        self._describe()

    def _mark_current(self) -> None:
        rows = (row for row, each in enumerate(self.list.returns) if each is self._finder.current)
        self.list.setCurrentIndex(self._model.index(next(rows, -1), 0))

    def _describe(self) -> None:
        finder = self._finder
        unlisted = len(finder.found.returns) - len(finder.listed) if finder.found else 0
        self.more.setVisible(unlisted > 0 or finder.lists_all)
        self.more.setText(f"Show {counted(unlisted, 'Weaker Candidate')}" if unlisted else "Hide Weaker Candidates")
        self.headline.setText(_headline(finder))
        self.headline.setToolTip("" if not finder.found or finder.found.is_exhaustive else NOT_EXHAUSTIVE.capitalize())


def _headline(finder: ReturnFinder) -> str:
    if finder.problem or finder.stopped:
        return finder.problem or "The search was stopped. Press Resume."
    if finder.scope == "score" and not finder.score:
        return "There is no score to search. Drop one on the window."
    if not finder.found:
        return "Searching…" if finder.busy else "Drag across the notes of a motif, or type it, and press Enter."
    where = f" in {counted(finder.scores_searched, 'score')}" * (finder.scope == "folder")
    sure = sum(not (each.is_query or each.is_doubtful or each.is_rejected) for each in finder.found.returns)
    if not sure:
        return f"No close return{where}. Try fewer notes, or more forms."
    count = f"{'The best ' * (sure >= MOST_RETURNS - 1)}{counted(sure, 'return')}"
    return f"{count}{where}. Click to listen; ← and → change the performance."
