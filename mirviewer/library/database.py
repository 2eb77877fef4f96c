"""An SQLite file: its version, safe use from several threads and programs, and its repair."""

import os
import secrets
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from mirviewer.common.errors import StorageError, cause_of, printable
from mirviewer.common.files import written_atomically
from mirviewer.common.locks import locked
from mirviewer.common.systems import is_on_network
from mirviewer.library.repair import images
from mirviewer.library.repair.backup import backup_path, read_backup, write_backup
from mirviewer.library.repair.images import READING_ERRORS, Migrations, may_be_damage
from mirviewer.library.repair.restoring import overwrite, restore_library

_PATIENCE_SECONDS = 20


class Database:
    """Raises `StorageError`. Damage is repaired at the start or when it is met, and `notify` hears what was lost.

    A `disposable` one is emptied then. Any other has a backup, and is salvaged.
    """

    def __init__(
        self, path: Path, migrations: Migrations, notify: Callable[[str], None], *, disposable: bool = False
    ) -> None:
        self.path, self._migrations, self._notify, self._is_disposable = path, migrations, notify, disposable
        self._title = "the search index" if disposable else "the library"
        self._lock = threading.RLock()
        self._depth = 0  # of transactions within each other
        self._is_closed = self._backup_has_failed = self._wants_log = self._has_log = self._is_durable = False
        self._open()

    @contextmanager
    def transaction(self, *, durable: bool = False) -> Iterator[sqlite3.Connection]:
        """A `durable` one also survives a power cut, which costs a wait for the disk."""
        with self._lock:
            self._depth += 1
            try:
                if self._depth == 1 and self._has_log and durable != self._is_durable:
                    self._connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
                    self._is_durable = durable
                with self._connection:
                    yield self._connection
            except sqlite3.Error as error:
                if self._depth > 1:
                    raise
                if may_be_damage(error):
                    self._connection.close()
                    if self._open():
                        raise StorageError(self.path, f"{self._title} had to be repaired; try again") from error
                raise StorageError(self.path, f"{self._title} cannot be used ({_cause(error)})") from error
            finally:
                self._depth -= 1
            if self._wants_log and not self._depth and self._connection.total_changes:
                self._use_write_ahead_log()

    def back_up(self) -> None:
        """If it has changed and is sound. This takes a while, but other threads need not wait."""
        if not os.path.lexists(self.path):
            return
        try:
            with _taking_turns(self.path), closing(self._connect()) as connection:
                if self._is_closed:
                    _end_write_ahead_log(connection)
                image, former = images.image_of(connection), read_backup(self.path)
                if former and (image == former.image or images.is_unwritten_since(image, former.image)):
                    return
                if images.version_of(image) == len(self._migrations) and images.is_sound(image, self._migrations):
                    if images.is_at_rest(image):  # the seal tells it from another library with as many changes
                        connection.execute(f"PRAGMA application_id = {1 + secrets.randbelow(2**31 - 1)}")
                        image = images.image_of(connection)
                    write_backup(self.path, image)
        except (OSError, *READING_ERRORS) as error:  # damage is left to the next start
            if not self._backup_has_failed and (isinstance(error, OSError) or not may_be_damage(error)):
                self._backup_has_failed = True
                self._notify(f"{printable(backup_path(self.path))}: it cannot be renewed ({_cause(error)})")

    def close(self) -> None:
        with self._lock:
            was_open, self._is_closed = not self._is_closed, True
            self._connection.close()
        if was_open and not self._is_disposable:
            self.back_up()

    def _connect(self) -> sqlite3.Connection:
        return sqlite3.connect(self.path, _PATIENCE_SECONDS, isolation_level="IMMEDIATE", check_same_thread=False)

    def _open(self) -> bool:
        """Says whether it had to be repaired."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with _taking_turns(self.path):
                if report := self._make_sound():
                    self._notify(report)
                self._connection = self._connect()
                self._has_log, self._is_durable = False, True
                self._keep_former_version()
                images.migrate(self._connection, self._migrations)
                self._wants_log = not is_on_network(self.path.parent)  # the log needs memory that its users share
                if not self._wants_log:
                    _end_write_ahead_log(self._connection)
        except OSError as error:
            raise StorageError(self.path, f"{self._title} cannot be stored here ({cause_of(error)})") from error
        except sqlite3.Error as error:
            raise StorageError(self.path, f"{self._title} cannot be opened ({_cause(error)})") from error
        return bool(report)

    def _keep_former_version(self) -> None:
        """An earlier release will refuse the migrated file."""
        (version,) = self._connection.execute("PRAGMA user_version").fetchone()
        copy = self.path.with_stem(f"{self.path.stem}-format{version}")
        if version < len(self._migrations) and not (self._is_disposable or copy.exists()):
            with written_atomically(copy) as file:
                file.write(images.image_of(self._connection))

    def _make_sound(self) -> str:
        """Gives a message if it was not."""
        backup = None if self._is_disposable else read_backup(self.path)
        if not (backup or self.path.exists()):
            for ending in ("-wal", "-shm", "-journal"):  # of a file that was deleted
                Path(f"{self.path}{ending}").unlink(missing_ok=True)
            with written_atomically(self.path) as file:  # whole or absent, so an empty file is always damage
                file.write(self._empty_image())
            return ""
        image = self._image()
        former = backup.image if backup else b""
        must_equal_backup = images.is_unwritten_since(image, former)
        version = images.version_of(former if must_equal_backup or not image else image)
        if (version or 0) > len(self._migrations):
            raise StorageError(self.path, "this library was made by a newer mirviewer; update the program to open it")
        is_sound = image == former if must_equal_backup else images.is_sound(image, self._migrations)
        if is_sound:
            return ""
        if self._is_disposable:
            overwrite(self.path, self._empty_image())
            return f"{printable(self.path)}: it was damaged, and has been emptied"
        return restore_library(self.path, image, backup, self._migrations)

    def _image(self) -> bytes:
        """Empty if SQLite cannot read the file."""
        if not self.path.exists() or not self.path.stat().st_size:  # SQLite would delete the log of such a one
            return b""
        try:
            with closing(self._connect()) as connection:
                return images.image_of(connection)
        except READING_ERRORS as error:
            if may_be_damage(error):
                return b""
            raise

    def _empty_image(self) -> bytes:
        with images.in_memory(migrations=self._migrations) as empty:
            return empty.serialize()

    def _use_write_ahead_log(self) -> None:
        """Only after the first change, so that a library which is merely read stays equal to its backup."""
        with suppress(sqlite3.Error):  # another program is in the way; the next transaction tries again
            self._has_log = self._connection.execute("PRAGMA journal_mode = WAL").fetchone() == ("wal",)
            self._wants_log = False


def _end_write_ahead_log(connection: sqlite3.Connection) -> None:
    with suppress(sqlite3.OperationalError):  # another program still uses it
        connection.execute("PRAGMA journal_mode = DELETE")


def _taking_turns(path: Path) -> closing[sqlite3.Connection]:
    return locked(Path(f"{path}.lock"), 3 * _PATIENCE_SECONDS)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError):
        return cause_of(error)
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith("SQLITE_IOERR"):
        return "the disk is full or failing"
    return "the disk is full" if name == "SQLITE_FULL" else str(error)
