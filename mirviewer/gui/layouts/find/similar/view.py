"""The docks and menu for similar recordings."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.layouts.find.similar import collection_map, more_like_this
from mirviewer.gui.recordings.likeness import learning
from mirviewer.gui.recordings.likeness.descriptions import DescribedCollection
from mirviewer.gui.recordings.likeness.folder_dialog import FolderDialog
from mirviewer.gui.recordings.likeness.label_player import LabelPlayer
from mirviewer.gui.recordings.likeness.ranking import MAP_ASPECTS
from mirviewer.gui.widgets.buttons import chooser, make_action, show_choice
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import add_entry, choices_menu, listing, submenu
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.similar.codes import CODES
from mirviewer.similar.labels import KINDS

_TABLES = "Tables (*.csv *.tsv *.txt *.CSV);;All files (*)"


class SimilarView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self._work = work = app.controller(DescribedCollection)
        labelling, make, menu_of = work.labelling, partial(make_action, self), partial(choices_menu, self.window)
        self._by_folder = make(
            "Label by &Folder Name…", lambda: FolderDialog(self.window, labelling, labelling.kind).open()
        )
        sources = [self._by_folder, make("&Import Labels…", self._import), make("&Export Labels…", self._export)]
        accepting = [
            make(
                "&Accept the Suggestions for the Chosen Recordings",
                lambda: labelling.accept(labelling.chosen, [*KINDS]),
            ),
            make("Accept All &Suggestions", lambda: labelling.accept(labelling.recordings, [labelling.kind])),
        ]
        train = make("T&rain and Suggest", self._train)
        self._need_recordings = [*sources, *accepting, train]

        self.list, self.map = more_like_this.MoreLikeThisPanel(app), collection_map.CollectionMap(app)
        self.learning = learning.LearningPanel(app, train, sources)
        aspect = chooser(MAP_ASPECTS, work.ranking.map_aspect, work.ranking.set_map_aspect)
        colouring = chooser(collection_map.COLOURINGS, self.map.colouring, self.map.set_colouring)
        kinds = {kind: f"Learn the {title.lower()}" for kind, title in KINDS.items()}
        self._kind = chooser(kinds, labelling.kind, work.learner.set_kind)
        self._list_dock = Dock("More Like This", self.list, more_like_this.HELP)
        self._learning_dock = Dock("Learn from My Labels", self.learning, learning.HELP, choice=self._kind)
        self.docks = (
            Dock("Map", self.map, collection_map.HELP, choice=aspect, extra=colouring),
            self._learning_dock,
            self._list_dock,
        )
        codes = listing("C&ode for Map and Learning", self.window, self._list_codes)
        rhythms = listing("&Hear the Rhythm of a Label", self.window, app.controller(LabelPlayer).list_labels)
        of_map = [menu_of("Ma&p", aspect), menu_of("&Colours of the Map", colouring), codes.menuAction()]
        self.menu = (
            [submenu(self.window, "&Map", of_map)],
            [submenu(self.window, "&Labels", [commands.collection.label, *sources], [rhythms.menuAction()])],
            [menu_of("&What to Learn", self._kind), train, submenu(self.window, "&Accept", accepting)],
        )
        self.map.colouring_changed.connect(lambda: show_choice(colouring, self.map.colouring))
        for signal in (work.changed, work.learner.changed):
            signal.connect(self._update)
        self._update()

    def set_active(self, active: bool) -> None:
        self._work.set_active(active)

    def search(self) -> None:
        self._list_dock.bring_up()
        self._work.ranking.ask_for(self.app.state.path)

    def _update(self) -> None:
        kind = self._work.labelling.kind
        for action in self._need_recordings:
            action.setEnabled(bool(self._work.recordings))
        self._by_folder.setText(f"Label the {KINDS[kind].title()} by &Folder Name…")
        show_choice(self._kind, kind)

    def _list_codes(self, menu: QMenu) -> None:
        for code, title in CODES.items():
            add_entry(menu, title, partial(self._work.set_code, code), code == self._work.ranking.code)

    def _train(self) -> None:
        self._learning_dock.bring_up()
        self._work.learner.train()

    def _folder(self) -> Path:
        return self.app.state.path.parent if self.app.state.path else Path.home()

    def _import(self) -> None:
        if name := QFileDialog.getOpenFileName(self.window, "Import Labels", str(self._folder()), _TABLES)[0]:
            self._work.labelling.import_table(Path(name))

    def _export(self) -> None:
        write = self._work.labelling.export_table
        ask_for_file(self.window, self.app.preferences, "Export Labels", "labels", {".csv": "Table"}, write)
