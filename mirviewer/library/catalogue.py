"""Which sound each file holds, and what is known of that sound."""

import hashlib
import os
from pathlib import Path

from mirviewer.audio.info import Tags
from mirviewer.library.database import Database
from mirviewer.library.recording import Recording
from mirviewer.progress import Progress

_HASH_BLOCK = 1 << 22


class Catalogue:
    def __init__(self, database: Database) -> None:
        self._database = database

    def known_fingerprint(self, path: Path, stamp: str) -> str | None:
        with self._database.transaction() as sql:
            query = "SELECT fingerprint FROM files WHERE path = ? AND stamp = ?"
            row = sql.execute(query, (os.fsencode(path), stamp)).fetchone()
        return str(row[0]) if row else None

    def take_fingerprint(self, path: Path, stamp: str, progress: Progress) -> str:
        digest = hashlib.sha256()
        with path.open("rb") as file:
            while block := file.read(_HASH_BLOCK):
                progress(0)
                digest.update(block)
        with self._database.transaction() as sql:
            sql.execute("REPLACE INTO files VALUES (?, ?, ?)", (os.fsencode(path), stamp, digest.hexdigest()))
        return digest.hexdigest()

    def recording(self, path: Path, fingerprint: str) -> Recording | None:
        with self._database.transaction() as sql:
            row = sql.execute("SELECT * FROM recordings WHERE fingerprint = ?", (fingerprint,)).fetchone()
        if row is None:
            return None
        _, duration, rate, channels, *tags, tuning_hz, warning = row
        manual_hz = self.manual_tuning(fingerprint)
        return Recording(path, fingerprint, duration, rate, channels, Tags(*tags), tuning_hz, manual_hz, warning)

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
