"""A sound database from what can be read of a damaged one, table by table, and from its backup."""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

from mirviewer.library.repair.images import HEADER_BYTES, READING_ERRORS, Migrations, in_memory, tables_of, version_of

Row: TypeAlias = tuple[Any, ...]

_TYPES: dict[str, type | tuple[type, ...]] = {"TEXT": str, "BLOB": bytes, "REAL": float, "INTEGER": (int, float)}
_PAGE_SIZE, _PAGE_COUNT = slice(16, 18), slice(28, 32)
# Past an unreadable page, row numbers are tried one by one, then in steps that double after so many tries.
_TRIES_PER_STEP = 200


@dataclass(frozen=True)
class Salvage:
    image: bytes
    incomplete: list[str]  # the tables that could not be read to the last row


def salvage(damaged: bytes, backup: bytes, migrations: Migrations) -> Salvage:
    """Only incomplete tables are filled up from the backup, so that elsewhere what was deleted stays deleted."""
    with in_memory(backup, migrations) as model:
        damaged, version = _with_readable_schema(damaged, backup or model.serialize(), migrations)
    steps, incomplete = migrations[:version], []
    with in_memory(damaged) as source, in_memory(backup, steps) as former, in_memory(migrations=steps) as target:
        _tolerate_damage(source)
        for name, columns in tables_of(target).items():
            table = _Table(target, name, columns)
            rows, is_whole = table.read(source)
            target.execute(f'DELETE FROM "{name}"')  # what a migration has put in
            if table.insert(target, rows) < len(rows) or not is_whole:
                incomplete.append(name)
                table.insert(target, table.read(former)[0])
        target.commit()
        return Salvage(target.serialize(), incomplete)


def _with_readable_schema(damaged: bytes, model: bytes, migrations: Migrations) -> tuple[bytes, int]:
    """With the version. The header, or the whole first page, which says where the tables begin, can be borrowed."""
    page = int.from_bytes(model[_PAGE_SIZE])
    damaged += bytes(-len(damaged) % page)
    versions = []
    for version in range(1, len(migrations) + 1):
        with in_memory(migrations=migrations[:version]) as empty:
            versions.append(tables_of(empty))
    for borrowed in (0, HEADER_BYTES, page):
        image = bytearray(model[:borrowed] + damaged[borrowed:])
        image[_PAGE_COUNT] = (len(image) // page).to_bytes(4)
        with suppress(*READING_ERRORS), in_memory(bytes(image)) as connection:
            tables = tables_of(connection).items()
            if fitting := [number for number, each in enumerate(versions, 1) if each.items() <= tables]:
                stated = version_of(bytes(image[:HEADER_BYTES])) or 0
                if stated <= fitting[-1]:
                    return bytes(image), stated if stated in fitting and borrowed == 0 else fitting[-1]
    return damaged, len(migrations)


def _tolerate_damage(connection: sqlite3.Connection) -> None:
    with suppress(*READING_ERRORS):
        connection.execute("PRAGMA writable_schema = ON")  # one unreadable definition does not hide the others
        connection.execute("PRAGMA cell_size_check = ON")


class _Table:
    def __init__(self, model: sqlite3.Connection, name: str, columns: list[tuple[str, str]]) -> None:
        try:
            model.execute(f'SELECT rowid FROM "{name}"')
            columns, self._is_numbered = [("rowid", "INTEGER"), *columns], True  # it keeps the rows' order
        except sqlite3.OperationalError:
            self._is_numbered = False
        self._name, self._types = name, [_TYPES.get(kind, object) for _, kind in columns]
        self._columns = ", ".join(f"`{column}`" for column, _ in columns)  # in double quotes a missing one is text
        self._select = f'SELECT {self._columns} FROM "{name}" NOT INDEXED'

    def read(self, source: sqlite3.Connection) -> tuple[list[Row], bool]:
        """With whether that was all."""
        rows: list[Row] = []
        try:
            source.execute(f"{self._select} LIMIT 0")
        except READING_ERRORS:  # not even its definition is left
            return rows, False
        try:
            rows.extend(source.execute(self._select))
            is_whole = source.execute(f'PRAGMA integrity_check("{self._name}")').fetchall() == [("ok",)]
        except READING_ERRORS:
            is_whole = False
        if not is_whole and self._is_numbered:
            rows = list(dict.fromkeys([*rows, *self._one_by_one(source)]))
        credible = [row for row in rows if all(map(_fits, row, self._types))]
        return credible, is_whole and len(credible) == len(rows)

    def insert(self, target: sqlite3.Connection, rows: list[Row]) -> int:
        """Those that break no constraint; says how many."""
        places = ", ".join("?" * len(self._types))
        return target.executemany(
            f'INSERT OR IGNORE INTO "{self._name}" ({self._columns}) VALUES ({places})', rows
        ).rowcount

    def _one_by_one(self, source: sqlite3.Connection) -> Iterator[Row]:
        number, failures = 0, 0
        while number < 2**63 and failures < 40 * _TRIES_PER_STEP:
            with suppress(*READING_ERRORS):
                row = source.execute(f"{self._select} WHERE rowid >= ? ORDER BY rowid LIMIT 1", (number,)).fetchone()
                if row is None:
                    return
                if row[0] >= number:
                    yield row
                    number, failures = row[0] + 1, 0
                    continue
            failures += 1
            number += 1 << (failures // _TRIES_PER_STEP)


def _fits(value: object, kind: type | tuple[type, ...]) -> bool:
    return value is None or isinstance(value, kind)
