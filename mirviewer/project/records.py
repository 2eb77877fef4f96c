"""The user's work as records: (kind, subjects, key) → a frozen value.

A subject is the id of a recording or a score, or the key of a work. Other hashes that it is known by are its aliases.
"""

import json
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Literal, NamedTuple, Protocol, TypeAlias, TypeVar

from mirviewer.project.fields import Field, WrongField
from mirviewer.project.merging import merged

Value = TypeVar("Value")
Subjects: TypeAlias = tuple[str, ...]
Touched: TypeAlias = set[tuple[str, Subjects]]  # the kinds' names and the subjects of records that have changed

KINDS: dict[str, "Kind[Any]"] = {}


class Subject(Protocol):
    """A recording or a score."""

    @property
    def id(self) -> str: ...
    @property
    def path(self) -> Path | None: ...
    @property
    def fingerprint(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Kind(Generic[Value]):
    """To declare one is all it takes for its records to be stored, merged, sent along and undone."""

    name: str  # in files
    about: Literal["recording", "score", "work", "any", "nothing"]  # its first subject
    title: str  # in messages; empty for what is no correction, and merely spares the user some trouble
    read: Callable[[Field], Value]
    empty: Value  # what no record means
    subject_count: int = 1
    travels: bool = True  # in a workspace; if not, the collection's records hold there too
    write: Callable[[Value], Any] | None = None  # if not field by field
    tidy: Callable[[Value], Value] | None = None  # after two changes were merged

    def __post_init__(self) -> None:
        KINDS[self.name] = self


class Address(NamedTuple):
    kind: str
    subjects: Subjects
    key: str = ""


class Unread(NamedTuple):
    """A value as JSON. It is read when first asked for; one of a later release's kinds is passed on as it is."""

    text: str


class Change(NamedTuple):
    address: Address
    before: Any
    after: Any
    yields: bool = False  # to what another program has made of the record meanwhile
    introduces: tuple[Subject, ...] = ()  # whose places and aliases are to be noted

    @property
    def inverse(self) -> "Change":
        return Change(self.address, self.after, self.before, yields=True)


LOCATION: Kind[Path | None] = Kind("location", "any", "", Field.path, None)  # where the subject was last seen
ALIAS: Kind[bool] = Kind("alias", "any", "", Field.flag, False)  # by hash


class Records:
    """Safe to use from several threads. `on_damage` hears of each stored value that cannot be read."""

    def __init__(
        self, rows: Iterable[tuple[Address, Any]] = (), on_damage: Callable[[str], None] = lambda cause: None
    ) -> None:
        self.lock, self._on_damage = threading.RLock(), on_damage
        self._groups: dict[str, dict[Subjects, dict[str, Any]]] = defaultdict(dict)
        self._mentions: dict[str, Touched] = {}
        self._aliases: dict[str, str] = {}
        self._located: dict[Path, set[str]] = {}
        self._touched: Touched = set()
        for address, value in rows:
            self._put(address, value)
        self._settle_aliases()
        self._touched = set()

    def resolve(self, any_hash: str) -> str:
        return self._aliases.get(any_hash, any_hash)

    def mentions(self, subject: str) -> bool:
        return subject in self._mentions

    def located_at(self, path: Path) -> set[str]:
        with self.lock:
            return set(self._located.get(path, ()))

    def get(self, kind: Kind[Value], subjects: Subjects, key: str = "") -> Value:
        with self.lock:
            value: Value = self._value(Address(kind.name, tuple(map(self.resolve, subjects)), key))
            return value

    def group(self, kind: Kind[Value], subjects: Subjects) -> dict[str, Value]:
        """The values by key, the oldest first."""
        with self.lock:
            subjects = tuple(map(self.resolve, subjects))
            group = self._groups[kind.name].get(subjects, {})
            for key in [key for key, value in group.items() if type(value) is Unread]:
                self._value(Address(kind.name, subjects, key))
            return {key: value for key, value in group.items() if value is not kind.empty}

    def subjects_of(self, kind: Kind[Any], first: str | None = None) -> list[Subjects]:
        """Of all its records, or of those whose first subject is that one."""
        with self.lock:
            if first is None:
                return list(self._groups[kind.name])
            mentions = self._mentions.get(first := self.resolve(first), ())
            return sorted(subjects for name, subjects in mentions if name == kind.name and subjects[0] == first)

    def about(self, subject: str) -> dict[Address, Any]:
        """All records that mention it."""
        with self.lock:
            return {address: self._value(address) for address in self._addresses(self._mentions.get(subject, ()))}

    def snapshot(self) -> dict[Address, Any]:
        with self.lock:
            groups = ((kind, subjects) for kind, own in self._groups.items() for subjects in own)
            return {address: self._value(address) for address in self._addresses(groups)}

    def apply(self, changes: Iterable[Change]) -> Touched:
        """Each is merged with what its record holds by now."""
        with self.lock:
            for change in changes:
                self._apply(change)
            return self._take_touched()

    def join(self, former: str, subject: str) -> Touched:
        """`former` has turned out to be another name for `subject`, which takes over its records."""
        with self.lock:
            self._join(former, subject)
            return self._take_touched()

    def _take_touched(self) -> Touched:
        touched, self._touched = self._touched, set()
        return touched

    def _addresses(self, groups: Iterable[tuple[str, Subjects]]) -> Iterator[Address]:
        return (Address(kind, subjects, key) for kind, subjects in groups for key in self._groups[kind][subjects])

    def _raw(self, address: Address) -> Any:
        """None if there is no record."""
        return self._groups[address.kind].get(address.subjects, {}).get(address.key)

    def _value(self, address: Address) -> Any:
        value, kind = self._raw(address), KINDS.get(address.kind)
        if kind is None or value is None:
            return kind.empty if kind else value
        if type(value) is Unread:
            value = self._groups[address.kind][address.subjects][address.key] = self._read(kind, value)
        return value

    def _read(self, kind: Kind[Any], unread: Unread) -> Any:
        value, losses = kind.empty, list[str]()
        try:
            value = kind.read(Field(json.loads(unread.text), kind.name, Path(), losses))
        except (ValueError, WrongField) as error:
            losses.append(str(error))
        if losses:
            self._on_damage(losses[0])
        return value

    def _apply(self, change: Change) -> None:
        address = change.address._replace(subjects=tuple(map(self.resolve, change.address.subjects)))
        present, kind = self._value(address), KINDS.get(address.kind)
        value = merged(change.before, change.after, present, yields=change.yields)
        if kind and kind.tidy and value is not change.after:
            value = kind.tidy(value)
        if value is not present and value != present:
            self._put(address, None if kind and value == kind.empty else value)

    def _join(self, former: str, subject: str) -> None:
        if former == subject:
            return
        records = self.about(former)
        for address in records:
            self._put(address, None)
        if holder := self._aliases.get(subject):
            self._put(Address(ALIAS.name, (holder,), subject), None)
        self._put(Address(ALIAS.name, (subject,), former), True)
        for address, value in records.items():
            if not (address.kind == ALIAS.name and address.key == subject):
                self._apply(Change(address, KINDS[address.kind].empty if address.kind in KINDS else None, value, True))

    def _settle_aliases(self) -> None:
        """Another program may have gone on using a name that is now an alias."""
        for former in self._aliases.keys() & self._mentions.keys():
            self._join(former, self.resolve(former))

    def _put(self, address: Address, value: Any) -> None:
        """None deletes the record."""
        kind, subjects, key = address
        groups, name = self._groups[kind], (kind, subjects)
        if kind == LOCATION.name and (former := self._value(address)):
            self._located[former].discard(subjects[0])
        if value is not None:
            groups.setdefault(subjects, {})[key] = value
            for subject in subjects:
                self._mentions.setdefault(subject, set()).add(name)
        elif key in groups.get(subjects, ()):
            del groups[subjects][key]
        if groups.get(subjects) == {}:
            del groups[subjects]
            for subject in set(subjects):
                self._mentions[subject].discard(name)
                if not self._mentions[subject]:
                    del self._mentions[subject]
        if kind == LOCATION.name and (path := self._value(address)):
            self._located.setdefault(path, set()).add(subjects[0])
        elif kind == ALIAS.name and value is not None:
            self._aliases[key] = subjects[0]
        elif kind == ALIAS.name and self._aliases.get(key) == subjects[0]:
            del self._aliases[key]
        self._touched.add(name)
