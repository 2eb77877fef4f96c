"""What searches read: a store for each feature that has been searched with."""

import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

from mirviewer.common.errors import StorageError, cause_of
from mirviewer.common.files import folder_size
from mirviewer.common.progress import Progress
from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.library.cache.feature_store import FeatureStore, store_name
from mirviewer.library.database import Database

FORMAT_VERSION = 1
# In these tables a "shelf" is a `FeatureStore`.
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


class SearchIndex:
    """The default feature's store is the search index. The others are part of the cache. Nothing opens until needed.

    `on_loss` hears the keys of the entries that were dropped as damaged, or None if all were.
    """

    def __init__(
        self,
        cache_folder: Path,
        on_trouble: Callable[[Path, str], None],
        on_loss: Callable[[list[str] | None], None] = lambda keys: None,
    ) -> None:
        self._folder = cache_folder / f"search-v{FORMAT_VERSION}"
        self._on_trouble, self._on_loss = on_trouble, on_loss
        self._index_name = store_name(choose_feature())
        self._database: Database | None = None
        self._stand_in: tempfile.TemporaryDirectory[str] | None = None
        self._stores: dict[FeatureChoice, FeatureStore] = {}
        self._lock = threading.RLock()

    def store_of(self, choice: FeatureChoice) -> FeatureStore:
        with self._lock:
            if choice not in self._stores:
                self._stores[choice] = FeatureStore(self._opened(), self._folder, choice, self._on_loss)
            return self._stores[choice]

    @property
    def index_bytes(self) -> int:
        for store in list(self._stores.values()):
            store.delete_released()
        return folder_size(self._folder / self._index_name)

    @property
    def cached_bytes(self) -> int:
        return sum(folder_size(self._folder / name) for name in self._cached_stores())

    def keep_only(self, fingerprints: Callable[[], set[str]]) -> None:
        """These files in any tuning, in the index and the stores in use. The others go whole when room is needed."""
        self.store_of(choose_feature())
        # In this order, or what is being imported just now would be taken for unwanted.
        held = [(store, store.keys()) for store in list(self._stores.values())]
        wanted = fingerprints()
        for store, keys in held:
            store.remove({key for key in keys if key.partition(" ")[0] not in wanted})

    def verify(self, keys: set[str], choice: FeatureChoice, progress: Progress) -> None:
        """The index, that feature's store and any other in use now; the rest when they are next opened."""
        stores = {self.store_of(choose_feature()), self.store_of(choice), *list(self._stores.values())}
        with self._opened().transaction() as sql:
            others = f"shelf NOT IN ({', '.join('?' * len(stores))})"
            sql.execute(f"UPDATE entries SET settled = 0 WHERE {others}", [store.name for store in stores])
        for done, store in enumerate(stores):
            store.verify(keys, lambda share: progress((done + share) / len(stores)))  # noqa: B023

    def evict(self, budget_bytes: float, sparing: FeatureChoice | None = None) -> None:
        """Delete the least recently used of the other features' stores until they fit."""
        with self._lock:
            self._delete_leftovers()
            sizes = {name: folder_size(self._folder / name) for name in self._cached_stores()}
            for name in [name for name in sizes if not sparing or name != store_name(sparing)]:
                if sum(sizes.values()) <= budget_bytes:
                    break
                with self._opened().transaction() as sql:
                    for table, column in (("entries", "shelf"), ("segments", "shelf"), ("shelves", "name")):
                        sql.execute(f"DELETE FROM {table} WHERE {column} = ?", (name,))
                    for store in (each for each in self._stores.values() if each.name == name):
                        store.unmap()
                    shutil.rmtree(self._folder / name, ignore_errors=True)
                self._stores = {choice: store for choice, store in self._stores.items() if store.name != name}
                del sizes[name]

    def close(self) -> None:
        with self._lock:
            for store in self._stores.values():
                store.close()
            self._stores.clear()
            if self._database:
                self._database.close()
            if self._stand_in:
                self._stand_in.cleanup()

    def _cached_stores(self) -> list[str]:
        with self._opened().transaction() as sql:
            rows = sql.execute("SELECT name FROM shelves WHERE name != ? ORDER BY last_used", (self._index_name,))
            return [name for (name,) in rows]

    def _opened(self) -> Database:
        with self._lock:
            if self._database is None:
                try:
                    self._database = self._open_in(self._folder)
                except StorageError as error:
                    failure = error.__cause__
                    cause = cause_of(failure) if isinstance(failure, OSError) else str(failure or error.cause)
                    try:
                        self._stand_in = tempfile.TemporaryDirectory(prefix="mirviewer-", ignore_cleanup_errors=True)
                        self._database = self._open_in(Path(self._stand_in.name))
                    except (OSError, StorageError):
                        raise error from None
                    self._on_trouble(self._folder.parent, cause)
                    self._folder = Path(self._stand_in.name)
            return self._database

    def _open_in(self, folder: Path) -> Database:
        return Database(folder / "places.sqlite", [_TABLES], lambda _: self._on_loss(None), disposable=True)

    def _delete_leftovers(self) -> None:
        """Stores that are no longer listed: Windows keeps a mapped file, and the list may have been damaged."""
        with self._opened().transaction() as sql:
            sql.execute("BEGIN IMMEDIATE")  # another program lists a store before it makes its folder
            listed = {self._index_name, *(name for (name,) in sql.execute("SELECT name FROM shelves"))}
            for folder in self._folder.glob("*/"):
                if folder.name not in listed:
                    shutil.rmtree(folder, ignore_errors=True)
