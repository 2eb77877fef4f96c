import csv
import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QRectF, Qt
from PySide6.QtTest import QTest

from mirviewer.gui.figures.dialog import FigureDialog
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.recordings.label_dialog import LabelDialog
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.search.curve_names import CurveNames
from mirviewer.publishing.excerpts import write_excerpts
from tests.support.music import RATE, encode, music
from tests.support.tags import id3, tagged

CONDUCTORS = ["North", "South", "West"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One title three times. The first recording plays its passage four times, and the second twice."""
    path, passage = tmp_path_factory.mktemp("namesakes"), {"seed": 1, "chords": 20}
    sounds = [np.tile(music(**passage), 4), np.tile(music(**passage, tempo=1.1, brightness=0.8), 2)]
    sounds.append(np.concatenate([music(**passage, tempo=0.8, brightness=0.1), music(2, chords=60)]))
    for number, (name, sound) in enumerate(zip(CONDUCTORS, sounds, strict=True)):
        tagged(path / f"{number}" / "01.flac", sound, title="I. Allegro", artist="Beethoven", conductor=f"Ann {name}")
    return path


def search(user):
    user.app.search_for((0, 10))
    user.settle()


def listed(user, panel="Recordings"):
    return [row.partition(",")[0].removeprefix("I. Allegro · ") for row in user.rows(user.panels[panel].list)]


def under_the_curve(user):
    return [name.text.split()[-1] for name in user.panels["Matching Curve"].names]


def test_an_earlier_library_gains_names_that_can_be_edited_for_many_and_undone(start, user, tmp_path):
    with user.app.library.database.transaction() as sql:
        sql.execute("UPDATE recordings SET conductor = '', tags_read = 0")
    user.window.close_unasked()
    user = start()
    search(user)
    assert listed(user) == under_the_curve(user) == CONDUCTORS

    result = user.state.result
    user.panels["Recordings"].list.selectAll()
    user.choose("Names and Labels")
    dialog = user.window.findChild(LabelDialog)
    assert [dialog.names.fields[name].text() for name in ("title", "conductor")] == ["I. Allegro", "(various)"]
    user.type(dialog.names.fields["year"], "1946")
    dialog.accept()
    user.settle()
    assert listed(user) == [f"{name} 1946" for name in CONDUCTORS]
    assert (under_the_curve(user), user.state.result) == (3 * ["1946"], result)
    listing = user.window.menus.publish._search()[1]
    write_excerpts(tmp_path / "hits", [listing])
    assert {" ".join(each.stem.split()[-3:-1]) for each in (tmp_path / "hits").glob("*.wav")} == set(listed(user))
    table = (tmp_path / "hits" / "hits.csv").read_text("utf-8-sig")
    assert {row["name"] for row in csv.DictReader(io.StringIO(table))} == set(listed(user))
    user.panels["Recordings"].filter.setText("west 1946")
    assert listed(user) == ["West 1946"]
    user.panels["Recordings"].filter.clear()
    user.choose("Undo")
    user.settle()
    assert listed(user) == CONDUCTORS

    user.choose("Redo")
    user.window.close_unasked()  # before a worker has stored it
    assert listed(start())[0] == "North 1946"


def test_hits_are_grouped_and_the_query_s_recording_is_left_out(user):
    search(user)
    hits, searcher = user.panels["Hits"], user.app.searcher
    assert sorted(listed(user, "Hits")) == [*4 * ["North"], "South", "South", "West"]
    user.choose("Group Hits")
    assert listed(user, "Hits") == ["North", *CONDUCTORS]
    assert [searcher.rank_of(hit) for hit in searcher.rows] == [0, 1, 2, 3]
    user.click(hits.list.viewport(), hits.fold_box(2).center())
    assert (listed(user, "Hits"), user.state.playing) == (["North", "North", "South", "South", "West"], False)
    searcher.show_hit([hit for hit in searcher.listed_hits if hit.file == user.state.path][-1])  # as from the curve
    assert listed(user, "Hits").count("North") == 4
    QTest.keyClick(hits.list, Qt.Key.Key_Plus)
    assert listed(user, "Hits").count("North") == 2
    user.choose("Leave Out")
    assert listed(user, "Hits") == ["North", "South", "South", "West"]
    assert searcher.rank_of(searcher.rows[1]) == 1
    assert "Left out: 3" in hits.coverage.text()


def test_ticks_begin_with_other_recordings_and_are_kept_with_the_query(start, user):
    def ticked(user):
        return [(hit.file.parent.name, colour) for hit, colour in user.app.controller(HitComparison).ticked.items()]

    comparison = user.app.controller(HitComparison)
    search(user)
    assert ticked(user) == [("1", 0), ("2", 1)]
    comparison.toggle_tick(next(iter(comparison.ticked)))
    user.app.search_for((2, 12))
    user.settle()
    assert len(ticked(user)) == 2
    search(user)
    assert ticked(user) == [("2", 1)]
    user.window.close_unasked()
    user = start()
    user.app.controller(HitComparison).resume()
    assert ticked(user) == [("2", 1)]


def test_a_narrow_figure_names_every_hit_in_full_and_its_texts_can_be_typed_over(user):
    def texts():
        parts = parts_of([user.panels.docks["Matching Curve"]])
        steps = draw_svg(Figure(user.state, parts, FigureSettings(width=45)))
        with pytest.raises(StopIteration) as end:
            while True:
                next(steps)
        return " | ".join(ElementTree.fromstring(end.value.value).itertext())

    search(user)
    assert all(name in texts() for name in (*CONDUCTORS, "Matching Curve"))
    crowd = CurveNames(user.panels["Matching Curve"], user.state.result, user.state.result.hits)
    bands = {number: QRectF(10 * number, 0, 10, 1) for number in range(3)}
    assert [name.text for name in crowd.placed(bands, 2, 40)] == ["Query: North", "+2 more"]
    user.window.menus.publish.figures.compose(user.panels.docks["Matching Curve"])
    dialog = user.window.findChild(FigureDialog)
    user.wait(lambda: dialog.texts.fields)
    user.type(dialog.texts.fields["South"], "<b>S & Co")
    user.type(dialog.texts.fields["Matching Curve"], "Fig. 3")
    assert [text in texts() for text in ("<b>S & Co", "Fig. 3", "South", "Matching Curve")] == [
        True,
        True,
        False,
        False,
    ]
    assert under_the_curve(user) == CONDUCTORS
    dialog.texts.reset.click()
    assert "South" in texts()


def test_tags_are_read_again_in_a_code_page(start, tmp_path):
    (folder := tmp_path / "old").mkdir()
    for seed, title in enumerate(("Ноктюрн", "Вальс")):
        path = encode(folder / f"{seed}.mp3", music(seed, chords=4), RATE, "libmp3lame", options={"id3v2_version": "0"})
        tag = id3({"TIT2": b"\0" + title.encode("cp1251"), "TCOM": b"\0" + "Глинка".encode("cp1251")})
        path.write_bytes(tag + path.read_bytes())
    user = start()
    user.open(folder)
    garbled = listed(user)
    user.panels["Recordings"].list.selectAll()
    user.choose("Names and Labels")
    dialog = user.window.findChild(LabelDialog)
    user.type(dialog.names.fields["year"], "1946")
    dialog.names.code_page.setCurrentText("Cyrillic")
    user.settle()
    assert [dialog.names.fields[name].text() for name in ("title", "composer")] == ["(various)", "Глинка"]
    assert listed(user) == garbled
    dialog.accept()
    user.settle()
    names = [user.state.names.tags(entry.recording) for entry in user.app.importer.entries.values()]
    assert [(each.title, each.composer, each.year) for each in names] == [
        *(("Ноктюрн", "Глинка", "1946"), ("Вальс", "Глинка", "1946"))
    ]
    user.choose("Undo")
    user.settle()
    assert listed(user) == garbled
