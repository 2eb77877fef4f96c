from dataclasses import replace

import mir_eval
import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetricsF

from mirviewer.annotations.exchange import read_layers, write_layers
from mirviewer.gui.lanes.captions import Caption, best_fit, lane_fonts
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.score.model import Notes
from tests.support import needs
from tests.support.bars import played, waltz
from tests.support.chords import progression
from tests.support.music import RATE, write


@pytest.fixture
def user(start, tmp_path):
    opened = start()
    opened.open(write(tmp_path / "a.wav", progression()), write(tmp_path / "b.wav", np.zeros(RATE, np.float32)))
    assert opened.app.controller(HarmonyAnalysis).found is None
    opened.choose("Harmony")
    opened.settle()
    return opened


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_explaining_hearing_and_exporting_chords(user, tmp_path):
    words, lanes, mixer = user.panels["Harmony"], user.panels["Lanes"], user.app.transport.player.mixer
    assert words.key.text() == "Key: C major" and "sound alone" in words.source.text()
    user.click(lanes.viewport(), user.point(lanes, 5.2, 0.7))
    assert words.chord.text() == "Chord: G7" and words.words.text().startswith("G dominant seventh")
    chroma = user.panels["Chroma"].grab().toImage()
    words.rows[1][0].click()
    assert user.panels["Chroma"].grab().toImage() != chroma
    user.choose("Roman Numerals")
    user.press(Qt.Key.Key_BracketLeft)
    assert words.chord.text() == "Chord: ii⁶" and "Roman" in user.view.notation.currentText()

    for name in ("chords.lab", "chords.jams"):
        user.view.actions.write(tmp_path / name)
    user.choose("Sound the Chords")
    user.settle()
    labels = ["C:maj", "A:min", "D:min/b3", "G:7", "C:maj"]
    assert mir_eval.io.load_labeled_intervals(str(tmp_path / "chords.lab"))[1] == labels
    stored = {
        each.namespace: [o.value for o in each.data]
        for each in needs.peer("jams").load(str(tmp_path / "chords.jams")).annotations
    }
    assert stored == {"chord": labels, "key_mode": ["C:major"], "segment_open": ["I", "vi", "ii⁶", "V⁷", "I"]}
    layers = read_layers(tmp_path / "chords.jams")
    assert [each.role for each in layers[:2]] == ["chords", "keys"]
    for label, namespace in (("F♯m7", "chord"), ("what is this?", "segment_open")):
        edited = replace(layers[0], items=(replace(layers[0].items[0], label=label),))
        write_layers(tmp_path / "edited.jams", [edited], duration=7.5)
        assert needs.peer("jams").load(str(tmp_path / "edited.jams")).annotations[0].namespace == namespace
        assert read_layers(tmp_path / "edited.jams")[0].items[0].label == label

    assert mixer.chords is not None
    user.state.show(tmp_path / "b.wav")
    assert mixer.chords is None
    user.settle()
    assert words.key.text() == "No key" and not user.view.actions.export.isEnabled()
    assert words.words.text().startswith("No clear notes") and not words.sounds.isEnabled()
    user.open(write(tmp_path / "tune.wav", progression([(72,), (74,), (76,)])))
    user.state.show(tmp_path / "tune.wav")
    user.settle()
    assert words.chord.text().startswith("No chord") and words.words.text().startswith("A melody alone")


def test_names_grow_with_their_boxes_and_turn_in_a_narrow_one(qapp):
    small = qapp.font()
    line = QFontMetricsF(small).height()
    wide, narrow, thin = (
        Caption(QRectF(0, 0, width * line, 12 * line), ["vii°⁶₅/V", "vii°/V"], "black") for width in (30, 1.2, 0.4)
    )
    fonts = lane_fonts([wide, narrow, thin], small, 2.5)
    assert best_fit(wide, fonts).font.pointSizeF() == 2.5 * small.pointSizeF()
    assert best_fit(narrow, fonts) == ("vii°⁶₅/V", fonts[-1], True) and best_fit(thin, fonts) is None
    assert lane_fonts([narrow] * 9, small, 2.5)[0].pointSizeF() == 1.25 * small.pointSizeF()


def test_a_followed_score_gives_the_notes_where_it_is_played(user, monkeypatch):
    starts = np.repeat([0.0, 3.0], 4)
    notes = Notes(starts, starts + 3, np.tile([51, 63, 66, 70], 2), np.zeros(8, int), np.ones(8, bool))
    following = played(replace(waltz(bars=2), notes=notes), (1, 2, 0), shift=1)
    monkeypatch.setattr(user.app.scores, "followings_of", lambda recording: [following])
    user.app.scores.aligned.emit()
    user.state.set_playhead(1)
    user.settle()
    words = user.panels["Harmony"]
    assert words.chord.text() == "Chord: Cmaj7/E"  # the score's E minor joins the C major that sounds
    assert "score's notes, and elsewhere" in words.source.text()
    words.uses_score.click()
    user.settle()
    assert words.chord.text() == "Chord: C" and "sound alone" in words.source.text()
