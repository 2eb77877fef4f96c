import shutil
from html import escape
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from mirviewer.annotations.layers import Item, Layer
from mirviewer.gui.figures.dialog import FigureDialog
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.layouts.performances.display import Display
from tests.support.figures import drawn, texts_of

Key = Qt.Key


def test_from_a_folder_to_bars_that_play_and_a_figure(user, monkeypatch):
    user.choose("Performances Layout")
    user.settle()
    display, strips, state = user.app.controller(Display), user.view.strips, user.state
    assert ([display.names[row][0] for row in display.rows], display.comparison.axis.bars) == (["a", "b", "c"], ())
    assert user.panels["Tempo"].axis_titles()[1] == "Tempo (% of the mean)"

    taps = (Item(n / 2, n / 2, f"{1 + n // 4}.{1 + n % 4}") for n in range(60))
    user.app.annotator.store.add_here("Add", Layer("Taps", "points", tuple(taps)))
    user.settle()
    tempi = np.nanmedian(display.measures.sure("tempo"), axis=1)[display.rows]
    np.testing.assert_allclose(tempi, [120, 150, 96], rtol=0.01)

    user.click(strips.viewport(), user.point(strips, 20, 1.5))
    assert (state.path.name[0], state.playing, state.playhead) == ("b", True, pytest.approx(8, abs=0.1))
    user.press(Key.Key_Space)
    state.set_playhead(12)
    user.press(Key.Key_Down)
    assert (state.path.name[0], state.playing, state.playhead) == ("c", False, pytest.approx(18.75, abs=0.08))

    user.drag(strips, 9, 22)
    user.settle()
    assert (display.selection, state.selection) == ((8, 24), pytest.approx((5, 15), abs=0.08))
    years = user.panels["Tempo and Year"]
    user.panels.docks["Tempo and Year"].raise_()
    user.settle()
    user.click(years.viewport(), user.point(years, *years.points[display.rows[0]]))
    assert (state.path.name[0], state.playing, state.selection) == ("a", True, (4, 12))
    state.select((2, 6))
    assert display.selection == (4, 12)

    display.names[0] = long = "<b>Academy of St Martin in the Fields, " * 8
    years.redraw()
    years.points = dict.fromkeys(years.points, years.points[0])
    monkeypatch.setattr(years, "redraw", lambda: None)
    for panel in (years, strips, user.panels["Tempo"]):
        panel.redraw_soon()
        panel.grab()
        (room,) = (room for room, text in panel.shortened if text == long)
        assert escape(long) in panel.tip_at(room.center())
    assert len(years.labels) == 3  # though the dots coincide
    assert not any(one.intersects(other) for one, other in combinations(years.labels.values(), 2))

    names = display.names[:] = [f"{each} Academy of St Martin in the Fields, Marriner" for each in "ABC"]
    monkeypatch.undo()
    user.state.wording.own = {"Tempo": (heading := "The tempo of the first movement in three of its recordings")}
    for name in ("Performances", "Tempo", "Tempo and Year", "Who Plays Alike"):
        figure = Figure(state, parts_of([user.panels.docks[name]]), FigureSettings(width=70))
        text = "".join(texts_of(drawn(draw_svg(figure)))).replace(" ", "")
        assert "…" not in text
        wanted = [*names[name == "Who Plays Alike" :], *[heading] * (name == "Tempo")]  # the first has no rubato
        assert all(each.replace(" ", "") in text for each in wanted), name
    user.state.wording.own = {}

    written = []
    monkeypatch.setattr(strips, "write_on", lambda painter, cell, text, ground: written.append(int(text)))
    display.set_view(4, 8)
    strips.grab()
    assert written == pytest.approx([96, 150, 120], abs=3)
    monkeypatch.undo()

    user.choose("Export a Figure of the Tempo")
    user.settle()
    texts = user.window.findChild(FigureDialog).texts
    user.wait(lambda: texts.fields)
    assert {*display.names, "Tempo (beats per minute)", "Bar, from the layer “Taps”"} <= set(texts.fields)


