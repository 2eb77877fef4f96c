from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from mirviewer.gui.lanes.exchange.transfer_dialog import TransferDialog


def test_works_are_listed_when_asked_for_and_decisions_can_be_undone_and_last(start, user):
    view, works = user.panels["Recordings"].list, user.app.works
    assert not works.is_known
    user.choose("Recordings by Work")
    user.settle()
    a, b, c, d, e = "a-original", "b-faster-higher", "c-slower-detuned", "d-other", "e-another"
    assert user.rows(view)[1:] == [a, b, c, "Other recordings", d, e]
    key = works.works[0].key

    user.click_row(view, 0)
    user.choose("Rename the Work")
    dialog = user.window.findChild(QInputDialog)
    dialog.setTextValue("Triads")
    dialog.accept()
    user.settle()
    user.click_row(view, 2)
    user.choose("Split Off")
    user.settle()
    assert user.rows(view)[:5] == ["Triads", a, c, b, b]
    user.state.history.undo()
    user.settle()
    user.click_row(view, 1)
    user.choose("Take Out")
    user.settle()
    decided = ["Triads", b, c, "Other recordings", a, d, e]
    assert user.rows(view) == decided

    user.window.close_unasked()
    again = start()
    assert (again.rows(again.panels["Recordings"].list), again.app.works.works[0].key) == (decided, key)
    carry = TransferDialog(again.window, again.app, again.app.works.works[0].members[0].recording)
    first = carry.list.model().index(0).data(Qt.ItemDataRole.DisplayRole)
    assert first.endswith("(same work)")
