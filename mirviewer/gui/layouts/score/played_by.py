"""The recordings that play the score, each with its key and the repeats that it takes."""

from PySide6.QtCore import QModelIndex, QRect, Qt
from PySide6.QtGui import QPainter, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QListView, QVBoxLayout, QWidget

from mirviewer.common.times import format_span
from mirviewer.common.words import counted, describe_shift
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import ITEM_ROLE, Index, RowDelegate, write
from mirviewer.library.recording import Recording
from mirviewer.score.following.model import Following
from mirviewer.score.following.repeats import account

HELP = (
    "The recordings that play this score, in any key, whole or in part, and what each does with its repeats. "
    "Click one to go on there from the same place in the score."
)
_MUCH_DOUBT = 0.1


class _Delegate(RowDelegate):
    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        theme, (key, story) = self.state.theme, index.data(ITEM_ROLE)
        write(painter, lines[0], key, theme.dim, right=True)
        write(painter, lines[0], index.data(), theme.text)
        write(painter, lines[1], story, theme.dim, shorten=Qt.TextElideMode.ElideRight)


class PlayedByPanel(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._app, self._players = app, list[tuple[Recording, Following]]()
        self.headline, self.list, self.model = plain_label(dim=True), QListView(), QStandardItemModel(self)
        self.headline.setContentsMargins(8, 2, 8, 2)
        self.list.setModel(self.model)
        self.list.setAccessibleName("Played By")
        self.list.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        _Delegate(app.state, 2, self.list)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.headline)
        layout.addWidget(self.list, 1)
        for signal in (self.list.pressed, self.list.activated):
            signal.connect(self._go)
        for change in (app.scores.aligned, app.state.names_changed, app.importer.list_changed):
            change.connect(self._load)
        app.scores.changed.connect(self._describe)
        app.state.shown_changed.connect(self._mark_shown)
        self._load()

    def _load(self) -> None:
        scores = self._app.scores
        self._players = scores.players(scores.current) if scores.current else []
        scrolled = self.list.verticalScrollBar().value()
        self.model.clear()
        names = self._app.state.names.short([recording for recording, _ in self._players])
        for name, (_, following) in zip(names, self._players, strict=True):
            story, doubt = account(following).removeprefix("from start to end; "), following.bar_map.is_doubtful.mean()
            story += f"; {100 * doubt:.0f} % doubtful" if doubt >= _MUCH_DOUBT else ""
            key, item = describe_shift(following.shift), QStandardItem(name)
            span = format_span(following.runs[0].times[0], following.runs[-1].times[-1])
            item.setData((key.replace("semitones", "st.") if following.shift else "", story), ITEM_ROLE)
            item.setToolTip(tooltip(name, f"{span}, {key}", *story.split("; ")))
            self.model.appendRow(item)
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)
        self._mark_shown()
        self._describe()

    def _describe(self) -> None:
        scores, count = self._app.scores, len(self._players)
        if not (scores.current and scores.score):
            text = "The recordings that play a linked score appear here."
        elif scores.is_settled(scores.current):
            text = counted(count, "recording") if count else "No recording plays this score."
        else:
            text = f"{count:,} so far; " + ("stopped. Press Resume." if scores.stopped else "still looking…")
        self.headline.setText(text)

    def _mark_shown(self) -> None:
        rows = (row for row, (recording, _) in enumerate(self._players) if recording.path == self._app.state.path)
        self.list.setCurrentIndex(self.model.index(next(rows, -1), 0))

    def _go(self, index: QModelIndex) -> None:
        app, state = self._app, self._app.state
        (recording, following), was_playing = self._players[index.row()], state.playing
        if recording.path == state.path:
            return
        before = app.scores.following(app.scores.current, state.recording)
        place = before.place_at(state.playhead) if before else None
        time = None if place is None else following.time_of(place)
        state.show(recording.path, recording)
        app.transport.skip(float(following.runs[0].times[0]) if time is None else time)
        if was_playing:
            app.transport.play()
