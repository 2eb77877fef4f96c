import shutil
import sys
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox

from mirviewer.annotations.layers import Item, Layer
from mirviewer.gui.shell.faults import catch_faults
from mirviewer.gui.sound.feature import FeatureLook
from mirviewer.project.kinds import VIEW
from mirviewer.project.workspace import opening
from mirviewer.project.workspace.reading import read_workspace
from mirviewer.rhythm.methods import Corrections
from tests.support.music import music, write
from tests.support.work import all_layers, set_layers

BARS = (Layer("Bars", "points", (Item(1, 1, "1.1"), Item(3, 3, "2.1")), "beats"),)
BUTTON = QMessageBox.StandardButton


@pytest.fixture
def project(folder, tmp_path):
    shutil.copytree(folder, tmp_path / "project" / "audio")
    return tmp_path / "project"


def annotate(user, layers=BARS):
    set_layers(user, layers)


def layers_of(user):
    return all_layers(user.app.project).get(user.state.recording.id)


def save(user, path):
    user.app.workspaces.save(path)
    user.settle()
    return path


def answer(user, button):
    QApplication.activeModalWidget().button(button).click()
    user.qtbot.wait(10)


def test_all_comes_back_on_another_computer_with_the_audio_renamed(start, project, tmp_path, monkeypatch):
    user = start()
    user.open(project / "audio")
    user.app.features.search_with("cens")
    user.panels["Feature"].set_look(FeatureLook("ink"))
    user.search(2, 12)
    user.search(8, 24)
    annotate(user)
    user.app.beats.correct(Corrections(90))
    user.app.judging.toggle_mark(user.state.result.hits[1], True)
    user.window.docks.switch_to("Why It Matched")
    user.settle()
    user.panels.docks["Feature Curves"].close()
    user.state.set_view(5, 28)
    selection, marks = user.state.selection, user.app.judging.marks
    save(user, project / "study.mirviewer")
    assert user.window.windowTitle() == "a-original – study – mirviewer"
    user.window.close()

    moved = project.rename(tmp_path / "elsewhere")
    (moved / "audio" / "a-original.wav").rename(moved / "renamed.wav")
    monkeypatch.setenv("MIRVIEWER_HOME", str(tmp_path / "other home"))
    user = start()
    user.open(moved / "study.mirviewer")
    app = user.app
    assert user.window.notice.label.text() == "Found 1 moved recording again."
    assert (user.state.path, user.state.view, user.state.selection) == (moved / "renamed.wav", (5, 28), selection)
    assert (layers_of(user), app.beats.corrections, app.judging.marks) == (BARS, Corrections(90), marks)
    assert (user.window.toolbar.feature.currentText(), user.panels["Feature"].look.colours) == ("CENS", "ink")
    assert user.window.docks.current.name == "Why It Matched" and not user.panels.docks["Feature Curves"].isVisible()
    assert (len(user.state.result.recordings), len(app.searcher.queries)) == (5, 2)
    assert app.library.collection.files() == []


@pytest.mark.parametrize("named", [False, True])
def test_autosave_brings_the_work_back_after_a_kill(start, project, home, tmp_path, monkeypatch, named):
    user = start()
    user.open(project / "audio")
    if named:
        save(user, project / "study.mirviewer")
    user.click_row(user.panels["Recordings"].list, 2)
    user.settle()
    user.search(8, 24)
    annotate(user)
    user.wait(lambda: any(home.glob("unsaved/*.base")) if named else getattr(user.app.project.get(VIEW), "query", None))
    user.settle()
    # What is on the disk at this moment is all that a kill leaves.
    left = shutil.copytree(home, tmp_path / "left", ignore=shutil.ignore_patterns("*.partial", "*.lock"))
    monkeypatch.setenv("MIRVIEWER_HOME", str(left))
    again = start()
    assert (again.state.path, layers_of(again), again.state.selection) == (user.state.path, BARS, user.state.selection)
    assert len(again.state.result.hits) > 2
    assert again.app.workspaces.is_modified == named


def test_a_workspace_leaves_the_collection_alone_and_asks_before_changes_go(start, project):
    user = start()
    user.open(project / "audio")
    annotate(user)
    path = save(user, project / "study.mirviewer")
    annotate(user, ())
    user.app.opener.remove([project / "audio" / "e-another.wav"])
    user.settle()
    assert "(changed)" in user.window.windowTitle()
    user.window.close()
    answer(user, BUTTON.Cancel)
    assert user.window.isVisible()

    user.choose("Close Workspace")
    answer(user, BUTTON.Save)
    user.settle()
    assert (user.app.workspaces.path, len(user.app.importer.entries), layers_of(user)) == (None, 5, BARS)
    user.open(path)
    assert (len(user.app.importer.entries), layers_of(user), user.app.workspaces.is_modified) == (4, None, False)
    annotate(user)
    user.window.close()
    answer(user, BUTTON.Discard)
    user.wait(lambda: not user.window.isVisible())
    again = start()
    assert (again.app.workspaces.path, layers_of(again)) == (path, None)