def test_ticked_hits_are_compared_like_a_work(user):
    user.search(8, 24)
    user.choose("Performances Layout")
    user.settle()
    view, hits, display = user.view, user.panels.docks["Hits"], user.app.controller(Display)
    assert (view.works.currentIndex(), hits.isVisible()) == (1, False)
    view.works.activated.emit(0)
    user.settle()

    def tempi():
        found = np.nanmedian(display.measures.sure("tempo"), axis=1)
        return {each.recording.path.name[0]: found[row] for row, each in enumerate(display.comparison.members)}

    assert (hits.isVisible(), display.names[0][:8], display.selection) == (True, "Query: a", None)
    assert tempi() == pytest.approx({"a": 100, "b": 125, "c": 80}, rel=0.03)
    taps = (Item(n / 2, n / 2, f"{1 + n // 4}.{1 + n % 4}") for n in range(60))
    user.app.annotator.store.add_here("Add", Layer("Taps", "points", tuple(taps)))
    user.settle()
    assert display.comparison.axis.describe(*display.passage) == "bars 5–12"
    assert tempi() == pytest.approx({"a": 120, "b": 150, "c": 96}, rel=0.02)

    user.click(view.strips.viewport(), user.point(view.strips, 8, 0.5))
    heard = user.state.hit
    assert (user.state.playing, heard.file) == (True, user.state.path)
    user.press(Key.Key_Space)
    user.press(Key.Key_W)
    user.press(Key.Key_X)
    user.settle()
    assert (user.app.judging.mark_of(heard), len(display.rows), heard in display.hits) == (False, 2, False)
    user.click(hits.widget().list.viewport(), view.hit_controls.places(user.state.result.ranks[heard])["tick"].center())
    user.settle()
    assert (heard in display.hits, user.state.playing) == (True, False)
    view.works.activated.emit(1)
    user.settle()
    assert (hits.isVisible(), display.hits, user.state.path) == (False, (), heard.file)


def test_the_layout_leaves_the_recording_alone(user, folder):
    user.state.show(other := folder / "d-other.wav", user.app.importer.recording_at(other))
    user.choose("Performances Layout")
    user.settle()
    assert (user.state.path, "Drop its score" in user.view.strips.message) == (other, True)
    assert sum(len(group) for group in user.view.menu) <= 6
    user.view.works.activated.emit(0)
    user.settle()
    assert (user.state.path != other, len(user.app.controller(Display).rows)) == (True, 3)


def test_a_layer_of_the_work_stands_in_every_performance(start, folder, tmp_path):
    (own := tmp_path / "music").mkdir()
    for name in ("a-original.wav", "b-faster-higher.flac"):
        shutil.copy(folder / name, own)
    user = start()
    user.open(own)
    user.choose("Performances Layout")
    user.settle()
    user.drag(user.view.strips, 9, 15)
    user.choose("Mark the Bars")
    dialog = user.window.findChild(QInputDialog)
    dialog.setTextValue("Second subject")
    dialog.accept()
    user.settle()
    assert [each.name for each in user.app.controller(Display).comparison.axis.sections] == ["Second subject"]

    def marked(user, path):
        user.state.show(path, user.app.importer.recording_at(path))
        user.settle()
        items = [item for each in user.app.annotator.store.timelines for item in each.layer.items]
        return [(item.label, pytest.approx((item.start, item.end), abs=0.08)) for item in items]

    faster = own / "b-faster-higher.flac"
    assert marked(user, faster) == [("Second subject", (6.4, 12.8))]
    user.choose("Undo")
    assert marked(user, faster) == []
    user.choose("Redo")
    user.choose("Find Layout")
    user.window.close_unasked()

    user = start()
    user.open(later := folder / "c-slower-detuned.ogg")
    assert marked(user, later) == [("Second subject", (10, 20))]
    store, marking = user.app.annotator.store, user.app.annotator.marking
    store.choose(0, [0])
    marking.set_label("Here only")
    assert (marked(user, later)[0][0], len(store.timelines)) == ("Here only", 1)
    assert marked(user, faster)[0][0] == "Second subject"
