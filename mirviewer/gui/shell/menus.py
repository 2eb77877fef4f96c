"""The menu bar."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QMessageBox

from mirviewer.gui.context import AppContext
from mirviewer.gui.help.dialogs import ShortcutSheet, show_about
from mirviewer.gui.help.lessons import LessonDock, lessons
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.listing_menus import (
    list_choices,
    list_devices,
    list_panels,
    list_queries,
    list_recent,
    listing,
)
from mirviewer.gui.shell.panels import Panels
from mirviewer.gui.shell.toolbar import Toolbar
from mirviewer.gui.shell.view_actions import ViewActions
from mirviewer.gui.widgets.buttons import make_action

_VOLUME_STEP = 10


class Menus(QMenuBar):
    def __init__(
        self, app: AppContext, a: Actions, view: ViewActions, panels: Panels, toolbar: Toolbar, lesson: LessonDock
    ) -> None:
        super().__init__()
        self._app, make, group = app, partial(make_action, self), self._group
        self.recent = listing("Open &Recent", self, partial(list_recent, app, a.open_paths))
        self.devices = listing("Sound &Device", self, partial(list_devices, app))
        self.panel_controls = listing("&Panel Controls", self, partial(list_panels, panels.docks.values()))
        queries = listing("&Earlier Queries", self, partial(list_queries, app))
        features = listing("&By Feature", self, partial(list_choices, toolbar.feature))
        undo, redo = (
            app.state.history.createUndoAction(self, "&Undo"),
            app.state.history.createRedoAction(self, "&Redo"),
        )
        undo.setShortcut(QKeySequence("Ctrl+Z"))
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])

        tidying = [
            make("Remove &Unreadable Recordings", app.opener.remove_unreadable),
            make("&Empty the Collection…", self._ask_to_clear),
        ]
        work = a.workspace
        self._add(
            "&File",
            [a.open_files, a.open_folder, self.recent.menuAction(), a.open_demo],
            [work.open, work.save, work.save_as, group("Wor&kspace", [work.revert, work.locate, work.close])],
            [*panels.annotation.imports, group("&Export", panels.publish.exports, panels.annotation.exports)],
            [a.rescan, group("Co&llection", [panels.recordings.remove, *tidying]), a.archive.storage],
            [a.quit],
        )
        self._add(
            "&Edit",
            [undo, redo],
            panels.publish.copies,
            [make("&Type the Passage's Times", toolbar.fields.edit, "Ctrl+G"), a.select_all, a.select_nothing],
            [view.filter],
        )
        self._add(
            "&Search",
            [a.find, a.find_file, queries.menuAction()],
            [
                features.menuAction(),
                a.other_keys,
                a.archive.choose_folders,
                group("&Method", a.archive.methods.actions()),
            ],
            [a.next_hit, a.previous_hit, a.back_to_query, a.weaker_hits],
            [make("Set the &Tuning…", panels.tuning.edit)],
        )
        self._add(
            "&Playback",
            [a.play, a.loop],
            [a.slower, a.faster],
            [
                make(text, partial(toolbar.change_volume, step), key)
                for text, step, key in (("Lo&uder", _VOLUME_STEP, "Ctrl+Up"), ("&Quieter", -_VOLUME_STEP, "Ctrl+Down"))
            ],
            [a.to_start, a.to_end, a.rewind, a.forward],
            [a.follow, self.devices.menuAction()],
        )
        self._add(
            "&Compare",
            [a.compare.switch, group("Switch to &Hit", a.compare.ranks), a.compare.both],
            [a.compare.tick, a.compare.right, a.compare.wrong],
            [group("&Features to Compare", a.compare.features.values())],
        )
        self._add(
            "&Rhythm",
            [a.rhythm.clicks],
            [a.rhythm.halve, a.rhythm.double, a.rhythm.tap, a.rhythm.reset],
            [a.rhythm.fit, a.rhythm.clear_marks],
        )
        self._add("&Annotate", *panels.annotation.menu_groups)
        self._add("&Groove", *panels.groove.menu_groups)
        self._add("Si&milar", *panels.neighbours.menu_groups)
        toggles = [dock.toggleViewAction() for dock in panels.docks.values()]
        self._add(
            "&View",
            view.layouts,
            [a.zoom_in, a.zoom_out, a.zoom_to_selection, a.zoom_to_all],
            [
                group("P&anels", toggles, [view.next_panel, view.previous_panel]),
                self.panel_controls.menuAction(),
                view.reset,
            ],
            [group("&Colours", view.themes), group("&Type Size", view.type_sizes), view.full_screen],
        )
        self._add(
            "&Help",
            [make(f"Lesson: {title}", partial(lesson.open, title)) for title in lessons()],
            [make("&Mouse and Keys", self._show_keys, "F1"), make("&About mirviewer", partial(show_about, self))],
        )

    def _add(self, title: str, *groups: Iterable[QAction]) -> None:
        self.addAction(self._group(title, *groups))

    def _group(self, title: str, *groups: Iterable[QAction]) -> QAction:
        menu = QMenu(title, self, toolTipsVisible=title == "&Method")
        for actions in groups:
            menu.addActions(list(actions))
            menu.addSeparator()
        return menu.menuAction()

    def _ask_to_clear(self) -> None:
        question = "Take all recordings off the list? The files are left alone, but would have to be analysed again."
        if QMessageBox.question(self, "Empty the Collection", question) == QMessageBox.StandardButton.Yes:
            self._app.opener.clear()

    def _show_keys(self) -> None:
        sheet = self.window().findChild(ShortcutSheet) or ShortcutSheet(self)
        sheet.show()
        sheet.activateWindow()
