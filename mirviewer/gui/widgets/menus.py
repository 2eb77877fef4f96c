"""The menu bar."""

from concurrent.futures import Future
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QMessageBox

from mirviewer import __version__
from mirviewer.errors import printable
from mirviewer.gui.names import menu_text
from mirviewer.gui.theme import THEME_NAMES
from mirviewer.gui.widgets.actions import Actions
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.docks import LAYOUTS, Docks
from mirviewer.gui.widgets.lessons import LessonDock, lessons
from mirviewer.gui.widgets.panel_docks import Panels
from mirviewer.gui.workbench import Workbench

_MOUSE = (
    ("Select a passage", "Drag; drag an edge to change it"),
    ("Move the playhead", "Click"),
    ("Zoom", "Wheel; with Ctrl, in pitch"),
    ("Switch to a hit, at the same moment", "1 to 9"),
    ("Scroll", "Shift and wheel, or drag the time ruler"),
)


class Menus(QMenuBar):
    def __init__(self, bench: Workbench, actions: Actions, panels: Panels, docks: Docks, lesson: LessonDock) -> None:
        super().__init__()
        self._bench = bench
        self.recent, self.devices, themes = (
            QMenu("Open &Recent", self),
            QMenu("Sound &Device", self),
            QMenu("&Colours", self),
        )
        self.recent.aboutToShow.connect(self._list_recent)
        self.devices.aboutToShow.connect(self._look_for_devices)
        group = QActionGroup(self)
        for name, label in THEME_NAMES.items():
            chosen = name == bench.theme_name
            themes.addAction(group.addAction(make_action(self, label, partial(bench.set_theme, name), checked=chosen)))

        self.layouts = [
            make_action(self, f"{name} Layout", partial(docks.switch_to, name), f"Ctrl+{number}", checked=False)
            for number, name in enumerate(LAYOUTS, 1)
        ]
        self._docks = docks
        docks.layout_changed.connect(self._tick_layout)
        self._tick_layout()

        a, make = actions, partial(make_action, self)
        clear = make("&Empty the Collection…", self._ask_to_clear)
        tuning = make("Set the &Tuning…", panels.tuning.edit)
        methods = QMenu("&Method", self, toolTipsVisible=True)
        methods.addActions(a.archive.methods.actions())
        toggles = [dock.toggleViewAction() for dock in panels.docks.values()]
        tidy = make("Remove &Unreadable Recordings", bench.opener.remove_unreadable)
        exports = QMenu("&Export", self)
        exports.addActions(panels.publish.exports)
        exports.addSeparator()
        exports.addActions(panels.annotation.exports)
        undo, redo = (
            bench.state.history.createUndoAction(self, "&Undo"),
            bench.state.history.createRedoAction(self, "&Redo"),
        )
        undo.setShortcut(QKeySequence("Ctrl+Z"))
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        self._add(
            "&File",
            [a.open_files, a.open_folder, self.recent.menuAction(), a.open_demo],
            [*panels.annotation.imports, exports.menuAction()],
            [a.rescan, panels.recordings.remove, tidy, clear],
            [a.archive.storage],
            [a.quit],
        )
        self._add("&Edit", [undo, redo], panels.publish.copies, [a.select_all, a.select_nothing])
        self._add(
            "&Search",
            [a.find, a.find_file],
            [a.archive.choose_folders, methods.menuAction()],
            [a.next_hit, a.previous_hit, a.back_to_query],
            [tuning],
        )
        self._add(
            "&Playback",
            [a.play, a.loop],
            [a.slower, a.faster],
            [a.to_start, a.rewind, a.forward],
            [a.follow, self.devices.menuAction()],
        )
        ranks, compared = QMenu("Switch to &Hit", self), QMenu("&Features to Compare", self)
        ranks.addActions(a.compare.ranks)
        compared.addActions(list(a.compare.features.values()))
        self._add(
            "&Compare",
            [a.compare.switch, ranks.menuAction(), a.compare.both],
            [a.compare.tick, a.compare.right, a.compare.wrong],
            [compared.menuAction()],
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
        self._add(
            "&View",
            self.layouts,
            [a.zoom_in, a.zoom_out, a.zoom_to_selection, a.zoom_to_all],
            toggles,
            [make("&Reset the Layout", docks.reset_layout), themes.menuAction()],
        )
        taught = [make(f"Lesson: {title}", partial(lesson.open, title)) for title in lessons()]
        self._add(
            "&Help",
            taught,
            [make("&Mouse and Keys", self._show_keys, "F1"), make("&About mirviewer", self._show_about)],
        )

    def _tick_layout(self) -> None:
        for action, name in zip(self.layouts, LAYOUTS, strict=True):
            action.setIconText(name)
            action.setChecked(name == self._docks.current)

    def _add(self, title: str, *groups: list[QAction]) -> None:
        menu = self.addMenu(title)
        for group in groups:
            menu.addActions(group)
            menu.addSeparator()

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._bench.opener.recent:
            self.recent.addAction(menu_text(printable(path)), partial(self._bench.opener.open, [path]))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _look_for_devices(self) -> None:
        self.devices.clear()
        self.devices.addAction("Looking…").setEnabled(False)
        found = self._bench.transport.player.list_devices()
        found.add_done_callback(lambda done: self._bench.jobs.post(partial(self._list_devices, done)))

    def _list_devices(self, found: Future[list[str]]) -> None:
        transport = self._bench.transport
        self.devices.clear()
        if found.exception():
            self._bench.state.noticed.emit(str(found.exception()))
        names = [] if found.exception() else sorted(found.result(), key=str.casefold)
        current = transport.device if transport.device in names else ""
        for name in ["", *names] if names else []:
            action = self.devices.addAction(
                menu_text(name) or "The System's Choice", partial(transport.choose_device, name)
            )
            action.setCheckable(True)
            action.setChecked(name == current)
        if not names:
            self.devices.addAction("No sound device found").setEnabled(False)

    def _ask_to_clear(self) -> None:
        question = "Take all recordings off the list? The files are left alone, but would have to be analysed again."
        if QMessageBox.question(self, "Empty the Collection", question) == QMessageBox.StandardButton.Yes:
            self._bench.opener.clear()

    def _show_keys(self) -> None:
        keyed = [
            action
            for menu in self.findChildren(QMenu)
            for action in menu.actions()
            if action.shortcuts() and not action.text().startswith("Hit ")
        ]
        native = QKeySequence.SequenceFormat.NativeText
        rows = [(each.iconText(), " or ".join(key.toString(native) for key in each.shortcuts())) for each in keyed]
        table = "".join(f"<tr><td>{what}&nbsp;&nbsp;&nbsp;</td><td>{how}</td></tr>" for what, how in (*_MOUSE, *rows))
        QMessageBox(QMessageBox.Icon.NoIcon, "Mouse and Keys", f"<table>{table}</table>", parent=self).exec()

    def _show_about(self) -> None:
        QMessageBox.about(
            self,
            "About mirviewer",
            f"<b>mirviewer {__version__}</b><p>Select a passage, find it in every other recording, and hear it.</p>"
            "<p>Free software under the MIT licence. The demo is public-domain music, played on Frank Wen's FluidR3 "
            "sounds.</p>",
        )
