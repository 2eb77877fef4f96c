import numpy as np
import pytest
from PySide6.QtCore import Qt

from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.layouts.performances.display import Display
from mirviewer.gui.layouts.score.reader import _shading
from mirviewer.score.following.model import Following, Run
from tests.support.figures import drawn, texts_of
from tests.support.music import write
from tests.support.scores import as_abc, played, random_score, with_fermatas
from tests.support.work import move_item

PIECE = random_score(5, 16, {7: {"signs": frozenset({"repeat end"})}})


@pytest.fixture
def music(tmp_path):
    folder, times = tmp_path / "music", {}
    folder.mkdir()
    (folder / "piece.abc").write_text(as_abc(PIECE))
    for name, order, bpm in (("a", [*range(8), *range(16)], 140), ("b", range(12), 100)):
        samples, times[name] = played(PIECE, order, bpm=bpm)
        write(folder / f"{name}.wav", samples)
    write(folder / "c.wav", played(random_score(6))[0])
    return folder, times


def bar_line(user, row):
    return user.app.scores.followings_of(user.state.recording)[0].bar_lines[row].time


def test_a_score_beside_the_recordings_is_followed_clicked_and_searched(start, music):
    (folder, times), user = music, start()
    user.open(folder)
    user.choose("Score")
    user.settle()
    view, players = user.view, user.view.played_by
    stories = [players.model.item(row).data(Qt.ItemDataRole.UserRole)[1] for row in range(players.model.rowCount())]
    assert stories == ["repeats bars 1–8", "bars 1–12 only; does not repeat bars 1–8"]
    assert "bars of the score" in user.panels["Hits"].headline.text()

    view.sheet.place_clicked.emit(12.0)
    assert user.state.playing
    assert user.state.playhead >= bar_line(user, 4)  # or the clock would name the beat before
    assert user.state.playhead == pytest.approx(times["a"][4], abs=0.1)
    user.app.transport.pause()
    user.state.set_playhead(times["a"][12])  # bar 5, the second time
    user.click_row(players.list, 1)
    assert (user.state.path.name, user.state.playhead) == ("b.wav", pytest.approx(times["b"][4], abs=0.1))

    view.sheet.select(range(8, 12))
    assert user.state.selection[0] == pytest.approx(times["b"][8], abs=0.1)
    view.sheet.search_requested.emit()
    user.settle()
    starts = {hit.file.stem: hit.start for hit in user.state.result.clear_hits}
    assert starts == pytest.approx({"a": times["a"][16], "b": times["b"][8]}, abs=0.2)
    user.app.searcher.show_query()
    assert user.state.duration == pytest.approx(user.state.result.query.end, abs=0.2)
    assert not user.app.searcher.queries  # the tone is no file to come back to


def test_bars_selected_in_the_score_give_way_to_another_passage_but_not_to_their_hits(start, music):
    (folder, times), user = music, start()
    user.open(folder)
    user.choose("Score")
    user.settle()
    sheet = user.view.sheet
    sheet.select(range(8, 12))
    sheet.search_requested.emit()
    user.settle()
    user.click_row(user.panels["Hits"].list, 1)
    assert user.state.is_selected(user.state.hit)
    assert sheet.selection[0] == range(8, 12)

    user.state.show(folder / "b.wav", user.app.importer.recording_at(folder / "b.wav"))
    user.state.select(passage := (times["b"][1], times["b"][3]))
    assert (sheet.selection, user.state.selection) == (None, passage)
    sheet.select(range(14, 16))  # which this recording does not play
    assert user.state.selection is None


def test_a_passage_selected_beforehand_is_selected_among_the_performances(start, music):
    (folder, times), user = music, start()
    user.open(folder)
    user.state.select((times["a"][1], times["a"][3]))
    user.choose("Performances Layout")
    user.settle()
    display = user.view.display
    assert display.comparison.axis.describe(*display.passage).startswith("bars 2–3")


