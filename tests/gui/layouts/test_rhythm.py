from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from mirviewer.annotations.bars import with_downbeat
from mirviewer.annotations.detected import beats_layer
from mirviewer.annotations.timeline import Timeline
from mirviewer.gui.lanes import beat_actions as actions
from mirviewer.rhythm.metric.tatum import ESTIMATORS
from mirviewer.rhythm.tapping import Tapping
from tests.support.grooves import groove, steady_beats
from tests.support.music import sine, write
from tests.support.user import LEFT

Key = Qt.Key
BEATS = steady_beats(112, 24)


@pytest.fixture
def user(start, tmp_path):
    opened = start()
    waltz = write(tmp_path / "a-waltz.wav", groove(BEATS, 3, (1 / 3, 2 / 3)))
    opened.open(waltz, write(tmp_path / "b-tone.wav", sine(440, 5)))
    assert opened.app.beats.found.curve is None
    opened.press(Key.Key_3, Qt.KeyboardModifier.ControlModifier)
    opened.settle()
    return opened


def summary(user):
    user.settle()
    return user.panels["Rhythm"].summary.text()


def test_summary_of_the_recording_the_selection_and_a_tone(user):
    assert summary(user) == "About 112 BPM, or 37\nin three\ntriplet feel"
    user.drag(user.panels["Spectrogram"], 4, 16)
    assert summary(user).startswith("About 112 BPM")
    assert user.panels["Rhythm"].scope.text() == "The selection, 0:04–0:16"
    user.click_row(user.panels["Recordings"].list, 1)
    assert summary(user) == "No steady beat"


def test_bar_lines_are_drawn_at_one_pixel_in_all_panels(user):
    bar = user.app.beats.found.rhythm.beats.downbeats[3]
    panels = (user.panels["Spectrogram"], user.panels["Onsets"], user.panels["Tempogram"])
    assert len({(panel.mapToGlobal(user.point(panel, bar)).x()) for panel in panels}) == 1
    for panel in panels:
        image = panel.viewport().grab().toImage()
        foot = (image.pixelColor(round(panel.pixel_x(bar)), round(panel.area.bottom()) - up) for up in (5, 8))
        assert panel.mark_theme.beat in [colour.name() for colour in foot]


def test_halve_double_tap_and_reset(user, monkeypatch):
    def interval():
        user.settle()
        return np.median(np.diff(user.app.beats.found.rhythm.beats.times))

    user.click(user.panels["Rhythm"].halve)
    assert interval() == pytest.approx(120 / 112, rel=0.02)
    user.press(Key.Key_D)
    assert interval() == pytest.approx(60 / 112, rel=0.02)
    taps = iter([0, 0.17, 0.36, 0.55, 0.72])
    monkeypatch.setattr(actions, "time", SimpleNamespace(monotonic=lambda: next(taps)))
    for _ in range(5):
        user.press(Key.Key_T)
    assert interval() == pytest.approx(20 / 112, rel=0.04)
    user.click(user.panels["Rhythm"].reset)
    assert interval() == pytest.approx(60 / 112, rel=0.02)


def test_a_missed_tap_and_a_pause():
    tapping = Tapping()
    assert [tapping.tap(moment) for moment in (0, 0.5, 1, 2, 2.5)][-1] == pytest.approx(120)
    assert tapping.tap(9) is None
    assert [tapping.tap(moment) for moment in (9.5, 10, 10.5, 11, 12, 13, 14)][-1] == pytest.approx(60)


def test_dragging_the_threshold_changes_the_onsets(user):
    panel, found = user.panels["Onsets"], user.app.beats.found
    count, start, end = (
        len(found.onsets),
        user.point(panel, 5, found.threshold),
        user.point(panel, 5, 0.97 * panel.y_range[1]),
    )
    QTest.mousePress(panel.viewport(), LEFT, pos=start)
    QTest.mouseMove(panel.viewport(), end)
    QTest.mouseRelease(panel.viewport(), LEFT, pos=end)
    user.settle()
    assert len(found.onsets) < count / 2
    assert user.state.selection is None
    QTest.mouseDClick(panel.viewport(), LEFT, pos=end)
    user.settle()
    assert len(found.onsets) == count


def test_clicks_and_layers_are_heard_and_end_with_the_layout(user):
    def energy_around_a_beat():
        user.speaker.blocks.clear()
        user.app.select((BEATS[4] - 0.2, BEATS[4] + 0.4))
        user.press(Key.Key_Space)
        user.wait(lambda: not user.state.playing)
        return np.square(user.speaker.heard()).sum()

    plain = energy_around_a_beat()
    user.panels["Rhythm"].sound_part.setCurrentText("Struck part")
    struck = energy_around_a_beat()
    user.press(Key.Key_C)
    with_clicks = energy_around_a_beat()
    assert 0 < 10 * struck < plain
    assert with_clicks > 2 * struck
    user.choose("Find Layout")
    assert energy_around_a_beat() == pytest.approx(plain, rel=1e-3)


