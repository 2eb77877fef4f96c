"""One feature of many recordings, stored so that a search can map it into memory."""

import sqlite3
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mirviewer.common.arrays import Bytes, Floats
from mirviewer.common.errors import StorageError, cause_of
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.notes import PIANO_PITCHES
from mirviewer.library.cache.features import cache_key
from mirviewer.library.cache.segment_files import MappedPlanes, Plane, Planes, SegmentFiles, checksum
from mirviewer.library.database import Database
from mirviewer.library.recording import Recording
from mirviewer.matching.archive import Archive, Segment, coarse_level, coarse_steps, room_for

SEGMENT_BYTES = 200 * 10**6  # of feature values; a recording is never split
_MOST_UNSETTLED = 200
# SQLite does not notice a damaged number, and the kernels would read wherever it points.
_DELETE_SENSELESS_SEGMENTS = """DELETE FROM segments
    WHERE typeof(frames) != 'integer' OR frames <= 0 OR name GLOB '*[^0-9a-f]*' OR length(name) != 16"""
_DELETE_SENSELESS_ENTRIES = """DELETE FROM entries WHERE shelf = ? AND NOT EXISTS (
    SELECT 1 FROM segments WHERE name = segment AND segments.shelf = entries.shelf AND typeof(start) = 'integer'
    AND typeof(entries.frames) = 'integer' AND start >= 0 AND entries.frames BETWEEN 1 AND segments.frames - start)"""


def store_name(choice: FeatureChoice) -> str:
    return cache_key("", choice, None)[:16]


def key_of(recording: Recording) -> str:
    return f"{recording.fingerprint} {recording.manual_tuning_hz or ''}".rstrip()


@dataclass(frozen=True)
class _Place:
    segment: str
    start: int
    frames: int
    checksum: int


@dataclass(frozen=True, eq=False)
class _Mapped:
    segment: Segment
    files: MappedPlanes


