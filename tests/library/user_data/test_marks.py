import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Hit
from mirviewer.library.user_data import schema
from mirviewer.library.user_data.marks import Place, average_precision, precision_and_recall

QUERY, HIT = Place("q", 10, 30), Place("h", 5, 25)


def test_a_version_1_library_keeps_its_content_and_takes_marks(home):
    home.mkdir()
    with closing(sqlite3.connect(home / "library.sqlite")) as connection, connection:
        connection.executescript(";".join(schema.MIGRATIONS[0]) + "; PRAGMA user_version = 1")
        connection.execute("INSERT INTO collection (path) VALUES (?)", (b"/music/a.wav",))
        connection.execute("INSERT INTO manual_tunings VALUES ('q', 415)")
    with Library(Home.at(home), print) as library:
        library.marks.set(QUERY, HIT, True)
    with Library(Home.at(home), print) as library:
        assert (library.collection.files(), library.catalogue.manual_tuning("q")) == ([Path("/music/a.wav")], 415)
        assert library.marks.of_query(QUERY) == {HIT: True}


def test_a_mark_belongs_to_its_query_and_is_replaced_or_removed(home):
    with Library(Home.at(home), print) as library:
        library.marks.set(QUERY, HIT, True)
        library.marks.set(Place("q", 10.5, 30), Place("h", 6, 25), False)
        assert library.marks.of_query(QUERY) == {Place("h", 6, 25): False}
        assert library.marks.of_query(Place("q", 20, 40)) == {}
        library.marks.set(QUERY, HIT, None)
        assert library.marks.of_query(QUERY) == {}


def test_precision_and_recall_by_hand():
    def hit(start, is_query=False):
        return Hit(Path("a"), start, start + 10, 0, 0, 1, 1, "clear", is_query)

    hits = [hit(0, is_query=True), hit(20), hit(40), hit(22), hit(61), hit(200)]
    result = SimpleNamespace(hits=hits, recording_of=lambda hit: SimpleNamespace(fingerprint="a"))
    marks = {Place("a", start, start + 10): start != 40 for start in (20, 40, 60, 80)}
    scores = precision_and_recall(result, marks)
    assert [score.precision for score in scores] == pytest.approx([1, 1 / 2, 1 / 3, 2 / 4, 2 / 5])
    assert (scores[-1].recall, scores[-1].is_marked) == (pytest.approx(2 / 3), False)
    assert average_precision(scores) == pytest.approx((1 + 2 / 4) / 3)
