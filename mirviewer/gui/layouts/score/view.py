"""The Score layout's docks and menu."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QFileDialog

from mirviewer.common.errors import printable
from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.layouts.score import MOTIF, NOTATION, motif, played_by, sheet
from mirviewer.gui.layouts.score.notes.mode import NoteMode
from mirviewer.gui.layouts.score.reader import CHORD_NAMES, ScoreReader
from mirviewer.gui.layouts.score.returns.mode import ReturnMode
from mirviewer.gui.search.hits import HitsPanel
from mirviewer.gui.widgets.buttons import chooser, follow, make_action, show_choice, side_by_side
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import choices_menu, submenu
from mirviewer.gui.widgets.names import tooltip
from mirviewer.score.model import Score
from mirviewer.score.reading.files import MOTIF_NOTATIONS, SCORE_SUFFIXES
from mirviewer.score.searching.query import NoteQuery, note_query, single_note
from mirviewer.score.searching.tone_files import tone_file

_FILE_TYPES = f"Scores ({' '.join(f'*{suffix}' for suffix in SCORE_SUFFIXES)});;All files (*)"
_HOW_TO_SELECT = "Drag across a few bars of the score, or type a motif."
_MOTIF_PACE = 1.3  # without a tempo, about 90 quarters a minute


class ScoreView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self.sheet, self.motif = sheet.ScoreSheet(app.state, app.jobs), motif.MotifPanel(app.state, app.jobs)
        self.reader, self.played_by = ScoreReader(app, self.sheet), played_by.PlayedByPanel(app)
        self._hits = cast(HitsPanel, shared["Hits"].widget())
        self.choice = QComboBox(placeholderText="Score", minimumContentsLength=24)
        self.choice.setAccessibleName("The score shown")
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._motif_dock = Dock("Motif", self.motif, motif.HELP)
        self.chords = chooser(CHORD_NAMES, self.reader.chord_names, self.reader.set_chord_names)
        self.chords.setAccessibleName("Under the score")
        self.chords.setToolTip("The shown recording's chords under the score, with your corrections")
        follow(self, lambda: show_choice(self.chords, self.reader.chord_names), app.preferences.replaced)
        self.notes = NoteMode(self.window, app, self.sheet, shared)
        choosers = side_by_side(self.notes.colouring, self.chords)
        self._score_dock = Dock("Score", self.sheet, sheet.HELP, choice=self.choice, extra=choosers)
        self._score_dock.heading.setContentsMargins(8, 0, 0, 0)
        self.returns = ReturnMode(self.window, app, self.sheet, shared)
        self.docks = (
            self.returns.dock,
            self.notes.dock,
            self._score_dock,
            self._motif_dock,
            Dock("Played By", self.played_by, played_by.HELP),
        )
        make = partial(make_action, self)
        self.unlink = make("&Unlink This Score", self._unlink)
        self.find_bars = make("&Find the Selected Bars", self._find_bars)
        self.play_bars = make("&Play Them with a Plain Tone", self._play_bars)
        self.assign = make("&Assign the Bars to the Passage", self.reader.assign)
        sizes = [
            make("Lar&ger Notes", partial(self.sheet.zoom, sheet.ZOOM_STEP)),
            make("&Smaller Notes", partial(self.sheet.zoom, 1 / sheet.ZOOM_STEP)),
        ]
        shown = [commands.bars.notes, choices_menu(self.window, "&Under the Score", self.chords)]
        self.menu = (
            [make("&Link a Score…", self._ask_for_score), self.unlink],
            [submenu(self.window, "The S&election", [self.find_bars, self.returns.find, self.play_bars, self.assign])],
            [
                self.notes.menu,
                self.returns.menu,
                submenu(self.window, "&Bars", [commands.bars.as_layer, commands.bars.reset]),
                submenu(self.window, "&Show", sizes, shown),
            ],
        )
        self.sheet.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.sheet.addActions([self.find_bars, self.returns.find, self.returns.add, self.play_bars, self.assign])
        self.sheet.selection_changed.connect(self._enable)
        self.choice.activated.connect(self._choose)
        for signal in (app.scores.chosen, self.returns.finder.moved):
            signal.connect(self._list_scores)
        app.preferences.replaced.connect(self._load_motif)
        self.motif.edited.connect(self._keep_motif)
        self.motif.find_requested.connect(self._find_motif)
        self.motif.play_requested.connect(self._play_motif)
        self.motif.key_pressed.connect(self._play_key)
        self._load_motif()
        self._list_scores()
        app.jobs.start(_warm_up, lambda _: None, lambda _: None)

    def set_active(self, active: bool) -> None:
        self.reader.set_active(active)
        self.returns.set_active(active)
        self.notes.set_active(active)
        self._hits.advise(_HOW_TO_SELECT if active else "")

    def search(self) -> None:
        self._motif_dock.bring_up()
        self.motif.field.setFocus()

    def _list_scores(self) -> None:
        scores, unlinked = self.app.scores, self.returns.finder.unlinked
        with QSignalBlocker(self.choice):
            self.choice.clear()
            for row, path in enumerate(scores.listed):
                self.choice.addItem(printable(scores.scores[path].title if path in scores.scores else path.name))
                self.choice.setItemData(row, tooltip(printable(path)), Qt.ItemDataRole.ToolTipRole)
            row = scores.listed.index(scores.current) if scores.current in scores.listed and not unlinked else -1
            self.choice.setPlaceholderText(printable(unlinked.title) if unlinked else "Score")
            self.choice.setCurrentIndex(row)
        shown = self.returns.finder.score
        self._score_dock.heading.setText(printable(shown.composer) if shown else "")
        self._enable()

    def _choose(self, row: int) -> None:
        self.returns.finder.unlinked = None
        self.app.scores.prefer(self.app.scores.listed[row])

    def _enable(self) -> None:
        for action in (self.unlink, self.assign):
            action.setEnabled(self.app.scores.current is not None and not self.returns.finder.unlinked)
        for action in (self.find_bars, self.play_bars):
            action.setEnabled(self.sheet.selection is not None)

    def _unlink(self) -> None:
        if path := self.app.scores.current:
            self.app.scores.unlink(path)
            self.app.state.undo_offered.emit(f"Unlinked “{printable(path.name)}”. No file was deleted.")

    def _ask_for_score(self) -> None:
        folder = str(self.app.state.path.parent if self.app.state.path else Path.home())
        for name in QFileDialog.getOpenFileNames(self.window, "Link a Score", folder, _FILE_TYPES)[0]:
            self.app.scores.open(Path(name))

    def _load_motif(self) -> None:
        notation = self.app.preferences.get(NOTATION, "abc")
        self.motif.set_text(self.app.preferences.get(MOTIF, ""), notation if notation in MOTIF_NOTATIONS else "abc")

    def _keep_motif(self) -> None:
        self.app.preferences.set(MOTIF, self.motif.text)
        self.app.preferences.set(NOTATION, self.motif.notation)

    def _find_motif(self, score: Score) -> None:
        self.sheet.select(None)
        self.reader.find(note_query(score))

    def _find_bars(self) -> None:
        if query := self.sheet.query:
            self.app.searcher.find_notes(query)

    def _play_motif(self, score: Score) -> None:
        self._sound(note_query(score), 1 if score.has_tempo else _MOTIF_PACE)

    def _play_key(self, pitch: int) -> None:
        self._sound(single_note(pitch))

    def _play_bars(self) -> None:
        if query := self.sheet.query:
            self._sound(query)

    def _sound(self, query: NoteQuery, pace: float = 1) -> None:
        app = self.app
        app.jobs.start(
            lambda job: tone_file(app.library, query, pace, job.progress),
            app.transport.sound,
            lambda error: app.state.noticed.emit(str(error)),
        )


def _warm_up(job: Job) -> None:
    with import_lock:
        from mirviewer.score.searching.notes import warm_up

    warm_up()
