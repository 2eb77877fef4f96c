"""Saving a workspace that another program may have saved meanwhile."""

import os
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path
from typing import Any

from mirviewer.common.errors import FileError
from mirviewer.common.files import blaming_writes, unused
from mirviewer.common.locks import locked
from mirviewer.library.home import Home
from mirviewer.project.merging import merged
from mirviewer.project.records import ALIAS, KINDS, Address, Change, Records
from mirviewer.project.workspace.model import FORMAT_VERSION, Workspace, without_leftovers
from mirviewer.project.workspace.reading import NewerVersionError, read_workspace
from mirviewer.project.workspace.writing import write_workspace

_PATIENCE_SECONDS = 60


class ClashError(FileError):
    """Another program has saved other values for some of the records that were changed here."""


def save_workspace(
    home: Home, path: Path, ours: Workspace, base: Workspace | None, *, overrules: bool = False
) -> Workspace:
    """Gives what the file now holds. `base` is what it held when it was read; without one it is replaced."""
    try:
        with blaming_writes(path), locked(home.data / "workspaces.lock", _PATIENCE_SECONDS):
            theirs = _present(path) if base else None
            if base and theirs and theirs != base:
                ours, clashes = merged_workspaces(base, ours, theirs)
                if clashes and not overrules:
                    raise ClashError(path, f"it has been saved meanwhile with other {', '.join(clashes)}")
            if theirs and theirs.version < FORMAT_VERSION:  # which an earlier release can still open
                shutil.copy2(path, unused(path.parent, f"{path.stem}-format{theirs.version}", path.suffix))
            ours = replace(ours, records=without_leftovers(ours.records), losses=())
            write_workspace(path, ours)
            return ours
    except sqlite3.Error as error:
        raise FileError(path, f"it cannot be saved now ({error})") from error


def merged_workspaces(base: Workspace, ours: Workspace, theirs: Workspace) -> tuple[Workspace, list[str]]:
    """With the titles of the kinds in which ours had to overrule theirs."""
    before, mine, other = _by_the_same_ids(base, ours, theirs)
    changes, result = differences(before, mine), Records(other.items())
    clashes = {
        kind.title
        for (address, old, new, *_) in changes
        if (kind := KINDS.get(address.kind)) and kind.title
        if merged(old, new, there := other.get(address, kind.empty)) != merged(old, new, there, yields=True)
    }
    result.apply(changes)
    files = {each.path: each for side in (theirs, ours) for each in side.recordings}
    paths = merged(*(tuple(each.path for each in side.recordings) for side in (base, ours, theirs)))
    return replace(ours, recordings=tuple(files[path] for path in paths), records=result.snapshot()), sorted(clashes)


def differences(before: dict[Address, Any], after: dict[Address, Any]) -> list[Change]:
    changes = []
    for address in {**before, **after}:
        empty = KINDS[address.kind].empty if address.kind in KINDS else None
        changes.append(Change(address, before.get(address, empty), after.get(address, empty)))
    return [each for each in changes if each.before is not each.after and each.before != each.after]


def _by_the_same_ids(base: Workspace, ours: Workspace, theirs: Workspace) -> list[dict[Address, Any]]:
    """Either side may have learnt that a file's hash stands for a sound. Ours decides what it is called."""
    names = Records((address, True) for address in theirs.records if address.kind == ALIAS.name)
    for address in (each for each in ours.records if each.kind == ALIAS.name):
        names.join(names.resolve(address.key), address.subjects[0])
        names.join(address.key, address.subjects[0])
    sides = [Records(side.records.items()) for side in (base, ours, theirs)]
    for side in sides:
        for alias in (each for each in names.snapshot() if side.mentions(each.key)):
            side.join(alias.key, alias.subjects[0])
    return [side.snapshot() for side in sides]


def _present(path: Path) -> Workspace | None:
    """A file that has gone, or is damaged past reading, has nothing to add."""
    try:
        return read_workspace(path) if os.path.exists(path) else None  # noqa: PTH110 - never raises
    except FileError as error:
        if isinstance(error, NewerVersionError) or isinstance(error.__cause__, OSError):
            raise
        return None
