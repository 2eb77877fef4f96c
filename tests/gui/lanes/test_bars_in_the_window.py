from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

from mirviewer.annotations.layers import Item
from mirviewer.annotations.numbered_layers import bars_layer
from mirviewer.gui.lanes.bar_actions import BarActions
from mirviewer.gui.recordings import follower
from mirviewer.gui.shell.toolbar import Toolbar
from mirviewer.project import scores
from mirviewer.score.following import players
from tests.support.bars import played, waltz, with_repeat
from tests.support.music import music, write
from tests.support.user import LEFT


@pytest.fixture
def reader(start, tmp_path, monkeypatch):
    """With one recording, whose score needs no aligning."""
    score = waltz(tmp_path / "waltz.xml")
    monkeypatch.setattr(scores, "load_score", lambda *arguments: score)
    monkeypatch.setattr(follower, "follow_score", lambda *arguments: with_repeat(score).pulled(arguments[3]))
    monkeypatch.setattr(players, "likely_players", lambda *arguments: [])
    write(tmp_path / "waltz.wav", music(1, chords=56))
    user = start()
    user.open(tmp_path / "waltz.wav")
    user.app.scores.open(score.path)
    user.wait(lambda: user.app.bars.shown)
    user.settle()
    user.choose("Find Layout")
    user.settle()
    return user


def test_bars_are_typed_cited_dragged_and_reset(reader):
    app, toolbar = reader.app, reader.window.findChild(Toolbar)
    reader.type(toolbar.fields.start, "b. 2-4 (2)")
    assert toolbar.fields.commit()
    assert reader.state.selection == (8.5, 13)
    assert toolbar.clock.text().endswith("b. 2.1")
    assert reader.window.statusBar().bars.text().startswith("Selected: bars 2–4, second time")

    store = app.annotator.store
    for mark in (Item(13, 16, "Theme"), Item(16, 19, "Answer")):
        app.editor.do("Mark", app.layers.marking_in_work(reader.state.recording, mark))

    def edges():
        return [(item.start, item.end) for item in app.layers.of_work(reader.state.recording)[0].items]

    reader.state.show_all()
    reader.settle()
    panel = reader.panels["Spectrogram"]
    line, beyond = (reader.point(panel, time) for time in (16, 19))
    QTest.mousePress(panel.viewport(), LEFT, pos=line)
    QTest.mouseMove(panel.viewport(), beyond)
    QTest.mouseRelease(panel.viewport(), LEFT, pos=beyond)
    (correction,) = scores.bar_lines(app.project, reader.state.recording, app.scores.score)
    assert correction.bar == "7"
    assert 17 < correction.time < 17.5  # short of bar 8
    assert app.bars.shown.position_at(16.5).bar == "6"
    assert reader.state.selection == (8.5, 13)
    assert edges() == [(13, correction.time), (correction.time, 19)]
    reader.choose("Undo")
    assert (edges(), scores.bar_lines(app.project, store.recording_id, app.scores.score)) == ([(13, 16), (16, 19)], ())
    reader.choose("Redo")
    reader.window.findChild(BarActions).reset.trigger()
    reader.wait(lambda: app.bars.shown.position_at(16.5).bar == "7")


def test_sources_of_bars_notes_and_clicks(reader):
    app, panel = reader.app, reader.panels["Spectrogram"]
    before = panel.grab().toImage()
    reader.window.findChild(BarActions).notes.trigger()
    after = panel.grab().toImage()
    for time, pitch, is_outlined in ((1.5, 69, True), (2.25, 69, False), (1.5, 60, False)):
        x, y = round(panel.pixel_x(time)), round(panel.pixel_y(pitch))
        assert any(before.pixel(x, row) != after.pixel(x, row) for row in range(y - 3, y + 4)) == is_outlined

    store, own = app.annotator.store, bars_layer(played(waltz(), (5, 12, 1)).bar_map)
    store.add_here("Add", replace(own, name="Beats", is_detected=True))
    assert app.bars.origin == "from the score “Waltz”"
    store.rename(0, "Checked")
    assert app.bars.origin == "from the score “Waltz”"
    app.annotator.marking.number(range(len(own.items)), 3, 5, 0)
    assert app.bars.shown.position_at(1).bar == "5"
    store.toggle_hidden(0)
    assert app.bars.shown.position_at(1).bar == "1"

    reader.choose("Rhythm Layout")
    np.testing.assert_array_equal(app.beats.shown_beats.downbeats, np.arange(1, 25, 1.5))
    assert reader.panels["Rhythm"].summary.text() == "♩ = 120 on average\n3 beats a bar"
    app.beats.set_prefers_given(False)
    assert app.beats.given is None
