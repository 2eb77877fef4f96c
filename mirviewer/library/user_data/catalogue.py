"""Which sound each file holds, and what is known of that sound."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mirviewer.audio.info import TAG_NAMES, Tags
from mirviewer.library.database import Database
from mirviewer.library.recording import Recording

SOUNDS = "recordings LEFT JOIN manual_tunings USING (fingerprint) LEFT JOIN own_names USING (fingerprint)"
TAG_COLUMNS = ", ".join(TAG_NAMES)
OWN_NAMES = "CASE WHEN abs(named_duration - duration) <= 0.1 THEN names END"
_SOUND = "fingerprint, duration, sample_rate, channels, estimated_tuning_hz, warning, tuning_curve"
_FACTS = f"{_SOUND}, tuning_hz, {OWN_NAMES}, {TAG_COLUMNS}"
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

    def known_fingerprint(self, path: Path, stamp: str) -> str | None:
        with self._database.transaction() as sql:
            query = "SELECT fingerprint FROM files WHERE path = ? AND stamp = ?"
            row = sql.execute(query, (os.fsencode(path), stamp)).fetchone()
        return str(row[0]) if row else None

    def places_of(self, fingerprint: str) -> list[tuple[Path, str]]:
        """With their stamps."""
        with self._database.transaction() as sql:
            rows = sql.execute("SELECT path, stamp FROM files WHERE fingerprint = ?", (fingerprint,)).fetchall()
        return [(Path(os.fsdecode(path)), stamp) for path, stamp in rows]

    def note_file(self, path: Path, stamp: str, fingerprint: str) -> None:
        """Writing tags changes a fingerprint, so a new sound takes over the names given to the former one here."""
        with self._database.transaction() as sql:
            sql.execute(
                """INSERT OR IGNORE INTO own_names SELECT ?, named_duration, names FROM own_names JOIN files
                USING (fingerprint) WHERE path = ? AND NOT EXISTS (SELECT 1 FROM recordings WHERE fingerprint = ?)""",
                (fingerprint, os.fsencode(path), fingerprint),
            )
            sql.execute("REPLACE INTO files VALUES (?, ?, ?)", (os.fsencode(path), stamp, fingerprint))

    def forget_files(self, paths: Iterable[Path]) -> None:
        """What the user has said of their sound, such as its tuning, stays."""
        with self._database.transaction() as sql:
            sql.executemany("DELETE FROM files WHERE path = ?", [(os.fsencode(path),) for path in paths])

    def recording(self, path: Path, fingerprint: str) -> Recording | None:
        with self._database.transaction() as sql:
            row = sql.execute(f"SELECT {_FACTS} FROM {SOUNDS} WHERE fingerprint = ?", (fingerprint,)).fetchone()
        return _recording(path, *row) if row else None

    def known(self, paths: Sequence[Path] | None = None) -> list[KnownFile]:
        """Of these paths, or of all, those that have been analysed. No file is touched."""
        query = f"SELECT path, stamp, {_FACTS} FROM {SOUNDS} JOIN files USING (fingerprint)"
        if paths is None:
            with self._database.transaction() as sql:
                rows = sql.execute(query).fetchall()
            return [KnownFile(_recording(Path(os.fsdecode(row[0])), *row[2:]), row[1]) for row in rows]
        named, known = {os.fsencode(path): path for path in paths}, []
        names = list(named)
        for first in range(0, len(names), _PATHS_PER_QUERY):
            batch = names[first : first + _PATHS_PER_QUERY]
            with self._database.transaction() as sql:
                rows = sql.execute(f"{query} WHERE path IN ({','.join('?' * len(batch))})", batch).fetchall()
            known += [KnownFile(_recording(named[row[0]], *row[2:]), row[1]) for row in rows]
        return known

    def store(self, recording: Recording) -> None:
        """The tags of a known sound stay: `recording` may hold the user's names in their place."""
        sound = (recording.fingerprint, recording.duration, recording.sample_rate, recording.channels)
        curve = json.dumps(recording.estimated_tuning_curve) if recording.estimated_tuning_curve else ""
        row = (*sound, recording.estimated_tuning_hz, recording.warning, curve, *vars(recording.tags).values())
        with self._database.transaction() as sql:
            sql.execute(
                f"""INSERT INTO recordings ({_SOUND}, {TAG_COLUMNS}, tags_read) VALUES ({"?, " * len(row)} 1)
                ON CONFLICT DO UPDATE SET ({_SOUND}) = (?, ?, ?, ?, ?, ?, ?)""",
                (*row, *row[:7]),
            )

    def manual_tuning(self, fingerprint: str) -> float | None:
        with self._database.transaction() as sql:
            row = sql.execute("SELECT tuning_hz FROM manual_tunings WHERE fingerprint = ?", (fingerprint,)).fetchone()
        return float(row[0]) if row else None

    def set_manual_tuning(self, fingerprint: str, tuning_hz: float | None) -> None:
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM manual_tunings WHERE fingerprint = ?", (fingerprint,))
            if tuning_hz is not None:
                sql.execute("INSERT INTO manual_tunings VALUES (?, ?)", (fingerprint, tuning_hz))


def tags_of(own_names: str | None, *of_file: str) -> Tags:
    return replace(Tags(*of_file), **json.loads(own_names)) if own_names else Tags(*of_file)


def _recording(path: Path, fingerprint: str, duration: float, rate: int, channels: int, *rest: Any) -> Recording:
    estimated_hz, warning, knots, manual_hz = rest[:4]
    tags, curve = tags_of(*rest[4:]), tuple(map(tuple, json.loads(knots))) if knots else ()
    return Recording(path, fingerprint, duration, rate, channels, tags, estimated_hz, manual_hz, warning, curve)
