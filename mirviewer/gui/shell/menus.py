"""The menu bar."""

from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.actions import PublishActions
from mirviewer.gui.help.actions import Help
from mirviewer.gui.shell.command_box import CommandBox
from mirviewer.gui.shell.docks import Docks
from mirviewer.gui.shell.listing_menus import list_devices, list_features, list_panels, list_queries, list_recent
from mirviewer.gui.shell.toolbar import Toolbar
from mirviewer.gui.shell.view_actions import ViewActions
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import joined, listing, submenu

_VOLUME_STEP = 10


class Menus(QMenuBar):
    def __init__(
        self, app: AppContext, a: Commands, view: ViewActions, docks: Docks, toolbar: Toolbar, help: Help
    ) -> None:
        super().__init__()
        self._docks, make, group = docks, partial(make_action, self), partial(submenu, self)
        self.publish = publish = PublishActions(a.window, app, view.panels.docks)
        view.panels.added.connect(lambda dock: publish.figures.serve(dock))
        self.recent = listing("Open &Recent", self, partial(list_recent, app, a.open_paths))
        self.devices = listing("Sound &Device", self, partial(list_devices, app))
        self.panel_controls = listing("&Panel Controls", self, partial(list_panels, view.panels.docks.values()))
        self.of_layout, self._panels = QMenu(docks.current.title, self), QMenu("P&anels", self)
        self._panel_steps = [view.next_panel, view.previous_panel, self.panel_controls.menuAction(), view.reset]
        self._dock_of = view.panels.docks
        histories, work, search, collection = app.state.histories, a.workspace, a.search, a.collection
        undo, redo = histories.createUndoAction(self, "&Undo"), histories.createRedoAction(self, "&Redo")
        undo.setShortcut(QKeySequence("Ctrl+Z"))
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        volumes = (("Lo&uder", _VOLUME_STEP, "Ctrl+Up"), ("&Quieter", -_VOLUME_STEP, "Ctrl+Down"))
        self.command_box = box = CommandBox(a.window, app, self, docks, view.panels)
        menus = (
            group(
                "&File",
                [a.open_files, a.open_folder, self.recent.menuAction(), a.open_demo],
                [work.save, group("Wor&kspace", [work.open, work.save_as], [work.revert, work.locate, work.close])],
                [
                    a.layers.import_files,
                    group("&Export", publish.exports, [a.layers.export_layer, a.layers.export_all]),
                ],
                [
                    group(
                        "Co&llection",
                        [collection.rescan],
                        [collection.remove, *collection.tidying],
                        [collection.storage],
                    )
                ],
                [a.quit],
            ),
            group(
                "&Edit",
                [undo, redo, group("&Copy", publish.copies)],
                [
                    group(
                        "&Passage",
                        [make("&Type the Passage's Times", toolbar.fields.edit, "Ctrl+G")],
                        [a.select_all, a.select_nothing],
                    ),
                    group("La&nes", *a.layers.menu),
                ],
                [group("Recor&dings", [collection.label, collection.learn], [a.set_tuning]), a.works.menu],
            ),
            group(
                "&View",
                [group("&Layout", view.layouts, [*view.modes.values(), *view.to_panels]), self._panels.menuAction()],
                [
                    group("&Zoom", [a.zoom_in, a.zoom_out, a.zoom_to_selection, a.zoom_to_all]),
                    group("&Pitch Curve", a.pitch.entries),
                ],
                [group("&Recordings", [view.filter, collection.as_table, a.works.by_work])],
                [
                    group(
                        "App&earance",
                        [group("&Colours", view.themes), group("&Type Size", view.type_sizes), view.full_screen],
                    )
                ],
            ),
            group(
                "&Search",
                [search.find, a.find_file, *view.searches, group("Find a &Tune", [search.sing, search.find_tune])],
                [listing("&Earlier Queries", self, partial(list_queries, app)).menuAction()],
                [
                    group(
                        "&Hits",
                        [search.next_hit, search.previous_hit, search.back_to_query],
                        [search.grouped, search.others_only, search.weaker_hits],
                    ),
                    group(
                        "&Options",
                        [listing("&By Feature", self, partial(list_features, app), is_quick=True).menuAction()],
                        [search.other_keys, search.choose_folders, search.method],
                    ),
                ],
            ),
            group(
                "&Playback",
                [a.playback.play, a.playback.loop, group("S&kip", a.playback.skips)],
                [group("&Query and Hit", [search.switch, search.both], search.ranks)],
                [
                    group(
                        "Speed and &Volume",
                        [a.playback.slower, a.playback.faster],
                        [make(text, partial(toolbar.change_volume, step), key) for text, step, key in volumes],
                    ),
                    a.playback.follow,
                    self.devices.menuAction(),
                ],
            ),
            self.of_layout.menuAction(),
            group("&Help", [make("Find a &Command…", box.open, "Ctrl+K")], *help.menu),
        )
        self.addActions(menus)
        docks.layout_changed.connect(self._follow_layout)

    def _follow_layout(self) -> None:
        layout, view = self._docks.current, self._docks.view
        self.of_layout.setTitle(layout.title)
        toggles = [self._dock_of[name].toggleViewAction() for name in layout.panels]
        for menu, groups in ((self.of_layout, view.menu if view else ()), (self._panels, (toggles, self._panel_steps))):
            for action in menu.actions():  # with `clear`, PySide would take them all for deleted
                menu.removeAction(action)
                if action.isSeparator():
                    action.deleteLater()
            menu.addActions(joined(menu, *groups))
