"""From tied stretches, scores and the user's decisions to works."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mirviewer.library.recording import Place, Recording
from mirviewer.works.finding.decisions import Known, KnownWork, is_same_stretch, new_key
from mirviewer.works.finding.naming import work_name
from mirviewer.works.model import Member, SameMusic, Work


@dataclass(frozen=True)
class PlayedScore:
    path: Path
    title: str
    places: tuple[Place, ...]


class _Groups:
    """Union-find over stretches, in which two works that the user has fixed never meet."""

    def __init__(self) -> None:
        self.of_recording: dict[str, list[Place]] = defaultdict(list)
        self.fixed: dict[Place, KnownWork] = {}  # by root
        self._parents: dict[Place, Place] = {}

    def add(self, place: Place) -> None:
        if place not in self._parents:
            self._parents[place] = place
            self.of_recording[place.recording_id].append(place)

    def at(self, place: Place) -> list[Place]:
        return [each for each in self.of_recording.get(place.recording_id, ()) if is_same_stretch(each, place)]

    def found_or_added(self, place: Place) -> list[Place]:
        if not self.at(place):
            self.add(place)
        return self.at(place)

    def root(self, place: Place) -> Place:
        while (parent := self._parents[place]) != place:
            self._parents[place] = self._parents[parent]
            place = parent
        return place

    def join(self, one: Place, other: Place) -> None:
        one, other = self.root(one), self.root(other)
        if one != other and not (one in self.fixed and other in self.fixed):
            self._parents.update({one: other} if other in self.fixed else {other: one})

    def by_root(self) -> dict[Place, list[Place]]:
        groups = defaultdict(list)
        for place in self._parents:
            groups[self.root(place)].append(place)
        return groups


def group_works(
    recordings: Sequence[Recording], ties: Sequence[SameMusic], known: Known = (), scores: Sequence[PlayedScore] = ()
) -> list[Work]:
    """Those with several members first, by name. One recording is a work only by a score or by the user's wish."""
    copies: dict[str, list[Recording]] = defaultdict(list)
    for recording in recordings:
        copies[recording.id].append(recording)
    groups = _Groups()
    ties = [tie for tie in ties if tie[1].recording_id in copies and tie[2].recording_id in copies]
    for _, one, other in ties:
        groups.add(one)
        groups.add(other)
    for recording_id, files in copies.items():
        if len(files) > 1 and recording_id not in groups.of_recording:
            groups.add(Place(recording_id, 0.0, files[0].duration))

    def present(places: Sequence[Place]) -> list[Place]:
        return [each for place in places if place.recording_id in copies for each in groups.found_or_added(place)]

    rejected = {place for each in known if each.standing == "rejected" for place in present(each.places)}
    for each in reversed(known):
        if each.standing == "fixed":
            free = [p for p in present(each.places) if p not in rejected and groups.root(p) not in groups.fixed]
            for place in free:
                groups.fixed[free[0]] = each
                groups.join(free[0], place)
    played = [(score, [each for each in present(score.places) if each not in rejected]) for score in scores]
    movements: dict[Place, dict[Path, set[int]]] = defaultdict(lambda: defaultdict(set))
    for number, (each_score, places) in enumerate(played):
        for place in places:
            movements[place][each_score.path].add(number)
    for _, one, other in ties:
        # Variations sound alike, but their score knows better.
        ours, theirs = movements.get(one, {}), movements.get(other, {})
        if rejected.isdisjoint((one, other)) and all(ours[path] & theirs[path] for path in ours.keys() & theirs):
            groups.join(one, other)
    for _, places in played:
        for place in places[1:]:
            groups.join(places[0], place)
    score_of = {groups.root(place): score for score, places in reversed(played) for place in places}

    by_root = {root: places for root, places in groups.by_root().items() if root not in rejected}
    identities, taken = _recognised(groups, known, by_root), {key for e in known for key in (e.key, *e.former_keys)}
    ranks = {recording_id: rank for rank, recording_id in enumerate(copies)}
    works, folder_sizes = [], Counter(each.path.parent for each in recordings)
    for root, places in by_root.items():
        members, score = _members(places, copies), score_of.get(root)
        if len(members) > 1 or score or root in groups.fixed:
            first = min(places, key=lambda place: (ranks[place.recording_id], place.start))
            own = identities.get(root) or KnownWork(new_key(first, taken), ())
            taken.add(own.key)
            name = own.name or (score.title if score else "") or work_name(members, folder_sizes)
            works.append(Work(own.key, name, members, score.path if score else None, own.former_keys))
    return sorted(works, key=lambda work: (len(work.members) < 2, work.name.casefold(), work.key))


def _recognised(groups: _Groups, known: Known, roots: Mapping[Place, object]) -> dict[Place, KnownWork]:
    """A known work goes on where most of its places are. Of two that have grown together, the older gives the key."""
    identities = dict(groups.fixed)
    for each in known:
        if each.standing == "found":
            votes = Counter(groups.root(place) for former in each.places for place in groups.at(former))
            if root := next((root for root, _ in votes.most_common() if root in roots), None):
                older = identities.setdefault(root, each)
                if older is not each:
                    keys = (*older.former_keys, each.key, *each.former_keys)
                    identities[root] = KnownWork(older.key, (), older.standing, older.name or each.name, keys)
    return identities


def _members(places: list[Place], copies: Mapping[str, list[Recording]]) -> tuple[Member, ...]:
    """Neighbouring stretches of one recording become one; an encore stays apart."""
    spans: list[Place] = []
    for place in sorted(places, key=lambda each: (each.recording_id, each.start)):
        if spans and spans[-1].recording_id == place.recording_id and place.start - spans[-1].end < 30:
            spans[-1] = Place(place.recording_id, spans[-1].start, max(place.end, spans[-1].end))
        else:
            spans.append(place)
    members = (Member(file, each.start, each.end) for each in spans for file in copies[each.recording_id])
    return tuple(sorted(members, key=lambda each: (each.start - each.end, each.recording.path)))
