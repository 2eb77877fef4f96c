"""The Similar layout: its docks and its menu."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QComboBox, QFileDialog, QMenu

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.similar import collection_map, learning
from mirviewer.gui.layouts.similar import more_like_this as neighbour_list
from mirviewer.gui.layouts.similar.folder_dialog import FolderDialog
from mirviewer.gui.layouts.similar.ranking import MAP_ASPECTS
from mirviewer.gui.recordings.label_dialog import LabelDialog
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.dock import Dock
from mirviewer.gui.shell.layout import RECORDINGS, Column
from mirviewer.gui.widgets.buttons import chooser, make_action, show_choice
from mirviewer.similar.labels import KINDS

if TYPE_CHECKING:
    from mirviewer.gui.shell.docks import Docks

COLUMNS: tuple[Column, ...] = (
    RECORDINGS,
    Column({"Waveform": 0.125, "Map + Learn from My Labels": 0.875}),
    Column({"More Like This": 1}, 46),
)
_TABLES = "Tables (*.csv *.tsv *.txt *.CSV);;All files (*)"


class NeighbourViews(QObject):
    def __init__(self, app: AppContext, actions: Actions) -> None:
        super().__init__(actions)  # goes with the window, and so hears no late signal
        self._state, self._work = app.state, app.neighbours
        work, labelling, make = app.neighbours, app.neighbours.labelling, partial(make_action, self)
        self.more_like_this = make("&More Like This", self._ask_for_shown, "M")
        self.columns: QAction = make(
            "Recordings as a &Table", lambda: work.set_shows_columns(self.columns.isChecked()), checked=False
        )
        self.label = make("&Label…", self._ask_for_labels, "Ctrl+L")
        self.by_folder = make("Label by &Folder Name…", self._ask_for_folders)
        self.import_table = make("&Import Labels…", self._import)
        self.export_table = make("&Export Labels…", self._export)
        self.train = make("T&rain and Suggest", self._train)
        self.accept = make(
            "&Accept the Suggestions for the Chosen Recordings", lambda: labelling.accept(labelling.chosen, [*KINDS])
        )
        self.accept_all = make(
            "Accept All &Suggestions", lambda: labelling.accept(labelling.recordings, [work.learner.kind])
        )
        sources = [self.by_folder, self.import_table, self.export_table]

        self.neighbours = neighbour_list.MoreLikeThisPanel(app, self.more_like_this)
        self.map, self.learning = (
            collection_map.CollectionMap(app),
            learning.LearningPanel(app, self.train, sources),
        )
        self.aspect = chooser(MAP_ASPECTS, work.ranking.map_aspect, work.ranking.set_map_aspect)
        self.colouring = chooser(collection_map.COLOURINGS, self.map.colouring, self.map.set_colouring)
        self.kind = chooser(
            {kind: f"Learn the {title.lower()}" for kind, title in KINDS.items()},
            work.learner.kind,
            work.learner.set_kind,
        )
        self._list_dock = Dock("More Like This", self.neighbours, neighbour_list.HELP)
        self._learning_dock = Dock("Learn from My Labels", self.learning, learning.HELP, choice=self.kind)
        self.docks: tuple[Dock, ...] = (
            Dock("Map", self.map, collection_map.HELP, choice=self.aspect, extra=self.colouring),
            self._learning_dock,
            self._list_dock,
        )
        self._menus = [
            self._menu_of(title, box)
            for title, box in (
                ("Ma&p", self.aspect),
                ("&Colours of the Map", self.colouring),
                ("&What to Learn", self.kind),
            )
        ]
        map_menu, colour_menu, kind_menu = (menu.menuAction() for menu in self._menus)
        self.menu_groups: list[list[QAction]] = [
            [self.more_like_this, map_menu, colour_menu],
            [self.columns],
            [kind_menu, self.label, *sources],
            [self.train, self.accept, self.accept_all],
        ]
        self.map.colouring_changed.connect(lambda: show_choice(self.colouring, self.map.colouring))
        labelling.labelled_in_bulk.connect(work.learner.set_kind)
        for signal in (
            work.columns_changed,
            work.progressed,
            labelling.changed,
            work.learner.changed,
            app.state.facts_changed,
        ):
            signal.connect(self._update)
        self._update()

    def _menu_of(self, title: str, box: QComboBox) -> QMenu:
        """The choices of a title bar, for the menu bar."""
        menu, group = QMenu(title), QActionGroup(self)
        for place in range(box.count()):
            action = make_action(self, box.itemText(place), partial(box.setCurrentIndex, place), checked=False)
            menu.addAction(group.addAction(action))
        menu.aboutToShow.connect(lambda: group.actions()[box.currentIndex()].setChecked(True))
        return menu

    def _update(self) -> None:
        work = self._work
        has_labels = (work.active or work.shows_columns) and bool(work.recordings)
        for action in (self.by_folder, self.import_table, self.export_table, self.accept_all):
            action.setEnabled(has_labels)
        for action in (self.label, self.accept):
            action.setEnabled(has_labels and self._state.recording is not None)
        self.more_like_this.setEnabled(self._state.path is not None)
        self.train.setEnabled(self._state.path is not None)
        self.columns.setChecked(work.shows_columns)
        self.by_folder.setText(f"Label the {KINDS[work.learner.kind].title()} by &Folder Name…")
        show_choice(self.kind, work.learner.kind)

    def _bring_up(self, dock: Dock) -> None:
        cast("Docks", dock.parent()).switch_to("Similar")
        dock.show()
        dock.raise_()

    def _ask_for_shown(self) -> None:
        self._bring_up(self._list_dock)
        self._work.ranking.ask_for(self._state.path)

    def _train(self) -> None:
        self._bring_up(self._learning_dock)
        self._work.learner.train()

    def _ask_for_labels(self) -> None:
        if recordings := self._work.labelling.chosen:
            LabelDialog(self._list_dock.window(), self._work.labelling, recordings, self._work.learner.kind).open()

    def _ask_for_folders(self) -> None:
        FolderDialog(self._list_dock.window(), self._work.labelling, self._work.learner.kind).open()

    def _folder(self) -> Path:
        return self._state.path.parent if self._state.path else Path.home()

    def _import(self) -> None:
        if name := QFileDialog.getOpenFileName(self._list_dock.window(), "Import Labels", str(self._folder()), _TABLES)[
            0
        ]:
            self._work.labelling.import_table(Path(name))

    def _export(self) -> None:
        dialog = QFileDialog(
            self._list_dock.window(), "Export Labels", str(self._folder() / "labels.csv"), "Table (*.csv)"
        )
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("csv")
        if dialog.exec():
            self._work.labelling.export_table(Path(dialog.selectedFiles()[0]))
        dialog.deleteLater()
