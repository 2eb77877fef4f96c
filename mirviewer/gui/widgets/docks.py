"""Arranging the docks: the named layouts, and remembering what the user makes of each."""

from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QMainWindow

from mirviewer.gui.plots.time_plot import TimePlot
from mirviewer.gui.widgets.panel_docks import Panels
from mirviewer.gui.workbench import Workbench


@dataclass(frozen=True)
class Layout:
    """Between the recordings on the left and one dock on the right, a stack of docks with their shares of height."""

    stack: dict[str, float]
    right: str
    closed: tuple[str, ...]  # in the stack, for the View menu to open


LAYOUTS = {
    "Browse": Layout(
        {"Waveform": 0.125, "Spectrogram": 0.30, "Chroma": 0.225, "Tempogram": 0.17, "Matching Curve": 0.18}, "Hits", ()
    ),
    "Rhythm": Layout(
        {"Waveform": 0.125, "Spectrogram": 0.29, "Chroma": 0.2, "Accents": 0.2, "Onsets": 0.245, "Tempogram": 0.34},
        "Rhythm",
        ("Chroma", "Accents"),
    ),
}
_SIDE_WIDTHS_IN_LETTERS = (34, 39)


class Docks(QMainWindow):
    layout_changed = Signal()

    def __init__(self, bench: Workbench, panels: Panels) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setDockOptions(QMainWindow.DockOption.AllowNestedDocks | QMainWindow.DockOption.AllowTabbedDocks)
        self._bench, self._docks = bench, panels.docks
        remembered = bench.preferences.get("window/layout", "")
        self.current = remembered if remembered in LAYOUTS else "Browse"
        self._is_arranged = False
        self._tidy_timer = QTimer(self, singleShot=True, interval=0)
        self._tidy_timer.timeout.connect(self._tidy)
        for dock in self._docks.values():
            dock.setParent(self)
            dock.installEventFilter(self)
        self._stack_docks()

    def switch_to(self, name: str) -> None:
        if name != self.current:
            self.remember_layout()
            self.current = name
            self._bench.preferences.set("window/layout", name)
            self._stack_docks()
            self._tidy()
        self.layout_changed.emit()

    def remember_layout(self) -> None:
        if self._is_arranged:
            self._bench.preferences.set(f"layouts/{self.current}", bytes(self.saveState().toBase64().data()).decode())

    def reset_layout(self) -> None:
        self._bench.preferences.set(f"layouts/{self.current}", "")
        self._stack_docks()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.Hide):
            self._tidy_timer.start()
        return False

    def _stack_docks(self) -> None:
        layout = LAYOUTS[self.current]
        members = ["Recordings", *layout.stack, layout.right]
        left, *stack, right = (self._docks[name] for name in members)
        for dock in self._docks.values():
            dock.setFloating(False)
            self.removeDockWidget(dock)
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, left)
        self.splitDockWidget(left, stack[0], Qt.Orientation.Horizontal)
        self.splitDockWidget(stack[0], right, Qt.Orientation.Horizontal)
        for above, below in pairwise(stack):
            self.splitDockWidget(above, below, Qt.Orientation.Vertical)
        for name, dock in self._docks.items():
            if name not in members:  # it needs a place too, or restoring a saved state would show it
                self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
            dock.setVisible(name in members and name not in layout.closed)
            dock.toggleViewAction().setVisible(name in members)
        self._bench.set_rhythm_active(self.current == "Rhythm")
        self._is_arranged = False
        self._tidy_timer.start()

    def _arrange(self) -> None:
        """Waits until the docks are seen: sizes need the window's, and a floating dock would end up behind it."""
        self._is_arranged = True
        saved = self._bench.preferences.get(f"layouts/{self.current}", "")
        if not (saved and self.restoreState(QByteArray.fromBase64(saved.encode()))):
            self._size_docks(LAYOUTS[self.current])
        self.setFocus()  # else a text field gets the focus, and with it the keys

    def _size_docks(self, layout: Layout) -> None:
        left, right = (letters * self.fontMetrics().averageCharWidth() for letters in _SIDE_WIDTHS_IN_LETTERS)
        widths = {"Recordings": left, "Waveform": self.width() - left - right, layout.right: right}
        heights = {
            name: round(share * self.height()) for name, share in layout.stack.items() if name not in layout.closed
        }
        for sizes, orientation in ((widths, Qt.Orientation.Horizontal), (heights, Qt.Orientation.Vertical)):
            self.resizeDocks([self._docks[name] for name in sizes], list(sizes.values()), orientation)

    def _tidy(self) -> None:
        """Time panels that lie one on top of the other share the ruler of the lowest."""
        if not self._is_arranged and self.isVisible():
            self._arrange()
        panels = {dock: panel for dock in self._docks.values() if isinstance(panel := dock.widget(), TimePlot)}
        del panels[self._docks["Waveform"]]  # it has a scale of its own
        docked = [dock.geometry() for dock in panels if dock.isVisible() and not dock.isFloating()]
        for dock, panel in panels.items():
            own = dock.geometry()
            aligned = [other for other in docked if (other.left(), other.width()) == (own.left(), own.width())]
            panel.show_ruler(dock.isFloating() or not any(0 < other.top() - own.bottom() < 20 for other in aligned))
