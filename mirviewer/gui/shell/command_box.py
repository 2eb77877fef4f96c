"""Finding any command or panel by its name."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QHeaderView,
    QLineEdit,
    QMenuBar,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import Layout
from mirviewer.gui.shell.docks import Docks
from mirviewer.gui.shell.panels import Panels
from mirviewer.gui.widgets.menus import submenu_of

_Key = Qt.Key
_MOST_ROWS, _POLL_MS = 40, 50


class Command(NamedTuple):
    name: str
    place: str  # in the menus
    keys: str
    run: Callable[[], None]
    is_possible: bool = True


class CommandBox(QFrame):
    """The commands of layouts that have not been entered come in while it is open."""

    def __init__(self, window: QWidget, app: AppContext, menus: QMenuBar, docks: Docks, panels: Panels) -> None:
        super().__init__(window, Qt.WindowType.Popup, frameShape=QFrame.Shape.StyledPanel)
        self._window, self._app, self._menus, self._docks, self._panels = window, app, menus, docks, panels
        self._commands: list[Command] = []
        self.found: list[Command] = []
        self.field = QLineEdit(placeholderText="Type the name of a command or a panel")
        self.list = QTreeWidget(columnCount=3)
        self.list.setHeaderHidden(True)
        self.list.setRootIsDecorated(False)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        header = self.list.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        layout = QVBoxLayout(self)
        layout.addWidget(self.field)
        layout.addWidget(self.list)
        self.field.installEventFilter(self)
        self.field.textChanged.connect(self._narrow)
        self.list.itemClicked.connect(self._run)
        self._steps: Iterator[object] = iter(())
        self._step_timer = QTimer(self, interval=1)
        self._step_timer.timeout.connect(self._step)

    @property
    def busy(self) -> bool:
        return self._step_timer.isActive()

    def open(self) -> None:
        window, metrics = self._window, self.fontMetrics()
        self.resize(min(100 * metrics.averageCharWidth(), window.width()), min(22 * metrics.height(), window.height()))
        self.move(window.mapToGlobal(QPoint((window.width() - self.width()) // 2, window.height() // 10)))
        self.field.clear()
        self._gather()
        self.show()
        self.field.setFocus()
        self._steps = (step for layout in self._docks.layouts.values() for step in self._panels.preparing(layout))
        self._step_timer.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            if event.key() in (_Key.Key_Return, _Key.Key_Enter):
                self._run()
                return True
            if event.key() in (_Key.Key_Up, _Key.Key_Down, _Key.Key_PageUp, _Key.Key_PageDown):
                return QApplication.sendEvent(self.list, event)
        return False

    def _step(self) -> None:
        if self.isHidden() or next(self._steps, None) is None:
            self._step_timer.stop()
            if not self.isHidden():
                self._gather()

    def _gather(self) -> None:
        docks, commands = self._docks, self._walk(self._menus.actions(), "", None)
        for layout in docks.layouts.values():
            if layout is not docks.current and (view := self._panels.views.get(layout.name)):
                commands |= self._walk([each for group in view.menu for each in group], layout.name, layout, commands)
        listed = list(commands.values())
        names = {each.name for each in listed}
        for layout in docks.layouts.values():
            for name in (each for each in layout.panels if each not in names):
                names.add(name)
                listed.append(Command(name, f"Panel in {layout.name}", "", partial(docks.bring_up, name, lambda: None)))
        self._commands = listed
        self._narrow()

    def _walk(
        self, actions: Iterable[QAction], place: str, layout: Layout | None, known: Iterable[QAction] = ()
    ) -> dict[QAction, Command]:
        found: dict[QAction, Command] = {}
        for action in (each for each in actions if each.text() and each not in known):
            menu, name = submenu_of(action), _plain(action.text())
            if menu and menu.property("listing") != "slow":
                menu.aboutToShow.emit()
                found |= self._walk(menu.actions(), " ▸ ".join(filter(None, (place, name))), layout, {*known, *found})
            else:
                keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
                run = partial(self._trigger, action)
                run = partial(self._docks.ask_for, layout.name, run) if layout else run
                found.setdefault(action, Command(name, place, keys, run, bool(layout) or action.isEnabled()))
        return found

    def _narrow(self) -> None:
        """Every word must occur. Names that begin with them come first, then those that hold them."""
        text, former = _folded(self.field.text()).strip(), self.list.currentItem()
        chosen = (former.text(0), former.text(1)) if former and self.list.currentIndex().row() else None

        def rank(command: Command) -> tuple[bool, bool, bool, int]:
            name = _folded(command.name)
            is_elsewhere = not all(word in name for word in text.split())
            return is_elsewhere, not command.is_possible, not name.startswith(text), len(name) if text else 0

        fitting = (e for e in self._commands if all(word in _folded(f"{e.name} {e.place}") for word in text.split()))
        self.found = sorted(fitting, key=rank)[:_MOST_ROWS]
        self.list.clear()
        dim = self.palette().placeholderText()
        for number, command in enumerate(self.found):
            row = QTreeWidgetItem(self.list, list(command[:3]))
            for column in (1, 2) if command.is_possible else (0, 1, 2):
                row.setForeground(column, dim)
            if number == 0 or command[:2] == chosen:
                self.list.setCurrentItem(row)

    def _run(self) -> None:
        if self.found:
            command = self.found[max(0, self.list.currentIndex().row())]
            self.hide()
            command.run()

    def _trigger(self, action: QAction) -> None:
        """In a layout just entered, it may have to wait for what it acts on."""
        if not action.isEnabled() and self._app.busy:
            QTimer.singleShot(_POLL_MS, action, partial(self._trigger, action))
        elif not action.isEnabled():
            self._app.state.noticed.emit(f"“{_plain(action.text())}” has nothing to act on at the moment.")
        elif menu := submenu_of(action):
            menu.popup(self.pos())
        else:
            action.trigger()


def _folded(text: str) -> str:
    """So that "plugin" finds "Plug-in"."""
    return text.casefold().replace("-", "")


def _plain(text: str) -> str:
    return text.partition("\t")[0].replace("&&", "\0").replace("&", "").replace("\0", "&")
