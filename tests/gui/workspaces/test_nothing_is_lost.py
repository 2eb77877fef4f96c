"""Files change, drives go away, disks fill up, and a second window is open."""

import shutil

import pytest
from PySide6.QtWidgets import QApplication, QMessageBox

import mirviewer
from mirviewer.annotations.layers import Item, Layer
from mirviewer.common.errors import StorageError
from mirviewer.gui.layouts.performances.comparer import Comparer
from mirviewer.project import stored_records
from mirviewer.project.workspace.reading import read_workspace
from mirviewer.rhythm.methods import Corrections
from tests.support.studies import retag, study_folder
from tests.support.work import set_layers

CHORDS = Layer("Chords", "regions", (Item(1, 3, "C"),), "chords")


@pytest.fixture
def music(tmp_path):
    times = study_folder(folder := tmp_path / "drive" / "music")
    mirviewer.set_bar_line(folder / "piece.abc", folder / "a.flac", 5, round(times[4] + 0.3, 1))
    mirviewer.set_layer(folder / "a.flac", CHORDS)
    mirviewer.set_rhythm(folder / "a.flac", bpm=65)
    mirviewer.set_names(folder / "a.flac", performer="Clara")
    mirviewer.set_tuning(folder / "a.flac", 441)
    return folder


def work_on(user, path):
    user.state.show(path, user.app.importer.recording_at(path))
    user.settle()
    app, recording = user.app, user.state.recording
    lines = len(app.bars.shown.corrected) if app.bars.shown else 0
    names = user.state.names.tags(recording)
    return lines, app.layers.shown(recording), app.beats.corrections.bpm, names.performer, recording.manual_tuning_hz


ALL, NOTHING = (1, (CHORDS,), 65, "Clara", 441), (0, (), None, "", None)


def press(user, text):
    user.wait(QApplication.activeModalWidget)
    box = QApplication.activeModalWidget()
    next(each for each in box.buttons() if each.text().replace("&", "") == text).click()
    user.qtbot.wait(10)
    return box


def test_the_work_follows_its_music_through_tagging_renaming_and_swapping(start, music):
    user = start()
    user.open(music)
    assert work_on(user, music / "a.flac") == ALL
    tagged = retag(music / "a.flac", "01 Tagged.flac")
    (music / "piece.abc").rename(music / "renamed.abc")
    user.app.rescan()
    user.settle()
    assert (work_on(user, tagged), len(user.app.importer.entries)) == (ALL, 3)
    assert user.app.scores.listed == [music / "renamed.abc"]

    spare = tagged.rename(music / "spare")
    (music / "other.flac").rename(tagged)
    spare.rename(music / "other.flac")
    user.app.rescan()
    user.settle()
    assert (work_on(user, tagged), work_on(user, music / "other.flac")) == (NOTHING, ALL)
    assert QApplication.activeModalWidget() is None


@pytest.mark.parametrize("moves", [True, False])
def test_other_music_under_an_old_name_inherits_nothing_unless_the_user_says_so(start, music, moves):
    original = (music / "a.flac").read_bytes()
    (music / "other.flac").replace(music / "a.flac")
    user = start()
    user.open(music)
    assert work_on(user, music / "a.flac") == NOTHING
    press(user, "Move the Work" if moves else "Keep It Apart")
    assert work_on(user, music / "a.flac")[1:] == (ALL if moves else NOTHING)[1:]
    user.state.history.undo()
    user.settle()
    if not moves:
        user.window.close()
        user = start()
        assert QApplication.activeModalWidget() is None
    (music / "back.flac").write_bytes(original)
    user.open(music / "back.flac")
    assert work_on(user, music / "back.flac") == ALL