def test_a_failed_save_or_a_newer_file_loses_nothing(user, tmp_path):
    annotate(user)
    save(user, tmp_path / "no such folder" / "w.mirviewer")
    assert "w.mirviewer: it cannot be written" in user.window.notice.label.text()
    (newer := tmp_path / "new.mirviewer").write_text('{"format": "mirviewer workspace", "version": 99}')
    user.open(newer)
    assert "new.mirviewer: it was saved by a newer mirviewer" in user.window.notice.label.text()
    assert (user.app.workspaces.path, layers_of(user), len(user.app.importer.entries)) == (None, BARS, 5)


def test_missing_audio_keeps_its_layers_until_it_is_located(start, project, tmp_path_factory):
    user = start()
    user.open(project / "audio")
    annotate(user)
    path = save(user, project / "study.mirviewer")
    user.window.close()
    far = tmp_path_factory.mktemp("far")
    (project / "audio" / "a-original.wav").rename(far / "a.wav")
    user = start()
    assert "Not found: a-original.wav" in user.window.notice.label.text()
    assert '"2.1"' in save(user, path).read_text()
    user.app.workspaces.locate_missing(far)
    user.settle()
    assert (user.state.path, layers_of(user)) == (far / "a.wav", BARS)


def test_layers_follow_a_file_whose_tags_were_edited(start, tmp_path):
    user = start()
    user.open(write(tmp_path / "take.flac", music(1, chords=8)))
    annotate(user)
    user.window.close()
    write(tmp_path / "take.flac", music(1, chords=8), title="Tagged")
    user = start()
    assert (user.state.recording.tags.title, layers_of(user), user.window.notice.isVisible()) == ("Tagged", BARS, False)


def test_removals_marks_and_corrections_share_one_undo(user):
    user.search(8, 24)
    app, hit = user.app, user.state.result.hits[1]
    app.judging.toggle_mark(hit, False)
    app.beats.correct(Corrections(77))
    app.opener.remove(list(app.importer.entries)[3:])

    def seen():
        user.settle()
        return len(app.importer.entries), app.beats.corrections.bpm, list(app.judging.marks.values())

    assert seen() == (3, 77, [False])
    for expected in ((5, 77, [False]), (5, None, [False]), (5, None, [])):
        user.press(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        assert seen() == expected
    user.choose("Redo")
    assert seen() == (5, None, [False])


def test_an_unexpected_exception_is_logged_and_told_once(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.excepthook", None)
    monkeypatch.setattr("threading.excepthook", None)
    told = []
    catch_faults(tmp_path / "errors.log", told.append)
    for _ in range(2):
        sys.excepthook(KeyError, KeyError("lost"), None)
    assert (len(told), "errors.log" in told[0]) == (1, True)
    assert "KeyError: 'lost'" in (tmp_path / "errors.log").read_text()


def test_what_is_edited_while_a_workspace_loads_is_not_lost(user, tmp_path, monkeypatch):
    path = save(user, tmp_path / "w.mirviewer")
    user.choose("Close Workspace")
    user.settle()
    reading, go_on = threading.Event(), threading.Event()
    monkeypatch.setattr(opening, "account_of_losses", lambda *_: reading.set() or (go_on.wait(60) and ""))
    user.drop(path)
    user.wait(reading.is_set)
    annotate(user)
    go_on.set()
    user.settle()
    assert (user.app.workspaces.path, layers_of(user)) == (path, None)
    user.choose("Close Workspace")
    user.settle()
    assert layers_of(user) == BARS


def test_the_demo_and_other_work_stay_out_of_a_workspace(user, tmp_path):
    app, files = user.app, list(user.app.importer.entries)
    user.search(8, 24)
    annotate(user)
    app.opener.remove(files[:1])
    user.settle()
    user.search(5, 20)
    shown, selection = user.state.path, user.state.selection
    path = save(user, tmp_path / "w.mirviewer")
    saved = read_workspace(path)
    assert ([each.path for each in saved.recordings], sum(each.kind == "query" for each in saved.records)) == (
        files[1:],
        1,
    )

    app.open_demo()
    user.settle()
    assert not user.state.history.canUndo()
    user.press(Qt.Key.Key_Semicolon)
    assert (layers_of(user) is not None, app.workspaces.is_modified) == (True, False)
    assert replace(read_workspace(save(user, path)), settings=saved.settings) == saved
    user.click(user.panels["Recordings"].leave_demo)
    user.settle()
    assert (user.state.path, user.state.selection, user.state.result.query.file) == (shown, selection, shown)


def test_a_moved_workspace_takes_nothing_from_the_collection(start, project, tmp_path):
    user = start()
    user.open(project / "audio")
    save(user, project / "w.mirviewer")
    user.open(project.rename(tmp_path / "moved") / "w.mirviewer")
    assert (user.app.importer.totals.analysed, len(user.app.library.collection.files())) == (5, 5)
