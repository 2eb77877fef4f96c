import sys

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLabel

import mirviewer
from mirviewer.gui.plugins.dialog import PluginDialog
from mirviewer.gui.plugins.picture import NAME
from tests.support.music import sine, write
from tests.support.plugins import clicks, examples, install_odd_plugin


@pytest.fixture
def user(start, tmp_path):
    user = start()
    user.open(write(tmp_path / "clicks.wav", clicks()))
    user.notices = []
    user.state.noticed.connect(user.notices.append)
    return user


def dialog_for(user, words=""):
    user.choose("Run Plug-in")
    user.settle()
    (dialog,) = (each for each in user.window.findChildren(PluginDialog) if each.isVisible())
    dialog.filter.setText(words)
    return dialog


def run(user, dialog):
    dialog.run_button.click()
    user.settle()
    return [each.layer for each in user.app.layers.of(user.state.recording)]


@examples
def test_a_result_is_a_layer_that_is_saved_and_can_be_undone(user):
    (onsets,) = run(user, dialog_for(user, "percussion"))
    assert (onsets.name, len(onsets.items)) == ("Onsets (Simple Percussion Onset Detector)", 5)
    assert list(mirviewer.get_layers(user.state.path)) == [onsets]
    assert not user.app.annotator.store.current.is_curve

    dialog = dialog_for(user)
    dialog.page.parameters.editors["sensitivity"].setValue(0)
    assert run(user, dialog) == [onsets]
    assert "found nothing" in user.notices[-1]

    dialog = dialog_for(user)
    assert dialog.page.parameters.settings == {"sensitivity": 0}
    dialog.page.output.setCurrentIndex(1)
    assert len(run(user, dialog)) == 2
    assert user.app.annotator.store.current.is_curve
    user.choose("Undo")
    assert [each.layer for each in user.app.layers.of(user.state.recording)] == [onsets]


@examples
def test_a_dense_output_is_a_picture_of_that_recording(user, tmp_path):
    dock, panel = user.panels.docks[NAME], user.panels[NAME]
    assert dock.isHidden()
    assert run(user, dialog_for(user, "power spectrum")) == []
    assert (dock.isVisible(), dock.heading.text(), panel.message) == (True, "Simple Power Spectrum", "")
    assert panel.name_levels(0, 255)[1].endswith("(log.)")
    assert panel.describe(QPointF(user.point(panel, 1))).startswith("0:01.00")

    dock.extra.click()
    user.window.findChild(QFileDialog).fileSelected.emit(str(tmp_path / "values.npz"))
    user.settle()
    assert len(np.load(tmp_path / "values.npz")["values"]) == 513

    user.open(write(tmp_path / "other.wav", sine(220, 3)))
    assert (panel.image, dock.heading.text()) == (None, NAME)


def test_a_crash_leaves_another_run_alone_and_a_hang_is_cancelled(user, tmp_path, monkeypatch):
    install_odd_plugin(tmp_path, monkeypatch)
    for fault in ("Hang", "Crash", "None"):
        user.choose("Run Plug-in")
        (dialog,) = (each for each in user.window.findChildren(PluginDialog) if each.isVisible())
        user.wait(lambda dialog=dialog: dialog.page)
        dialog.page.parameters.editors["fault"].setCurrentText(fault)
        dialog.run_button.click()
    user.wait(lambda: user.notices and user.app.layers.of(user.state.recording))
    assert user.notices == [f"{user.state.path}: the plug-in <b>Odd</b> & Co crashed."]
    user.app.cancel_work()
    user.settle()
    assert len(user.app.layers.of(user.state.recording)) == 1


def test_the_dialog_keeps_text_plain_and_names_what_is_wrong(user, tmp_path, monkeypatch):
    install_odd_plugin(tmp_path, monkeypatch)
    (tmp_path / "damaged.so").write_text("not a library")
    dialog = dialog_for(user)
    assert "damaged.so cannot be loaded" in dialog.note.text()
    marked = [each for each in dialog.findChildren(QLabel) if "<" in each.text()]
    assert [each.textFormat() for each in marked] == [Qt.TextFormat.PlainText] * 2
    dialog.page.parameters.editors["pitch"].setValue(450)
    assert run(user, dialog) == []
    assert "in steps of 20" in dialog.note.text()
    dialog.filter.setText("no such words")
    assert not dialog.run_button.isEnabled()


def test_the_command_box_finds_it_and_a_missing_host_is_explained(user, monkeypatch):
    monkeypatch.setitem(sys.modules, "vampyhost", None)
    box = user.window.menus.command_box
    box.open()
    user.type(box.field, "plugin")
    QTest.keyClick(box.field, Qt.Key.Key_Return)
    user.settle()
    dialog = user.window.findChild(PluginDialog)
    assert "pip install --prefer-binary vamphost" in dialog.note.text()
    assert not dialog.run_button.isEnabled()


def test_an_arrangement_from_before_the_picture_still_holds(user):
    docks, shell = user.panels.docks, user.window.docks
    docks["Tempogram"].close()
    former = shell.saveState().replace(NAME.encode("utf-16-be"), NAME.upper().encode("utf-16-be"))
    shell.reset_layout()
    user.settle()
    user.app.preferences.set("layouts/Find", former.toBase64().data().decode())
    shell.reload()
    user.settle()
    assert (docks["Tempogram"].isHidden(), docks[NAME].isHidden()) == (True, True)
    docks[NAME].bring_up()
    user.settle()
    assert docks[NAME].x() == docks["Lanes"].x()
    assert docks["Lanes"].y() < docks[NAME].y() < docks["Feature"].y()