def test_a_renamed_folder_lists_and_counts_each_performance_once(start, music):
    user = start()
    user.open(music / "a.flac", music / "b.flac")
    user.window.close()
    renamed = music.rename(music.with_name("renamed"))
    shutil.copy(renamed / "b.flac", renamed / "copy of b.flac")
    mirviewer.find_works(renamed)  # so that the window has nothing to import
    user = start()
    user.open(renamed)
    assert {path.parent for path in user.app.importer.entries} == {renamed}
    assert work_on(user, renamed / "a.flac") == ALL
    user.window.docks.switch_to("Performances")
    user.settle()
    comparison = user.app.controller(Comparer).compared.comparison
    assert (len(comparison.members), "the same recording" in comparison.left_out[0][1]) == (2, True)


def test_a_drive_that_returns_brings_its_scores_back(start, music, tmp_path):
    user = start()
    user.open(music)
    user.window.close()
    away = music.parent.rename(tmp_path / "unplugged")
    user = start()
    assert (user.app.bars.shown, len(user.app.scores.unreadable)) == (None, 1)
    away.rename(music.parent)
    user.wait(lambda: user.app.bars.shown)
    assert work_on(user, music / "a.flac") == ALL


def test_two_windows_see_and_keep_each_others_work(start, music):
    one = start()
    one.open(music)
    other = start()
    one.app.beats.correct(Corrections(80))
    other.app.beats.correct(Corrections(65, 4))  # before it has heard of the first
    one.app.scores.unlink(one.app.scores.current)
    other.state.scroll(1)
    for user in (one, other):
        user.wait(lambda: (user.app.beats.corrections, user.app.bars.shown) == (Corrections(80, 4), None))  # noqa: B023
    other.state.history.undo()
    other.window.close()
    one.window.close()
    assert work_on(start(), music / "a.flac") == (0, (CHORDS,), 80, "Clara", 441)


def test_two_windows_on_one_workspace(start, music, home, tmp_path):
    one, path = start(), tmp_path / "w.mirviewer"
    one.open(music)
    one.window.docks.switch_to("Performances")
    one.settle()
    one.window.commands.works.rename_work(one.app.works.works[0], "Op. 1")
    one.window.docks.switch_to("Find")
    one.state.show(music / "other.flac")
    one.window.close()
    one = start()  # which shows neither performance
    one.app.workspaces.save(path)
    one.settle()
    assert [each.name for each in mirviewer.find_works(music, workspace=path)] == ["Op. 1"]

    set_layers(one, [CHORDS])
    one.wait(lambda: any(home.glob("unsaved/*.base")))
    one.app.preferences.save()
    idle = start()
    idle.window.close()
    assert (idle.app.workspaces.path, idle.app.workspaces.is_modified, any(home.glob("unsaved/*.mirviewer"))) == (
        path,
        False,
        True,
    )

    other = start()
    for user, bpm in ((one, 70), (other, 90)):
        user.app.beats.correct(Corrections(bpm))
        user.app.workspaces.save(path)
        user.settle()
    press(other, "Cancel")
    assert Corrections(70) in read_workspace(path).records.values()
    other.app.workspaces.save(path)
    press(other, "Save")
    other.settle()
    assert Corrections(90) in read_workspace(path).records.values()
    assert (
        mirviewer.get_layers(music / "other.flac", workspace=path)
        == [CHORDS]
        == list(other.app.layers.shown(other.state.recording))
    )


def test_with_a_full_disk_the_window_asks_before_it_closes_and_tries_again(start, music, monkeypatch):
    def fail(*arguments):
        raise StorageError(music, "the disk is full")

    user = start()
    user.open(music)
    with monkeypatch.context() as patch:
        patch.setattr(stored_records, "_write_rows", fail)
        user.app.naming.rename([user.state.recording], {"performer": "Fanny"})
        user.wait(lambda: "not safe yet" in user.window.notice.label.text())
        user.window.close()
        assert "the disk is full" in QApplication.activeModalWidget().text()
        QApplication.activeModalWidget().button(QMessageBox.StandardButton.Cancel).click()
        assert user.window.isVisible()
    user.wait(lambda: not user.window.notice.isVisible())
    assert mirviewer.describe(music / "a.flac").tags.performer == "Fanny"
