"""The Help menu."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMainWindow

from mirviewer.gui.help.dialogs import ShortcutSheet, show_about
from mirviewer.gui.help.guide import GuideWindow
from mirviewer.gui.help.lessons import LessonDock, lessons
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import submenu


class Help(QObject):
    def __init__(self, window: QMainWindow, type_size: int) -> None:
        super().__init__(window)
        self._window, self.lesson, make = window, LessonDock(window, type_size), partial(make_action, self)
        self.menu = [
            [
                make("User &Guide", partial(self._show, GuideWindow)),
                make("&Mouse and Keys", partial(self._show, ShortcutSheet), "F1"),
            ],
            [submenu(window, "&Lessons", [make(title, partial(self.lesson.open, title)) for title in lessons()])],
            [make("&About mirviewer", partial(show_about, window))],
        ]

    def list_keys(self) -> None:
        if sheet := self._window.findChild(ShortcutSheet):
            sheet.list_keys()

    def _show(self, kind: type[GuideWindow | ShortcutSheet]) -> None:
        dialog = self._window.findChild(kind) or kind(self._window)
        dialog.show()
        dialog.activateWindow()
