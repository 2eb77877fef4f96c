"""The recordings and folders that the user has opened in the window."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from mirviewer.common.systems import as_on_disk
from mirviewer.library.database import Database
from mirviewer.library.importing.presence import is_away
from mirviewer.library.recording import Recording


class Collection:
    def __init__(self, database: Database) -> None:
        self._database = database

    def files(self) -> list[Path]:
        return self._paths("SELECT path FROM collection WHERE NOT removed ORDER BY rowid")

    def folders(self) -> list[Path]:
        return self._paths("SELECT path FROM collection_folders ORDER BY rowid")

    def add(self, files: Iterable[Path], folders: Iterable[Path] = ()) -> None:
        with self._database.transaction() as sql:
            statement = "INSERT INTO collection (path) VALUES (?) ON CONFLICT DO UPDATE SET removed = 0"
            sql.executemany(statement, _rows(files))
            sql.executemany("INSERT OR IGNORE INTO collection_folders VALUES (?)", _rows(folders))

    def add_newcomers(self, files: Iterable[Path]) -> None:
        """For a new look into the folders: what the user has removed stays removed."""
        with self._database.transaction() as sql:
            sql.executemany("INSERT OR IGNORE INTO collection (path) VALUES (?)", _rows(files))

    def remove(self, files: Sequence[Path]) -> None:
        """A folder is forgotten with its last recording."""
        with self._database.transaction() as sql:
            sql.executemany("UPDATE collection SET removed = 1 WHERE path = ?", _rows(files))
            holding = {file.parent for file in self.files()}
            in_use = holding.union(*(folder.parents for folder in holding))
            unused = [folder for folder in self.folders() if folder not in in_use]
            sql.executemany("DELETE FROM collection_folders WHERE path = ?", _rows(unused))

    def clear(self) -> None:
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM collection")
            sql.execute("DELETE FROM collection_folders")

    def unify_spellings(self) -> None:
        """Where letter case does not count, a folder may be listed as it was typed, or in two ways."""
        with self._database.transaction() as sql:  # as bytes: to Windows, such paths are equal
            files = [path for (path,) in sql.execute("SELECT path FROM collection")]
            folders = [path for (path,) in sql.execute("SELECT path FROM collection_folders")]
        parts = [path.rpartition(os.fsencode(os.sep)) for path in files]
        right = _misspelled({*folders, *(folder for folder, _, _ in parts)})
        rows = [(right[each[0]] + each[1] + each[2], b"".join(each)) for each in parts if each[0] in right]
        rows += [(right[folder], folder) for folder in folders if folder in right]
        if rows:
            with self._database.transaction() as sql:
                for table in ("collection", "collection_folders", "files"):
                    sql.executemany(f"UPDATE OR IGNORE {table} SET path = ? WHERE path = ?", rows)
                    sql.executemany(f"DELETE FROM {table} WHERE path = ?", [row[1:] for row in rows])

    def forget_former_places(self, recording: Recording) -> list[Path]:
        """Drop the entries that this recording left behind when it was moved, and say which."""
        query = """SELECT path FROM files JOIN collection USING (path) WHERE NOT removed AND fingerprint IN
            (SELECT ? UNION SELECT fingerprint FROM recordings WHERE sound_hash = ?)"""
        places = self._paths(query, recording.fingerprint, recording.id)
        if recording.path not in places:  # it was met in a workspace, and the collection would only lose it
            return []
        missing = [path for path in places if not os.path.exists(path)]  # noqa: PTH110 - never raises
        # A copy on an unplugged drive looks the same. It can go only if a look into the folders will bring it back.
        folders = set(self.folders()) if missing else set()
        former = [path for path in missing if not folders.isdisjoint(path.parents) or not is_away(path.parent)]
        if former:
            with self._database.transaction() as sql:
                sql.executemany("DELETE FROM collection WHERE path = ?", _rows(former))
                sql.executemany("DELETE FROM files WHERE path = ?", _rows(former))
        return former

    def _paths(self, query: str, *parameters: str) -> list[Path]:
        with self._database.transaction() as sql:
            return [Path(os.fsdecode(path)) for (path,) in sql.execute(query, parameters)]


class FixedList:
    """A workspace's recordings. Unlike a `Collection` it watches no folders, and is not stored in the library."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._files = list(dict.fromkeys(files))

    def files(self) -> list[Path]:
        return self._files

    def add(self, files: Iterable[Path], folders: Iterable[Path] = ()) -> None:
        self._files = list(dict.fromkeys([*self._files, *files]))

    def remove(self, files: Sequence[Path]) -> None:
        removed = set(files)
        self._files = [file for file in self._files if file not in removed]


def _misspelled(folders: Iterable[bytes]) -> dict[bytes, bytes]:
    """With their spellings on disk."""
    paths = {folder: Path(os.fsdecode(folder)) for folder in folders}
    spelled = {folder: os.fsencode(as_on_disk(path)) for folder, path in paths.items() if path.is_absolute()}
    return {folder: right for folder, right in spelled.items() if right != folder}


def _rows(paths: Iterable[Path]) -> list[tuple[bytes]]:
    return [(os.fsencode(path),) for path in paths]
