"""The Score layout's search in the notation: its controls, its panels and what it marks in the score."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QWidget

from mirviewer.common.errors import printable
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.commands import FigureCommands
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.layouts.score.returns import strip
from mirviewer.gui.layouts.score.returns.finder import SCOPES, ReturnFinder
from mirviewer.gui.layouts.score.returns.panel import ReturnsPanel
from mirviewer.gui.layouts.score.sheet import ScoreSheet
from mirviewer.gui.search.hits import HitsPanel
from mirviewer.gui.widgets.buttons import chooser, make_action, menu_button, show_choice
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import joined, submenu
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.project.motifs import returns_layer
from mirviewer.publishing.return_table import write_return_table
from mirviewer.score.motifs.motif import Form

_FORMS: dict[Form, str] = {
    "inverted": "Also &Upside Down",
    "retrograde": "Also &Backwards",
    "rhythm": "Also Its R&hythm",
}


class ReturnMode(QObject):
    def __init__(self, window: QWidget, app: AppContext, sheet: ScoreSheet, docks: Mapping[str, Dock]) -> None:
        super().__init__(sheet)
        self._window, self._app, self._sheet, self._docks = window, app, sheet, docks
        self._hits, self._is_active = cast(HitsPanel, docks["Hits"].widget()), False
        self.finder = finder = app.controller(ReturnFinder)
        self.panel, self.dock = ReturnsPanel(app), Dock("Returns", strip.ReturnStrip(app), strip.HELP)
        self._figures = FigureCommands(window, app, docks)
        make = partial(make_action, self)
        self.find = make("Find Their &Returns in the Score", self._find_selected)
        self.add = make("A&dd Them as a Return", self._add_selected)
        self._forms = {
            form: make(text, partial(finder.toggle_form, form), checked=False) for form, text in _FORMS.items()
        }
        self._order = make("In the &Order of the Score", self.panel.toggle_order, checked=False)
        self._words = [
            make("&Confirm This Return", lambda: finder.judge(finder.current, True)),
            make("&Reject This Return", lambda: finder.judge(finder.current, False)),
        ]
        self._layer = make("Keep the Returns as a &Layer of the Work", self._keep_layer)
        self._exports = [
            make("Export a &Table of the Returns…", self._ask_for_table),
            make("Export a &Figure of the Returns…", self._compose_figure),
        ]
        groups = [*self._forms.values()], [self._order], [*self._words, self.add], [self._layer, *self._exports]
        self.menu = submenu(window, "Re&turns", *groups)
        self.scope = chooser(SCOPES, finder.scope, lambda _: None)
        self.scope.setAccessibleName("Where notes are searched for")
        self.scope.activated.connect(self._choose_scope)
        self._more, self._controls = menu_button("More", joined(self, *groups)), QWidget()
        row = QHBoxLayout(self._controls)
        row.setContentsMargins(4, 0, 2, 0)
        row.addWidget(self.scope, 1)
        row.addWidget(self._more)
        self._hits.host(self._controls, self.panel)
        for signal in (finder.found_changed, finder.moved, sheet.selection_changed, app.scores.aligned):
            signal.connect(self._update)
        finder.found_changed.connect(self._arrive)
        finder.moved.connect(self._reveal)
        self._announced: object = finder.motif

    def set_active(self, active: bool) -> None:
        self._is_active = active
        self._update()

    def _update(self) -> None:
        finder, sheet = self.finder, self._sheet
        is_on = self._is_active and finder.is_on
        self._controls.setVisible(self._is_active)
        self._more.setVisible(is_on)
        self._hits.give_way(is_on)
        if folders := self._docks["Hits"].extra:
            folders.setVisible(not is_on)
        show_choice(self.scope, finder.scope)
        self.scope.setToolTip(printable(finder.folder) if finder.scope == "folder" else "")
        sheet.selects_notes = finder.is_on
        sheet.show_returns(finder.kept, finder.current)
        for form, action in self._forms.items():
            action.setChecked(form in finder.forms)
        self.find.setEnabled(sheet.selection is not None)
        self.add.setEnabled(sheet.selection is not None and finder.found is not None)
        self._layer.setEnabled(bool(finder.kept and finder.following()))
        for action in self._words:
            action.setEnabled(finder.current is not None and not finder.current.is_query)
        for action in self._exports:
            action.setEnabled(bool(finder.listed))

    def _arrive(self) -> None:
        """With the first result for a motif."""
        finder = self.finder
        if self._is_active and finder.found and finder.motif is not self._announced:
            self._announced = finder.motif
            self._sheet.select(None)
            self._docks["Hits"].bring_up()
            self.dock.bring_up()
            self.panel.list.setFocus()

    def _reveal(self) -> None:
        found, score = self.finder.current, self._sheet.score
        if found and score and score.path == found.score:
            self._sheet.reveal(found.start_quarters)

    def _choose_scope(self) -> None:
        scope, finder = self.scope.currentData(), self.finder
        if scope != "folder":
            finder.set_scope(scope)
        elif name := QFileDialog.getExistingDirectory(self._window, "Search a Folder of Scores", str(finder.folder)):
            finder.set_scope(scope, Path(name).resolve())
        self._update()

    def _find_selected(self) -> None:
        if query := self._sheet.query:
            self.finder.set_scope(self.finder.scope if self.finder.is_on else "score")
            self.finder.find(query)

    def _add_selected(self) -> None:
        if query := self._sheet.query:
            self.finder.add(query)
            self._sheet.select(None)

    def _keep_layer(self) -> None:
        app, following = self._app, self.finder.following()
        if following and app.state.recording:
            layer = returns_layer("Motif", self.finder.kept, following)
            app.editor.do("Keep the Returns", app.layers.adding(app.state.recording, [layer], is_of_work=True))

    def _ask_for_table(self) -> None:
        app, finder = self._app, self.finder
        returns = [replace(each, heard=tuple(heard for _, heard in finder.heard(each))) for each in finder.listed]

        def start(path: Path) -> None:
            progress = ExportProgress(
                self._window, app.jobs, "Writing the table", lambda e: app.state.tell("", [str(e)])
            )
            done = f"The table is in {printable(path)}"
            progress.work(lambda job: write_return_table(path, returns), lambda _: app.state.tell(done))

        ask_for_file(self._window, app.preferences, "Save the Table", "Returns", {".csv": "Table"}, start)

    def _compose_figure(self) -> None:
        self._sheet.select(None)
        for dock in (docks := (self._docks["Score"], self.dock)):
            dock.bring_up()
        self._figures.compose(*docks)
