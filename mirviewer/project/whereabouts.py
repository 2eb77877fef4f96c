"""Keeping track of where recordings are, and noticing other music under an old name."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import KEPT_APART
from mirviewer.project.project import Project
from mirviewer.project.records import ALIAS, KINDS, LOCATION, Change


class Replacement(NamedTuple):
    """A recording that is nowhere at hand, and the other music that has taken its file's name."""

    former_id: str
    recording: Recording
    work: list[str]  # the titles of what the user has made for the former


def review(project: Project, progress: Progress = no_progress) -> list[Replacement]:
    """Notes the new places of recordings that were met elsewhere. Gives those that the user is to be asked about."""
    catalogue, replacements = project.library.catalogue, []
    for subject in sorted(project.astray):
        progress(0)
        project.astray.discard(subject)
        locations = [path for store in project.stores if (path := store.get(LOCATION, (subject,)))]
        present = catalogue.present_places_of(subject) if locations else []
        if present and not set(locations) <= set(present):
            project.relocate(subject, next((path for path in locations if path in present), present[0]))
        elif not present and (other := next(filter(None, map(catalogue.unchanged, locations)), None)):
            if not other.sound_hash:  # perhaps only retagged, before there were hashes of sound
                with suppress(FileError):
                    project.library.hash_sound(other, progress)
                other = catalogue.unchanged(other.path) or other
            work = _titles_of_work(project, subject) if other.id != subject else []
            if work and not project.get(KEPT_APART, subject, key=other.id):
                replacements.append(Replacement(subject, other, work))
    return replacements


def moving_work(project: Project, replacement: Replacement) -> list[Change]:
    """Where the new recording has work of its own, that stays."""
    former, recording, changes = replacement.former_id, replacement.recording, []
    for store in project.stores:
        for address, value in store.about(former).items():
            kind = KINDS.get(address.kind)
            if kind and kind not in (LOCATION, ALIAS, KEPT_APART) and project.store_of(kind) is store:
                subjects = [recording if each == former else each for each in address.subjects]
                arriving = project.change(kind, value, *subjects, key=address.key)
                changes += [Change(address, value, kind.empty), arriving._replace(before=kind.empty, yields=True)]
    return changes


def keeping_apart(project: Project, replacement: Replacement) -> Change:
    return project.change(KEPT_APART, True, replacement.former_id, key=replacement.recording.id)


def superseded(present: Iterable[Recording], missing: Iterable[Recording]) -> Mapping[Path, Path]:
    """The places where a recording is missing, each with one where it is at hand."""
    places = {each.id: each.path for each in present}
    return {each.path: places[each.id] for each in missing if each.id in places}


def _titles_of_work(project: Project, subject: str) -> list[str]:
    kinds = [(store, KINDS.get(address.kind)) for store in project.stores for address in store.about(subject)]
    return sorted({kind.title for store, kind in kinds if kind and kind.title and project.store_of(kind) is store})
