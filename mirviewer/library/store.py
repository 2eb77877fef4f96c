"""What searches read: a shelf for each feature that has been searched with."""

import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from mirviewer.errors import FileError, cause_of
from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.files import folder_size
from mirviewer.library.database import Database
from mirviewer.library.shelf import Shelf, shelf_name

FORMAT_VERSION = 1
_TABLES = (
    "CREATE TABLE shelves (name TEXT PRIMARY KEY, last_used REAL NOT NULL)",
    """CREATE TABLE segments (
        name TEXT PRIMARY KEY, shelf TEXT NOT NULL, frames INTEGER NOT NULL,
        is_open INTEGER NOT NULL, is_sparse INTEGER NOT NULL)""",
    """CREATE TABLE entries (
        shelf TEXT NOT NULL, key TEXT NOT NULL, segment TEXT NOT NULL, start INTEGER NOT NULL, frames INTEGER NOT NULL,
        checksum INTEGER NOT NULL, settled INTEGER NOT NULL, PRIMARY KEY (shelf, key))""",
    "CREATE UNIQUE INDEX entries_by_segment ON entries (segment, key)",
)


class Store:
    """The default feature's shelf is the search index. The others are part of the cache. Nothing opens until needed."""

    def __init__(self, cache_folder: Path, on_trouble: Callable[[Path, str], None]) -> None:
        self._folder = cache_folder / f"search-v{FORMAT_VERSION}"
        self._on_trouble = on_trouble
        self._index_name = shelf_name(choose_feature())
        self._database: Database | None = None
        self._stand_in: tempfile.TemporaryDirectory[str] | None = None
        self._shelves: dict[FeatureChoice, Shelf] = {}
        self._lock = threading.RLock()

    def shelf(self, choice: FeatureChoice) -> Shelf:
        with self._lock:
            if choice not in self._shelves:
                self._shelves[choice] = Shelf(self._opened(), self._folder, choice)
            return self._shelves[choice]

    @property
    def index_bytes(self) -> int:
        return folder_size(self._folder / self._index_name)

    @property
    def cached_bytes(self) -> int:
        return sum(folder_size(self._folder / name) for name in self._cached_shelves())

    def keep_only(self, wanted_keys: Callable[[], set[str]]) -> None:
        """Of the index and the shelves in use. The others go whole when the cache needs their room."""
        self.shelf(choose_feature())
        # In this order, or what is being imported just now would be taken for unwanted.
        held = [(shelf, shelf.keys()) for shelf in list(self._shelves.values())]
        wanted = wanted_keys()
        for shelf, keys in held:
            shelf.remove(keys - wanted)

    def evict(self, budget_bytes: float, sparing: FeatureChoice | None = None) -> None:
        """Delete the least recently used of the other features' shelves until they fit."""
        with self._lock:
            sizes = {name: folder_size(self._folder / name) for name in self._cached_shelves()}
            for name in [name for name in sizes if not sparing or name != shelf_name(sparing)]:
                if sum(sizes.values()) <= budget_bytes:
                    break
                with self._opened().transaction() as sql:
                    for table, column in (("entries", "shelf"), ("segments", "shelf"), ("shelves", "name")):
                        sql.execute(f"DELETE FROM {table} WHERE {column} = ?", (name,))
                    shutil.rmtree(self._folder / name, ignore_errors=True)
                self._shelves = {choice: shelf for choice, shelf in self._shelves.items() if shelf.name != name}
                del sizes[name]

    def close(self) -> None:
        with self._lock:
            for shelf in self._shelves.values():
                shelf.close()
            self._shelves.clear()
            if self._database:
                self._database.close()
            if self._stand_in:
                self._stand_in.cleanup()

    def _cached_shelves(self) -> list[str]:
        with self._opened().transaction() as sql:
            rows = sql.execute("SELECT name FROM shelves WHERE name != ? ORDER BY last_used", (self._index_name,))
            return [name for (name,) in rows]

    def _opened(self) -> Database:
        with self._lock:
            if self._database is None:
                try:
                    self._database = Database(self._folder / "places.sqlite", [_TABLES])
                except FileError as error:
                    failure = error.__cause__
                    cause = cause_of(failure) if isinstance(failure, OSError) else str(failure or error.cause)
                    self._on_trouble(self._folder.parent, cause)
                    self._stand_in = tempfile.TemporaryDirectory(prefix="mirviewer-", ignore_cleanup_errors=True)
                    self._folder = Path(self._stand_in.name)
                    self._database = Database(self._folder / "places.sqlite", [_TABLES])
            return self._database
