"""The ranked hits."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractListModel, QEvent, QModelIndex, QObject, QRect, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QListView, QPushButton, QVBoxLayout, QWidget
from shiboken6 import isValid

from mirviewer.annotations.cue_sheets import Track
from mirviewer.annotations.tracks import TrackFinder, track_at
from mirviewer.common.errors import printable
from mirviewer.common.times import format_span, format_total
from mirviewer.common.words import counted, describe_shift
from mirviewer.gui.base.icons import paint_icon
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import hit_colour
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.bar_sources import BarSources
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.search.searcher import MOST_HITS, Searcher
from mirviewer.gui.widgets.buttons import follow, menu_button
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import tooltip
from mirviewer.gui.widgets.rows import (
    ITEM_ROLE,
    Index,
    ListWithKeys,
    RowDelegate,
    first_line,
    paint_bar,
    write,
    write_subtitle,
    write_title,
)
from mirviewer.library.recording import Recording
from mirviewer.library.search.grouping import by_recording
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.publishing.names import Names

HELP = (
    "Where the passage was found, best first. Click a hit to hear it; the arrow keys step through the hits, and Q "
    "goes back to the query. The bar is the strength of the match: 100 % is identical, and from 50 % it is clear. "
    "Grey hits are uncertain (?), or under 30 % no better than chance in a collection of this size (??).\n\n"
    "The menu above groups the hits by recording; a click on “more”, or the + key, then unfolds a recording.\n\n"
    "Under “Why?” and in Performances, mark hits right (R) or wrong (W), and tick them (X) to compare their tempo. "
    "S switches between the query and the hit at the same moment; B plays both."
)
_OTHER_DOUBT = "It may share only the chords or a part of the passage: listen, or select that part."
_HOW_TO_SELECT = "Drag across a passage to select it; 10 to 20 seconds work best."
_OTHER_TRY = (
    "Try another passage, or more of it.",
    "Check the notes and their rhythm, or try other bars.",
    "Sing it again at an even pace, or sing another part of it.",
)
_INDENT = 14
_METHOD_WORDS = {"scan": " by a coarse scan", "index": " by the index"}
_VERDICT_MARKS = {"clear": "", "possible": " ?", "chance": " ??"}
_VERDICT_WORDS = {
    "clear": "A clear match",
    "possible": "Uncertain: unrelated music here comes nearly as close.",
    "chance": "No better than chance",
}


class _HitModel(QAbstractListModel):
    def __init__(self, state: State, bars: BarSources) -> None:
        super().__init__()
        self._bars = bars
        self._state, self.names = state, Names()  # among the hits
        self.groups: dict[Path, list[Hit]] = {}  # empty unless the hits are grouped
        self.hits: list[Hit] = []
        self.recordings: dict[Path, Recording] = {}
        self.tracks: dict[Path, list[Track]] = {}

    def load(self, result: SearchResult | None, hits: list[Hit], groups: dict[Path, list[Hit]]) -> None:
        self.beginResetModel()
        self.hits, self.groups = hits, groups
        self.recordings = {hit.file: result.recording_of(hit) for hit in hits} if result else {}
        self.follow_names()
        self.endResetModel()

    def follow_names(self) -> None:
        self.names = Names(map(self._state.names.current, self.recordings.values()))

    def track_of(self, hit: Hit) -> list[str]:
        """Its name, if the hit is in a CD image."""
        track = track_at(self.tracks.get(hit.file, []), hit.middle)
        return [track.name] if track else []

    def bars_of(self, hit: Hit, *, short: bool = False) -> list[str]:
        """Their citation, if the recording has bars there."""
        cited = self._bars.cite(self.recordings[hit.file], hit.start, hit.end, short=short)
        return [cited] if cited else []

    def repeats_of(self, hit: Hit) -> int:
        """How many further hits it stands for; −1 if it is itself one of those."""
        group = None if hit.is_query else self.groups.get(hit.file)
        return 0 if not group else len(group) - 1 if hit == group[0] else -1

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.hits)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        hit = self.hits[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:  # for screen readers
            facts = (
                *self.track_of(hit),
                *self.bars_of(hit),
                format_span(hit.start, hit.end),
                describe_shift(hit.shift),
                hit.tempo_text,
            )
            return ", ".join([self._state.names.distinct(hit.file, self.recordings[hit.file]), *facts])
        if role == Qt.ItemDataRole.ToolTipRole:
            figures = f"DTW cost {hit.cost:.3f}, tempo ratio {hit.tempo_ratio:.2f}"
            return tooltip(
                _VERDICT_WORDS[hit.verdict],
                *[(self._state.result and self._state.result.weakness) or _OTHER_DOUBT] * (hit.verdict == "possible"),
                self._state.names.full(hit.file, self.recordings[hit.file]),
                *self.track_of(hit),
                printable(hit.file),
                *self.bars_of(hit),
                format_span(hit.start, hit.end, 1),
                figures,
            )
        return hit if role == ITEM_ROLE else None


class HitDelegate(RowDelegate):
    def __init__(self, app: AppContext, model: _HitModel, view: QListView) -> None:
        super().__init__(app.state, 3, view)
        self._app, self._searcher, self._model = app, app.searcher, model
        # A layout may put its own controls into the first line, which shrinks by the room that they take.
        self.paint_controls: Callable[[QPainter, QRect, Hit], None] = partial(paint_marks, app)

    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        hit, theme = self._model.hits[index.row()], self.state.theme
        recording = self._model.recordings[hit.file]
        colour, ink = hit_colour(theme, hit), theme.text if hit.verdict == "clear" else theme.dim
        top, middle, bottom = lines
        if not hit.is_query:
            self.paint_controls(painter, top, hit)
        names, repeats = self.state.names, self._model.repeats_of(hit)
        for line in lines if repeats < 0 else ():
            line.setLeft(line.left() + _INDENT)
        write(painter, top, "Query" if hit.is_query else str(self._searcher.rank_of(hit)), colour, bold=True)
        write_title(painter, top, names.title(hit.file, recording), self._model.names, ink, bold=repeats >= 0)
        place, *_ = *self._model.bars_of(hit, short=True), format_span(hit.start, hit.end)
        write(painter, middle, place, ink, right=True)
        if (entry := self._app.importer.entries.get(hit.file)) and entry.offline:
            write(painter, middle, "offline", theme.warning)
        subtitle = " · ".join(filter(None, [*self._model.track_of(hit), names.subtitle(hit.file, recording)]))
        write_subtitle(painter, middle, subtitle, theme.dim)
        if hit.is_query:
            write(painter, bottom, "the passage you searched for", theme.dim)
            return
        bar = QRect(bottom.left(), bottom.bottom() + 2, bottom.width(), 2)
        paint_bar(painter, bar, hit.strength, colour)
        write(painter, bottom, f"{100 * hit.strength:.0f} %{_VERDICT_MARKS[hit.verdict]}", colour, right=True)
        if repeats > 0:
            write(painter, bottom, self.fold_text(hit), theme.query)
        differences = f"{describe_shift(hit.shift)}, {hit.tempo_text}"
        for long, short in (("semitones?", "st."), ("^same key, ", ""), (", .*", "")):
            if painter.fontMetrics().horizontalAdvance(differences) > bottom.width():
                differences = re.sub(long, short, differences)
        write(painter, bottom, differences, ink)

    def fold_text(self, hit: Hit) -> str:
        return f"{'▾' if hit.file in self._searcher.open_groups else '▸'} {self._model.repeats_of(hit)} more"


class HitsPanel(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._state, self._searcher, self._importer = app.state, app.searcher, app.importer
        self._jobs = app.jobs
        self._track_job: Job | None = None
        self._how_to_select = _HOW_TO_SELECT
        self.headline, self.coverage = plain_label(), plain_label(dim=True)
        self.again = QPushButton("Search Again")
        self.more = QPushButton()
        self.list = ListWithKeys(self._is_replay_key)
        self.list.setAccessibleName("Hits")
        self._model = _HitModel(app.state, app.bars)
        self.list.setModel(self._model)
        self.delegate = HitDelegate(app, self._model, self.list)

        head = QVBoxLayout()
        head.setContentsMargins(8, 4, 8, 4)
        head.setSpacing(3)
        for widget in (self.headline, self.coverage, self.again):
            head.addWidget(widget)
        self._own, self._column, self._guests = QWidget(), QVBoxLayout(self), list[QWidget]()
        layout = QVBoxLayout(self._own)
        for each in (self._column, layout):
            each.setContentsMargins(0, 0, 0, 0)
            each.setSpacing(2)
        self._column.addWidget(self._own, 1)
        layout.addLayout(head)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.more)

        for button in (self.again, self.more):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.pressed.connect(self._play)
        self.list.activated.connect(self._play_unless_playing)
        self.again.clicked.connect(self._searcher.repeat)
        self.more.clicked.connect(lambda: self._searcher.set_lists_all(not self._searcher.lists_all))
        self._state.result_changed.connect(self._load)
        self._state.hit_changed.connect(self._mark_current)
        self._state.names_changed.connect(self._model.follow_names)
        self._searcher.unfolded.connect(self._reload_in_place)
        for watched in (self.list, self.list.viewport()):
            watched.installEventFilter(self)
        for signal in (self._importer.finished, app.judging.changed, app.bars.changed):
            signal.connect(self.list.viewport().update)
        for signal in (self._searcher.changed, self._importer.progressed, self._state.selection_changed):
            signal.connect(self._describe)
        self._load()

    def sizeHint(self) -> QSize:
        return QSize(270, 400)

    def advise(self, how_to_select: str = "") -> None:
        """For a layout that has its own way to choose a query."""
        self._how_to_select = how_to_select or _HOW_TO_SELECT
        self._describe()

    def host(self, controls: QWidget, guest: QWidget) -> None:
        """For a layout that has another kind of hit: its list, and what stands above either."""
        self._column.insertWidget(0, controls)
        self._column.addWidget(guest, 1)
        self._guests.append(guest)
        for each in (controls, guest):
            each.hide()

    def give_way(self, to_guest: bool) -> None:
        self._own.setVisible(not to_guest)
        for each in self._guests:
            each.setVisible(to_guest)

    def fold_box(self, row: int) -> QRect:
        """Empty if the hit stands for no others."""
        hit, metrics = self._model.hits[row], self.list.fontMetrics()
        line = first_line(self.list.visualRect(self._model.index(row)), metrics)
        line.setWidth(metrics.horizontalAdvance(self.delegate.fold_text(hit)))
        return (
            line.translated(0, 2 * line.height()).adjusted(-8, -2, 4, 6) if self._model.repeats_of(hit) > 0 else QRect()
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Folding does not play the hit."""
        kind, index = event.type(), QModelIndex()
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Plus and kind != QEvent.Type.KeyRelease:
            index = self.list.currentIndex()
        elif isinstance(event, QMouseEvent) and kind in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            under = self.list.indexAt(point := event.position().toPoint())
            index = under if under.isValid() and self.fold_box(under.row()).contains(point) else index
        if not (index.isValid() and self._model.repeats_of(hit := self._model.hits[index.row()])):
            return False
        if kind != QEvent.Type.ShortcutOverride:
            self._searcher.toggle_group(hit.file)
        event.accept()
        return True

    def _is_replay_key(self, key: int) -> bool:
        """On a hit, Enter plays it. To search from a hit there is the toolbar's button."""
        hit = self._state.hit
        return (
            key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._state.is_selected(hit) and not (hit and hit.is_query)
        )

    def _play_unless_playing(self, index: QModelIndex) -> None:
        if not self._state.playing:  # some systems count the click that has just started it as activating
            self._play(index)

    def _play(self, index: QModelIndex) -> None:
        self._searcher.play_hit(self._model.hits[index.row()])

    def _load(self) -> None:
        searcher = self._searcher
        self._model.load(
            self._state.result, searcher.rows, by_recording(searcher.listed_hits if searcher.rules.grouped else ())
        )
        self._mark_current()
        self._describe()
        self._find_tracks()

    def _find_tracks(self) -> None:
        if self._track_job:
            self._track_job.cancel()
        if files := list(self._model.recordings):
            self._track_job = self._jobs.start(partial(_tracks_of, files), self._show_tracks, lambda error: None)

    def _show_tracks(self, tracks: dict[Path, list[Track]]) -> None:
        if isValid(self):  # a change of type size makes a new window
            self._model.tracks = tracks
            self.list.viewport().update()

    def _reload_in_place(self) -> None:
        scrolled = self.list.verticalScrollBar().value()
        self._load()
        self.list.doItemsLayout()
        self.list.verticalScrollBar().setValue(scrolled)

    def _mark_current(self) -> None:
        hits, hit = self._model.hits, self._state.hit
        if hit and hit not in hits:  # it is folded away
            hit = next(iter(self._model.groups.get(hit.file, ())), None)
        self.list.setCurrentIndex(self._model.index(hits.index(hit)) if hit in hits else QModelIndex())

    def _describe(self) -> None:
        result, searcher = self._state.result, self._searcher
        self.headline.setText(_headline(searcher, result, "" if self._state.selection else self._how_to_select))
        self.again.setVisible(result is not None and searcher.is_outdated and not searcher.busy)
        self.coverage.setVisible(result is not None)
        unlisted = len(result.hits) - len(searcher.listed_hits) if result else 0
        self.more.setVisible(unlisted > 0 or (result is not None and searcher.lists_all))
        self.more.setText(f"Show {counted(unlisted, 'Weaker Candidate')}" if unlisted else "Hide Weaker Candidates")
        if result:
            self.coverage.setText(_coverage(result, searcher, self._importer))


