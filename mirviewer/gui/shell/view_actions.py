"""What the user can ask for in how the window looks, and in moving about it by keyboard."""

from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QApplication, QWidget

from mirviewer.gui.context import AppContext
from mirviewer.gui.shell.docks import Docks
from mirviewer.gui.shell.layout import Layout
from mirviewer.gui.shell.panels import Panels
from mirviewer.gui.shell.theme import THEME_NAMES, TYPE_SIZES, type_size
from mirviewer.gui.widgets.buttons import make_action


class ViewActions(QObject):
    type_size_changed = Signal()

    def __init__(self, window: QWidget, app: AppContext, panels: Panels, docks: Docks) -> None:
        super().__init__(window)
        self._window, self._app, self.panels, self._docks = window, app, panels, docks
        make = partial(make_action, self)
        self.layouts = [
            make(f"{name} Layout", partial(docks.ask_for, name), f"Ctrl+{number}", checked=False)
            for number, name in enumerate(docks.layouts, 1)
        ]
        self._one_of(self.layouts)
        self.searches = [
            make(each.search[0], partial(self._search_in, each), each.search[1])
            for each in docks.layouts.values()
            if each.search
        ]
        self.themes = self._one_of(
            [
                make(label, partial(app.set_theme, name), checked=name == app.theme_name)
                for name, label in THEME_NAMES.items()
            ]
        )
        size = type_size(app.preferences)
        self.type_sizes = self._one_of(
            [
                make(label, partial(self._set_type_size, each), checked=each == size)
                for each, label in TYPE_SIZES.items()
            ]
        )
        self.full_screen: QAction = make("F&ull Screen", self._toggle_full_screen, "F11")
        self.reset = make("&Reset the Layout", docks.reset_layout)
        self.next_panel = make("Go to the &Next Panel", partial(self._step_focus, 1), "F6")
        self.previous_panel = make("Go to the Pre&vious Panel", partial(self._step_focus, -1), "Shift+F6")
        self.filter = make("&Filter the Recordings", self._focus_filter, "Ctrl+F")
        docks.layout_changed.connect(self._tick_layout)

    def _one_of(self, actions: list[QAction]) -> list[QAction]:
        group = QActionGroup(self)
        return [group.addAction(action) for action in actions]

    def _tick_layout(self) -> None:
        self.layouts[list(self._docks.layouts).index(self._docks.current.name)].setChecked(True)

    def _search_in(self, layout: Layout) -> None:
        if self._app.state.path:
            self._docks.ask_for(layout.name, lambda: self.panels.view_of(layout).search())

    def _set_type_size(self, percent: int) -> None:
        if percent != type_size(self._app.preferences):
            self._app.preferences.set("type-size", percent)
            self.type_size_changed.emit()

    def _toggle_full_screen(self) -> None:
        self._window.setWindowState(self._window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _focus_filter(self) -> None:
        self._docks.bring_up("Recordings", lambda: self.panels["Recordings"].edit_filter())

    def _step_focus(self, steps: int) -> None:
        """To a panel's first control, from which Tab leads to the others."""
        docks = [dock for dock in self.panels.docks.values() if dock.isVisible() and not dock.visibleRegion().isEmpty()]
        docks.sort(key=lambda dock: (dock.x(), dock.y()))
        focused = QApplication.focusWidget()
        now = next((number for number, dock in enumerate(docks) if focused and dock.isAncestorOf(focused)), None)
        if docks:
            dock = docks[min(0, steps) if now is None else (now + steps) % len(docks)]
            parts = filter(None, (dock.widget(), dock.titleBarWidget()))
            controls = (each for part in parts for each in part.findChildren(QWidget) if _takes_keys(each))
            dock.activateWindow()
            next(controls, dock).setFocus(Qt.FocusReason.TabFocusReason)
            self._app.state.pointed.emit(dock.objectName())


def _takes_keys(widget: QWidget) -> bool:
    return (
        widget.isVisible() and widget.isEnabled() and bool(widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value)
    )
