"""The search for a motif in the notation, from the Score layout."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import mirviewer
from mirviewer.cli.main import main
from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.layouts.score import motif
from mirviewer.score.model import Notes
from tests.support.figures import drawn, texts_of
from tests.support.music import write
from tests.support.scores import as_abc, played, random_score
from tests.support.user import LEFT

KEY = Qt.Key


def with_theme(score, entries):
    """The tune of its first two bars comes again at these measures, so many semitones higher."""
    notes = score.notes
    theme = notes[(notes.staves == 0) & (notes.starts < 6)]
    parts = [notes[(notes.staves == 1) | ~sum((notes.starts // 3 - each) // 2 == 0 for each in entries).astype(bool)]]
    parts += [
        replace(theme, starts=theme.starts + 3 * e, ends=theme.ends + 3 * e, pitches=theme.pitches + by)
        for e, by in entries.items()
    ]
    whole = Notes(*map(np.concatenate, zip(*(vars(each).values() for each in parts), strict=True)))
    return replace(score, notes=whole[np.argsort(whole.starts, kind="stable")])


PIECE = with_theme(random_score(5, 16), {6: 0, 12: 0})


@pytest.fixture
def user(start, tmp_path):
    (folder := tmp_path / "music").mkdir()
    (folder / "piece.abc").write_text(as_abc(PIECE))
    for name, bpm in (("a", 160), ("b", 120)):
        write(folder / f"{name}.wav", played(PIECE, bpm=bpm)[0])
    opened = start()
    opened.open(folder)
    opened.choose("Score Layout")
    opened.settle()
    return opened


def choose_scope(user, row):
    user.view.returns.scope.setCurrentIndex(row)
    user.view.returns.scope.activated.emit(row)


def sure_bars(user):
    user.settle()
    return [each.bar for each in user.view.returns.panel.list.returns if each.likeness > 0.9 or each.is_corrected]


def test_notes_are_selected_and_their_returns_heard_judged_and_published(user, tmp_path, monkeypatch):
    mode, sheet = user.view.returns, user.view.sheet
    choose_scope(user, 1)
    user.wait(lambda: any(sheet.systems_in_view()))
    system, top = next(sheet.systems_in_view())
    notes = sheet.score.notes[system.notes]
    heads = system.heads[(notes.staves == 0) & (notes.starts < 6)]
    heads = heads[heads[:, 0].argsort()]
    first, last = (
        QPointF(h[::2].mean() * sheet.scale, top + h[1::2].mean() * sheet.scale).toPoint() for h in heads[[0, -2]]
    )
    QTest.mousePress(sheet, LEFT, pos=first)
    QTest.mouseMove(sheet, last)
    QTest.mouseRelease(sheet, LEFT, pos=last)
    sheet.setFocus()
    user.press(KEY.Key_Return)
    assert sure_bars(user) == ["1", "7", "13"] and len(mode.finder.motif.tones) == len(heads) - 1
    assert not user.panels["Hits"].list.isVisible()

    user.press(KEY.Key_Down)
    user.press(KEY.Key_Down)
    assert (user.state.path.stem, user.state.playing) == ("a", True)
    assert user.state.selection[0] == pytest.approx(played(PIECE, bpm=160)[1][6], abs=0.05)
    user.press(KEY.Key_Right)
    assert (user.state.path.stem, user.state.selection[0]) == ("b", pytest.approx(played(PIECE)[1][6], abs=0.05))
    user.press(KEY.Key_W)
    assert sure_bars(user) == ["1", "13"]
    sheet.select(range(3, 5), [0])
    user.choose("Add Them as a Return")
    assert sure_bars(user) == ["1", "4", "13"]

    def figure():
        return Figure(user.state, parts_of([user.panels.docks["Score"], mode.dock]), FigureSettings())

    user.wait(lambda: not figure().is_provisional)
    assert {"Bar 13, Flute: the same notes", "Flute"} <= set(texts_of(drawn(draw_svg(figure()))))
    user.choose("Keep the Returns")
    (layer,) = user.app.layers.of_work(user.state.recording)
    assert len(layer.items) == len(mode.finder.kept) and layer.items[0].label == "Flute: the motif itself"
    user.choose("Export a Table of the Returns")
    (dialog := user.window.findChild(QFileDialog)).fileSelected.emit(str(tmp_path / "window.csv"))
    dialog.close()
    user.settle()
    score = tmp_path / "music" / "piece.abc"
    words = [score, "--bars", "1-2", "--in", score, "--recordings", score.parent, "--csv", tmp_path / "command.csv"]
    user.view.sheet.select(range(2), [0])
    assert main(["motif", *map(str, words)]) == 0
    ours, theirs = (
        list(csv.reader((tmp_path / f"{e}.csv").read_text("utf-8-sig").splitlines())) for e in ("window", "command")
    )
    assert ours[0] == theirs[0] and [row[-3] for row in ours[1:3]] == [row[-3] for row in theirs[1:3]]

    user.app.search_for((2, 10))
    user.settle()
    assert user.panels["Hits"].list.isVisible() and not sheet.returns


def test_a_typed_motif_is_found_in_a_folder_of_scores_that_stay_unlinked(user, tmp_path, monkeypatch):
    (folder := tmp_path / "scores").mkdir()
    (folder / "air.abc").write_text("X:1\nT:<b>Air\nM:4/4\nL:1/8\nK:C\nz8 | G2 Bc d2 BG |]\n")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    choose_scope(user, 2)
    user.view.motif.set_text("C2 EF G2 EC", "abc")
    user.view.motif.find_button.click()
    assert sure_bars(user) == ["2"]
    user.click_row(user.view.returns.panel.list, 0)
    user.wait(lambda: user.app.transport.is_sounding)
    assert (user.view.sheet.score.title, len(user.view.sheet.returns), len(user.app.scores.listed)) == ("<b>Air", 1, 1)
    choose_scope(user, 0)
    assert user.view.sheet.score.title == PIECE.title


@pytest.mark.parametrize("notation", ["abc", "pae"])
def test_the_fields_example_is_found_in_the_demo(notation):
    hits = mirviewer.find_motif(motif._EXAMPLES[notation], DEMO_FOLDER, notation=notation)
    assert len({hit.file for hit in hits if hit.verdict == "clear" and "minuet" in hit.file.name}) == 5
