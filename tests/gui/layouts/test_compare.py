import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTextBrowser

from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.layouts.harmony.repeats import Repeats
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.widgets.settings_form import SettingsForm
from tests.support.music import RATE, music, write

Key = Qt.Key


@pytest.fixture
def comparing(user):
    """With the faster, higher performance chosen and paused."""
    user.search(8, 24)
    user.choose("Why It Matched")
    user.row = next(row for row, text in enumerate(user.rows(user.panels["Hits"].list)) if text.startswith("b-faster"))
    user.click_row(user.panels["Hits"].list, user.row)
    user.press(Key.Key_Space)
    user.settle()
    return user


def test_inspector_shows_the_path_and_plays_either_side(comparing):
    found, panel, state = (
        comparing.app.controller(HitComparison).inspection,
        comparing.panels["Match Inspector"],
        comparing.state,
    )
    np.testing.assert_allclose(found.path_hit_times, found.path_query_times / 1.25, atol=0.35)
    assert found.path_costs.mean() < 0.3 * np.median(found.costs)
    place, said = comparing.point(panel, 15, 12), []
    state.pointed.connect(said.append)
    QTest.mouseMove(panel.viewport(), QPoint(place.x(), 8))  # over the bars of the cost
    in_query, in_hit = re.fullmatch(r"query .*: (.+) in the hit's key +hit .*: (.+?) +cost .*", said[-1]).groups()
    assert len(set(in_query.split()) & set(in_hit.split())) >= 2
    comparing.click(panel.viewport(), place)
    assert (state.path.name[0], state.playing, state.playhead) == ("b", True, pytest.approx(12, abs=0.1))
    QTest.mouseClick(panel.viewport(), Qt.MouseButton.RightButton, pos=place)
    assert (state.path.name[0], state.playing, state.playhead) == ("a", True, pytest.approx(15, abs=0.1))


def test_switching_lands_on_the_same_moment(comparing):
    state = comparing.state
    state.set_playhead(12)
    comparing.press(Key.Key_S)
    assert (state.path.name[0], state.playhead) == ("a", pytest.approx(15, abs=0.08))
    comparing.press(Key.Key_Space)
    state.set_playhead(20)
    comparing.press(Key.Key_2 if comparing.row == 1 else Key.Key_1)
    assert (state.path.name[0], state.playing, state.playhead) == ("c", True, pytest.approx(25, abs=0.08))


def test_both_at_once_sound_in_one_key_and_tempo(comparing):
    comparing.speaker.blocks.clear()
    comparing.press(Key.Key_B)
    comparing.wait(lambda: comparing.state.path.name[0] == "a" and comparing.state.playhead > 10.5)
    heard = comparing.speaker.heard()[-2 * RATE :]
    left, right = (np.abs(np.fft.rfft(heard[:, side].reshape(10, -1) * np.hanning(RATE // 5))) for side in (0, 1))
    assert not np.allclose(heard[:, 0], heard[:, 1], atol=0.01)
    assert np.corrcoef(left.ravel(), right.ravel())[0, 1] > 0.7
    comparing.press(Key.Key_S)
    assert comparing.app.transport.duet is None


def test_half_speed_takes_twice_as_long(user):
    user.window.toolbar.speed.setCurrentText("50 %")
    user.app.select((4, 4.5))
    user.press(Key.Key_Space)
    user.wait(lambda: not user.state.playing)
    assert len(np.trim_zeros(user.speaker.heard()[:, 0])) / RATE == pytest.approx(1, abs=0.08)
    user.press(Key.Key_Period)
    assert user.window.toolbar.speed.currentText() == "65 %"


def test_marks_give_precision_per_feature_and_are_kept(start, comparing):
    hits = comparing.panels["Hits"]
    comparing.press(Key.Key_R)
    comparing.click(hits.list.viewport(), comparing.view.hit_controls.places(3 - comparing.row)["wrong"].center())
    comparing.view.features["mfcc"].trigger()
    comparing.panels.docks["Precision and Recall"].raise_()
    comparing.settle()
    scores = comparing.panels["Precision and Recall"].scores
    assert [score.recall for score in scores["robust"][:2]] == [comparing.row == 1, 1]
    assert scores["mfcc"][0].recall == 0  # it cannot transpose
    assert set(scores) == {"robust", "chroma", "cens", "mfcc"}
    comparing.window.close()

    again = start()
    again.state.show(comparing.state.result.query.file)
    again.app.search_for((8.3, 23.8))
    again.settle()
    marks = {hit.file.name[0]: again.app.judging.mark_of(hit) for hit in again.state.result.hits[:3]}
    assert marks == {"a": None, "b": True, "c": False}


def test_a_click_on_a_stripe_plays_the_repeat(start, tmp_path):
    theme = music(1, chords=30)
    user = start()
    user.open(write(tmp_path / "aba.wav", np.concatenate([theme, music(2, chords=30), music(1, chords=30, shift=2)])))
    user.choose("Harmony Layout")
    user.panels.docks["Self-Similarity"].bring_up()
    panel = user.panels["Self-Similarity"]
    user.settle()
    user.click(panel.viewport(), user.point(panel, 7, 37))
    assert not user.state.playing
    user.click(user.panels.docks["Self-Similarity"].extra, QPoint(8, 8))
    user.settle()
    user.click(panel.viewport(), user.point(panel, 7, 37.3))
    assert user.state.playing
    assert user.state.selection == pytest.approx((30, 45), abs=1.5)
    user.wheel(panel, user.point(panel, 7, 37), 3)
    user.settle()
    assert user.app.controller(Repeats).similarity.down == panel.y_range != (0, 45)


def test_every_feature_is_drawn_and_has_a_working_form(start, tmp_path):
    user = start()
    user.open(write(tmp_path / "short.wav", music(1, chords=8)))
    dock, viewer = user.panels.docks["Feature"], user.app.viewer
    for name, kind in FEATURES.items():
        dock.choice.setCurrentText(kind.title)
        user.settle()
        assert viewer.pictures.feature.kind is kind
        assert user.panels["Feature"].describe(user.panels["Feature"].area.center()).count("   ") == 2
        user.click(dock.settings_button)
        form = dock.findChildren(SettingsForm)[-1]
        if name == "cens":
            form.editors["step"].setValue(10)
            user.settle()
            assert viewer.pictures.feature.picture.column_rate == 1
        form.window().close()


def test_a_feature_too_bulky_for_the_collection_is_refused(user, monkeypatch):
    monkeypatch.setattr("mirviewer.library.importing.limits.COLLECTION_BUDGET_BYTES", 10**6)
    user.app.features.search_with("spectrum")
    user.settle()
    assert "too much memory" in user.window.notice.label.text()
    assert user.window.toolbar.feature.currentText() == "Harmony"
    assert user.app.importer.choice.name == "robust"


def test_help_opens_the_lessons(user):
    for title, word in (("From spec", "overtones"), ("How DTW", "warping"), ("Reading a", "metronome")):
        user.choose(title)
        reader = user.window.findChildren(QTextBrowser)[-1]
        assert reader.isVisible()
        assert word in reader.toPlainText()


def test_ticks_and_the_chosen_hit_outlast_a_repeated_search(comparing):
    work = comparing.app.controller(HitComparison)
    work.toggle_tick(next(hit for hit in work.ticked if hit != comparing.app.listening.hit))
    comparing.press(Key.Key_Q)
    comparing.app.features.search_with("chroma")
    comparing.settle()
    assert [hit.file.name[0] for hit in (comparing.app.listening.hit, *work.ticked)] == ["b", "b"]