class FeatureStore:
    """Recordings are appended to the last segment. A segment that has lost half of them is copied and deleted.

    The default feature's store also holds the note levels, which the second stage of a short query needs.
    `on_loss` hears the keys of the entries that were dropped as damaged.
    """

    def __init__(
        self, database: Database, folder: Path, choice: FeatureChoice, on_loss: Callable[[list[str]], None]
    ) -> None:
        self.name = store_name(choice)
        self.folder = folder / self.name
        self.has_notes = choice == choose_feature()
        self.rate = FRAME_RATE / getattr(choice.settings, "step", 1)
        self._database, self._on_loss = database, on_loss
        self._steps = coarse_steps(self.rate) if choice.kind.is_chroma else ()
        self._planes = [
            Plane("values", "<f4", round(choice.kind.values_per_second(choice.settings) / self.rate)),
            *(Plane(f"coarse{step}", "i1", 12, step) for step in sorted(set(self._steps))),
            *([Plane("notes", "u1", len(PIANO_PITCHES))] if self.has_notes else []),
        ]
        self._mapped: dict[str, _Mapped] = {}
        self._undeleted: set[Path] = set()
        self._unsettled = 0
        self._check()

    def keys(self) -> set[str]:
        with self._database.transaction() as sql:
            return {key for (key,) in sql.execute("SELECT key FROM entries WHERE shelf = ?", (self.name,))}

    def tunings_of(self, fingerprint: str) -> list[float | None]:
        """Those set by hand with which that file is stored; None is the estimate."""
        keys = self._places("AND key BETWEEN ? AND ?", fingerprint, f"{fingerprint} ~")
        return [float(tuning) if (tuning := key.partition(" ")[2]) else None for key in keys]

    def __contains__(self, recording: Recording) -> bool:
        return self._place(key_of(recording)) is not None

    def put(self, recording: Recording, values: Floats, notes: Bytes | None = None) -> None:
        """`values` is (rows, frames) of unit length. Raises `StorageError` if they cannot be written."""
        frames = values.shape[1]
        parts: dict[str, Any] = {"values": values.T, "notes": notes}
        parts |= {f"coarse{step}": coarse_level(values.T, step) for step in self._steps}
        planes = {}
        for plane in self._planes:
            planes[plane.name] = np.zeros((self._room(frames) // plane.step, plane.width), plane.dtype)
            planes[plane.name][: -(-frames // plane.step)] = parts[plane.name]
        with self._writing() as sql:
            known = sql.execute("SELECT 1 FROM entries WHERE shelf = ? AND key = ?", (self.name, key_of(recording)))
            if not known.fetchone():  # another copy of the program may have been quicker
                self._append(sql, key_of(recording), frames, planes)
        self._unsettled += 1
        if self._unsettled >= _MOST_UNSETTLED:
            self.settle()

    def load(self, recording: Recording) -> Floats | None:
        """(rows, frames). None if they are missing, or damaged and now dropped."""
        if (place := self._place(key_of(recording))) is None:
            return None
        if (planes := self._read(place)) is None:
            self._discard({key_of(recording): place})
            return None
        return np.ascontiguousarray(planes["values"][: place.frames].T)

    def verify(self, keys: Collection[str], progress: Progress) -> None:
        """Reads these entries whole, and drops the damaged."""
        places = {key: place for key, place in self._places("ORDER BY segment, start").items() if key in keys}
        self._intact(places, progress)

    def notes(self, recording: Recording) -> Bytes | None:
        place = self._place(key_of(recording))
        mapped = self._map(place.segment) if place else None
        notes = mapped.files.planes.get("notes") if mapped else None
        return notes[place.start :][: place.frames] if place and notes is not None else None

    def archive(self, recordings: Sequence[Recording]) -> tuple[Archive, list[Recording]]:
        """With those of the recordings that are here, in their order."""
        query = "SELECT key, segment, start, frames FROM entries WHERE shelf = ?"
        with self._database.transaction() as sql:
            self.delete_released()
            places = {row[0]: row for row in sql.execute(query, (self.name,))}
        found = [(each, place) for each in recordings if (place := places.get(key_of(each)))]
        names = sorted({place[1] for _, place in found})
        segments = [mapped.segment for name in names if (mapped := self._map(name))]
        numbers = {segment.name: number for number, segment in enumerate(segments)}
        found = [(each, place) for each, place in found if place[1] in numbers]
        table = np.array([(numbers[place[1]], *place[2:]) for _, place in found], np.int64).reshape(-1, 3)
        segment_of, starts, lengths = np.ascontiguousarray(table.T)
        return Archive(segments, segment_of, starts, lengths, self.rate), [each for each, _ in found]

    def remove(self, keys: Collection[str]) -> None:
        self.delete_released()
        if not keys:
            return
        with self._writing() as sql:
            sql.executemany("DELETE FROM entries WHERE shelf = ? AND key = ?", [(self.name, key) for key in keys])
            sql.execute(
                """UPDATE segments SET is_open = 0, is_sparse = 1 WHERE shelf = ?
                AND frames > 2 * (SELECT total(frames) FROM entries WHERE segment = segments.name)""",
                (self.name,),
            )
            sparse = sql.execute("SELECT name FROM segments WHERE shelf = ? AND is_sparse", (self.name,)).fetchall()
        for (name,) in sparse:
            with suppress(StorageError):  # no room for the copy: the segment stays until the next removal
                self._dissolve(name)

    def settle(self) -> None:
        """Make what was written outlast a power cut. Entries that were not settled are checked at the next start."""
        self._unsettled = 0
        self._settle(self._places("AND NOT settled"))

    def close(self) -> None:
        if self._unsettled:
            with suppress(StorageError):  # they will be checked at the next start
                self.settle()
        self.unmap()

    def unmap(self) -> None:
        """Windows deletes no file that is mapped. Those that a search result still holds stay so."""
        self._mapped.clear()
        self.delete_released()

    def delete_released(self) -> None:
        """The files that were still mapped when they were dropped."""
        self._delete(())

    def _room(self, frames: int) -> int:
        return room_for(frames, self._steps)

    def _files(self, segment: str) -> SegmentFiles:
        return SegmentFiles(self.folder, segment, self._planes)

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        """Files are made and deleted only while the database is locked, so programs take turns."""
        try:
            with self._database.transaction() as sql:
                sql.execute("REPLACE INTO shelves VALUES (?, julianday('now'))", (self.name,))
                yield sql
        except OSError as error:
            raise StorageError(self.folder, f"the search index cannot be written ({cause_of(error)})") from error

    def _places(self, condition: str, *parameters: str) -> dict[str, _Place]:
        query = f"SELECT key, segment, start, frames, checksum FROM entries WHERE shelf = ? {condition}"
        with self._database.transaction() as sql:
            return {key: _Place(*place) for key, *place in sql.execute(query, (self.name, *parameters))}

    def _place(self, key: str) -> _Place | None:
        return self._places("AND key = ?", key).get(key)

    def _append(self, sql: sqlite3.Connection, key: str, frames: int, planes: Planes) -> None:
        last = sql.execute("SELECT name, frames FROM segments WHERE shelf = ? AND is_open", (self.name,)).fetchone()
        if last and not self._files(last[0]).holds(last[1]):
            self._drop(sql, last[0])
            last = None
        name, start = last or (uuid.uuid4().hex[:16], 0)
        self._files(name).write(start, planes)
        stop = start + self._room(frames)
        is_open = self._planes[0].size(stop) < SEGMENT_BYTES
        sql.execute("REPLACE INTO segments VALUES (?, ?, ?, ?, 0)", (name, self.name, stop, is_open))
        entry = (self.name, key, name, start, frames, checksum(planes))
        sql.execute("REPLACE INTO entries VALUES (?, ?, ?, ?, ?, ?, 0)", entry)

    def _read(self, place: _Place) -> Planes | None:
        """None if they are damaged."""
        with suppress(OSError, ValueError):
            planes = self._files(place.segment).read(place.start, self._room(place.frames))
            if checksum(planes) == place.checksum:
                return planes
        return None

    def _intact(self, places: dict[str, _Place], progress: Progress = no_progress) -> dict[str, _Place]:
        """The others are dropped."""
        damaged = {}
        for done, (key, place) in enumerate(places.items()):
            progress(done / len(places))
            if self._read(place) is None:
                damaged[key] = place
        self._discard(damaged)
        return {key: place for key, place in places.items() if key not in damaged}

    def _discard(self, places: dict[str, _Place]) -> None:
        """What another program has moved meanwhile is no loss."""
        statement = "DELETE FROM entries WHERE key = ? AND segment = ? AND start = ?"
        with self._database.transaction() as sql:
            lost = [key for key, at in places.items() if sql.execute(statement, (key, at.segment, at.start)).rowcount]
        if lost:
            self._on_loss(lost)

    def _map(self, name: str) -> _Mapped | None:
        with self._database.transaction() as sql:
            row = sql.execute("SELECT frames FROM segments WHERE name = ?", (name,)).fetchone()
            try:
                if row is None:
                    self._mapped.pop(name, None)
                elif not self._files(name).holds(row[0]):
                    self._drop(sql, name)
                elif name not in self._mapped or len(self._mapped[name].files.planes["values"]) != row[0]:
                    files = self._files(name).map(row[0])
                    coarse = {step: files.planes[f"coarse{step}"] for step in self._steps}
                    check = partial(self._require_whole, name, files)
                    self._mapped[name] = _Mapped(
                        Segment(name, files.planes["values"], coarse, files.release, check), files
                    )
            except OSError as error:
                raise StorageError(self.folder, f"the search index cannot be read ({cause_of(error)})") from error
            return self._mapped.get(name)

    def _require_whole(self, name: str, files: MappedPlanes) -> None:
        if not files.is_whole():
            with self._writing() as sql:
                self._drop(sql, name)
            raise StorageError(self.folder, "the search index was cut short while in use; search again")

    def _dissolve(self, name: str) -> None:
        for key, place in self._places("AND segment = ? ORDER BY start", name).items():
            if planes := self._read(place):
                with self._writing() as sql:
                    self._append(sql, key, place.frames, planes)
        self.settle()
        with self._writing() as sql:
            self._drop(sql, name)

    def _drop(self, sql: sqlite3.Connection, name: str) -> None:
        lost = [key for (key,) in sql.execute("DELETE FROM entries WHERE segment = ? RETURNING key", (name,))]
        sql.execute("DELETE FROM segments WHERE name = ?", (name,))
        self._mapped.pop(name, None)
        self._delete(self.folder.glob(f"{name}.*"))
        if lost:
            self._on_loss(lost)

    def _settle(self, places: dict[str, _Place]) -> None:
        with suppress(OSError):  # the files are gone, which the next reading notices
            for name in {place.segment for place in places.values()}:
                self._files(name).flush()
            with self._database.transaction() as sql:
                rows = [(key, place.segment) for key, place in places.items()]
                sql.executemany("UPDATE entries SET settled = 1 WHERE key = ? AND segment = ?", rows)

    def _check(self) -> None:
        """Reading everything would take too long: only what may be half written, and a sample of each segment."""
        with self._writing() as sql:
            sql.execute(_DELETE_SENSELESS_SEGMENTS)
            sql.execute(_DELETE_SENSELESS_ENTRIES, (self.name,))
            sizes = dict(sql.execute("SELECT name, frames FROM segments WHERE shelf = ?", (self.name,)))
            kept = {*sizes, "codebook", ""}  # and hidden files, which another program may be writing
            self._delete(path for path in self.folder.glob("*.*") if path.name.partition(".")[0] not in kept)
            for name in [name for name, frames in sizes.items() if not self._files(name).holds(frames)]:
                self._drop(sql, name)
        self._settle(self._intact(self._places("AND NOT settled")))
        for name in sizes:
            sample = self._places("AND segment = ? ORDER BY start LIMIT 1", name)
            if not all(map(self._read, sample.values())):
                self._intact(self._places("AND segment = ?", name))

    def _delete(self, paths: Iterable[Path]) -> None:
        """And those that were still mapped the last time. What another program keeps goes at the next start."""
        self._undeleted.update(list(paths))
        for path in list(self._undeleted):
            with suppress(OSError):
                path.unlink(missing_ok=True)
                self._undeleted.discard(path)
