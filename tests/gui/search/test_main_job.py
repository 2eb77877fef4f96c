import re
import sys
import time

import numpy as np
import pytest
import scipy.signal
import soundfile
import soxr
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QFileDialog

from benchmarks.null_sink import DEVICE, RATE, null_sink
from mirviewer.audio import output, player
from mirviewer.audio.player import Player
from mirviewer.gui.sound.tuning import TuningPlot
from tests.support.music import music, sinking, write

Key = Qt.Key


def place_and_correlation(part, whole):
    """Where in `whole` the part fits best, in samples, and the correlation there."""
    energies = scipy.signal.correlate(whole**2, np.ones(len(part)), "valid")
    place = (scipy.signal.correlate(whole, part, "valid") / np.sqrt(np.abs(energies) + 1e-3)).argmax()
    return place, np.corrcoef(part, whole[place : place + len(part)])[0, 1]


def test_select_find_click_hear_step_and_return(user):
    state, hits = user.state, user.panels["Hits"]
    user.search(10, 20)
    query = state.selection
    assert query == pytest.approx((10, 20), abs=0.05)
    assert hits.headline.text().startswith("2 clear matches")
    assert hits.coverage.text() == "Searched 5 recordings (3 min)."
    assert state.result.hits[0].is_query

    row = next(row for row, text in enumerate(user.rows(hits.list)) if text.startswith("b-faster"))
    assert "+3 semitones" in user.rows(hits.list)[row]
    user.click_row(hits.list, row)
    assert state.path.name == "b-faster-higher.flac"
    assert state.selection == pytest.approx((8, 16), abs=0.3)
    assert state.view[0] < 8 < 16 < state.view[1]
    user.wait(lambda: state.playhead > state.selection[0] + 0.5)
    heard = np.trim_zeros(user.speaker.heard()[:, 0])[500:5500]
    place, similarity = place_and_correlation(heard, soundfile.read(state.path)[0])
    assert (place - 500) / 22050 == pytest.approx(state.selection[0], abs=0.001)
    assert similarity > 0.999

    user.press(Key.Key_Down if row == 1 else Key.Key_Up)
    assert (state.path.name, state.playing) == ("c-slower-detuned.ogg", True)
    assert hits.list.currentIndex().row() == 3 - row
    user.press(Key.Key_Q)
    assert (state.path.name, state.selection, state.view) == ("a-original.wav", query, (0, 30))
    user.press(Key.Key_Space)
    assert not state.playing


def test_click_on_the_curve_plays_that_hit(user):
    user.search(10, 20)
    hit = user.state.result.hits[2]
    user.click(user.panels["Matching Curve"].viewport(), user.panels["Matching Curve"].marker_position(hit).toPoint())
    assert (user.state.path, user.state.selection, user.state.playing) == (hit.file, (hit.start, hit.end), True)


@pytest.mark.skipif(sys.platform != "linux", reason="it records a PulseAudio server")
def test_what_really_reaches_the_sound_server_after_a_click(start, tmp_path):
    left, right = music(1, tempo=1.2), music(1, tempo=1.2, shift=12) / 2
    files = write(tmp_path / "query.wav", music(1)), write(tmp_path / "hit.flac", np.stack([left, right], axis=1))
    with null_sink() as recorder:
        assert DEVICE in output.device_names(rescan=True)
        user = start(Player())
        user.app.transport.choose_device(DEVICE)
        user.open(*files)
        user.search(12, 24)
        clicked = time.monotonic()
        user.click_row(user.panels["Hits"].list, 1)
        user.wait(lambda: user.state.playhead > user.state.selection[0] + 1.5)
        heard = recorder.since(clicked)
        user.window.close()
    onset = np.flatnonzero(np.abs(heard[:, 0]) > 1e-3)[0]
    for channel, played in enumerate((left, right)):
        whole = soxr.resample(played, 22050, RATE)
        pieces = [heard[onset + 1000 + number * RATE // 5 :, channel][: RATE // 5] for number in range(5)]
        places, correlations = zip(*(place_and_correlation(piece, whole) for piece in pieces), strict=True)
        # Medians, as a busy machine may starve the server for a moment.
        assert np.median(correlations) > 0.99
        assert (np.median(places) - 1000) / RATE - 0.4 == pytest.approx(user.state.hit.start, abs=0.25)


def test_typed_times(user):
    fields = user.window.toolbar.fields
    user.type(fields.start, "0:05,5")
    user.type(fields.end, "18")
    user.press(Key.Key_Return)
    user.settle()
    assert (user.state.result.query.start, user.state.result.query.end) == (5.5, 18)
    user.type(fields.end, "later")
    user.press(Key.Key_Return)
    assert "'later' is not a time" in user.window.notice.label.text()
    assert (user.state.selection, fields.end.text()) == ((5.5, 18), "0:18.00")


def test_no_match_is_said_and_noise_is_folded_away(user):
    user.click_row(user.panels["Recordings"].list, 3)
    user.settle()
    user.search(5, 20)
    hits = user.panels["Hits"]
    assert hits.headline.text() == "No clear match elsewhere; these come nearest. Try another passage, or more of it."
    assert len(user.rows(hits.list)) == 1 + 5
    user.click(hits.more)
    assert len(user.rows(hits.list)) > 1 + 5


def test_enter_without_a_usable_selection_says_what_to_do(user):
    user.press(Key.Key_Return)
    assert "Select a passage first" in user.panels["Hits"].headline.text()
    user.search(5, 5.5)
    assert "too short" in user.panels["Hits"].headline.text()


def test_a_separate_file_as_the_query(user, tmp_path, monkeypatch):
    clip = write(tmp_path / "clip.wav", music(3, shift=-2)[: 10 * 22050])
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(clip), ""))
    user.choose("Find a Whole Short File")
    user.settle()
    assert len(user.rows(user.panels["Recordings"].list)) == 5
    user.press(Key.Key_Down)
    assert (user.state.path.name, user.state.hit.shift) == ("e-another.wav", 2)
    user.press(Key.Key_Q)
    assert (user.state.path, user.state.selection) == (clip, (0, 10))


