from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenuBar

from mirviewer.gui.layouts import LAYOUTS
from mirviewer.gui.shell.tabs import MenuRow


class Docks(QObject):
    layout_changed = Signal()
    tabs = LAYOUTS


def test_in_a_narrow_row_the_tabs_give_way_to_the_menus_and_all_stay_in_sight(qtbot):
    menus = QMenuBar(nativeMenuBar=False)
    for title in ("File", "Edit", "View", "Search", "Playback", "Harmony", "Help"):
        menus.addMenu(title)
    qtbot.addWidget(row := MenuRow(menus, Docks()))
    row.setFixedWidth(row.sizeHint().width() - 12 * len(LAYOUTS))
    row.show()
    assert menus.width() >= menus.sizeHint().width()
    assert row.tabs.tabRect(len(LAYOUTS) - 1).right() < row.tabs.width() < row.tabs.sizeHint().width()
