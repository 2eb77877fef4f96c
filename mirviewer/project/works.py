"""The user's decisions about works, as records."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from mirviewer.library.recording import Place, Recording
from mirviewer.project.kinds import MEMBER, REFERENCE, WORK
from mirviewer.project.project import Project
from mirviewer.project.records import KINDS, Address, Change
from mirviewer.project.values import WorkDecision
from mirviewer.works.finding import decisions
from mirviewer.works.finding.decisions import Known, KnownWork
from mirviewer.works.model import Member, Work


def known_works(project: Project) -> Known:
    """Those that the user has decided something about."""
    places: dict[str, list[Place]] = defaultdict(list)
    for subjects in project.subjects_of(MEMBER):
        places[subjects[-1]] += (Place(subjects[0], *span) for span in project.group(MEMBER, *subjects).values())
    decided = {key: project.get(WORK, key) for key in [*places, *(each[0] for each in project.subjects_of(WORK))]}
    return tuple(
        KnownWork(key, tuple(places[key]), each.standing, each.name, each.former_keys) for key, each in decided.items()
    )


def records_of_works(known: Known) -> dict[Address, Any]:
    records: dict[Address, Any] = {}
    for work in known:
        if (decision := WorkDecision(work.standing, work.name, work.former_keys)) != WORK.empty:
            records[Address(WORK.name, (work.key,))] = decision
        for place in work.places:
            records[Address(MEMBER.name, (place.recording_id, work.key), f"{place.start:g}")] = place.start, place.end
    return records


def deciding(before: Known, after: Known, members: Iterable[Member] = ()) -> list[Change]:
    """`members` are those whose recordings may be new to the project."""
    old, new = records_of_works(before), records_of_works(after)
    recordings = {each.recording.id: each.recording for each in members}
    changes = []
    for address in {**old, **new}:
        empty, recording = KINDS[address.kind].empty, recordings.get(address.subjects[0])
        change = Change(address, old.get(address, empty), new.get(address, empty))
        if change.before != change.after:
            changes.append(change._replace(introduces=(recording,) if recording else ()))
    return changes


def renaming(project: Project, work: Work, name: str) -> list[Change]:
    """An empty name brings back the one from the score or the tags."""
    known = known_works(project)
    return deciding(known, decisions.renamed(known, work, " ".join(name.split())), work.members)


def merging(project: Project, works: Sequence[Work], further: Sequence[Recording] = ()) -> list[Change]:
    """The work with the most performances takes in the others, and `further` recordings."""
    known, members = known_works(project), [Member(each, 0.0, each.duration) for each in further]
    after = decisions.merged(known, sorted(works, key=lambda work: -len(work.members)), members)
    return deciding(known, after, [*members, *(member for work in works for member in work.members)])


def splitting(project: Project, work: Work, members: Sequence[Member]) -> list[Change]:
    known = known_works(project)
    return deciding(known, decisions.split(known, work, members), work.members)


def rejecting(project: Project, members: Sequence[Member]) -> list[Change]:
    known = known_works(project)
    return deciding(known, decisions.rejected(known, members), members)


def reference_of(project: Project, work: Work) -> Member | None:
    return next((each for each in work.members if project.get(REFERENCE, each.recording, work.key)), None)


def choosing_reference(project: Project, work: Work, member: Member) -> list[Change]:
    known, chosen = known_works(project), member.recording
    others = [each for each in project.subjects_of(REFERENCE) if each[-1] == work.key and each[0] != chosen.id]
    changes = deciding(known, decisions.remembering(known, [work]), work.members)
    changes += [project.change(REFERENCE, False, *each) for each in others]
    return [*changes, project.change(REFERENCE, True, chosen, work.key)]


def note_newcomers(project: Project, works: Sequence[Work]) -> None:
    """A named work is then known by any of its performances, also when those that it was named by have gone."""
    known = known_works(project)
    keys = {each.key for each in known if each.places}
    project.note(deciding(known, decisions.remembering(known, [work for work in works if work.key in keys])))