def test_feature_and_keys_change_the_result(user):
    user.search(8, 24)
    user.app.features.search_with("cens")
    user.settle()
    assert (user.state.result.curve_rate, len(user.state.result.recordings)) == (2, 5)
    assert 3 in {hit.shift for hit in user.state.result.hits}
    user.window.toolbar.other_keys.click()
    user.settle()
    assert {hit.shift for hit in user.state.result.hits} == {0}


def test_tuning_set_by_hand_changes_the_transposition(user):
    user.search(8, 24)
    user.click(user.panels.docks["Waveform"].extra)
    user.type(user.panels.docks["Waveform"].extra.findChild(QDoubleSpinBox), "415.3")
    user.press(Key.Key_Return)
    user.wait(lambda: "415.3 Hz (set by hand)" in user.panels.docks["Waveform"].extra.text())
    user.settle()
    assert sorted(hit.shift for hit in user.state.result.hits[:3]) == [-1, 0, 2]


def test_a_tuning_that_moves_is_shown_as_a_range_and_a_curve(user, tmp_path):
    user.open(write(tmp_path / "choir.wav", sinking(music(3, chords=120), 100)))
    button = user.panels.docks["Waveform"].extra
    low, high = map(int, re.fullmatch(r"A = (\d+) to (\d+) Hz", button.text()).groups())
    assert (low, high) == pytest.approx((415, 440), abs=4)
    user.click(button)
    plot = button.findChild(TuningPlot)
    plot.grab()
    assert int(plot.describe(plot.area.center()).split()[-2]) == pytest.approx(427, abs=2)


def test_space_stops_a_sound_that_is_not_the_shown_recording(user):
    state, transport = user.state, user.app.transport
    transport.sound(state.path)  # as a motif's tone or a label's rhythm is played
    assert user.window.commands.playback.play.text() == "&Pause"
    user.press(Key.Key_Space)
    assert not (state.playing or transport.is_sounding) and transport.player.poll() is None


def test_playback_ends_with_the_selection_or_loops(user):
    state = user.state
    user.drag(user.panels["Feature"], 4, 4.5)
    user.press(Key.Key_Space)
    user.wait(lambda: not state.playing)
    assert state.playhead == state.selection[0]
    assert len(np.trim_zeros(user.speaker.heard()[:, 0])) / 22050 == pytest.approx(0.5, abs=0.06)
    user.press(Key.Key_L)
    user.press(Key.Key_Space)
    user.wait(lambda: np.count_nonzero(user.speaker.heard()[:, 0]) > 2 * 22050)
    assert state.playing
    assert state.selection[0] - 0.03 <= state.playhead <= state.selection[1] + 0.03


def test_click_seeks_and_the_view_follows_the_playhead(user):
    user.state.set_view(10, 11)
    user.settle()
    user.click(user.panels["Tempogram"].viewport(), user.point(user.panels["Tempogram"], 10.8))
    assert user.state.playhead == pytest.approx(10.8, abs=0.01)
    user.press(Key.Key_Space)
    user.wait(lambda: user.state.playhead > 11.2)
    assert user.state.view[0] <= user.state.playhead <= user.state.view[1]


def test_without_a_sound_device_the_rest_works(start, folder, monkeypatch):
    monkeypatch.setattr(output, "_devices", lambda sounddevice: {})
    monkeypatch.setattr(player, "device_names", lambda rescan: [])
    user = start(Player())
    user.open(folder)
    user.search(10, 20)
    user.click_row(user.panels["Hits"].list, 1)
    user.wait(user.window.notice.isVisible)
    assert "No sound device was found. Connect one" in user.window.notice.label.text()
    assert (user.state.playing, user.state.path) == (False, user.state.result.hits[1].file)
