"""What the user can ask for in how the window looks, and in moving about it by keyboard."""

from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QApplication, QWidget

from mirviewer.gui.base.theme import THEME_NAMES, TYPE_SIZES, type_size
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import Layout
from mirviewer.gui.shell.docks import Docks
from mirviewer.gui.shell.panels import Panels
from mirviewer.gui.widgets.buttons import action_button, make_action
from mirviewer.gui.widgets.dock import Dock


class ViewActions(QObject):
    type_size_changed = Signal()

    def __init__(self, window: QWidget, app: AppContext, panels: Panels, docks: Docks) -> None:
        super().__init__(window)
        self._window, self._app, self.panels, self._docks = window, app, panels, docks
        make = partial(make_action, self)
        self.layouts = self._one_of(
            [
                make(
                    f"{each.name} Layout",
                    partial(docks.ask_for, each.name),
                    f"Alt+{number}",
                    *_keys(each),
                    checked=False,
                )
                for number, each in enumerate(docks.tabs, 1)
            ]
        )
        self.modes = {
            mode.name: make(mode.name, partial(self._toggle_mode, tab, mode), *_keys(mode), checked=False)
            for tab in docks.tabs
            for mode in tab.modes
        }
        self.to_panels = [
            make(way.panel, partial(docks.go_to, way.name), way.key)
            for each in docks.tabs
            for way in each.ways
            if way.key and way.panel
        ]
        for name, action in self.modes.items():
            action.setToolTip(f"{docks.layouts[name].summary} ({action.shortcut().toString()})")
        panels.added.connect(self._add_mode_buttons)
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
        self.layouts[self._docks.tabs.index(self._docks.tab)].setChecked(True)
        for name, action in self.modes.items():
            action.setChecked(name == self._docks.current.name)

    def _toggle_mode(self, tab: Layout, mode: Layout) -> None:
        self._docks.ask_for((tab if self._docks.current is mode else mode).name)

    def _add_mode_buttons(self, dock: Dock) -> None:
        for name, action in self.modes.items():
            if (button := self._docks.layouts[name].button) and button[0] == dock.objectName():
                dock.add_button(action_button(button[1], action))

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


def _keys(layout: Layout) -> list[str]:
    return [way.key for way in layout.ways if not way.panel]
