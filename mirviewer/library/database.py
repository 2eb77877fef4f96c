"""An SQLite file: its version, and safe use from several threads and programs."""

import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.files import name_when_damaged

_PATIENCE_SECONDS = 20


class Database:
    def __init__(self, path: Path, migrations: Sequence[Sequence[str]]) -> None:
        self.path, self._migrations = path, migrations
        self.notice = ""  # for the user, if the file had to be replaced
        self._lock = threading.RLock()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                self._connect()
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                    raise
                self._set_aside()
                self._connect()
        except OSError as error:
            raise FileError(path, f"the library cannot be stored here ({cause_of(error)})") from error
        except sqlite3.Error as error:
            raise FileError(path, f"the library cannot be opened ({error})") from error

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._connection:
                yield self._connection
        except sqlite3.Error as error:
            raise FileError(self.path, f"the library cannot be used ({error})") from error

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def _connect(self) -> None:
        self._connection = sqlite3.connect(
            self.path, timeout=_PATIENCE_SECONDS, isolation_level="IMMEDIATE", check_same_thread=False
        )
        if self._version() > len(self._migrations):
            self._connection.close()
            raise FileError(self.path, "this library was made by a newer mirviewer; update the program to open it")
        self._use_write_ahead_log()
        self._connection.execute("PRAGMA synchronous = NORMAL")
        if self._version() < len(self._migrations):
            with self._connection:
                self._connection.execute("BEGIN IMMEDIATE")
                for statements in self._migrations[self._version() :]:  # read again: another copy may have been quicker
                    for statement in statements:
                        self._connection.execute(statement)
                    self._connection.execute(f"PRAGMA user_version = {self._version() + 1}")

    def _version(self) -> int:
        return int(self._connection.execute("PRAGMA user_version").fetchone()[0])

    def _use_write_ahead_log(self) -> None:
        """SQLite does not wait for other programs when it changes the journal mode."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                self._connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _set_aside(self) -> None:
        self._connection.close()
        kept = name_when_damaged(self.path)
        for ending in ("", "-wal", "-shm"):
            if (part := Path(f"{self.path}{ending}")).exists():
                part.replace(f"{kept}{ending}")
        self.notice = f"The library was damaged, so a new one was started. The old file is kept as {kept}"