def make_dock(app: AppContext, commands: Commands) -> Dock:
    def name_folders() -> None:
        count = len(app.searcher.rules.folders)
        folders.setText(f"{counted(count, 'folder') if count else 'All folders'}  ")

    search = commands.search
    folders = menu_button("", [search.choose_folders, search.others_only, search.grouped])
    folders.setToolTip("Choose where to search, and how the hits are listed")
    follow(folders, name_folders, app.searcher.rules.changed)
    name_folders()
    return Dock("Hits", HitsPanel(app), HELP, extra=folders)


def paint_marks(app: AppContext, painter: QPainter, line: QRect, hit: Hit, *, also_unset: bool = False) -> None:
    theme, mark, boxes = app.state.theme, app.judging.mark_of(hit), control_boxes(line)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for name, is_set, colour in (("right", mark is True, theme.hit), ("wrong", mark is False, theme.warning)):
        if is_set or also_unset:
            painter.setPen(QColor(colour if is_set else theme.line))
            painter.setBrush(QColor(colour if is_set else theme.base))
            painter.drawEllipse(boxes[name])
            paint_icon(painter, name, boxes[name].adjusted(3, 3, -3, -3), theme.base if is_set else theme.dim)
            line.setRight(boxes["right"].left() - 4)
    painter.restore()


