"""What is remembered of works: their keys, and what the user has decided about them."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from mirviewer.library.recording import Place
from mirviewer.works.model import Member, Work

# "found": the places only recognise the work. "fixed": they are one work, and no other fixed one. "rejected": in none.
DecisionKind: TypeAlias = Literal["found", "fixed", "rejected"]


@dataclass(frozen=True)
class KnownWork:
    key: str
    places: tuple[Place, ...]
    standing: DecisionKind = "found"
    name: str = ""  # the user's
    former_keys: tuple[str, ...] = ()


Known: TypeAlias = tuple[KnownWork, ...]  # the oldest first


def place_of(member: Member) -> Place:
    return Place(member.recording.id, round(member.start, 1), round(member.end, 1))


def is_same_stretch(one: Place, other: Place) -> bool:
    """Its ends move as more performances are found."""
    shared = min(one.end, other.end) - max(one.start, other.start)
    return one.recording_id == other.recording_id and 2 * shared > min(one.end - one.start, other.end - other.start)


def new_key(place: Place, taken: Iterable[str] = ()) -> str:
    key, used = f"{place.recording_id} {place.start // 30:.0f}", set(taken)
    while (key := hashlib.sha256(key.encode()).hexdigest()[:16]) in used:
        pass
    return key


def remembering(known: Known, works: Sequence[Work]) -> Known:
    """With the keys of these works, and all their places, so that any one performance is enough to know them by."""
    by_key = {each.key: each for each in known}
    for work in works:
        before = by_key.get(work.key, KnownWork(work.key, ()))
        if before.standing == "found":
            by_key[work.key] = replace(before, places=_joined(before.places, _places(work.members)))
    return tuple(by_key.values())


def renamed(known: Known, work: Work, name: str) -> Known:
    return tuple(replace(each, name=name) if each.key == work.key else each for each in remembering(known, [work]))


def merged(known: Known, works: Sequence[Work], further: Sequence[Member] = ()) -> Known:
    """The first work takes in the others, and `further` recordings. Without a work, those become one."""
    places = _places([*(member for work in works for member in work.members), *further])
    keys = [key for work in works for key in (work.key, *work.former_keys)] or [_unused_key(known, places[0])]
    parts = [each for key in keys for each in known if each.key == key]
    places = _joined(places, tuple(place for each in parts if each.standing == "fixed" for place in each.places))
    name = next((each.name for each in parts if each.name), "")
    others = _without(tuple(each for each in known if each.key not in keys), places)
    return (*others, KnownWork(keys[0], places, "fixed", name, tuple(keys[1:])))


def split(known: Known, work: Work, members: Sequence[Member]) -> Known:
    """These become a work of their own. The others keep the key and the name."""
    leaving = _places(members)
    staying = replace(work, members=tuple(each for each in work.members if place_of(each) not in leaving))
    known = merged(_without(known, leaving), [staying])
    return merged(known, [], members)


def rejected(known: Known, members: Sequence[Member]) -> Known:
    places = _places(members)
    return (*_without(known, places), KnownWork(_unused_key(known, places[0]), places, "rejected"))


def _unused_key(known: Known, place: Place) -> str:
    return new_key(place, (key for each in known for key in (each.key, *each.former_keys)))


def _places(members: Iterable[Member]) -> tuple[Place, ...]:
    return tuple(dict.fromkeys(map(place_of, members)))


def _joined(places: tuple[Place, ...], more: tuple[Place, ...]) -> tuple[Place, ...]:
    return (*places, *(each for each in more if not any(is_same_stretch(each, other) for other in places)))


def _without(known: Known, places: tuple[Place, ...]) -> Known:
    """The latest decision about a stretch is the one that holds."""
    ids = {each.recording_id for each in places}

    def stays(place: Place) -> bool:
        return place.recording_id not in ids or not any(is_same_stretch(place, each) for each in places)

    return tuple(replace(each, places=tuple(filter(stays, each.places))) for each in known)
