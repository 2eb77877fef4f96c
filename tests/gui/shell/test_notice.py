from PySide6.QtCore import QPoint, Qt

from mirviewer.gui.shell import notice


def test_a_notice_moves_nothing_and_only_good_news_leaves(user, monkeypatch):
    def places():
        user.settle()
        return [(dock.mapToGlobal(QPoint()), dock.size()) for dock in user.panels.docks.values()]

    monkeypatch.setattr(notice, "_SHOWN_MS", 20)
    monkeypatch.setattr(notice, "_MS_PER_LETTER", 0)
    before, shown = places(), user.window.notice
    user.state.tell("Exported")
    assert shown.isVisible()
    user.wait(shown.isHidden)

    user.state.tell("Exported")
    user.state.tell("Exported", ["It lacks " + "a great deal " * 40] * 12)
    user.qtbot.wait(100)
    assert (shown.isVisible(), places()) == (True, before)
    assert shown.label.text().endswith("And 6 more.")
    assert shown.parentWidget().rect().contains(shown.geometry())

    foot = user.window.centralWidget().geometry().bottom()
    user.wait(lambda: shown.y() > foot)  # folded, and clear of the panels
    user.click(shown.more)
    assert (shown.label.isVisible(), shown.y() < foot) == (True, True)
    user.state.undo_offered.emit("A short one.")
    assert (shown.y() > foot, shown.more.isVisible()) == (True, False)


def test_delete_says_what_it_did_and_offers_undo(user):
    recordings, shown = user.panels["Recordings"].list, user.window.notice
    user.click_row(recordings, 3)
    user.press(Qt.Key.Key_Delete)
    user.settle()
    assert (shown.label.text(), len(user.rows(recordings))) == ("Took “d-other” off the list. No file was deleted.", 4)
    user.click(shown.undo)
    user.settle()
    assert (shown.isVisible(), len(user.rows(recordings))) == (False, 5)

    user.click_row(recordings, 3)
    user.press(Qt.Key.Key_Delete)
    user.settle()
    user.press(Qt.Key.Key_Semicolon)
    assert not shown.isVisible()  # its button would now take back the point
