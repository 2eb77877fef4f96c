import re
from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from mirviewer.gui.help.dialogs import ShortcutSheet
from mirviewer.gui.layouts import LAYOUTS
from mirviewer.gui.widgets.menus import submenu_of
from tests.support.user import lists_below

CONTROL = Qt.KeyboardModifier.ControlModifier


def entries(menu):
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions() if action.text()}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.name)
def test_no_key_has_two_meanings_and_the_sheet_has_them_all(start, layout):
    user = start()
    user.press(Qt.Key.Key_F1)
    user.window.docks.switch_to(layout.name)
    titles = [action.iconText() for action in user.window.menus.actions()]
    assert titles == ["File", "Edit", "View", "Search", "Playback", layout.name, "Help"]
    lists = list(lists_below(user.window.menus.actions()))
    everywhere = {
        action for each in lists for action in each if action.shortcutContext() == Qt.ShortcutContext.WindowShortcut
    }
    keys = Counter(key.toString() for action in everywhere for key in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    for actions in lists:
        letters = Counter(found[1].lower() for action in actions if (found := re.search("&(.)", action.text())))
        assert max(letters.values(), default=1) == 1, [action.text() for action in actions]

    tree = user.window.findChild(ShortcutSheet).tree
    groups = map(tree.topLevelItem, range(tree.topLevelItemCount()))
    listed = {
        key for group in groups for row in range(group.childCount()) for key in group.child(row).text(1).split("  or  ")
    }
    assert set(keys) <= listed


def test_the_main_job_by_keyboard_alone(user):
    user.press(Qt.Key.Key_F, CONTROL)
    user.type(QApplication.focusWidget(), "slower")
    user.press(Qt.Key.Key_Return)
    user.settle()
    user.press(Qt.Key.Key_G, CONTROL)
    user.type(QApplication.focusWidget(), "0:08")
    user.press(Qt.Key.Key_Return)
    user.settle()
    assert (user.state.result.query.file.name[0], user.state.selection) == ("c", (8, 28))
    user.press(Qt.Key.Key_Down)
    assert (user.state.path.name[0] in "ab", user.state.playing) == (True, True)
    visited = set()
    for _ in range(7):
        user.press(Qt.Key.Key_F6)
        visited |= {name for name, dock in user.panels.docks.items() if dock.isAncestorOf(QApplication.focusWidget())}
    assert visited == {name for column in LAYOUTS[0].columns for name in column.rows}


def test_a_panels_controls_are_in_the_menu(user):
    panel = submenu_of(entries(user.window.menus.panel_controls)["Feature"])
    controls = entries(panel)
    assert {"Settings", "What am I looking at?"} < set(controls)
    entries(submenu_of(controls["Chroma"]))["CENS"].trigger()
    assert user.app.features.viewed.name == "cens"