def test_the_composer_stands_over_the_score_and_its_figure(start, tmp_path):
    (score := tmp_path / "air.abc").write_text("X:1\nT:Air\nC:Clara Wieck\nM:4/4\nL:1/4\nK:C\nCDEF|GABc|")
    user = start()
    user.open(score)
    user.view.sheet.select(range(2))
    assert user.panels.docks["Score"].heading.text() == "Clara Wieck"
    assert user.view.sheet.heading_in_print() == "Clara Wieck: Air, bars 1–2"


def test_links_and_corrections_are_undone_and_kept(start, music, tmp_path):
    (folder, times), user = music, start()
    score = (folder / "piece.abc").rename(tmp_path / "piece.abc")
    user.open(folder, score)
    assert user.window.docks.current.name == "Score"
    scores, moved = user.app.scores, round(times["a"][3] + 0.3, 3)
    move_item(user, "Bars", 3, moved)
    assert bar_line(user, 3) == pytest.approx(moved)
    user.state.history.undo()
    user.settle()
    assert bar_line(user, 3) == pytest.approx(times["a"][3], abs=0.05)
    user.state.history.redo()
    user.app.workspaces.save(tmp_path / "study.mirviewer")
    user.settle()
    user.choose("Unlink This Score")
    assert not scores.followings_of(user.state.recording)

    for place in (None, tmp_path / "study.mirviewer"):
        user.app.workspaces.open(place, discarding=True)
        user.settle()
        assert bar_line(user, 3) == pytest.approx(moved)


def test_an_unreadable_score_is_named_and_not_linked(start, tmp_path):
    user, notices = start(), []
    user.state.noticed.connect(notices.append)
    (tmp_path / "torn.musicxml").write_text("<score-partwise><part")
    user.open(tmp_path / "torn.musicxml")
    assert ["torn.musicxml" in each for each in notices] == [True]
    assert not user.app.scores.listed


def test_a_last_bar_that_is_only_begun_counts_as_played():
    run = Run(np.array([0, 45.5]), np.array([0.0, 20]), np.ones(2))
    assert _shading(Following(PIECE, 0, (run,))) == (set(), set())


def test_a_fermata_is_dragged_and_plotted_and_a_stretch_is_assigned(start, tmp_path):
    piece, user = with_fermatas(PIECE, 3), start()
    (tmp_path / "piece.abc").write_text(as_abc(piece))
    samples, times = played(piece, [*range(8), *range(16)], bpm=160, longer={3: 2})
    user.open(write(tmp_path / "a.wav", samples))
    user.choose("Performances Layout")
    user.settle()
    display = user.app.controller(Display)

    def seconds():
        return [each.hold.seconds for each in display.comparison.placed_holds]

    lengths = np.diff(times)[[3, 11]]
    assert seconds() == pytest.approx(lengths, abs=0.05)
    move_item(user, "Bars", 4, times[4] - 0.3)
    user.settle()
    assert seconds() == pytest.approx(lengths - [0.3, 0], abs=0.05)
    user.view.choosers["passes"].setCurrentIndex(1)
    user.settle()
    assert (len(seconds()), len(display.comparison.axis.bar_lines)) == (1, 16)
    figure = Figure(user.state, parts_of([user.panels.docks["Fermatas"]]), FigureSettings())
    assert {"Held (s)", f"{seconds()[0]:.1f} s"} <= set(texts_of(drawn(draw_svg(figure))))
    display.select((9, 12))
    (years := user.panels["Tempo and Year"]).redraw()
    assert (years.points[0][1], years.axis_titles()[1]) == (seconds()[0], "Held (s)")

    user.choose("Score")
    user.settle()
    user.view.sheet.select(range(16))
    user.state.select((times[8], user.state.duration - 1))
    user.choose("Assign the Bars")
    user.settle()
    assert user.app.bars.shown.times[user.app.bars.shown.downbeats] == pytest.approx(times[8:], abs=0.05)
    user.choose("Reset the Bar Lines")
    user.settle()
    assert len(user.app.bars.shown.downbeats) == 24
