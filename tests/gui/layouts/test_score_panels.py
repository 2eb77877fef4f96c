from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QShortcut
from PySide6.QtTest import QTest

from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.layouts.score.ink import picture_of
from mirviewer.gui.layouts.score.motif import MotifPanel
from mirviewer.gui.layouts.score.sheet import ScoreSheet
from mirviewer.gui.widgets.dock import Dock
from mirviewer.score.engraving.model import SPACE
from mirviewer.score.engraving.pages import engrave_in_one_line
from tests.support.engraved import two_staves

LEFT, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier


@pytest.fixture
def jobs(qtbot):
    pool = Jobs()
    yield pool
    pool.close()


@pytest.fixture
def docked(qtbot, jobs):
    """A panel in a window that has shortcuts of its own, which must not fire."""
    fired = []

    def dock_of(kind, height):
        state = State()
        dock = Dock("Panel", kind(state, jobs), "")
        for key in ("Return", "Esc", "B", "Space"):
            QShortcut(key, dock, lambda key=key: fired.append(key))
        qtbot.addWidget(dock)
        dock.resize(750, height)
        with qtbot.waitActive(dock):
            dock.show()
            dock.activateWindow()
        kept.append((dock, state))
        return dock.widget()

    kept = []
    yield dock_of
    assert not fired


@pytest.fixture
def sheet(docked):
    return docked(ScoreSheet, 400)


def show(qtbot, sheet, score):
    sheet.show_score(score)
    wait_for(qtbot, sheet, 0)


def wait_for(qtbot, sheet, measure):
    qtbot.waitUntil(lambda: measure in in_view(sheet), timeout=60_000)


def in_view(sheet):
    return [index for system, _ in sheet.systems_in_view() for index in system.measures]


def spot(sheet, measure, staff, below=0.0):
    """Just inside the bar, at the staff's top line."""
    system, top = next(each for each in sheet.systems_in_view() if measure in each[0].measures)
    x, y = system.borders[measure - system.measures.start + 1] - SPACE / 4, system.staff_spans[staff, 0] + below
    return QPoint(round(x * sheet.scale), round(top + y * sheet.scale))


def drag(sheet, start, end):
    QTest.mousePress(sheet, LEFT, pos=start)
    QTest.mouseMove(sheet, end)
    QTest.mouseRelease(sheet, LEFT, pos=end)


@pytest.mark.parametrize("has_notation", [True, False])
def test_selecting_clicking_and_pointing(qtbot, sheet, has_notation):
    score = two_staves() if has_notation else replace(two_staves(), mei=b"")
    show(qtbot, sheet, score)
    drag(sheet, spot(sheet, 2, 1), spot(sheet, 1, 1))
    assert sheet.selection == (range(1, 3), {1})
    QTest.mouseClick(sheet, LEFT, SHIFT, spot(sheet, 3, 1))
    assert sheet.selection == (range(2, 4), {1})
    QTest.mouseClick(sheet.all_parts, LEFT)
    assert (sheet.selection, sheet.all_parts.isVisible()) == ((range(2, 4), {0, 1}), False)
    with qtbot.waitSignal(sheet.search_requested):
        QTest.keyClick(sheet, Qt.Key.Key_Return)
    with qtbot.waitSignal(sheet.selection_changed):
        QTest.keyClick(sheet, Qt.Key.Key_Escape)
    assert sheet.selection is None
    drag(sheet, spot(sheet, 1, 0, -3 * SPACE), spot(sheet, 2, 0))
    assert sheet.selection == (range(1, 3), {0, 1})

    system, places, pointed = next(sheet.systems_in_view())[0], [], []
    sheet.place_clicked.connect(places.append)
    sheet.state.pointed.connect(pointed.append)
    head = system.heads[score.notes.starts[system.notes] == 6][0].reshape(2, 2).mean(axis=0) * sheet.scale
    QTest.mouseMove(sheet, QPointF(*head).toPoint())
    QTest.mouseClick(sheet, LEFT, pos=QPointF(*head).toPoint())
    QTest.mouseClick(sheet, LEFT, pos=spot(sheet, 2, 1))
    assert (places, pointed[0]) == ([6, 8], "Bar 2 · beat 3 · E5 · Flute")

    plain = sheet.grab().toImage()
    sheet.set_shading({1}, {2})
    hints = [sheet.shading_at(QPointF(spot(sheet, index, 0))) for index in range(3)]
    assert (hints[0], "does not play" in hints[1], "doubtful" in hints[2]) == ("", True, True)
    assert sheet.grab().toImage() != plain
    sheet.set_place(6.1)
    assert sheet.grab().toImage().pixelColor(QPointF(*head).toPoint()).name() == sheet.state.theme.warning


