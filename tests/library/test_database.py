"""Damage to the library, and what is left of the user's work."""

import random
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from mirviewer.common import systems
from mirviewer.common.errors import StorageError
from mirviewer.library import database as database_module
from mirviewer.library.database import Database
from mirviewer.library.repair import restoring

PAGE = 4096
STEPS = (
    (
        "CREATE TABLE hit_marks (number INTEGER NOT NULL, note TEXT NOT NULL)",
        "CREATE TABLE works (name TEXT PRIMARY KEY)",
    ),
    ("CREATE TABLE bar_numbers (bar INTEGER PRIMARY KEY, time REAL) WITHOUT ROWID",),
)
TABLES = ("hit_marks", "works", "bar_numbers")


@pytest.fixture
def notices():
    return []


@pytest.fixture
def path(tmp_path):
    """A library that was closed in the ordinary way."""
    path = tmp_path / "data" / "library.sqlite"
    with opened(path) as database, database.transaction() as sql:
        sql.executemany("INSERT INTO hit_marks VALUES (?, ?)", [(n, f"mark {n:04} " * 5) for n in range(600)])
        sql.executemany("INSERT INTO works VALUES (?)", [("Träumerei",), ("Islamey",)])
        sql.execute("INSERT INTO bar_numbers VALUES (1, 0.5)")
    return path


def opened(path, notify=pytest.fail, steps=STEPS):
    return closing(Database(path, steps, notify))


def content(path, notify=pytest.fail):
    with opened(path, notify) as database, database.transaction() as sql:
        return {table: sql.execute(f"SELECT * FROM {table}").fetchall() for table in TABLES}


def edit_elsewhere(path, *statements):
    """So that the backup is out of date, as after a crash."""
    with closing(sqlite3.connect(path)) as connection, connection:
        for statement in statements:
            connection.execute(statement)


def spoil(path, start, length=PAGE):
    with path.open("r+b") as file:
        file.seek(start)
        file.write(random.Random(start).randbytes(length))


def page_of(path, text):
    return path.read_bytes().index(text) // PAGE * PAGE


def test_damage_on_any_page_costs_nothing_after_an_ordinary_end(path, notices):
    expected, pages = content(path), path.stat().st_size // PAGE
    for page in range(pages):
        spoil(path, page * PAGE + 200, PAGE - 200)
        assert content(path, notices.append) == expected
    assert ["nothing was lost" in notice for notice in notices] == [True] * pages
    assert len(list(path.parent.glob("*.damaged-*"))) == pages
    assert content(path) == expected


@pytest.mark.parametrize(
    ("before", "after"), [(b"mark 0300", b"mark 0301"), (b"\0\0\0\1\0\0\0\2\0\0\0\0", b"\0\0\0\1\0\0\0\7\0\0\0\0")]
)
def test_a_changed_letter_or_version_is_noticed_though_sqlite_sees_nothing(path, notices, before, after):
    expected, whole = content(path), path.read_bytes()
    assert before in whole
    path.write_bytes(whole.replace(before, after, 1))
    assert content(path, notices.append) == expected
    assert "nothing was lost" in notices[0]


def test_a_change_by_another_program_or_another_library_is_no_damage(path, tmp_path):
    other = shutil.copytree(path.parent, tmp_path / "other") / path.name
    for each, name in ((path, "Here"), (other, "There")):
        with opened(each) as database, database.transaction() as sql:
            sql.execute("INSERT INTO works VALUES (?)", (name,))
    shutil.copy(other, path)
    edit_elsewhere(path, "DELETE FROM works WHERE name = 'Islamey'")
    assert set(content(path)["works"]) == {("Träumerei",), ("There",)}
    with opened(other) as database, database.transaction() as sql:
        sql.execute("DELETE FROM works")
    shutil.copy(other, path)
    assert content(path)["works"] == []


def test_what_can_be_read_is_joined_with_the_backup(path, notices):
    edit_elsewhere(path, "INSERT INTO hit_marks VALUES (600, 'new')", "DELETE FROM works WHERE name = 'Islamey'")
    spoil(path, page_of(path, b"mark 0300"))
    found = content(path, notices.append)
    assert [number for number, _ in found["hit_marks"]] == list(range(601))
    assert (found["works"], found["bar_numbers"]) == ([("Träumerei",)], [(1, 0.5)])
    assert "may be lost: corrections, layers, names and labels. The old file is kept as" in notices[0]


def test_without_a_backup_only_the_damaged_page_is_lost(path, notices):
    (path.parent / "library-backup.zip").write_bytes(b"PK rubbish")
    start = page_of(path, b"mark 0300")
    gone = {n for n in range(600) if f"mark {n:04}".encode() in path.read_bytes()[start : start + PAGE]}
    spoil(path, start)
    assert {number for number, _ in content(path, notices.append)["hit_marks"]} == set(range(600)) - gone
    assert "lost, wholly or in part: corrections, layers, names and labels." in notices[0]


