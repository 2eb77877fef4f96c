import mido
import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.gui.layouts.rhythm.groove.drum_colours import drum_colour
from tests.support.drums import RATE, ROCK, drum_track, hit_times
from tests.support.music import music, write

Key = Qt.Key


@pytest.fixture
def user(start, tmp_path):
    times = hit_times({**ROCK, "kick": (0, 6, 10)})  # with a kick on three as well, either could be one
    times["snare"] = np.append(times["snare"], [2.375, 6.375])  # a variation, on the last step
    opened = start()
    opened.open(write(tmp_path / "a-beat.wav", drum_track(times), RATE), write(tmp_path / "b.wav", music(1, chords=12)))
    assert opened.app.controller(GrooveAnalysis).whole is None
    opened.choose("Rhythm Layout")
    opened.settle()
    return opened


def summary(user):
    user.settle()
    return user.view.groove.words.summary.text()


def test_the_pattern_its_words_and_music_without_drums(user):
    views = user.view.groove
    assert summary(user) == "Closest to rock/pop"
    assert not views.hits.viewport().visibleRegion().isEmpty()
    said = views.words.description.text()
    assert "Counted in 4 at about 120 BPM" in said and said.count("backbeat on two and four") == 1
    assert "swing" not in said and not views.words.findings.isVisible()
    user.click(views.words.unfold)
    assert views.words.findings.isVisible() and "snare on 100 % of the backbeats" in views.words.findings.text()
    image = views.pattern.viewport().grab().toImage()
    struck, varied, empty = (image.pixelColor(views.pattern.cell(1, step).center().toPoint()) for step in (4, 15, 13))
    assert struck.name() == drum_colour(user.state.theme, "snare")
    assert struck.lightness() < varied.lightness() < empty.lightness()
    assert views.pattern.describe(views.pattern.cell(1, 15).center()) == "Snare, beat 4 + 3/4: in 2 of 8 repeats"
    user.drag(views.hits, 8.3, 16.4)
    user.settle()
    assert user.panels.docks["Drum Pattern"].heading.text() == "Drum Pattern · 1 bar at 120 BPM · played 4 times"
    user.press(Key.Key_H)
    user.settle()
    assert user.app.controller(GrooveAnalysis).shown.pattern.bpm == pytest.approx(60, abs=1)
    user.click_row(user.panels["Recordings"].list, 1)
    assert summary(user) == "No drums found"
    assert not any(user.panels.docks[name].isVisible() for name in ("Drum Hits", "Drum Pattern"))
    assert [action.isEnabled() for action in views.actions.exports] == [False, False, True]
    user.panels.docks["Intensity"].bring_up()
    user.settle()
    assert not views.intensity.message


def test_a_label_changes_the_pattern_and_is_remembered(start, user):
    hits = user.view.groove.hits
    user.click(hits.viewport(), QPoint(20, round(hits.area.center().y())))
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text() == "Conga").trigger()
    menu.close()
    user.settle()
    assert user.app.controller(GrooveAnalysis).shown.pattern.fold.instruments == ("hihat", "conga", "kick")
    user.window.close()
    again = start()
    assert again.app.controller(GrooveAnalysis).shown.pattern.fold.instruments == ("hihat", "conga", "kick")
    again.choose("Reset the Labels")
    again.settle()
    assert "snare" in again.app.controller(GrooveAnalysis).shown.pattern.fold.instruments
    again.view.groove.detector.setCurrentIndex(1)
    again.settle()
    assert again.app.controller(GrooveAnalysis).whole.drums.sources[0].name == "source1"


def test_each_sound_is_heard_and_ends_with_the_layout(user):
    def heard(sound):
        user.speaker.blocks.clear()
        user.app.controller(GrooveAnalysis).set_sound(sound)
        user.state.set_playhead(2.36)
        user.press(Key.Key_Space)
        user.wait(lambda: not user.state.playing)
        return np.square(user.speaker.heard()).sum()

    user.app.select((2.36, 2.48))  # only the variation
    user.settle()
    energies = {sound: heard(sound) for sound in ("", "hits", "along", "skeleton", "pattern")}
    assert len({f"{energy:.3g}" for energy in energies.values()}) == 5
    assert energies["pattern"] < 0.01 * energies["hits"]
    user.app.select_nothing()
    user.press(Key.Key_P)
    assert (user.state.playing, user.view.groove.play.isChecked()) == (True, True)
    user.press(Key.Key_P)
    assert (user.state.playing, user.app.transport.rendition) == (False, None)
    user.press(Key.Key_K)
    user.choose("Find Layout")
    assert user.app.transport.rendition is None


def test_exports_and_their_refusal(user, tmp_path):
    def export(title, name):
        user.choose(f"Export the {title}")
        dialog = next(each for each in user.window.findChildren(QFileDialog) if each.isVisible())
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / name))
        dialog.accept()
        user.settle()
        return user.window.notice.label.text()

    user.app.select((8.4, 16.4))
    user.settle()
    assert export("Drum Hits", "hits").endswith("hits.mid")
    assert sum(each.type == "note_on" and each.note == 36 for each in mido.MidiFile(tmp_path / "hits.mid")) == 12
    export("Pattern", "loop.mid")
    assert mido.MidiFile(tmp_path / "loop.mid").length == pytest.approx(2, abs=0.02)
    export("Rhythm Skeleton", "bones.wav")
    assert soundfile.info(tmp_path / "bones.wav").duration == 8
    assert "b.wav: it exists and is not an earlier skeleton" in export("Rhythm Skeleton", "b.wav")


def test_stopping_and_resuming(user):
    user.view.groove.detector.setCurrentIndex(1)
    user.app.cancel_work()
    user.settle()
    assert user.view.groove.hits.advice == "Stopped. Press Resume."
    user.app.resume_work()
    user.settle()
    assert not user.view.groove.hits.advice