def control_boxes(line: QRect) -> dict[str, QRect]:
    size = line.height() + 1
    lefts = {"tick": line.left() - 1, "right": line.right() - 2 * size - 4, "wrong": line.right() - size}
    return {name: QRect(left, line.top() - 2, size, size) for name, left in lefts.items()}


def _tracks_of(files: list[Path], job: Job) -> dict[Path, list[Track]]:
    finder = TrackFinder()
    return {file: finder.tracks_of(file) for file in files}


def _coverage(result: SearchResult, searcher: Searcher, importer: Importer) -> str:
    searched, usable = counted(len(result.recordings), "recording"), len(importer.entries) - importer.totals.unreadable
    if len(result.recordings) < usable:
        searched = (
            f"{'' if searcher.rules.folders else 'only '}{len(result.recordings):,} of {counted(usable, 'recording')}"
        )
    name = result.query.file.name if not result.notes else result.notes.title if result.notes.bars else "the motif"
    query = "" if any(hit.is_query for hit in result.hits) else f" for {printable(name)}"
    how = _METHOD_WORDS.get(result.method, "")
    left_out = sum(hit.verdict == "clear" for hit in searcher.found.hits) if searcher.found else 0
    left_out -= sum(hit.verdict == "clear" for hit in result.hits)
    own = f" Left out: {left_out} in the query's recording." if left_out > 0 else ""
    return f"Searched {searched} ({format_total(result.corpus.seconds)}){query}{how}.{own}"


