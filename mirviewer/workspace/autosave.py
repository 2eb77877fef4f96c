"""The files that keep work which the user has not saved."""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.files import file_stamp, name_when_damaged
from mirviewer.library.home import Home
from mirviewer.workspace.model import SUFFIX, SavedRecording, Workspace
from mirviewer.workspace.reading import NewerVersionError, read_workspace
from mirviewer.workspace.writing import write_workspace


def recovery_path(home: Home, workspace_path: Path) -> Path:
    """It exists only while that workspace has changes that are not saved."""
    return home.data / "unsaved" / f"{hashlib.sha256(os.fsencode(workspace_path)).hexdigest()[:20]}{SUFFIX}"


def write_recovery(home: Home, workspace_path: Path, workspace: Workspace) -> None:
    path = recovery_path(home, workspace_path)
    with suppress(OSError):  # writing will name the cause
        path.parent.mkdir(exist_ok=True)
    write_workspace(path, workspace, workspace_path.parent)


def drop_recovery(home: Home, workspace_path: Path) -> None:
    with suppress(OSError):
        recovery_path(home, workspace_path).unlink()


def set_aside(path: Path, error: FileError) -> str:
    """Keeps a damaged file under another name, and says so."""
    kept = name_when_damaged(path)
    try:
        path.replace(kept)
    except OSError as failure:
        raise FileError(path, cause_of(failure)) from error
    return f"{error}. It is kept as {printable(kept.name)}."


class CollectionAutosave:
    """The layers, queries and view that belong to the user's own collection. Several running copies may share it."""

    def __init__(self, home: Home) -> None:
        self.path = home.data / f"collection{SUFFIX}"
        self.is_writable = False  # not before it has been read, nor if a newer version has written it
        self._stamp = ""
        self._mine: dict[str, SavedRecording] = {}  # as this copy last read or wrote them
        self._theirs: dict[str, SavedRecording | None] = {}  # what other copies have changed since

    def read(self) -> tuple[Workspace, str]:
        """With a message for the user if something was wrong."""
        workspace, message, self.is_writable = Workspace(), "", False
        try:
            self._stamp = self._present_stamp()
            workspace = read_workspace(self.path) if self._stamp else workspace
        except FileError as error:
            if isinstance(error, NewerVersionError) or isinstance(error.__cause__, OSError):
                return workspace, f"{error}. Until then, layers are kept only if you save them in a workspace."
            message = set_aside(self.path, error)
        self._mine, self._theirs, self.is_writable = _by_fingerprint(workspace), {}, True
        return workspace, message

    def write(self, workspace: Workspace) -> None:
        """Recordings whose layers only another copy has changed keep that copy's."""
        if not self.is_writable:
            return
        mine = _by_fingerprint(workspace)
        if self._present_stamp() not in ("", self._stamp):
            stored = _by_fingerprint(read_workspace(self.path))
            self._theirs = {key: stored.get(key) for key in {*stored, *self._mine}}
        self._theirs = {key: each for key, each in self._theirs.items() if _work(mine, key) == _work(self._mine, key)}
        kept = [each for each in workspace.recordings if each.fingerprint not in self._theirs]
        write_workspace(self.path, replace(workspace, recordings=(*kept, *filter(None, self._theirs.values()))))
        self._mine, self._stamp = mine, self._present_stamp()

    def _present_stamp(self) -> str:
        try:
            return file_stamp(self.path)
        except OSError:
            return ""


def _by_fingerprint(workspace: Workspace) -> dict[str, SavedRecording]:
    return {each.fingerprint: each for each in reversed(workspace.recordings) if each.fingerprint}


def _work(recordings: dict[str, SavedRecording], key: str) -> object:
    each = recordings.get(key) or SavedRecording(Path())
    return each.layers, each.corrections, each.onset_marks
