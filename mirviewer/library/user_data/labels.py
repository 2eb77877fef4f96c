"""The user's labels, and apart from them the labels that were suggested."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from mirviewer.library.database import Database
from mirviewer.library.recording import Recording
from mirviewer.similar.labels import KINDS

Labels: TypeAlias = dict[str, dict[str, str]]  # by kind, then by fingerprint

_SAME_LENGTH_SECONDS = 0.1


@dataclass(frozen=True)
class Label:
    recording: Recording
    kind: str
    value: str | None  # as `parse_label` gives it; None takes the label away


@dataclass(frozen=True)
class Change:
    before: Label
    after: Label


class LabelStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def labels(self) -> Labels:
        return self._read("SELECT kind, fingerprint, value FROM labels")

    def suggestions(self) -> Labels:
        return self._read("SELECT kind, fingerprint, value FROM suggestions")

    def set(self, labels: Iterable[Label]) -> list[Change]:
        """All or none. A name in another letter case joins the one already in use."""
        wanted = {(each.recording.fingerprint, each.kind): each for each in labels}
        changes, where = [], "FROM labels WHERE fingerprint = ? AND kind = ?"
        with self._database.transaction() as sql:
            sql.execute("BEGIN IMMEDIATE")
            before = {key: row[0] for key in wanted for row in sql.execute(f"SELECT value {where}", key).fetchall()}
            sql.executemany(f"DELETE {where}", wanted)
            in_use = sql.execute("SELECT DISTINCT kind, value FROM labels")
            spellings = {(kind, value.casefold()): value for kind, value in in_use}
            for key, label in wanted.items():
                value = spellings.setdefault((label.kind, label.value.casefold()), label.value) if label.value else None
                if value:
                    place = (os.fsencode(label.recording.path), label.recording.duration)
                    sql.execute("INSERT INTO labels VALUES (?, ?, ?, ?, ?)", (*key, value, *place))
                if value != before.get(key):
                    changes.append(Change(replace(label, value=before.get(key)), replace(label, value=value)))
        return changes

    def suggest(self, kind: str, values: Mapping[str, str]) -> None:
        """By fingerprint, in place of all earlier suggestions of this kind."""
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM suggestions WHERE kind = ?", (kind,))
            sql.executemany("INSERT INTO suggestions VALUES (?, ?, ?)", [(key, kind, values[key]) for key in values])

    def follow(self, recordings: Iterable[Recording]) -> None:
        """Notes where labelled recordings now are, and passes labels on to a file that was edited in its place.

        Writing tags changes a fingerprint. Another sound under the same name is told by its length.
        """
        with self._database.transaction() as sql:
            sql.execute("BEGIN IMMEDIATE")
            by_path, places = defaultdict(list), {}
            for fingerprint, kind, value, path, duration in sql.execute("SELECT * FROM labels").fetchall():
                by_path[path].append((fingerprint, kind, value, duration))
                places[fingerprint] = path
            now = {os.fsencode(recording.path): recording for recording in recordings} if places else {}
            for path, recording in now.items():
                for former, kind, value, duration in by_path.get(path, ()):
                    if former != recording.fingerprint and abs(duration - recording.duration) <= _SAME_LENGTH_SECONDS:
                        row = (recording.fingerprint, kind, value, path, recording.duration)
                        if recording.fingerprint not in places:
                            sql.execute("INSERT OR IGNORE INTO labels VALUES (?, ?, ?, ?, ?)", row)
                        # A copy of the former file keeps its labels, but they are not handed on twice.
                        sql.execute("UPDATE labels SET path = NULL WHERE fingerprint = ? AND path = ?", (former, path))
                if recording.fingerprint in places:
                    there = now.get(places[recording.fingerprint])
                    if there is None or there.fingerprint != recording.fingerprint:
                        sql.execute("UPDATE labels SET path = ? WHERE fingerprint = ?", (path, recording.fingerprint))

    def _read(self, query: str) -> Labels:
        labels: Labels = {kind: {} for kind in KINDS}
        with self._database.transaction() as sql:
            for kind, fingerprint, value in sql.execute(query):
                labels[kind][fingerprint] = value
        return labels
