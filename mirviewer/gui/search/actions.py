"""What the user can ask for in searching, and in listening to the hits."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QWidget

from mirviewer.common.imports import import_lock
from mirviewer.gui.base.icons import icon
from mirviewer.gui.context import AppContext
from mirviewer.gui.search.folder_choice import FolderChoice
from mirviewer.gui.search.rules import WAYS
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.library.search.methods import CODEBOOKS, METHODS


class SearchActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app, self._rules = window, app, app.searcher.rules
        searcher, listening, make = app.searcher, app.listening, partial(make_action, self)
        self.find = make("&Find This Passage", searcher.find_selection, "Return", "Enter")
        self.sing = make("&Sing It…", self._sing, "Ctrl+R")
        self.sing.setIcon(icon("microphone"))
        self.sing.setToolTip("Sing or hum a tune, and find it (Ctrl+R)")
        self.find_tune = make("Find the &Tune of This Solo Passage", self._find_tune)
        self.next_hit = make("&Next Hit", partial(searcher.step, 1), "Down", "Right")
        self.previous_hit = make("&Previous Hit", partial(searcher.step, -1), "Up", "Left")
        self.back_to_query = make("Back to the &Query", searcher.back_to_query, "Q", "Backspace")
        self.other_keys = make("Other &Keys", lambda: searcher.set_transposes(not searcher.transposes), checked=False)
        self.weaker_hits = make(
            "&Weaker Candidates", lambda: searcher.set_lists_all(not searcher.lists_all), checked=False
        )
        rules = self._rules
        self.grouped = make("&Group Hits by Recording", lambda: rules.set_grouped(not rules.grouped), checked=False)
        self.others_only = make(
            "Leave Out the Query's &Recording", lambda: rules.set_others_only(not rules.others_only), checked=False
        )
        self.choose_folders = make("Search in F&olders…", self._choose_folders, "Ctrl+Shift+I")
        self.switch = make("Switch Between Query a&nd Hit", listening.switch, "S")
        self.ranks = [make(f"Hit &{rank}", partial(listening.switch_to_rank, rank), str(rank)) for rank in range(1, 10)]
        self.both = make("Play Both, Left and &Right", listening.toggle_duet, "B", checked=False)
        self._ways, menu = QActionGroup(self), QMenu("&Method", window, toolTipsVisible=True)
        for name, way in WAYS.items():
            action = make(name, partial(self._rules.set_way, way), checked=False)
            action.setToolTip(METHODS[way[0]].capitalize() + (f" ({CODEBOOKS[way[1]]})" if way[0] == "index" else ""))
            menu.addAction(self._ways.addAction(action))
        self.method = menu.menuAction()
        for signal in (
            app.state.shown_changed,
            app.state.result_changed,
            searcher.changed,
            self._rules.changed,
            listening.changed,
        ):
            signal.connect(self._update)
        self._update()

    def _update(self) -> None:
        state, searcher, listening = self._app.state, self._app.searcher, self._app.listening
        for action in (self.find, self.find_tune):
            action.setEnabled(state.path is not None)
        for action in (self.next_hit, self.previous_hit, self.back_to_query, self.weaker_hits, *self.ranks):
            action.setEnabled(state.result is not None)
        for action in (self.switch, self.both):
            action.setEnabled(listening.hit is not None)
        self.other_keys.setChecked(searcher.transposes)
        self.weaker_hits.setChecked(searcher.lists_all)
        self.grouped.setChecked(self._rules.grouped)
        self.others_only.setChecked(self._rules.others_only)
        self.both.setChecked(listening.plays_both)
        self._ways.actions()[list(WAYS.values()).index(self._rules.way)].setChecked(True)

    def _sing(self) -> None:
        with import_lock:
            from mirviewer.gui.search.singing.dialog import SingingDialog
            from mirviewer.gui.search.singing.singer import Singer
        shown = (each for each in self._window.findChildren(SingingDialog) if each.isVisible())
        dialog = next(shown, None) or SingingDialog(self._window, self._app)
        dialog.show()
        dialog.activateWindow()
        self._app.controller(Singer).listen()

    def _find_tune(self) -> None:
        if path := self._app.state.path:
            self._app.searcher.find_tune(path, self._app.state.selection)

    def _choose_folders(self) -> None:
        dialog = FolderChoice(self._window, self._app.importer.entries, self._rules.folders)
        dialog.accepted.connect(lambda: self._rules.set_folders(dialog.chosen))
        dialog.open()
