"""Bars, beats, chords and keys are corrected by the same gestures."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.project.answers.score_chords import chords_in_score
from mirviewer.score.model import Notes
from tests.gui.lanes.test_bars_in_the_window import reader  # noqa: F401
from tests.support.bars import played, waltz
from tests.support.chords import progression
from tests.support.grooves import groove, steady_beats
from tests.support.music import write
from tests.support.user import LEFT
from tests.support.work import all_layers

Key = Qt.Key


class Lane:
    def __init__(self, user, name):
        self.user, self.name, self.panel = user, name, user.panels["Lanes"]

    @property
    def found(self):
        self.user.settle()
        return next(each for each in self.user.app.annotator.store.found.values() if each.layer.name == self.name)

    @property
    def texts(self):
        found = self.found
        return [found.text(row) for row in range(len(found.layer.items))]

    @property
    def corrected(self):
        return np.flatnonzero(self.found.is_corrected).tolist()

    def at(self, time):
        self.user.settle()
        strip = next(each for each in self.panel.strips() if each.timeline.layer.name == self.name)
        return QPoint(round(self.panel.pixel_x(time)), round(strip.rect.center().y()))

    def name_at(self, time, text, key=Key.Key_Return):
        QTest.mouseDClick(self.panel.viewport(), LEFT, pos=self.at(time))
        self.type(text, key)

    def type(self, text, key=Key.Key_Return):
        assert self.panel.field.isVisible()
        self.user.type(self.panel.field, text)
        QTest.keyClick(self.panel.field, key)

    def drag(self, start, end):
        first, last = self.at(start), self.at(end)
        QTest.mousePress(self.panel.viewport(), LEFT, pos=first)
        QTest.mouseMove(self.panel.viewport(), last)
        QTest.mouseRelease(self.panel.viewport(), LEFT, pos=last)

    def press(self, time, key):
        self.user.click(self.panel.viewport(), self.at(time))
        self.user.window.activateWindow()
        self.user.wait(self.user.window.isActiveWindow)
        self.user.press(key)


def test_chords_and_keys(start, tmp_path):
    user = start()
    user.open(write(tmp_path / "a.wav", progression()))
    user.choose("Harmony Layout")
    chords, keys, work = Lane(user, "Chords"), Lane(user, "Keys"), user.app.controller(HarmonyAnalysis)
    assert chords.texts == ["C", "Am", "Dm/F", "G7", "C"]
    as_found, tones = user.panels["Lanes"].grab().toImage(), work.found.tones
    chords.name_at(2.2, "V7/V", Key.Key_Tab)
    chords.type("f")
    assert (chords.texts, chords.corrected) == (["C", "D7", "F", "G7", "C"], [1, 2])
    assert work.found.tones is not tones
    assert [each.timeline.layer.name for each in chords.panel.strips()] == ["Chords", "Keys"]
    chords.drag(work.span.end, 5)
    assert chords.found.layer.items[3].start == pytest.approx(5, abs=0.03)
    chords.press(0.7, Key.Key_Y)
    assert chords.corrected == [0, 1, 2, 3]

    user.choose("Roman Numerals")
    keys.name_at(3, "nonsense")
    assert "“nonsense” is not a key" in user.window.notice.label.text()
    keys.name_at(3, "G")
    assert chords.texts == ["IV", "V⁷", "♭VII", "V⁷/IV", "IV"]
    user.view.actions.write(tmp_path / "chords.csv")
    user.settle()
    with (tmp_path / "chords.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["chord"], row["numeral"], row["key"]) for row in rows[:2]] == [
        ("C", "IV", "G major"),
        ("D7", "V⁷", "G major"),
    ]
    starts = np.arange(0.0, 15, 3)
    notes = Notes(starts, starts + 3, np.full(5, 60), np.zeros(5, int), np.ones(5, bool))
    placed = chords_in_score(chords.found, played(replace(waltz(bars=5), notes=notes), (1, 5, 0)))
    assert [each[:2] for each in placed[:3]] == [(0, "G: IV"), (3, "V⁷"), (6, "♭VII")]

    user.choose("Roman Numerals")
    keys.press(3, Key.Key_Delete)
    for time in (0.7, 2.2, 3.7, 5.5):
        chords.press(time, Key.Key_Delete)
    assert (chords.texts, chords.corrected, keys.texts) == (["C", "Am", "Dm/F", "G7", "C"], [], ["C major"])
    user.state.set_playhead(5.2)
    user.panels["Harmony"].rows[1][0].click()
    runner_up = user.panels["Harmony"].rows[1][0].text()
    user.click(user.panels["Harmony"].take)
    assert (chords.texts[3], chords.corrected) == (runner_up, [3])
    assert user.panels["Lanes"].grab().toImage() != as_found

    user.choose("Find Layout")
    user.choose("Chords and Keys")
    assert chords.texts[3] == runner_up


def test_beats(start, tmp_path):
    truth, user = steady_beats(112, 12), start()
    user.open(write(tmp_path / "waltz.wav", groove(truth, 3, ())))
    user.choose("Rhythm Layout")
    beats = Lane(user, "Beats")
    assert beats.texts[:4] == ["1", "2", "3", "1"]
    found = user.app.beats.shown_beats.times
    beats.drag(found[4], found[4] + 0.2)
    beats.press(found[7], Key.Key_Y)
    assert beats.corrected == [4, 7]
    assert user.app.beats.shown_beats.times - found == pytest.approx(0.2 * (np.arange(len(found)) == 4), abs=0.03)
    beats.drag(found[8], found[9] + 0.2)
    assert "cannot pass its neighbour" in user.window.notice.label.text()
    beats.name_at(found[2], "2")
    assert (beats.texts[:4], beats.corrected) == (["3", "1", "2", "3"], [4, 7])
    beats.press(found[4] + 0.2, Key.Key_Delete)
    assert (beats.corrected, user.app.beats.shown_beats.times[4]) == ([7], found[4])
    assert all_layers(user.app.project) == {}


def test_bars(reader):  # noqa: F811
    bars = Lane(reader, "Bars")
    bars.drag(2.5, 2.9)
    third = bars.found.layer.items[2].start
    bars.press(third, Key.Key_Y)
    assert (bars.corrected, reader.app.bars.shown.position_at(2.7).bar) == ([1, 2], "1")
    bars.press(2.9, Key.Key_Delete)
    assert (bars.corrected, reader.app.bars.shown.position_at(2.7).bar) == ([2], "2")
    bars.name_at(third, "2")
    assert (bars.corrected, reader.app.bars.shown.position_at(third + 0.1).bar) == ([1], "2")
    bars.name_at(third, "99")
    assert "no bar “99”" in reader.window.notice.label.text()

    reader.drag(reader.panels["Waveform"], 19, 19.5)
    assert reader.state.selection is None
    assert bars.found.layer.items[bars.corrected[-1]].start == pytest.approx(19.5, abs=0.1)
