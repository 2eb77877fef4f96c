import re
from collections import Counter

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.help.dialogs import ShortcutSheet
from mirviewer.gui.layouts import LAYOUTS
from mirviewer.gui.widgets.menus import submenu_of
from tests.support.user import lists_below

CONTROL = Qt.KeyboardModifier.ControlModifier


def entries(menu):
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions() if action.text()}


@pytest.mark.parametrize(
    "layout", [each for tab in LAYOUTS for each in (tab, *tab.modes)], ids=lambda layout: layout.name
)
def test_no_key_has_two_meanings_and_the_sheet_has_them_all(start, layout):
    user = start()
    user.press(Qt.Key.Key_F1)
    user.window.docks.switch_to(layout.name)
    titles = [action.iconText() for action in user.window.menus.actions()]
    assert titles == ["File", "Edit", "View", "Search", "Playback", layout.name, "Help"]
    menus = map(submenu_of, user.window.menus.actions())
    assert sum(bool(action.text()) for menu in menus for action in menu.actions()) <= 50
    lists = list(lists_below(user.window.menus.actions()))
    everywhere = {
        action for each in lists for action in each if action.shortcutContext() == Qt.ShortcutContext.WindowShortcut
    }
    keys = Counter(key.toString() for action in everywhere for key in action.shortcuts())
    keys -= Counter(["Y", "Del"] * (layout.name == "Score"))  # of a note or of a lane's items, never chosen together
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
    for _ in range(8):
        user.press(Qt.Key.Key_F6)
        visited |= {name for name, dock in user.panels.docks.items() if dock.isAncestorOf(QApplication.focusWidget())}
    assert visited == {name for column in LAYOUTS[0].columns for name in column.open}


def test_a_panels_controls_are_in_the_menu(user):
    panel = submenu_of(entries(user.window.menus.panel_controls)["Feature"])
    controls = entries(panel)
    assert {"Settings", "What am I looking at?"} < set(controls)
    entries(submenu_of(controls["Chroma"]))["CENS"].trigger()
    assert user.app.features.viewed.name == "cens"


def test_any_command_is_found_by_its_name(user):
    box = user.window.menus.command_box

    def run(text):
        user.press(Qt.Key.Key_K, CONTROL)
        user.wait(lambda: not box.busy)
        user.type(box.field, text)
        QTest.keyClick(box.field, Qt.Key.Key_Return)
        user.settle()
        user.window.activateWindow()
        user.wait(user.window.isActiveWindow)

    run("by feature cens")
    assert user.window.toolbar.feature.currentText() == "CENS"
    run("sound the ch")
    user.wait(lambda: user.app.transport.player.mixer.chords)
    assert user.window.docks.current.name == "Harmony"
    run("precision")
    assert user.panels.docks["Precision and Recall"].isVisible()


def test_the_toolbar_offers_few_features_and_the_others_on_request(user):
    box = user.window.toolbar.feature
    assert user.rows(box) == ["Harmony", "Notes, in their octave", "Timbre", "More…"]
    box.activated.emit(3)
    assert (box.count(), user.app.features.searched.name) == (len(FEATURES), "robust")
    box.activated.emit(box.findData("amplitude"))
    assert user.rows(box)[3:] == ["Amplitude", "More…"]
