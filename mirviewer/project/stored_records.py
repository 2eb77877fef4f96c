"""The collection's records: in memory, and row by row in the library, which several programs may share."""

import sqlite3
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from mirviewer.library.database import Database
from mirviewer.project.encoding import as_json, dumped
from mirviewer.project.records import KINDS, Address, Change, Records, Touched, Unread

_REPLACE = "UPDATE SET value = excluded.value, revision = excluded.revision"


class StoredRecords(Records):
    """Changes hold at once, and wait for `sync`. It does them again on top of what other programs have stored."""

    def __init__(self, database: Database, on_damage: Callable[[str], None]) -> None:
        self._database, self._syncing = database, threading.Lock()
        self._revision = 0
        self._unsaved: list[Callable[[], object]] = []
        self._stored: dict[Address, Any] = {}  # what the library holds where memory may differ
        super().__init__(on_damage=on_damage)

    @property
    def has_unsaved(self) -> bool:
        return bool(self._stored)

    @property
    def has_unsaved_work(self) -> bool:
        """Beyond the view and the like."""
        with self.lock:
            return any(KINDS[each.kind].title for each in self._stored if each.kind in KINDS)

    def apply(self, changes: Iterable[Change]) -> Touched:
        changes = list(changes)
        return self._do(lambda: list(map(self._apply, changes)))

    def join(self, former: str, subject: str) -> Touched:
        return self._do(partial(self._join, former, subject))

    def take_over(self, records: Mapping[Address, Any]) -> None:
        """Of an earlier release. One that the library has a row for, even as deleted, has been taken over before."""
        with self._database.transaction(durable=True) as sql:
            sql.execute("BEGIN IMMEDIATE")
            _write_rows(sql, records, "NOTHING")

    def sync(self, on_change: Callable[[Touched], None]) -> None:
        """`on_change` hears of other programs' changes. After a `StorageError`, ours still wait."""
        touched: Touched = set()
        try:
            with self._syncing:
                with self._database.transaction(durable=self.has_unsaved) as sql:
                    is_writing = self.has_unsaved
                    sql.execute("BEGIN IMMEDIATE" if is_writing else "BEGIN")
                    touched = self._pull(sql)
                    if not is_writing:
                        return
                    with self.lock:
                        steps, values = len(self._unsaved), {address: self._raw(address) for address in self._stored}
                    _write_rows(sql, values, _REPLACE)
                    revision = _latest_revision(sql)
                with self.lock:
                    self._revision, self._unsaved = revision, self._unsaved[steps:]
                    stored = self._stored | values
                    self._stored = {address: each for address, each in stored.items() if self._raw(address) is not each}
                    self._unsaved = self._unsaved if self._stored else []
        finally:
            if touched:
                on_change(touched)

    def _do(self, step: Callable[[], object]) -> Touched:
        with self.lock:
            step()
            if touched := self._take_touched():
                self._unsaved.append(step)
            return touched

    def _put(self, address: Address, value: Any) -> None:
        self._stored.setdefault(address, self._raw(address))
        super()._put(address, value)

    def _pull(self, sql: sqlite3.Connection) -> Touched:
        if (revision := _latest_revision(sql)) == self._revision:
            return set()
        is_restored = revision < self._revision  # from its backup, so what memory has is the later
        query = "SELECT kind, subjects, key, value FROM records WHERE revision > ? ORDER BY rowid"
        rows = sql.execute(query, (self._revision,)).fetchall()
        with self.lock:
            if is_restored:
                self._stored, self._revision = dict.fromkeys(self.snapshot()) | self._stored, revision
                return set()
            for address, value in self._stored.items():
                super()._put(address, value)
            self._stored = {}
            for kind, subjects, key, text in rows:
                address = Address(kind, tuple(subjects.split()), key.decode("utf-8", "surrogatepass"))
                super()._put(address, None if text is None else Unread(text))
            self._settle_aliases()
            for step in self._unsaved:
                step()
            self._revision = revision
            self._unsaved = self._unsaved if self._stored else []
            return self._take_touched()


def _latest_revision(sql: sqlite3.Connection) -> int:
    return int(sql.execute("SELECT coalesce(max(revision), 0) FROM records").fetchone()[0])


def _write_rows(sql: sqlite3.Connection, values: Mapping[Address, Any], on_conflict: str) -> None:
    """None deletes a record."""
    revision = _latest_revision(sql) + 1
    rows = (
        (kind, " ".join(subjects), key.encode("utf-8", "surrogatepass"), _text(kind, value), revision)
        for (kind, subjects, key), value in values.items()
    )
    sql.executemany(f"INSERT INTO records VALUES (?, ?, ?, ?, ?) ON CONFLICT DO {on_conflict}", rows)


def _text(kind: str, value: Any) -> str | None:
    return None if value is None else dumped(as_json(kind, value))