def _headline(searcher: Searcher, result: SearchResult | None, first_step: str) -> str:
    if searcher.problem:
        return searcher.problem
    if result is None and searcher.busy:
        return "Searching…"
    if result is None:
        return f"{first_step} Press Enter to find the selected passage in every recording.".lstrip()
    if not result.recordings and searcher.rules.folders:
        return "There is nothing to search in the chosen folders. Choose others above."
    if not result.recordings:
        return "There is nothing to search in yet. Open a folder of recordings."
    if not searcher.has_clear_hit:
        nearest = "; these come nearest" * bool(result.ranks)
        advice = result.weakness or _OTHER_TRY[2 if result.sung else bool(result.notes)]
        return f"No clear match elsewhere{nearest}. {advice}"
    clear = counted(len(result.clear_hits), "clear match", "clear matches")
    if searcher.rules.grouped and (groups := len(by_recording(result.clear_hits))) < len(result.clear_hits):
        clear += f" in {counted(groups, 'recording')}"
    found = (searcher.found or result).hits
    is_cut_off = len(found) == MOST_HITS and found[-1].verdict == "clear"
    uncertain = sum(hit.verdict == "possible" for hit in result.hits)
    others = f", {uncertain} uncertain" if uncertain else ""
    advice = result.weakness if uncertain and result.weakness else "Click to listen."
    return f"{'The best ' if is_cut_off else ''}{clear}{others}. {advice}"