def test_a_long_score_is_engraved_where_it_is_followed_and_keeps_its_place(qtbot, sheet):
    show(qtbot, sheet, two_staves(440))
    sheet.set_place(4 * 400)
    wait_for(qtbot, sheet, 400)
    assert not hasattr(sheet.typesetter.rows[sheet.typesetter.row_of(200)], "notes")

    before = len(next(sheet.systems_in_view())[0].measures)
    sheet.zoom(2)
    qtbot.waitUntil(lambda: len(next(sheet.systems_in_view())[0].measures) < before, timeout=60_000)
    assert 400 in in_view(sheet)

    sheet.scroll_by(1000)
    sheet.set_place(4 * 400 + 1)
    assert 400 not in in_view(sheet)
    sheet.reveal(4 * 400 + 1)
    assert 400 in in_view(sheet)

    last_seen = in_view(sheet)[-1]
    QTest.mousePress(sheet, LEFT, pos=spot(sheet, 400, 0))
    QTest.mouseMove(sheet, QPoint(300, sheet.height() + 200))
    qtbot.waitUntil(lambda: sheet.selection[0][-1] > last_seen + 3)
    QTest.mouseRelease(sheet, LEFT)


def test_what_the_engraver_fails_on_is_a_piano_roll_with_the_cause(qtbot, sheet):
    show(qtbot, sheet, replace(two_staves(), mei=b"<mei>"))
    assert sheet.problem.isVisible()
    assert "could not be understood" in sheet.problem.text()
    assert (next(sheet.systems_in_view())[0].head_marks == -1).all()
    sheet.show_score(None)
    assert not (sheet.problem.isVisible() or in_view(sheet))


def test_a_figure_shows_the_selected_bars_as_vectors(qtbot, sheet):
    show(qtbot, sheet, two_staves())

    def svg_of(measures):
        def figure():
            return Figure(sheet.state, parts_of([sheet.parent()]), FigureSettings())

        sheet.select(measures)
        assert figure().is_provisional
        qtbot.waitUntil(lambda: not figure().is_provisional, timeout=60_000)
        drawing = draw_svg(figure())
        with pytest.raises(StopIteration) as end:
            while True:
                next(drawing)
        return end.value.value.decode()

    short, long = svg_of(range(20, 22)), svg_of(range(20, 30))
    assert "bars 21–22" in short and "<image" not in short
    assert long.count("<path") - short.count("<path") >= 8 * 5


@pytest.mark.parametrize("space", [3, 4, 7, 11, 21])
def test_staff_lines_are_all_there_evenly_spaced_and_equally_dark(qapp, space):
    system, scale = engrave_in_one_line(two_staves(1)), space / SPACE
    x, height = round((system.borders[-1] - SPACE) * scale), round(system.height * scale)
    image = picture_of(system, scale, range(height), range(x, x + 1), "black")
    ink = np.array([image.pixelColor(0, y).alpha() for y in range(height)])
    tops = np.flatnonzero(np.diff(ink) > 0).reshape(2, 5)
    assert (np.diff(tops) == space).all()
    assert len(set(ink[ink > 0])) == 1 and ink.max() > 128


def test_a_typed_motif_is_found_as_last_typed_and_survives_a_mistake(qtbot, docked):
    panel = docked(MotifPanel, 200)
    panel.field.setFocus()
    with qtbot.waitSignal(panel.find_requested, timeout=60_000) as found:
        QTest.keyClicks(panel.field, "C E B")
        QTest.keyClick(panel.field, Qt.Key.Key_Return)
    assert found.args[0].notes.pitches.tolist() == [60, 64, 71]
    picture = panel.picture.system
    assert len(picture.notes) == 3
    QTest.keyClicks(panel.field, "^")
    qtbot.waitUntil(lambda: "cannot be read" in panel.picture.remark, timeout=60_000)
    assert (panel.score, panel.picture.system) == (found.args[0], picture)


@pytest.mark.parametrize("notation", ["abc", "pae"])
def test_the_keyboard_writes_notes_dots_and_rests(qtbot, docked, notation):
    panel, heard = docked(MotifPanel, 200), []
    with qtbot.assertNotEmitted(panel.edited):
        panel.set_text("", notation)
    panel.key_pressed.connect(heard.append)
    for step in (panel.dot, 66, panel.values[0.5], 65, panel.rest, 84, panel.back, panel.values[2], 48):
        if isinstance(step, int):
            key = panel.keyboard.key(step)
            QTest.mouseClick(panel.keyboard, LEFT, pos=QPointF(key.center().x(), key.bottom() - 2).toPoint())
        else:
            step.click()
    with qtbot.waitSignal(panel.play_requested, timeout=60_000) as played:
        panel.play.click()
    notes = played.args[0].notes
    assert heard == [66, 65, 84, 48]
    assert (notes.pitches.tolist(), notes.starts.tolist(), notes.ends[-1]) == ([66, 65, 48], [0, 1.5, 2.5], 4.5)
