"""Single notes in the Score and Performances layouts, and the pitch curve over the spectrogram."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import mirviewer
from mirviewer.cli.main import main
from mirviewer.gui.layouts.performances.notes.selection import NoteSelection
from mirviewer.gui.sound.notes import NoteAnalysis
from mirviewer.gui.sound.pitch.analysis import PitchAnalysis
from tests.support.figures import figure_texts
from tests.support.music import RATE, write
from tests.support.scores import as_abc, random_score
from tests.support.user import LEFT
from tests.support.voices import bowed, voice

PIECE, KEY = random_score(5, 10), Qt.Key


@pytest.fixture
def user(start, tmp_path):
    """In b.wav the tune's B is 25 cents sharp."""
    (folder := tmp_path / "music").mkdir()
    (folder / "piece.abc").write_text(as_abc(PIECE))
    for name, pace, sharp in (("a", 0.5, 0), ("b", 0.62, 0.25)):
        notes = zip(PIECE.notes.starts, PIECE.notes.ends, PIECE.notes.pitches, strict=True)
        rows = [(1 + pace * a, 0.96 + pace * b, pitch + sharp * (pitch == 83), 0) for a, b, pitch in notes]
        write(folder / f"{name}.wav", bowed(rows, 3 + 30 * pace))
    opened = start()
    opened.open(folder)
    opened.choose("Score Layout")
    opened.settle()
    return opened


def save_as(user, path):
    dialog = next(each for each in user.window.findChildren(QFileDialog) if each.isVisible())
    dialog.fileSelected.emit(str(path))
    dialog.close()
    user.show(user.window)
    user.settle()


def drag(panel, first, last):
    QTest.mousePress(panel.viewport(), LEFT, pos=first)
    QTest.mouseMove(panel.viewport(), last)
    QTest.mouseRelease(panel.viewport(), LEFT, pos=last)


def test_a_note_is_coloured_heard_moved_and_published_as_the_command_has_it(user, tmp_path):
    work, sheet, spectrogram = user.app.controller(NoteAnalysis), user.view.sheet, user.panels["Spectrogram"]
    user.view.notes.colouring.setCurrentIndex(1)
    user.wait(lambda: sheet.colours and any(sheet.systems_in_view()))
    assert "ms early" in figure_texts(user, "Score")
    system, top = next(sheet.systems_in_view())
    row = int(np.flatnonzero((sheet.score.notes.starts == 3) & (sheet.score.notes.staves == 0))[0])
    head = system.heads[system.notes == row][0]
    user.click(sheet, QPointF(head[::2].mean() * sheet.scale, top + head[1::2].mean() * sheet.scale).toPoint())
    assert user.state.playing
    user.wait(lambda: not user.state.playing)
    assert user.state.playhead == pytest.approx(2.5, abs=0.06)
    user.settle()
    note, pitch = work.chosen, sheet.score.notes.pitches[row]
    found = work.shown.starts[note]
    drag(spectrogram, user.point(spectrogram, found, pitch), user.point(spectrogram, found + 0.15, pitch))
    user.settle()
    assert work.shown.starts[note] == pytest.approx(found + 0.15, abs=0.01)
    assert sheet.colours.values[row] > 80
    user.choose("Export the Notes")
    save_as(user, tmp_path / "window.csv")
    words = [tmp_path / "music" / "piece.abc", user.state.path, "--csv", tmp_path / "command.csv"]
    assert main(["notes", *map(str, words)]) == 0
    assert (tmp_path / "window.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()
    user.press(KEY.Key_Delete)
    user.settle()
    assert (work.shown.starts[note], work.shown.is_corrected.any()) == (found, False)
    user.press(KEY.Key_Y)
    assert work.shown.is_corrected[note]
    user.choose("Undo")
    assert not work.shown.is_corrected.any()


def test_the_table_lists_a_part_and_leads_to_its_notes(user):
    panel, work = user.view.notes.panel, user.app.controller(NoteAnalysis)
    user.choose("Table of the Notes")
    user.settle()
    panel.parts.setCurrentIndex(2)
    panel.parts.activated.emit(2)
    assert user.rows(panel.table) == [str(bar) for bar in range(1, 11)]
    user.click_row(panel.table, 4)
    user.press(KEY.Key_BracketRight)
    assert (work.shown.measures[work.chosen].bar, panel.table.currentIndex().row()) == ("6", 5)


def test_one_pitch_is_compared_across_the_performances(user, tmp_path):
    user.choose("Performances Layout")
    user.settle()
    notes, dock = user.app.controller(NoteSelection), user.view.notes
    dock.bring_up()
    for name, value in (("quantity", "intonation"), ("staff", 0), ("which", "B")):
        notes.set_choice(name, value)
    user.settle()
    assert [notes.rows[row].spread.median for row in user.view.display.rows] == pytest.approx([0, 25], abs=5)
    assert "Intonation (cents)" in figure_texts(user, "Compared Notes")
    notes.set_choice("view", "performances")
    notes.set_choice("which", "all")
    user.view.display.select((3, 9))
    user.settle()
    assert "bars 2–3" in figure_texts(user, "Compared Notes")
    dock.export.trigger()
    save_as(user, tmp_path / "window.csv")
    words = [tmp_path / "music" / "piece.abc", tmp_path / "music", "--bars", "2-3", "--part", 1]
    assert main(["notes", *map(str, words), "--csv", str(tmp_path / "command.csv")]) == 0
    assert (tmp_path / "window.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()


def test_the_pitch_curve_is_corrected_heard_and_exported_and_a_track_is_drawn_like_it(start, tmp_path):
    file = write(tmp_path / "a.wav", voice(np.repeat([57.0, 60, 64], 2 * RATE)))
    user = start()
    user.open(file)
    work, panel = user.app.controller(PitchAnalysis), user.panels["Spectrogram"]
    user.press(KEY.Key_F)
    user.settle()
    assert panel.y_range[0] < 57 < 64 < panel.y_range[1] < 76
    assert "Pitch: C4" in panel.describe(QPointF(user.point(panel, 3)))
    user.state.select((0.5, 1.5))
    user.choose("An Octave Up")
    user.state.select((2.5, 5.5))
    user.choose("Erase It")
    user.settle()
    user.choose("Seek It Again")
    drag(panel, user.point(panel, 4.5, 66), user.point(panel, 5.2, 62) + QPoint(0, 1))
    user.settle()
    at = [work.curve.hz[work.curve.frames(time, 6)][0] for time in (1, 1.8, 3, 4.8)]
    assert at == pytest.approx([440, 220, 0, 329.6], rel=0.01)
    assert mirviewer.analyze_pitch(file).hz.tolist() == work.curve.hz.tolist()
    user.choose("Export the Pitch Curve")
    save_as(user, tmp_path / "track.jams")
    user.press(KEY.Key_F)
    user.open(tmp_path / "track.jams")
    assert (work.curve, len(work.tracks), user.app.annotator.store.lanes) == (None, 1, {})
    assert "Pitch: A4" in panel.describe(QPointF(user.point(panel, 1)))
    user.choose("Hear It as a Tone")
    assert user.app.transport.player.mixer.melody is not None
