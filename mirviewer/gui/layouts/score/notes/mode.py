"""Wiring the measured notes to the score, their table and the menu."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.tables import ask_for_note_table
from mirviewer.gui.layouts.score import COLOURS
from mirviewer.gui.layouts.score.notes.colours import NoteColours
from mirviewer.gui.layouts.score.notes.table import HELP, NotesPanel
from mirviewer.gui.layouts.score.sheet import ScoreSheet
from mirviewer.gui.sound.notes import ChosenNote, NoteAnalysis
from mirviewer.gui.widgets.buttons import chooser, make_action, show_choice
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import choices_menu, submenu
from mirviewer.score.notes.quantities import QUANTITIES
from mirviewer.score.notes.wording import describe_note

_COLOURINGS = {"": "Plain notes"} | {
    name: " or ".join(each.poles).capitalize() for name, each in QUANTITIES.items() if each.poles
}


class NoteMode(QObject):
    """While notes are coloured or listed, a click on one plays it alone."""

    def __init__(self, window: QWidget, app: AppContext, sheet: ScoreSheet, shared: Mapping[str, Dock]) -> None:
        super().__init__(sheet)
        self._window, self._app, self._sheet, self._spectrogram = window, app, sheet, shared["Spectrogram"]
        self._work = work = app.controller(NoteAnalysis)
        self._active = self._is_listed = False
        self._coloured: tuple[object, ...] = ()  # what the colours were made from
        self.colouring = chooser(_COLOURINGS, self._colouring, self._set_colouring)
        self.colouring.setAccessibleName("Colours of the notes")
        self.colouring.setToolTip("Colour each note by how the shown recording plays it")
        self.panel, make = NotesPanel(app), partial(make_action, self)
        self.dock = Dock("Notes", self.panel, HELP, choice=self.panel.parts)
        self.table = make("&Table of the Notes", lambda: None, checked=False)
        self.dock.open_by(self.table)
        self.export = make("&Export the Notes…", self._ask_for_file)
        self.confirm = make("The Onset Is &Right", work.confirm, "Y")
        self.give_back = make("&Give the Onset Back to the Program", lambda: work.set_onset(None), "Del")
        self._of_chosen = [
            make("&Next Note", partial(work.step, 1), "]"),
            make("&Previous Note", partial(work.step, -1), "["),
            self.confirm,
            self.give_back,
        ]
        colours = choices_menu(window, "&Colour by", self.colouring)
        self.menu = submenu(window, "&Notes as Played", [colours, self.table, self.export], self._of_chosen)
        self.panel.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.panel.addActions([self.confirm, self.give_back, self.export])
        self.dock.visibilityChanged.connect(self._follow_table)
        sheet.describe_played, sheet.take_note = self._describe, self._take_note
        work.visited.connect(self._reveal)
        for signal in (work.changed, work.chosen_changed, app.state.playhead_changed, sheet.typesetter.changed):
            signal.connect(self._show)
        app.preferences.replaced.connect(self._want)

    def set_active(self, active: bool) -> None:
        self._active = active
        self._want()

    @property
    def _colouring(self) -> str:
        name = self._app.preferences.get(COLOURS, "")
        return name if name in _COLOURINGS else ""

    @property
    def _is_on(self) -> bool:
        return self._active and (self._is_listed or bool(self._colouring))

    def _set_colouring(self, name: str) -> None:
        self._app.preferences.set(COLOURS, name)
        self._want()

    def _follow_table(self, is_visible: bool) -> None:
        self._is_listed = is_visible
        self._want()

    def _want(self) -> None:
        show_choice(self.colouring, self._colouring)
        self._work.want_shown("score", self._is_on)
        self._show()

    def _take_note(self, row: int) -> bool:
        """Whether it is played alone."""
        score, pair, now = self._sheet.score, self._work.shown_pair, self._app.state.playhead
        if not (score and pair and pair[1].score is score):
            return False
        place = float(score.notes.starts[row])
        if (time := pair[1].time_of(place, now)) is None:
            return False
        self._work.choose(ChosenNote(score, row, place, time), visits=self._is_on)
        return self._is_on

    def _describe(self, row: int) -> str:
        notes = self._work.shown
        note = notes.note_of(row, self._app.state.playhead) if notes and notes.score is self._sheet.score else None
        return describe_note(notes, note) if notes and note is not None else ""

    def _reveal(self) -> None:
        if self._active and self._work.written:
            self._spectrogram.bring_up()
            self._sheet.reveal(self._work.written.place)

    def _show(self) -> None:
        work, sheet, now = self._work, self._sheet, self._app.state.playhead
        notes = work.shown if self._active and work.shown and work.shown.score is sheet.score else None
        has_chosen = notes is not None and work.chosen is not None
        for action in self._of_chosen:
            action.setEnabled(has_chosen)
        self.give_back.setEnabled(bool(notes and work.chosen is not None and notes.is_corrected[work.chosen]))
        self.export.setEnabled(work.shown_pair is not None)
        chosen = work.written.row if work.written and has_chosen else None
        if (coloured := (notes, self._colouring, notes and notes.run_at(now), chosen)) != self._coloured:
            colours = sheet.colours if coloured[:3] == self._coloured[:3] else None
            if notes and self._colouring and not colours:
                quantity = QUANTITIES[self._colouring]
                values = np.where(quantity.are_doubtful(notes), np.nan, quantity.values(notes))
                colours = NoteColours(quantity, notes.as_written(values, now))
            self._coloured = coloured
            sheet.show_played(colours, chosen)

    def _ask_for_file(self) -> None:
        if pair := self._work.shown_pair:
            ask_for_note_table(self._window, self._app, pair[0].path.stem, [(*pair, self.panel.choice.among)])
