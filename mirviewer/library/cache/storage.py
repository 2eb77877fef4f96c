"""How much room the cache takes, and keeping it within the user's limit."""

import json
import shutil
import threading
from contextlib import suppress
from dataclasses import dataclass

from mirviewer.common.files import blaming_writes, folder_size, written_atomically
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.library.cache.features import FeatureCache
from mirviewer.library.cache.search_index import SearchIndex
from mirviewer.library.home import Home

FORMAT_VERSION = 1
DEFAULT_LIMIT_BYTES = 2 * 10**9
# The folders are measured only after so much of the limit has been written, and then leave room for as much again.
_SLACK_SHARE = 0.02


@dataclass(frozen=True)
class Usage:
    index_bytes: int
    cache_bytes: int
    description_bytes: int
    limit_bytes: int


class Storage:
    """The search index is not part of the cache: without it, offline recordings could not be searched."""

    def __init__(self, home: Home, cache: FeatureCache, index: SearchIndex) -> None:
        self._settings = home.data / "storage.json"
        self._descriptions, self._compiled = home.descriptions, home.compiled
        self._cache, self._index = cache, index
        self._room_bytes = 0.0
        self._lock = threading.Lock()

    @property
    def limit_bytes(self) -> int:
        with suppress(OSError, ValueError, TypeError, KeyError, OverflowError):
            return max(0, int(json.loads(self._settings.read_bytes())["cache_limit_bytes"]))
        return DEFAULT_LIMIT_BYTES

    def set_limit(self, limit_bytes: int) -> None:
        with blaming_writes(self._settings), written_atomically(self._settings) as file:
            file.write(json.dumps({"version": FORMAT_VERSION, "cache_limit_bytes": limit_bytes}).encode())
        with self._lock:
            self._make_room(None)

    def usage(self) -> Usage:
        cached = folder_size(self._cache.folder) + self._index.cached_bytes
        return Usage(self._index.index_bytes, cached, folder_size(self._descriptions), self.limit_bytes)

    def clear_cache(self) -> None:
        self._index.evict(-1)
        self._cache.evict(0)
        for folder in (self._descriptions, self._compiled):
            shutil.rmtree(folder, ignore_errors=True)

    def count(self, written_bytes: int, in_use: FeatureChoice) -> None:
        """The store that is being filled is never evicted, whatever its size."""
        with self._lock:
            self._room_bytes -= written_bytes
            if self._room_bytes < 0:
                self._make_room(in_use)

    def _make_room(self, in_use: FeatureChoice | None) -> None:
        limit = self.limit_bytes
        self._room_bytes = _SLACK_SHARE * limit
        self._index.evict(limit - self._room_bytes, in_use)
        self._cache.evict(limit - self._room_bytes - self._index.cached_bytes)
