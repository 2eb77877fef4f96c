"""Which sound each file holds, and what is known of that sound."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from mirviewer.audio.info import TAG_NAMES, Tags
from mirviewer.audio.tags import read_tags
from mirviewer.common.files import file_stamp
from mirviewer.library.database import Database
from mirviewer.library.recording import Recording

# Gives a recording the user's tuning and names. It also hears the fingerprints of all files with that sound.
Personaliser: TypeAlias = Callable[[Recording, Sequence[str]], Recording]

_TAGS = ", ".join(TAG_NAMES)
_SOUND = "fingerprint, duration, sample_rate, channels, estimated_tuning_hz, warning, tuning_curve"
_SAME_SOUND = """(SELECT group_concat(fingerprint) FROM recordings AS other
    WHERE recordings.sound_hash != '' AND other.sound_hash = recordings.sound_hash)"""
_FACTS = f"{_SOUND}, sound_hash, {_SAME_SOUND}, {_TAGS}"
_PATHS_PER_QUERY = 500


@dataclass(frozen=True)
class KnownFile:
    recording: Recording
    stamp: str  # the file's, when it was read

    @property
    def size(self) -> int:
        return int(self.stamp.partition(":")[0])


class Catalogue:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.personalise: Personaliser = lambda recording, fingerprints: recording
        self.late_tags: dict[str, Tags] = {}  # by fingerprint: read since the `Recording`s in use were looked up

    def known_fingerprint(self, path: Path, stamp: str) -> str | None:
        with self._database.transaction() as sql:
            query = "SELECT fingerprint FROM files WHERE path = ? AND stamp = ?"
            row = sql.execute(query, (os.fsencode(path), stamp)).fetchone()
        return str(row[0]) if row else None

    def places_of(self, any_hash: str) -> list[tuple[Path, str]]:
        """The files with this fingerprint or this hash of their sound, and their stamps."""
        query = """SELECT path, stamp FROM files WHERE fingerprint IN
            (SELECT ?1 UNION SELECT fingerprint FROM recordings WHERE sound_hash = ?1 AND ?1 != '')"""
        with self._database.transaction() as sql:
            return [(Path(os.fsdecode(path)), stamp) for path, stamp in sql.execute(query, (any_hash,))]

    def present_places_of(self, any_hash: str) -> list[Path]:
        """Those of `places_of` that are at hand and unchanged."""
        return [path for path, stamp in self.places_of(any_hash) if _has_stamp(path, stamp)]

    def note_file(self, path: Path, stamp: str, fingerprint: str) -> None:
        with self._database.transaction() as sql:
            sql.execute("REPLACE INTO files VALUES (?, ?, ?)", (os.fsencode(path), stamp, fingerprint))

    def forget_files(self, paths: Iterable[Path]) -> None:
        """What is known of their sound stays."""
        with self._database.transaction() as sql:
            sql.executemany("DELETE FROM files WHERE path = ?", [(os.fsencode(path),) for path in paths])

    def recording(self, path: Path, fingerprint: str) -> Recording | None:
        with self._database.transaction() as sql:
            row = sql.execute(f"SELECT {_FACTS} FROM recordings WHERE fingerprint = ?", (fingerprint,)).fetchone()
        return self._recording(path, *row) if row else None

    def unchanged(self, path: Path) -> Recording | None:
        """If the file is as it was when it was analysed."""
        return next((each.recording for each in self.known([path]) if _has_stamp(path, each.stamp)), None)

    def known(self, paths: Sequence[Path] | None = None) -> list[KnownFile]:
        """Of these paths, or of all, those that have been analysed. No file is touched."""
        query = f"SELECT path, stamp, {_FACTS} FROM recordings JOIN files USING (fingerprint)"
        if paths is None:
            with self._database.transaction() as sql:
                rows = sql.execute(query).fetchall()
            return [KnownFile(self._recording(Path(os.fsdecode(row[0])), *row[2:]), row[1]) for row in rows]
        named, known = {os.fsencode(path): path for path in paths}, []
        names = list(named)
        for first in range(0, len(names), _PATHS_PER_QUERY):
            batch = names[first : first + _PATHS_PER_QUERY]
            with self._database.transaction() as sql:
                rows = sql.execute(f"{query} WHERE path IN ({','.join('?' * len(batch))})", batch).fetchall()
            known += [KnownFile(self._recording(named[row[0]], *row[2:]), row[1]) for row in rows]
        return known

    def store(self, recording: Recording) -> None:
        """As it was read from its file. The hash of a known sound stays, as another decoder might give another."""
        sound = (recording.fingerprint, recording.duration, recording.sample_rate, recording.channels)
        curve = json.dumps(recording.estimated_tuning_curve) if recording.estimated_tuning_curve else ""
        row = (*sound, recording.estimated_tuning_hz, recording.warning, curve, *vars(recording.tags).values())
        with self._database.transaction() as sql:
            sql.execute(
                f"""INSERT INTO recordings ({_SOUND}, {_TAGS}, tags_read) VALUES ({"?, " * len(row)} 1)
                ON CONFLICT DO UPDATE SET ({_SOUND}) = (?, ?, ?, ?, ?, ?, ?)""",
                (*row, *row[:7]),
            )
            self.note_sound(recording.fingerprint, recording.sound_hash)

    def note_sound(self, fingerprint: str, sound_hash: str) -> None:
        with self._database.transaction() as sql:
            statement = "UPDATE recordings SET sound_hash = ? WHERE fingerprint = ? AND sound_hash = ''"
            sql.execute(statement, (sound_hash, fingerprint))

    def unhashed_like(self, recording: Recording) -> list[str]:
        """The fingerprints of other files of its length and tuning, whose sound an earlier release has read."""
        query = """SELECT fingerprint FROM recordings WHERE sound_hash = '' AND duration = ?
            AND estimated_tuning_hz = ? AND fingerprint != ?"""
        with self._database.transaction() as sql:
            facts = (recording.duration, recording.estimated_tuning_hz, recording.fingerprint)
            return [fingerprint for (fingerprint,) in sql.execute(query, facts)]

    def with_unread_tags(self) -> set[str]:
        """The fingerprints of the recordings of which library 3 has read only title, artist and album."""
        with self._database.transaction() as sql:
            return {key for (key,) in sql.execute("SELECT fingerprint FROM recordings WHERE NOT tags_read")}

    def complete_tags(self, path: Path) -> None:
        """Reads those that the library lacks. A file that is away or has changed is left for later."""
        query = f"SELECT fingerprint, stamp, {_TAGS} FROM recordings JOIN files USING (fingerprint)"
        with self._database.transaction() as sql:
            row = sql.execute(f"{query} WHERE path = ? AND NOT tags_read", (os.fsencode(path),)).fetchone()
        if row and _has_stamp(path, row[1]):
            self.late_tags[row[0]] = tags = read_tags(path, Tags(*row[2:]))
            changes = ", ".join(f"{name} = ?" for name in TAG_NAMES)
            with self._database.transaction() as sql:
                statement = f"UPDATE recordings SET {changes}, tags_read = 1 WHERE fingerprint = ?"
                sql.execute(statement, (*vars(tags).values(), row[0]))

    def _recording(
        self, path: Path, fingerprint: str, duration: float, rate: int, channels: int, *rest: Any
    ) -> Recording:
        estimated_hz, warning, knots, sound_hash, same_sound = rest[:5]
        curve = tuple(map(tuple, json.loads(knots))) if knots else ()
        facts = (duration, rate, channels, Tags(*rest[5:]), estimated_hz, None, warning, curve, sound_hash)
        return self.personalise(Recording(path, fingerprint, *facts), (same_sound or fingerprint).split(","))


def _has_stamp(path: Path, stamp: str) -> bool:
    with suppress(OSError):
        return file_stamp(path) == stamp
    return False
