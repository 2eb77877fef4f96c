"""What a workspace holds. Paths are absolute here, and relative in the file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mirviewer.library.catalogue import Catalogue
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import SCORE, TUNING, VIEW
from mirviewer.project.project import Project
from mirviewer.project.records import ALIAS, KINDS, LOCATION, Address, Change, Records
from mirviewer.project.values import View

FORMAT_NAME, FORMAT_VERSION = "mirviewer workspace", 4
SUFFIX = ".mirviewer"
BOOKKEEPING = (LOCATION.name, ALIAS.name)


@dataclass(frozen=True)
class ListedFile:
    """The rest is empty if it has never been read, and serves to find it again."""

    path: Path
    id: str = ""
    fingerprint: str = ""
    size: int = 0  # in bytes
    duration: float = 0.0


@dataclass(frozen=True)
class Workspace:
    recordings: tuple[ListedFile, ...] = ()
    records: Mapping[Address, Any] = field(default_factory=dict)
    search_folders: tuple[Path, ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    version: int = field(default=FORMAT_VERSION, compare=False)  # of the file that it was read from
    losses: tuple[str, ...] = ()  # what was wrong in that file, and is left out

    def with_moves(self, moves: Mapping[Path, Path]) -> "Workspace":
        def moved(address: Address, value: Any) -> Any:
            if isinstance(value, View):
                query = value.query and replace(value.query, file=moves.get(value.query.file, value.query.file))
                return value._replace(path=moves.get(value.path, value.path), query=query)
            return moves.get(value, value) if address.kind == LOCATION.name else value

        left = {folder for former in moves for folder in former.parents}
        recordings = (replace(each, path=moves.get(each.path, each.path)) for each in self.recordings)
        return replace(
            self,
            recordings=tuple({each.path: each for each in recordings}.values()),
            records={address: moved(address, value) for address, value in self.records.items()},
            search_folders=self.search_folders if left.isdisjoint(self.search_folders) else (),
        )


def described(paths: Sequence[Path], catalogue: Catalogue, former: Iterable[ListedFile] = ()) -> tuple[ListedFile, ...]:
    """As the library knows them, or else as they were."""
    files = {each.path: each for each in former}
    for known in catalogue.known(paths):
        facts = known.recording
        files[facts.path] = ListedFile(facts.path, facts.id, facts.fingerprint, known.size, facts.duration)
    return tuple(files.get(path) or ListedFile(path) for path in paths)


def records_about(collection: Records, recordings: Iterable[str], takes_score: Callable[[Path], bool]) -> Records:
    """What goes along when these recordings become a workspace."""
    records, own = collection.snapshot(), set(map(collection.resolve, recordings))
    kinds = {address: kind for address in records if (kind := KINDS.get(address.kind)) and kind.travels}
    scores = (
        each for (each,) in collection.subjects_of(SCORE) if takes_score(collection.get(LOCATION, (each,)) or Path())
    )
    of_recordings = [each for each, kind in kinds.items() if kind.about == "recording" and each.subjects[0] in own]
    mentioned = {*scores, *(subject for address in of_recordings for subject in address.subjects)}
    taken = set(of_recordings) | {
        address
        for address, kind in kinds.items()
        if kind.about != "recording" and mentioned.issuperset(address.subjects) and kind is not VIEW
    }
    return Records((address, value) for address, value in records.items() if address in taken)


def bringing_tunings(project: Project, newcomers: Iterable[Recording]) -> list[Change]:
    """A recording that joins the open workspace keeps the tuning that it has in the collection."""
    tunings = ((each, project.collection.get(TUNING, (each.id,))) for each in newcomers)
    return [project.change(TUNING, hz, each) for each, hz in tunings if hz and not project.stores[0].mentions(each.id)]


def without_leftovers(records: Mapping[Address, Any]) -> dict[Address, Any]:
    """Places and aliases of subjects that nothing is said of any more."""
    mentioned = {subject for address in records if address.kind not in BOOKKEEPING for subject in address.subjects}
    return {address: value for address, value in records.items() if mentioned.issuperset(address.subjects)}
