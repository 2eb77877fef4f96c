"""Whatever the user sets can be undone and is kept, and a workspace leaves the user's own as it was."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDoubleSpinBox

import mirviewer
from mirviewer.gui.figures.texts import FigureTexts
from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.project.kinds import JUDGEMENT
from mirviewer.project.workspace.reading import read_workspace
from mirviewer.rhythm.groove.kit import DEFAULT_DRUM_METHOD, DRUM_METHODS
from mirviewer.rhythm.methods import Corrections
from tests.support.music import music, write
from tests.support.work import study

SAMPLES = Path(__file__).parents[2] / "formats"


@pytest.fixture
def user(start, tmp_path):
    (folder := tmp_path / "audio").mkdir()
    for name, tempo in (("a", 1), ("b", 1.2)):
        write(folder / f"{name}.wav", music(1, tempo=tempo, chords=24))
    opened = start()
    opened.open(folder)
    opened.search(2, 12)
    return opened


def all_set(user):
    user.settle()
    app = user.app
    return {
        "tuning": (user.state.recording.manual_tuning_hz, app.importer.recording_at(user.state.path).manual_tuning_hz),
        "rhythm": (
            app.beats.corrections,
            app.beats.thresholds,
            app.controller(GrooveAnalysis).labels,
            app.beats.methods,
        ),
        "ticks": app.searcher.ticks,
        "wording": user.state.wording.own,
        "marks": dict(app.judging.marks),
    }


def type_tuning(user):
    user.choose("Set the Tuning")
    box = QApplication.activePopupWidget().findChild(QDoubleSpinBox)
    for hz in (416, 415):
        box.setValue(hz)
    QApplication.activePopupWidget().close()


def drag_threshold(user):
    panel = user.panels["Onsets"]
    place = user.point(panel, 5, user.app.beats.found.threshold)
    QTest.mousePress(panel.viewport(), Qt.MouseButton.LeftButton, pos=place)
    for pixels in (4, 8, 12):
        QTest.mouseMove(panel.viewport(), place - QPoint(0, pixels))
    QTest.mouseRelease(panel.viewport(), Qt.MouseButton.LeftButton, pos=place - QPoint(0, 12))


def type_wording(user):
    texts = FigureTexts(user.state.wording, user.app.editor)
    texts.show_texts(["Pitch"])
    user.type(texts.fields["Pitch"], "Hauteur")


def test_each_is_one_step_and_is_there_after_a_restart(user, start):
    app, hit = user.app, user.state.result.clear_hits[0]
    (comparison := app.controller(HitComparison)).resume()
    user.window.docks.switch_to("Rhythm")
    states, thresholds, ticked = [all_set(user)], [app.beats.found.threshold], dict(comparison.ticked)
    for step in (
        drag_threshold,
        drag_threshold,
        lambda _: app.beats.correct(Corrections(90)),
        lambda _: app.beats.set_methods(replace(app.beats.methods, tempo="histogram")),  # which drops that tempo
        lambda _: app.controller(GrooveAnalysis).relabel("snare", "kick"),
        lambda _: comparison.toggle_tick(hit),
        type_wording,
        type_tuning,
    ):
        step(user)
        states.append(all_set(user))
        thresholds.append(app.beats.found.threshold)
        assert states[-1] != states[-2]
    assert comparison.ticked != ticked
    for state, threshold in zip(states[-2::-1], thresholds[-2::-1], strict=True):
        user.state.history.undo()
        assert (all_set(user), app.beats.found.threshold) == (state, threshold)
    assert (user.state.history.canUndo(), comparison.ticked) == (False, ticked)
    user.state.history.setIndex(len(states) - 1)
    assert all_set(user) == states[-1]
    user.window.close()
    again = start()
    assert (all_set(again), again.app.beats.found.threshold) == (states[-1], thresholds[-1])


def test_a_workspace_leaves_the_users_own_as_it_was(user, tmp_path):
    def seen():
        return all_set(user), app.features.searched.name, app.searcher.rules.folders

    app, path = user.app, tmp_path / "w.mirviewer"
    app.identities.set_tuning(442)
    app.searcher.rules.set_folders([tmp_path / "audio"])
    own = seen()
    app.workspaces.save(path)
    assert seen() == own
    app.features.search_with("cens")
    assert app.workspaces.is_modified  # or it would be gone at the next start
    app.searcher.rules.set_folders([])
    app.identities.set_tuning(435)
    app.judging.toggle_mark(user.state.result.clear_hits[0], False)
    type_wording(user)
    theirs = seen()
    assert (theirs[0]["tuning"], list(theirs[0]["marks"].values())) == ((435, 435), [False])
    app.workspaces.save(path)
    for target, expected in ((None, own), (path, theirs)):
        app.workspaces.open(target)
        assert seen() == expected
    app.preferences.save()
    assert "cens" not in (app.library.home.data / "settings.ini").read_text()
    with study() as stored:  # what a kill would leave, and what commands see
        assert (stored.recording(user.state.path).manual_tuning_hz, stored.project.subjects_of(JUDGEMENT)) == (442, [])


def test_emptying_the_collection_is_undone(user):
    collection = user.app.library.collection
    before = collection.files(), collection.folders()
    user.app.opener.clear()
    user.settle()
    assert (collection.files(), collection.folders()) == ([], [])
    user.click(user.window.notice.undo)
    user.settle()
    assert ((collection.files(), collection.folders()), user.app.importer.totals.analysed) == (before, 2)


def test_a_workspace_from_before_it_held_the_drums_method_gets_the_users_own(start, home, tmp_path):
    home.mkdir()
    other = next(each for each in DRUM_METHODS if each != DEFAULT_DRUM_METHOD)
    (home / "settings.ini").write_text(f'[groove]\nmethod=\\"{other}\\"\n')
    user = start()
    user.open(path := Path(shutil.copy(SAMPLES / "workspace-1.mirviewer", tmp_path / "old.mirviewer")))
    assert user.app.controller(GrooveAnalysis).method == other
    user.app.workspaces.save(path)
    user.settle()
    assert read_workspace(path).settings["groove/method"] == other
    assert (tmp_path / "old-format1.mirviewer").read_bytes() == (SAMPLES / "workspace-1.mirviewer").read_bytes()


def test_a_recording_that_joins_a_workspace_brings_its_tuning(user, tmp_path):
    mirviewer.set_tuning(newcomer := write(tmp_path / "new.wav", music(2, chords=8)), 415)
    user.app.workspaces.save(tmp_path / "w.mirviewer")
    user.app.project.sync()
    user.settle()
    user.open(newcomer)
    assert (user.state.path, user.state.recording.manual_tuning_hz) == (newcomer, 415)
