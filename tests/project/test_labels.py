"""Storing labels, reading them from tables, and the cache of descriptions."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from mirviewer.common.errors import FileError
from mirviewer.features.catalogue import choose_feature
from mirviewer.library import schema
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.project.kinds import SUGGESTION, TUNING
from mirviewer.project.label_sources import labels_from_folders, read_labels, write_labels
from mirviewer.project.labels import Label, labelling, labels_in, suggest
from mirviewer.project.project import Project
from mirviewer.rhythm.methods import Corrections
from mirviewer.similar.labels import KINDS
from mirviewer.similar.stored import Descriptions
from tests.support.descriptions import recording
from tests.support.music import music, write
from tests.support.work import study

WALTZ, JIG, TWIN = recording("/music/Waltz/Grüße.wav"), recording("/music/Jig/01.mp3"), recording("/music/3-4/01.mp3")
ALL = [WALTZ, JIG, TWIN]
TABLE = "file,dance,tempo\nGrüße.wav,Ländler,92.5\nJig/01.mp3,Jig,\n"


@pytest.fixture
def library(home):
    with Library(Home.at(home), print) as opened:
        yield opened


@pytest.fixture
def project(library):
    return Project(library, print)


def read(tmp_path, data):
    (tmp_path / "labels.csv").write_bytes(data.encode() if isinstance(data, str) else data)
    return read_labels(tmp_path / "labels.csv", ALL)


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_library_opens_whole_and_takes_labels(home, version):
    def contents():
        with closing(sqlite3.connect(home / "library.sqlite")) as connection:
            return {table: connection.execute(f"SELECT * FROM {table}").fetchall() for table in rows}

    rows = {
        "files": (b"/a.wav", "1:2:3", "f"),
        "recordings": ("f", 9.5, 44100, 2, "Title", "Artist", "Album", 442.0, ""),
        "manual_tunings": ("f", 415.0),
        "collection": (b"/a.wav", 0),
        "collection_folders": (b"/",),
    } | ({"hit_marks": ("f", 0.0, 1.0, "g", 2.0, 3.0, 1)} if version > 1 else {})
    home.mkdir()
    with closing(sqlite3.connect(home / "library.sqlite")) as connection, connection:
        statements = [each for step in schema.MIGRATIONS[:version] for each in step]
        connection.executescript(";".join(statements) + f"; PRAGMA user_version = {version}")
        for table, row in rows.items():
            connection.execute(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)
    with study() as opened:
        opened.correct(labelling(opened.project, [Label(JIG, "dance", "Jig'); DROP TABLE labels; --")]))
    rows["recordings"] += (*7 * [""], 0, "", "")  # the further tags, not read yet; no tuning curve, no hash of sound
    assert contents() == {table: [row] for table, row in rows.items()}
    with study() as opened:
        assert labels_in(opened.project)["dance"] == {JIG.id: "Jig'); DROP TABLE labels; --"}
        assert opened.project.get(TUNING, "f") == 415


@pytest.mark.parametrize("seed", range(5))
def test_any_changes_can_be_undone(project, seed):
    random, states, history = np.random.default_rng(seed), [], []
    for _ in range(12):
        states.append(labels_in(project))
        picks = random.integers(0, 3, (4, 3))
        history.append(labelling(project, (Label(ALL[a], list(KINDS)[b], ("3", "4", None)[c]) for a, b, c in picks)))
        project.apply(history[-1])
    for state, changes in zip(states[::-1], history[::-1], strict=True):
        project.apply(change.inverse for change in changes)
        assert labels_in(project) == state


def test_one_name_has_one_spelling_and_can_be_respelled(project):
    project.apply(labelling(project, [Label(WALTZ, "dance", "Waltz"), Label(TWIN, "dance", "WALTZ")]))
    assert set(labels_in(project)["dance"].values()) == {"Waltz"}
    project.apply(labelling(project, [Label(each, "dance", "waltz") for each in (WALTZ, TWIN)]))
    assert set(labels_in(project)["dance"].values()) == {"waltz"}


def test_suggestions_never_touch_labels(project):
    project.apply(labelling(project, [Label(WALTZ, "dance", "Waltz")]))
    suggest(project, "dance", {WALTZ.id: "Jig", JIG.id: "Jig"})
    suggest(project, "dance", {TWIN.id: "Reel"})
    assert labels_in(project)["dance"] == {WALTZ.id: "Waltz"}
    assert labels_in(project, SUGGESTION)["dance"] == {TWIN.id: "Reel"}


@pytest.mark.parametrize(
    "data",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.replace("\n", "\r\n").encode("cp1252"),
        "My dances;;\n\nDateien;;\nFile Name;Style;BPM\nGRÜSSE.WAV;Ländler;92,5\n;;\nC:\\old\\jig\\01.mp3;Jig;n/a\n",
        "Tempo (BPM)\tnotes\tFILE\tDance\n92.5\tnice\tGru\u0308ße\t Ländler \n\t\t/music/Jig/01.mp3\tJig\n",
    ],
    ids=["plain", "mark", "utf-16", "windows", "spreadsheet", "tabs"],
)
def test_tables_read_as_people_save_them(tmp_path, data):
    reading = read(tmp_path, data)
    assert reading.labels == [
        Label(WALTZ, "dance", "Ländler"),
        Label(WALTZ, "tempo", "92.5"),
        Label(JIG, "dance", "Jig"),
    ]
    assert not reading.problems


def test_a_guessed_encoding_is_owned_up_to(tmp_path):
    assert not read(tmp_path, TABLE).doubt
    assert "Windows-1251, which gives 'Вальс'" in read(tmp_path, "file,dance\nJig/01,Вальс\n".encode("cp1251")).doubt


def test_doubtful_rows_are_named_and_the_others_taken(tmp_path):
    reading = read(tmp_path, TABLE + "01.mp3,Reel,90\nlost.wav,Reel,\nGrüße,Polka,\n3-4/01.mp3,Reel,quick\n")
    assert reading.labels[3:] == [Label(TWIN, "dance", "Reel")]
    causes = ["line 4: '01.mp3' fits 2", "line 5: 'lost.wav' is not", "line 6: line 2 calls", "line 7: 'quick' is not"]
    assert [problem[: len(cause)] for problem, cause in zip(reading.problems, causes, strict=True)] == causes


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "no line names"), ("file,mood\n01.mp3,sad\n", "at least one of dance"), ("file,dance\n", "lists no labels")],
)
def test_a_table_without_labels_is_refused(tmp_path, text, cause):
    with pytest.raises(FileError, match=f"labels.csv: .*{cause}"):
        read(tmp_path, text)


def test_exported_labels_stay_text_and_read_back_without_the_suggestions(tmp_path, project):
    labels = [Label(WALTZ, "dance", '=SUM(1;2), "x"'), Label(WALTZ, "meter", "3/4"), Label(JIG, "dance", "'@home")]
    project.apply(labelling(project, labels))
    suggest(project, "dance", {TWIN.fingerprint: "Reel"})
    write_labels(tmp_path / "out.csv", ALL, labels_in(project), labels_in(project, SUGGESTION))
    text = (tmp_path / "out.csv").read_text("utf-8-sig")
    assert all(cell in text for cell in ("\"'=SUM", ",'3/4,", ",Reel"))
    assert read_labels(tmp_path / "out.csv", ALL).labels == labels


def test_folders_that_name_no_meter_are_left_out():
    reading = labels_from_folders(ALL, "meter")
    assert reading.labels == [Label(TWIN, "meter", "3/4")]
    assert reading.problems == ["the folder 'Jig' names no meter", "the folder 'Waltz' names no meter"]


def test_descriptions_are_stored_and_survive_damage_and_deletion(library, tmp_path):
    notices, path = [], write(tmp_path / "a.wav", music(1, chords=8))
    known, cache = library.analyse(path, choose_feature()).recording, Descriptions(library, notices.append)
    first = cache.description(known)
    stored = cache.stored_description(known)
    assert (stored.harmony.tolist(), stored.bpm) == (first.harmony.tolist(), pytest.approx(first.bpm))
    (entry,) = filter(Path.is_file, (library.home.cache / "descriptions-v1").rglob("*"))
    entry.write_bytes(entry.read_bytes()[:-1] + b"?")
    assert cache.stored_description(known) is None
    shutil.rmtree(cache.folder)
    assert cache.measures(known, Corrections()) == cache.stored_measures(known, Corrections())
    assert cache.stored_measures(known, Corrections(beats_per_bar=5)) is None
    assert cache.measures(known, Corrections(beats_per_bar=5)).beats_per_bar == 5

    shutil.rmtree(cache.folder)
    cache.folder.write_text("in the way")
    for _ in range(2):
        assert np.array_equal(cache.description(known).rhythm, first.rhythm)
    assert ["cannot be stored" in each for each in notices] == [True]
    write(path, music(2, chords=8))
    with pytest.raises(FileError, match="has changed"):
        cache.description(known)
