"""Which sound each file holds, and what is known of that sound."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mirviewer.audio.info import Tags
from mirviewer.library.database import Database
from mirviewer.library.recording import Recording

_SOUNDS = "recordings LEFT JOIN manual_tunings USING (fingerprint)"
_FACTS = "fingerprint, duration, sample_rate, channels, title, artist, album, estimated_tuning_hz, tuning_hz, warning"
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
        with self._database.transaction() as sql:
            sql.execute("REPLACE INTO files VALUES (?, ?, ?)", (os.fsencode(path), stamp, fingerprint))

    def forget_files(self, paths: Iterable[Path]) -> None:
        """What the user has said of their sound, such as its tuning, stays."""
        with self._database.transaction() as sql:
            sql.executemany("DELETE FROM files WHERE path = ?", [(os.fsencode(path),) for path in paths])

    def recording(self, path: Path, fingerprint: str) -> Recording | None:
        with self._database.transaction() as sql:
            row = sql.execute(f"SELECT {_FACTS} FROM {_SOUNDS} WHERE fingerprint = ?", (fingerprint,)).fetchone()
        return _recording(path, *row) if row else None

    def known(self, paths: Sequence[Path] | None = None) -> list[KnownFile]:
        """Of these paths, or of all, those that have been analysed. No file is touched."""
        query = f"SELECT path, stamp, {_FACTS} FROM {_SOUNDS} JOIN files USING (fingerprint)"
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
        tags = recording.tags
        sound = (recording.fingerprint, recording.duration, recording.sample_rate, recording.channels)
        with self._database.transaction() as sql:
            sql.execute(
                "REPLACE INTO recordings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (*sound, tags.title, tags.artist, tags.album, recording.estimated_tuning_hz, recording.warning),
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


def _recording(path: Path, fingerprint: str, duration: float, rate: int, channels: int, *rest: Any) -> Recording:
    return Recording(path, fingerprint, duration, rate, channels, Tags(*rest[:3]), *rest[3:])
