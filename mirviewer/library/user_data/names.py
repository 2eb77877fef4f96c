"""The names that the user has given to recordings, and reading tags that an earlier version passed over."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from mirviewer.audio.info import Tags
from mirviewer.audio.tags import read_tags
from mirviewer.common.files import file_stamp
from mirviewer.library.database import Database
from mirviewer.library.recording import Recording
from mirviewer.library.user_data.catalogue import OWN_NAMES, SOUNDS, TAG_COLUMNS, KnownFile, tags_of


@dataclass(frozen=True)
class Renaming:
    fingerprint: str
    names: Mapping[str, str]  # by field of `Tags`; an empty one hides the file's tag
    replaces_all: bool = False  # of the user's earlier names


class NameStore:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.renewed: dict[str, Tags] = {}  # by fingerprint: what a `Recording` from before the change lacks

    def rename(self, renamings: Iterable[Renaming]) -> list[Renaming]:
        """All or none. Gives those that undo them."""
        undoing, renewed = [], {}
        query = f"SELECT duration, {OWN_NAMES}, {TAG_COLUMNS} FROM {SOUNDS} WHERE fingerprint = ?"
        with self._database.transaction() as sql:
            sql.execute("BEGIN IMMEDIATE")
            for each in renamings:
                for duration, stored, *tags in sql.execute(query, (each.fingerprint,)).fetchall():
                    former = json.loads(stored or "{}")
                    names = json.dumps({**({} if each.replaces_all else former), **each.names})
                    sql.execute("REPLACE INTO own_names VALUES (?, ?, ?)", (each.fingerprint, duration, names))
                    undoing.append(Renaming(each.fingerprint, former, replaces_all=True))
                    renewed[each.fingerprint] = tags_of(names, *tags)
        self.renewed.update(renewed)
        return undoing[::-1]  # copies of one file come twice

    def unread(self) -> set[str]:
        """The fingerprints of the recordings of which only title, artist and album have been read."""
        with self._database.transaction() as sql:
            return {key for (key,) in sql.execute("SELECT fingerprint FROM recordings WHERE NOT tags_read")}

    def read_in(self, files: Iterable[KnownFile]) -> None:
        """A file that is away or has changed is left for later."""
        for file in files:
            with suppress(OSError):
                if file_stamp(file.recording.path) == file.stamp:
                    self.complete(file.recording)

    def complete(self, recording: Recording) -> Tags:
        """Its names. If the library lacks some of its tags they are read now, so the file must be unchanged."""
        key, query = recording.fingerprint, f"SELECT {TAG_COLUMNS} FROM recordings WHERE fingerprint = ?"
        with self._database.transaction() as sql:
            stored = sql.execute(f"{query} AND NOT tags_read", (key,)).fetchone()
        if stored is None:
            return recording.tags
        tags = vars(read_tags(recording.path, Tags(*stored)))
        changes = ", ".join(f"{name} = ?" for name in tags)
        with self._database.transaction() as sql:
            sql.execute(f"UPDATE recordings SET {changes}, tags_read = 1 WHERE fingerprint = ?", (*tags.values(), key))
            (own,) = sql.execute(f"SELECT {OWN_NAMES} FROM {SOUNDS} WHERE fingerprint = ?", (key,)).fetchone()
            self.renewed[key] = tags_of(own, *tags.values())
        return self.renewed[key]
