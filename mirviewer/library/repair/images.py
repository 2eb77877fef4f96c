"""The versions of a database, and whether an image of it is sound."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from typing import TypeAlias

Migrations: TypeAlias = Sequence[Sequence[str]]
Tables: TypeAlias = dict[str, list[tuple[str, str]]]  # the name and type of each column

# Python raises the last two when SQLite's report quotes damaged bytes, or a damaged length is believed.
READING_ERRORS = (sqlite3.DatabaseError, UnicodeDecodeError, MemoryError)
HEADER_BYTES = 100

_MARK = b"SQLite format 3\0"
_JOURNAL, _CHANGE_COUNT, _VERSION, _SEAL = slice(18, 20), slice(24, 28), slice(60, 64), slice(68, 72)
_ROLLBACK, _WRITE_AHEAD = b"\1\1", b"\2\2"
_HIGHEST_CREDIBLE_VERSION = 200
_CIRCUMSTANCES = (
    "BUSY", "LOCKED", "PROTOCOL", "FULL", "IOERR", "CANTOPEN", "READONLY", "PERM", "CONSTRAINT", "MISUSE",
)  # fmt: skip


def may_be_damage(error: Exception) -> bool:
    """Not if it comes of a full disk, say, or of another program's lock."""
    name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
    return not name.startswith(_CIRCUMSTANCES) and not isinstance(error, sqlite3.ProgrammingError)


def migrate(connection: sqlite3.Connection, migrations: Migrations) -> None:
    def version() -> int:
        return int(connection.execute("PRAGMA user_version").fetchone()[0])

    if version() < len(migrations):
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            for statements in migrations[version() :]:  # read again: another copy may have been quicker
                for statement in statements:
                    connection.execute(statement)
                connection.execute(f"PRAGMA user_version = {version() + 1}")


def in_memory(image: bytes = b"", migrations: Migrations = ()) -> closing[sqlite3.Connection]:
    connection = sqlite3.connect(":memory:")
    if image:
        connection.deserialize(image[: _JOURNAL.start] + _ROLLBACK + image[_JOURNAL.stop :])  # memory has no log
    if migrations:
        migrate(connection, migrations)
    return closing(connection)


def image_of(connection: sqlite3.Connection) -> bytes:
    """As of one moment, with what is still in the write-ahead log."""
    connection.execute("BEGIN")
    try:
        connection.execute("SELECT count(*) FROM sqlite_master").fetchall()  # `serialize` names no cause
        return connection.serialize()
    finally:
        connection.rollback()


def version_of(image: bytes) -> int | None:
    """None if the header is damaged."""
    version = int.from_bytes(image[_VERSION])
    has_header = image.startswith(_MARK) and image[_JOURNAL] in (_ROLLBACK, _WRITE_AHEAD)
    return version if has_header and version <= _HIGHEST_CREDIBLE_VERSION else None


def tables_of(connection: sqlite3.Connection) -> Tables:
    names = connection.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    columns = "SELECT name, type FROM pragma_table_info(?)"
    return {name: connection.execute(columns, (name,)).fetchall() for (name,) in names.fetchall()}


def is_sound(image: bytes, migrations: Migrations) -> bool:
    """As far as can be told from the image alone: SQLite keeps no checksums."""
    if (version := version_of(image)) is None:
        return False
    try:
        with in_memory(image) as found, in_memory(migrations=migrations[:version]) as model:
            tables, expected = tables_of(found), tables_of(model)
            if any(tables.get(name) != columns for name, columns in expected.items()):
                return False
            for name in expected:
                for _ in found.execute(f'SELECT * FROM "{name}"'):  # raises for text that is none
                    pass
            migrate(found, migrations)
            return found.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
    except READING_ERRORS:
        return False


def is_at_rest(image: bytes) -> bool:
    """Without a write-ahead log, SQLite counts every change in the header."""
    return image[_JOURNAL] == _ROLLBACK


def is_unwritten_since(image: bytes, backup: bytes) -> bool:
    """Whether no program has written to it since the backup, so that any difference is damage."""
    is_sealed = is_at_rest(backup) and any(backup[_SEAL])
    return is_sealed and all(image[field] == backup[field] for field in (_JOURNAL, _CHANGE_COUNT, _SEAL))
