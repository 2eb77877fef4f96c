"""Arranging the docks: the named layouts, and remembering what the user makes of each."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QMainWindow

from mirviewer.gui.base.theme import type_size
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import DockColumn, Layout, LayoutView, layout_named
from mirviewer.gui.shell.panels import Panels
from mirviewer.gui.widgets.dock import Dock

_STEP_MS, _POLL_MS = 5, 100
_WIDEST_SIDE = 0.26  # of the window; with large type the sides would leave no room for the pictures
_LARGER_SCREEN = 1.15
_TALLEST = 5000  # pixels, whatever a damaged state says
_LATE_PANEL = "Picture of a Plug-in"  # arrangements that were saved before it existed still hold
_HEIGHT_BYTES = slice(21, 25)  # of the first dock area, in what `saveState` gives


class Docks(QMainWindow):
    layout_changed = Signal()

    def __init__(self, app: AppContext, panels: Panels, layouts: Sequence[Layout]) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self.tabs = tuple(layouts)
        self.layouts = {each.name: each for layout in layouts for each in (layout, *layout.modes)}
        self.current = self._wanted = layouts[0]
        self.view: LayoutView | None = None
        self._app, self._panels, self._docks = app, panels, panels.docks
        self._type_size, self._is_arranged = type_size(app.preferences), False
        self._tidy_timer = QTimer(self, singleShot=True, interval=_STEP_MS)
        self._tidy_timer.timeout.connect(self._tidy)
        self._paint_timer = QTimer(self, singleShot=True, interval=_STEP_MS)
        self._paint_timer.timeout.connect(self._paint)
        self._insisted = ""
        self._steps: Iterator[object] = iter(())
        self._step_timer = QTimer(self, interval=1)
        self._step_timer.timeout.connect(self._step)
        app.preferences.portable_keys.update(key for layout in self.layouts.values() for key in layout.saved)
        app.preferences.replaced.connect(self.reload)
        panels.added.connect(self._adopt)

    @property
    def busy(self) -> bool:
        return any(timer.isActive() for timer in (self._step_timer, self._tidy_timer, self._paint_timer))

    @property
    def tab(self) -> Layout:
        """The present layout, or the one of which it is a mode."""
        return next(each for each in self.tabs if self.current in (each, *each.modes))

    def go_to(self, name: str, then: Callable[[], None] = lambda: None) -> None:
        """By any of its names; to the first layout if there is none of that name."""
        layout, panel = layout_named(self.tabs, name) or (self.tabs[0], "")

        def arrive() -> None:
            then()
            if panel:
                self._docks[panel].bring_up()

        self.ask_for(layout.name, arrive)

    def insist_on(self, name: str) -> None:
        """Until all that is being opened is there, no workspace, score or search leads away from it."""
        self._insisted = name
        self.go_to(name)
        self._stop_insisting()

    def _stop_insisting(self, idle_polls: int = 0) -> None:
        app = self._app
        if idle_polls > 1:
            self._insisted = ""
        else:
            is_opening = app.workspaces.busy or app.opener.busy or app.searcher.busy or app.scores.busy
            QTimer.singleShot(_POLL_MS, self, partial(self._stop_insisting, 0 if is_opening else idle_polls + 1))

    def ask_for(self, name: str, then: Callable[[], None] = lambda: None) -> None:
        """As `switch_to`, over several turns of the event loop, so that the window goes on answering."""

        def steps() -> Iterator[object]:
            yield from self._panels.preparing(self.layouts[name])
            self.switch_to(name)
            while not self._is_arranged and self._tidy_timer.isActive():  # arranging takes the focus
                yield name
            then()

        self._app.jobs.hold(self.view is not None and name != self.current.name)
        self._wanted, self._steps = self.layouts[name], steps()
        self._step_timer.start()

    def switch_to(self, name: str) -> None:
        if name != self.current.name or self.view is None:
            self.remember_layout()
            self._app.preferences.set("window/layout", name)
            # Arranging and painting get a turn of the event loop each, and nothing is painted half arranged.
            self.setUpdatesEnabled(False)
            self._enter(self.layouts[name])
            if self._is_arranged and self._restore():
                self.setFocus()
                self._panels.view_of(self.current).arranged()
            else:
                self._stack_docks()
            self._tidy_timer.start()

    def bring_up(self, name: str, then: Callable[[], None]) -> None:
        """A panel, in the first layout that has it unless the present one does."""

        def show() -> None:
            self._docks[name].bring_up()
            then()

        if self._insisted and name not in self._wanted.panels:
            return
        if name in self.current.panels and not self._step_timer.isActive():
            show()
        else:
            self.ask_for(
                next(each.name for each in (self._wanted, *self.layouts.values()) if name in each.panels), show
            )

    def reload(self) -> None:
        """As the preferences have it, whatever the present arrangement."""
        self._is_arranged = False  # and so it is not remembered over theirs
        name = self._insisted or self._app.preferences.get("window/layout", "")
        self.go_to(name, self._stack_anew if self.view else lambda: None)

    def _stack_anew(self) -> None:
        self._stack_docks()
        if self.isVisible():
            self._arrange()

    def remember_layout(self) -> None:
        if self._is_arranged:
            self._app.preferences.set(self._preference, bytes(self.saveState().toBase64().data()).decode())

    def reset_layout(self) -> None:
        self._app.preferences.set(self._preference, "")
        self._stack_docks()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.Hide):
            self._tidy_timer.start()
        return False

    def _stack_docks(self) -> None:
        columns = self.current.columns
        for dock in self._docks.values():
            if dock.isFloating():
                dock.setFloating(False)
            self.removeDockWidget(dock)
        tops = [self._docks[column.groups[0][0]] for column in columns]
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, tops[0])
        for left, right in pairwise(tops):
            self.splitDockWidget(left, right, Qt.Orientation.Horizontal)
        for column in columns:
            for above, below in pairwise(column.groups):
                self.splitDockWidget(self._docks[above[0]], self._docks[below[0]], Qt.Orientation.Vertical)
            for group in column.groups:
                for behind in group[1:]:
                    self.tabifyDockWidget(self._docks[group[0]], self._docks[behind])
        for name, dock in self._docks.items():
            if name not in self.current.panels:  # it needs a place too, or restoring a saved state would show it
                self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.setVisible(any(name in column.open for column in columns))
        self._is_arranged = False
        self._tidy_timer.start()

    @property
    def _preference(self) -> str:
        """Widths that suit one size of type do not suit another."""
        return f"layouts/{self.current.name.replace(' ', '-')}" + f"-{self._type_size}" * (self._type_size != 100)

    def _step(self) -> None:
        if next(self._steps, None) is None:
            self._step_timer.stop()
            self._tidy_timer.start()

    def _paint(self) -> None:
        self.setUpdatesEnabled(True)
        if not self._step_timer.isActive():
            QTimer.singleShot(_STEP_MS, self._app.jobs, partial(self._app.jobs.hold, False))

    def _adopt(self, dock: Dock) -> None:
        dock.hide()
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        dock.installEventFilter(self)
        dock.opened.connect(self._make_room)

    def _make_room(self, dock: Dock) -> None:
        """For one that was closed. Qt would give it the least that it can do with."""
        for column in self.current.columns:
            for group, share in zip(column.groups, column.rows.values(), strict=True):
                if dock.objectName() in group and sum(not self._docks[name].isHidden() for name in group) == 1:
                    self.resizeDocks([dock], [round(share * self.height())], Qt.Orientation.Vertical)
                    if width := self._width_of(column):
                        self.resizeDocks([dock], [width], Qt.Orientation.Horizontal)

    def _enter(self, layout: Layout) -> None:
        self._wanted = layout
        former, self.current, self.view = self.view, layout, self._panels.view_of(layout)
        if former and former is not self.view:
            former.set_active(False)
        self._app.annotator.enter_layout(layout.lanes)
        self.view.set_active(True)
        self.layout_changed.emit()

    def _restore(self) -> bool:
        saved = self._app.preferences.get(self._preference, "")
        state, size = QByteArray.fromBase64(saved.encode()), self.size()
        unknown = {name for name in self.current.panels if name.encode("utf-16-be") not in bytes(state.data())}
        if not unknown <= {_LATE_PANEL}:
            return False  # the layout had other panels then
        # A state does not know the docks that were built after it was saved, and would be squeezed to fit them in.
        for name in self._docks.keys() - set(self.current.panels):
            self._docks[name].hide()
        # At the height that it was saved at, or one panel would get all that the window has gained or lost since.
        saved_height = min(int.from_bytes(bytes(state.data())[_HEIGHT_BYTES]), _TALLEST)
        self.resize(size.width(), saved_height)
        is_restored = self.restoreState(state)
        for name in self._docks.keys() - set(self.current.panels):  # another version's state may show them
            self._docks[name].hide()
        if is_restored and unknown:
            self.removeDockWidget(self._docks[_LATE_PANEL])
            self.splitDockWidget(self._docks["Lanes"], self._docks[_LATE_PANEL], Qt.Orientation.Vertical)
            self._docks[_LATE_PANEL].hide()
        self.resize(size)
        if is_restored and saved_height > _LARGER_SCREEN * size.height():
            self._widen_sides()
        return is_restored

    def _widen_sides(self) -> None:
        """On a smaller screen they have shrunk with the window, but their text has not."""
        widths = {self._docks[column.groups[0][0]]: self._width_of(column) for column in self.current.columns}
        if narrow := [dock for dock, width in widths.items() if dock.width() < width and not dock.isFloating()]:
            self.resizeDocks(narrow, [widths[dock] for dock in narrow], Qt.Orientation.Horizontal)

    def _width_of(self, column: DockColumn) -> int:
        """0 for one that takes the rest."""
        return min(column.letters * self.fontMetrics().averageCharWidth(), round(_WIDEST_SIDE * self.width()))

    def _arrange(self) -> None:
        """Waits until the docks are seen: sizes need the window's, and a floating dock would end up behind it."""
        self._is_arranged = True
        if not self._restore():
            self._size_docks(self.current.columns)
        if self.view:
            self.view.arranged()
        self.setFocus()  # else a text field gets the focus, and with it the keys

    def _size_docks(self, columns: tuple[DockColumn, ...]) -> None:
        widths, heights = {}, {}
        for column in columns:
            for group, share in zip(column.groups, column.rows.values(), strict=True):
                if share and group[0] in column.open:
                    self._docks[group[0]].raise_()
                    heights[group[0]] = round(share * self.height())
                    widths[column.groups[0][0]] = self._width_of(column)
        rest = (self.width() - sum(widths.values())) // list(widths.values()).count(0)
        widths = {name: width or rest for name, width in widths.items()}
        for sizes, orientation in ((widths, Qt.Orientation.Horizontal), (heights, Qt.Orientation.Vertical)):
            self.resizeDocks([self._docks[name] for name in sizes], list(sizes.values()), orientation)

    def _tidy(self) -> None:
        if self.view and not self._is_arranged and self.isVisible():
            self._arrange()
        self._paint_timer.start()
        for dock in self._docks.values() if self.isVisible() else ():  # behind the welcome page all would get rulers
            dock.fit_among(self._docks.values())
