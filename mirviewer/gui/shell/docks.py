"""Arranging the docks: the named layouts, and remembering what the user makes of each."""

from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QMainWindow

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.annotate import view as annotation_views
from mirviewer.gui.layouts.groove import view as groove_views
from mirviewer.gui.layouts.similar import view as neighbour_views
from mirviewer.gui.plots.time_plot import TimePlot
from mirviewer.gui.shell.layout import RECORDINGS, Column
from mirviewer.gui.shell.panels import Panels
from mirviewer.gui.shell.theme import type_size

LAYOUTS: dict[str, tuple[Column, ...]] = {
    "Browse": (
        RECORDINGS,
        Column({"Waveform": 0.125, "Spectrogram": 0.3, "Feature": 0.225, "Tempogram": 0.17, "Matching Curve": 0.18}),
        Column({"Hits": 1}, 39),
    ),
    "Compare": (
        Column({"Recordings": 0}, 34),
        Column({"Waveform": 0.135, "Match Inspector + Self-Similarity": 0.865}),
        Column({"Tempo and Loudness": 0.55, "Feature Curves + Precision and Recall": 0.45}),
        Column({"Hits": 1}, 45),
    ),
    "Rhythm": (
        RECORDINGS,
        Column(
            {"Waveform": 0.125, "Spectrogram": 0.29, "Feature": 0, "Accents": 0, "Onsets": 0.245, "Tempogram": 0.34}
        ),
        Column({"Rhythm": 1}, 39),
    ),
    "Annotate": annotation_views.COLUMNS,
    "Groove": groove_views.COLUMNS,
    "Similar": neighbour_views.COLUMNS,
}
_STEP_MS = 5
_WIDEST_SIDE = 0.26  # of the window; with large type the sides would leave no room for the pictures


class Docks(QMainWindow):
    layout_changed = Signal()

    def __init__(self, app: AppContext, panels: Panels) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self._app, self._docks = app, panels.docks
        self.current, self._type_size = "", type_size(app.preferences)
        self._is_arranged = False
        self._tidy_timer = QTimer(self, singleShot=True, interval=_STEP_MS)
        self._tidy_timer.timeout.connect(self._tidy)
        self._paint_timer = QTimer(self, singleShot=True, interval=_STEP_MS)
        self._paint_timer.timeout.connect(lambda: self.setUpdatesEnabled(True))
        for dock in self._docks.values():
            dock.setParent(self)
            dock.installEventFilter(self)
        self.reload()

    @property
    def busy(self) -> bool:
        return self._tidy_timer.isActive() or self._paint_timer.isActive()

    def switch_to(self, name: str) -> None:
        if name != self.current:
            self.remember_layout()
            self.current = name
            self._app.preferences.set("window/layout", name)
            # Arranging and painting get a turn of the event loop each, and nothing is painted half arranged.
            self.setUpdatesEnabled(False)
            if self._is_arranged and self._restore():
                self._enter()
                self.setFocus()
            else:
                self._stack_docks()
            self._tidy_timer.start()
        self.layout_changed.emit()

    def reload(self) -> None:
        remembered = self._app.preferences.get("window/layout", "")
        self.current = remembered if remembered in LAYOUTS else "Browse"
        self._stack_docks()
        self.layout_changed.emit()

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
        columns = LAYOUTS[self.current]
        for dock in self._docks.values():
            if dock.isFloating():
                dock.setFloating(False)
            self.removeDockWidget(dock)
        tops = [self._docks[column.groups[0][0]] for column in columns]
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, tops[0])
        for left, right in pairwise(tops):
            self.splitDockWidget(left, right, Qt.Orientation.Horizontal)
        shares: dict[str, float] = {}
        for column in columns:
            for above, below in pairwise(column.groups):
                self.splitDockWidget(self._docks[above[0]], self._docks[below[0]], Qt.Orientation.Vertical)
            for group, share in zip(column.groups, column.rows.values(), strict=True):
                shares |= dict.fromkeys(group, share)
                for behind in group[1:]:
                    self.tabifyDockWidget(self._docks[group[0]], self._docks[behind])
        for name, dock in self._docks.items():
            if name not in shares:  # it needs a place too, or restoring a saved state would show it
                self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.setVisible(bool(shares.get(name)))
        self._enter()
        self._is_arranged = False
        self._tidy_timer.start()

    @property
    def _preference(self) -> str:
        """Widths that suit one size of type do not suit another."""
        return f"layouts/{self.current}" + f"-{self._type_size}" * (self._type_size != 100)

    @property
    def _members(self) -> set[str]:
        return {name for column in LAYOUTS[self.current] for group in column.groups for name in group}

    def _enter(self) -> None:
        for name, dock in self._docks.items():
            dock.toggleViewAction().setVisible(name in self._members)
        self._app.enter_layout(self.current)

    def _restore(self) -> bool:
        saved = self._app.preferences.get(self._preference, "")
        if not (saved and self.restoreState(QByteArray.fromBase64(saved.encode()))):
            return False
        for name in self._docks.keys() - self._members:  # a state saved by another version may not know them
            self._docks[name].hide()
        return True

    def _arrange(self) -> None:
        """Waits until the docks are seen: sizes need the window's, and a floating dock would end up behind it."""
        self._is_arranged = True
        if not self._restore():
            self._size_docks(LAYOUTS[self.current])
        self.setFocus()  # else a text field gets the focus, and with it the keys

    def _size_docks(self, columns: tuple[Column, ...]) -> None:
        widths, heights = {}, {}
        for column in columns:
            for group, share in zip(column.groups, column.rows.values(), strict=True):
                if share:
                    self._docks[group[0]].raise_()
                    heights[group[0]] = round(share * self.height())
                    wanted = column.letters * self.fontMetrics().averageCharWidth()
                    widths[column.groups[0][0]] = min(wanted, round(_WIDEST_SIDE * self.width()))
        rest = (self.width() - sum(widths.values())) // list(widths.values()).count(0)
        widths = {name: width or rest for name, width in widths.items()}
        for sizes, orientation in ((widths, Qt.Orientation.Horizontal), (heights, Qt.Orientation.Vertical)):
            self.resizeDocks([self._docks[name] for name in sizes], list(sizes.values()), orientation)

    def _tidy(self) -> None:
        """Time panels that lie one on top of the other share the ruler of the lowest."""
        if not self._is_arranged and self.isVisible():
            self._arrange()
        if not self.updatesEnabled():
            self._paint_timer.start()
        panels = {dock: panel for dock in self._docks.values() if isinstance(panel := dock.widget(), TimePlot)}
        del panels[self._docks["Waveform"]]  # it has a scale of its own
        docked = [dock.geometry() for dock in panels if dock.isVisible() and not dock.isFloating()]
        for dock, panel in panels.items():
            own = dock.geometry()
            aligned = [other for other in docked if (other.left(), other.width()) == (own.left(), own.width())]
            panel.show_ruler(dock.isFloating() or not any(0 < other.top() - own.bottom() < 20 for other in aligned))