def test_every_choice_in_the_layout_gives_a_picture(user):
    docks = user.panels.docks
    docks["Accents"].toggleViewAction().trigger()
    boxes = [
        docks["Onsets"].choice,
        docks["Tempogram"].choice,
        user.panels["Rhythm"].sound_part,
        *user.panels["Rhythm"].methods.values(),
    ]
    for box in boxes:
        for index in reversed(range(box.count())):
            box.setCurrentIndex(index)
            assert "BPM" in summary(user)
            assert not any(docks[name].widget().message for name in ("Onsets", "Tempogram", "Accents", "Spectrogram"))
    docks["Tempogram"].choice.setCurrentIndex(2)
    user.settle()
    profile = user.app.viewer.pictures.tempogram.mean_column((5, 20))
    assert profile[round(48 * np.log2(112 / 30))] > 2 * np.median(profile)


def test_each_layout_keeps_its_docks(start, user):
    user.panels.docks["Spectrogram"].close()
    user.choose("Find Layout")
    assert [user.panels.docks[name].isVisible() for name in ("Spectrogram", "Hits", "Onsets")] == [True, True, False]
    user.choose("Rhythm Layout")
    user.window.close()
    again = start()
    shown = {name for name, dock in again.panels.docks.items() if dock.isVisible()}
    assert "Spectrogram" not in shown and {"Recordings", "Waveform", "Onsets", "Tempogram", "Rhythm"} <= shown
    assert summary(again).startswith("About 112")


def test_onsets_are_fitted_to_marks(user):
    panel = user.panels["Onsets"]
    user.choose("Fit the Onsets")
    assert "Shift-click" in user.window.notice.label.text()
    user.state.set_view(4, 9)
    user.settle()
    for time in BEATS[7:15]:
        QTest.mouseClick(panel.viewport(), LEFT, Qt.KeyboardModifier.ShiftModifier, user.point(panel, time))
    assert len(user.app.beats.found.onsets) > 2.5 * len(BEATS)
    user.choose("Fit the Onsets")
    user.settle()
    assert "F-measure 1.00 on your 8 marks" in user.window.notice.label.text()
    assert len(user.app.beats.found.onsets) == pytest.approx(len(BEATS), abs=4)


def test_the_tatum_with_its_confidence_and_four_opinions(user):
    outcome, *opinions = user.panels["Rhythm"].tatum.text().splitlines()
    assert outcome.startswith(("178 ms, confidence", "179 ms, confidence"))
    assert [opinion.partition(":")[0] for opinion in opinions] == list(ESTIMATORS)
    assert np.median(user.app.beats.found.tatum_confidences) > 0.7
    user.click_row(user.panels["Recordings"].list, 1)
    user.settle()
    assert user.panels["Rhythm"].tatum.text() == "no regular pulse"


def test_corrections_for_the_selection_leave_the_rest_alone(user):
    def intervals(start, end):
        user.settle()
        times = user.app.beats.found.rhythm.beats.times
        return np.median(np.diff(times[(times > start) & (times < end)]))

    panel = user.panels["Rhythm"]
    user.drag(user.panels["Spectrogram"], 2, 11)
    assert panel.correcting.text() == "Correct the selection alone"
    user.click(panel.halve)
    assert (intervals(3, 10), intervals(12, 23)) == pytest.approx((120 / 112, 60 / 112), rel=0.04)
    user.click(panel.reset)
    assert intervals(3, 10) == pytest.approx(60 / 112, rel=0.04)


def test_this_beat_is_one_and_six_eight(user):
    second = user.app.beats.found.rhythm.beats.downbeats[3] + 60 / 112
    user.state.set_playhead(second + 0.04)
    user.click(user.panels["Rhythm"].downbeat)
    meter = user.panels["Rhythm"].meter
    meter.setCurrentIndex(meter.findText("6/8, in two"))
    user.settle()
    rhythm = user.app.beats.found.rhythm
    assert np.abs(rhythm.beats.downbeats - second).min() < 0.05
    assert (rhythm.meter.beats_per_bar, rhythm.meter.subdivision, meter.currentText()) == (2, 3, "6/8, in two")


def test_a_doubtful_bar_line_is_dashed_and_stays_doubtful_in_a_layer_until_it_is_numbered(user):
    found, panel = user.app.beats.found, user.panels["Spectrogram"]
    confidences = np.where(np.arange(len(found.rhythm.beats.downbeats)) == 3, 0.4, 0.95)
    found.rhythm = replace(found.rhythm, beats=replace(found.rhythm.beats, downbeat_confidences=confidences))
    image, foot = panel.viewport().grab().toImage(), round(panel.area.bottom()) - 8
    feet = [image.pixelColor(round(panel.pixel_x(bar)), foot).name() for bar in found.rhythm.beats.downbeats[2:5]]
    assert [each == panel.mark_theme.beat for each in feet] == [True, False, True]

    layer = beats_layer(found.rhythm)
    [row] = np.flatnonzero(Timeline(layer).is_doubtful)
    assert layer.items[row].start == pytest.approx(found.rhythm.beats.downbeats[3])
    assert not Timeline(with_downbeat(layer, row, 3).layer).is_doubtful.any()