@pytest.mark.parametrize("length", [20, PAGE])
def test_the_first_page_can_be_done_without(path, notices, length):
    expected = content(path)
    (path.parent / "library-backup.zip").unlink()
    spoil(path, 0, length)
    assert content(path, notices.append) == expected
    assert "All your work in it could be saved" in notices[0]


def test_a_damaged_library_of_an_earlier_version_is_salvaged_and_migrated(tmp_path, notices):
    path, steps = tmp_path / "library.sqlite", (STEPS[0], (*STEPS[1], "UPDATE works SET name = upper(name)"))
    with opened(path, steps=STEPS[:1]):
        pass
    edit_elsewhere(path, "INSERT INTO works VALUES ('Islamey')")
    spoil(path, PAGE)
    with opened(path, notices.append, steps) as database, database.transaction() as sql:
        assert sql.execute("SELECT * FROM works").fetchall() == [("ISLAMEY",)]


@pytest.mark.parametrize("state", ["empty", "missing"])
def test_an_emptied_file_is_no_fresh_start(path, notices, state):
    expected = content(path)
    path.write_bytes(b"") if state == "empty" else path.unlink()
    assert content(path, notices.append) == expected
    (path.parent / "library-backup.zip").unlink()
    path.write_bytes(b"")
    assert content(path, notices.append)["works"] == []
    assert notices[0].startswith(f"The library was {state}. It was restored from its backup of 20")
    assert notices[1].endswith("these are lost: corrections, layers, names and labels, works, bar numbers.")


def test_copies_that_meet_at_a_damaged_library_repair_it_once(path, notices):
    expected, start = content(path), threading.Barrier(4)
    spoil(path, 0)
    damaged = path.read_bytes()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: (start.wait(), content(path, notices.append))[1], range(4))) == [expected] * 4
    assert [each.read_bytes() for each in path.parent.glob("*.damaged-*[0-9)]")] == [damaged]
    assert len(notices) == 1


def test_damage_while_open_is_repaired_for_every_copy_and_never_backed_up(path, notices):
    with opened(path, notices.append) as first, opened(path) as second:
        spoil(path, page_of(path, b"mark 0300"))
        first.back_up()
        with pytest.raises(StorageError, match="had to be repaired"), first.transaction() as sql:
            sql.execute("SELECT * FROM hit_marks").fetchall()
        for database in (first, second):
            with database.transaction() as sql:
                assert len(sql.execute("SELECT * FROM hit_marks").fetchall()) == 600
    assert "nothing was lost" in notices[0]


def test_a_backup_of_an_open_library_holds_its_latest_changes(path, tmp_path, notices):
    with opened(path) as database:
        for name in ("Second", "Third"):
            with database.transaction() as sql:
                sql.execute("INSERT INTO works VALUES (?)", (name,))
        database.back_up()
        shutil.copy(path.parent / "library-backup.zip", tmp_path)
        with database.transaction() as sql:
            sql.execute("INSERT INTO works VALUES ('Fourth')")
        crashed = shutil.copytree(path.parent, tmp_path / "crashed")
    assert len(content(tmp_path / path.name, notices.append)["works"]) == 4
    assert len(content(crashed / path.name)["works"]) == 5


def test_nothing_is_overwritten_if_there_is_no_room_to_set_it_aside(path, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    spoil(path, PAGE)
    damaged = path.read_bytes()
    monkeypatch.setattr(restoring.shutil, "copyfileobj", full)
    with pytest.raises(StorageError, match="no space left"):
        content(path)
    assert path.read_bytes() == damaged


@pytest.mark.parametrize(("kind", "mode"), [("ext4", "wal"), ("nfs4", "delete"), ("smbfs", "delete")])
def test_a_network_home_gets_no_write_ahead_log(path, monkeypatch, kind, mode):
    edit_elsewhere(path, "PRAGMA journal_mode = WAL")
    monkeypatch.setattr(systems, "_mounts", lambda: [("/", "ext4"), (str(path.parent), kind), (f"{path}x", "cifs")])
    monkeypatch.setattr(systems, "SYSTEM", "linux")
    monkeypatch.setattr("os.chown", lambda *arguments: None, raising=False)  # Windows has none
    with opened(path) as database:
        with database.transaction() as sql:
            sql.execute("DELETE FROM works")
        with database.transaction() as sql:
            assert sql.execute("PRAGMA journal_mode").fetchone() == (mode,)


def test_a_failing_backup_is_reported_once(path, monkeypatch, notices):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(database_module, "write_backup", full)
    with opened(path, notices.append) as database:
        with database.transaction() as sql:
            sql.execute("DELETE FROM works")
        database.back_up()
    assert notices == [f"{path.parent / 'library-backup.zip'}: it cannot be renewed (no space left on device)"]
