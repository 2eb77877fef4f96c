"""The row of the menus, which also holds a tab for each layout."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QMenuBar, QSizePolicy, QTabBar, QWidget

from mirviewer.gui.shell.docks import Docks


class _Tabs(QTabBar):
    def paintEvent(self, event: QPaintEvent) -> None:
        """In a dark theme the style alone hardly marks the present tab."""
        super().paintEvent(event)
        tab = self.tabRect(self.currentIndex())
        with QPainter(self) as painter:
            painter.fillRect(tab.adjusted(2, tab.height() - 2, -2, 0), self.palette().link())


class MenuRow(QWidget):
    def __init__(self, menus: QMenuBar, docks: Docks) -> None:
        super().__init__()
        self._docks, self._names = docks, list(docks.layouts)
        self.tabs = _Tabs(expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Layouts")
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrow keys belong to the hits
        for place, layout in enumerate(docks.layouts.values()):
            self.tabs.addTab(layout.name)
            self.tabs.setTabToolTip(place, f"{layout.summary} (Ctrl+{place + 1})")
        menus.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 4, 0)
        row.addWidget(menus, 1, Qt.AlignmentFlag.AlignVCenter)
        row.addWidget(self.tabs, 0, Qt.AlignmentFlag.AlignBottom)
        self.tabs.currentChanged.connect(lambda place: docks.ask_for(self._names[place]))
        docks.layout_changed.connect(self._follow_layout)

    def _follow_layout(self) -> None:
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(self._names.index(self._docks.current.name))
