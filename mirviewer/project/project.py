"""The user's work, for the window, the commands and scripts alike."""

import hashlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, overload

from mirviewer.audio.info import TAG_NAMES, Tags
from mirviewer.common.errors import printable
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import NAME, TUNING
from mirviewer.project.records import (
    ALIAS,
    KINDS,
    LOCATION,
    Address,
    Change,
    Kind,
    Records,
    Subject,
    Subjects,
    Touched,
    Value,
)
from mirviewer.project.stored_records import StoredRecords

_UNSEEN = "unseen"


def id_by_place(path: Path) -> str:
    """For a subject of which an earlier release has kept only the path. Whatever is first met there is it."""
    return _UNSEEN + hashlib.sha256(os.fsencode(path)).hexdigest()[:26]


def is_unseen(subject: str) -> bool:
    return subject.startswith(_UNSEEN)


class Project:
    """Safe to use from several threads. It is empty until its first `sync`.

    From now on the library's recordings come with their tunings and names.
    """

    def __init__(self, library: Library, notify: Callable[[str], None]) -> None:
        def report_damage(cause: str) -> None:
            notify(f"{printable(library.database.path)}: a damaged record is left out ({printable(cause)})")

        self.library = library
        self.collection = StoredRecords(library.database, report_damage)
        self.workspace: Records | None = None  # it stands in for the collection, in the kinds that travel
        self.tuning_hz: float | None = None  # for all recordings, in place of their own
        self.on_change: Callable[[Touched], None] = lambda touched: None  # on any thread
        self.consulted: set[Kind[Any]] = set()  # those of which a record has been asked for
        self.astray: set[str] = set()  # recordings met in a new place, or whose place holds other music
        library.catalogue.personalise = self._personalise

    @property
    def stores(self) -> list[Records]:
        return [self.collection] if self.workspace is None else [self.workspace, self.collection]

    def store_of(self, kind: Kind[Any] | None) -> Records:
        return self.collection if kind and not kind.travels else self.stores[0]

    def sync(self) -> None:
        """Stores the collection's changes, and takes in those of other programs. Raises `StorageError`."""
        self.collection.sync(self.on_change)

    def get(self, kind: Kind[Value], *subjects: Subject | str, key: str = "") -> Value:
        value = self.store_of(kind).get(kind, _ids(subjects), key)
        if value is not kind.empty:
            self.consulted.add(kind)
        return value

    @overload
    def group(self, kind: Kind[Value | None], *subjects: Subject | str) -> dict[str, Value]: ...
    @overload
    def group(self, kind: Kind[Value], *subjects: Subject | str) -> dict[str, Value]: ...
    def group(self, kind: Kind[Any], *subjects: Subject | str) -> dict[str, Any]:
        """The values by key."""
        if group := self.store_of(kind).group(kind, _ids(subjects)):
            self.consulted.add(kind)
        return group

    def subjects_of(self, kind: Kind[Any], first: Subject | str | None = None) -> list[Subjects]:
        return self.store_of(kind).subjects_of(kind, None if first is None else _ids([first])[0])

    def location(self, subject: str) -> Path | None:
        return self.get(LOCATION, subject)

    def change(self, kind: Kind[Value], value: Value, *subjects: Subject | str, key: str = "") -> Change:
        """It holds once it is applied."""
        address, introduced = Address(kind.name, _ids(subjects), key), [s for s in subjects if not isinstance(s, str)]
        before = self.store_of(kind).get(kind, address.subjects, key)
        return Change(address, before, value, introduces=tuple(introduced))

    def replacing(self, kind: Kind[Any], values: Mapping[str, Any], *subjects: Subject | str) -> list[Change]:
        """All records of these subjects give way to those."""
        gone = dict.fromkeys(self.store_of(kind).group(kind, _ids(subjects)), kind.empty)
        return [self.change(kind, value, *subjects, key=key) for key, value in {**gone, **values}.items()]

    def apply(self, changes: Iterable[Change]) -> None:
        by_store: dict[Records, list[Change]] = {}
        introduced: dict[tuple[Records, str], Subject] = {}
        for change in changes:
            store = self.store_of(KINDS.get(change.address.kind))
            by_store.setdefault(store, []).append(change._replace(introduces=()))
            introduced |= {(store, subject.id): subject for subject in change.introduces}
        for (store, _), subject in introduced.items():
            by_store[store] += _introduction(subject)
        self._tell({name for store, own in by_store.items() for name in store.apply(own)})

    def note(self, changes: Iterable[Change]) -> None:
        """What the program has found. It never replaces what a user has said in another window."""
        self.apply(change._replace(yields=True) for change in changes)

    def relocate(self, subject: str, path: Path) -> None:
        for store in self.stores:
            if former := store.get(LOCATION, (subject,)):
                self._tell(store.apply([Change(Address(LOCATION.name, (subject,)), former, path)]))

    def join(self, store: Records, former: str, subject: str) -> None:
        self._tell(store.join(former, subject))

    def tags(self, recording: Recording) -> Tags:
        """With the user's names as they are now, however old the `recording` is."""
        of_file = self.library.catalogue.late_tags.get(recording.fingerprint, recording.file_tags or recording.tags)
        own = self.group(NAME, recording) if self.collection.mentions(recording.id) else {}
        return replace(of_file, **{name: own[name] for name in TAG_NAMES if name in own}) if own else of_file

    def is_outdated(self, recording: Recording) -> bool:
        """Whether the library would now give it another tuning or id."""
        is_renamed = any(store.resolve(recording.id) != recording.id for store in self.stores)
        return is_renamed or self._tuning(recording) != recording.manual_tuning_hz

    def _tuning(self, recording: Recording) -> float | None:
        return self.tuning_hz or (self.get(TUNING, recording) if self.stores[0].mentions(recording.id) else None)

    def _personalise(self, recording: Recording, fingerprints: Sequence[str]) -> Recording:
        if not recording.sound_hash:  # another program, or another computer, may have taken it
            known = {store.resolve(recording.fingerprint) for store in self.stores} - {recording.fingerprint}
            recording = replace(recording, sound_hash=min(known)) if known else recording
        for store in self.stores:
            self._recognise(store, recording, fingerprints)
        tags, tuning_hz = self.tags(recording), self._tuning(recording)
        if tags is recording.tags and tuning_hz is None:
            return recording
        return replace(recording, tags=tags, file_tags=recording.tags, manual_tuning_hz=tuning_hz)

    def _recognise(self, store: Records, recording: Recording, fingerprints: Sequence[str]) -> None:
        own, here = recording.id, store.located_at(recording.path)
        for former in {*map(store.resolve, (own, *fingerprints)), *filter(is_unseen, here)} - {own}:
            if store.mentions(former):
                self.join(store, former, own)
        if others := here - {own}:
            self.astray |= others
        if own not in here and store.mentions(own):
            self.astray.add(own)

    def _tell(self, touched: Touched) -> None:
        if touched:
            self.on_change(touched)


def _ids(subjects: Iterable[Subject | str]) -> Subjects:
    return tuple(each if isinstance(each, str) else each.id for each in subjects)


def _introduction(subject: Subject) -> list[Change]:
    """The file's hash finds it again where its sound is decoded otherwise, or its notes are read otherwise."""
    changes = [Change(Address(LOCATION.name, (subject.id,)), None, subject.path, yields=True)]
    if subject.fingerprint != subject.id:
        changes.append(Change(Address(ALIAS.name, (subject.id,), subject.fingerprint), False, True, yields=True))
    return changes
