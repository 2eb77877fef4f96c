"""The row of the menus, which also holds a tab for each layout."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMenuBar,
    QSizePolicy,
    QStyle,
    QStyleOptionTab,
    QTabBar,
    QWidget,
)

from mirviewer.gui.shell.docks import Docks

_LEAST_PADDING = 8


class _Tabs(QTabBar):
    def minimumTabSizeHint(self, index: int) -> QSize:
        """Where room is short, the tabs give up their padding before any is scrolled out of sight."""
        width = self.fontMetrics().horizontalAdvance(self.tabText(index)) + _LEAST_PADDING
        return QSize(width, self.tabSizeHint(index).height())

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style would cut a name to keep its padding, and in a dark theme it hardly marks the present tab."""
        with QPainter(self) as painter:
            for index in sorted(range(self.count()), key=lambda index: index == self.currentIndex()):
                self.initStyleOption(option := QStyleOptionTab(), index)
                self.style().drawControl(QStyle.ControlElement.CE_TabBarTabShape, option, painter, self)
                painter.drawText(self.tabRect(index), Qt.AlignmentFlag.AlignCenter, self.tabText(index))
            tab = self.tabRect(self.currentIndex())
            painter.fillRect(tab.adjusted(2, tab.height() - 2, -2, 0), self.palette().link())


class MenuRow(QWidget):
    def __init__(self, menus: QMenuBar, docks: Docks) -> None:
        super().__init__()
        self._docks, self._names = docks, [each.name for each in docks.tabs]
        self.tabs = _Tabs(expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Layouts")
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrow keys belong to the hits
        for place, layout in enumerate(docks.tabs):
            self.tabs.addTab(layout.name)
            self.tabs.setTabToolTip(place, f"{layout.summary} (Alt+{place + 1})")
        menus.setSizePolicy(QSizePolicy.Policy.MinimumExpanding, QSizePolicy.Policy.Preferred)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 2, 4, 0)
        row.addWidget(menus, 1, Qt.AlignmentFlag.AlignVCenter)
        row.addWidget(self.tabs, 0, Qt.AlignmentFlag.AlignBottom)
        for signal in (self.tabs.currentChanged, self.tabs.tabBarClicked):  # a click on the present one leaves its mode
            signal.connect(lambda place: docks.ask_for(self._names[place]) if place >= 0 else None)
        docks.layout_changed.connect(self._follow_layout)

    def _follow_layout(self) -> None:
        with QSignalBlocker(self.tabs):
            self.tabs.setCurrentIndex(self._names.index(self._docks.tab.name))
