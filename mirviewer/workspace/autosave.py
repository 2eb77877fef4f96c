"""The files that keep work which the user has not saved."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.files import file_stamp
from mirviewer.library.home import Home
from mirviewer.workspace.model import SUFFIX, SavedRecording, Workspace
from mirviewer.workspace.spared_file import SparedFile


def recovery_file(home: Home, workspace_path: Path) -> SparedFile:
    """It exists only while that workspace has changes that are not saved."""
    name = hashlib.sha256(os.fsencode(workspace_path)).hexdigest()[:20]
    return SparedFile(home.data / "unsaved" / f"{name}{SUFFIX}", workspace_path.parent)


class CollectionAutosave:
    """The layers, queries and view that belong to the user's own collection. Several running copies may share it."""

    def __init__(self, home: Home) -> None:
        self.path = home.data / f"collection{SUFFIX}"
        self.is_writable = False  # not before it has been read, nor if a newer version has written it
        self._file, self._stamp = SparedFile(self.path), ""
        self._mine: dict[str, SavedRecording] = {}  # as this copy last read or wrote them
        self._theirs: dict[str, SavedRecording | None] = {}  # what other copies have changed since

    def read(self) -> tuple[Workspace, str]:
        """With a message for the user if something was wrong."""
        self.is_writable, self._stamp = False, self._present_stamp()
        try:
            stored, message = self._file.read()
        except FileError as error:
            return Workspace(), f"{error}. Until then, layers are kept only if you save them in a workspace."
        workspace = stored or Workspace()
        self._mine, self._theirs, self.is_writable = _by_fingerprint(workspace), {}, True
        return workspace, message

    def write(self, workspace: Workspace) -> None:
        """Recordings whose layers only another copy has changed keep that copy's."""
        if not self.is_writable:
            return
        mine = _by_fingerprint(workspace)
        if self._present_stamp() not in ("", self._stamp) and (present := self._file.read()[0]):
            stored = _by_fingerprint(present)
            # What a damaged file lacks was not deleted by anyone.
            self._theirs = {key: stored.get(key) for key in {*stored, *self._mine} if not present.losses}
        self._theirs = {key: each for key, each in self._theirs.items() if _work(mine, key) == _work(self._mine, key)}
        kept = [each for each in workspace.recordings if each.fingerprint not in self._theirs]
        self._file.write(replace(workspace, recordings=(*kept, *filter(None, self._theirs.values()))))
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
    return each.layers, each.corrections, each.onset_marks, each.onset_thresholds, each.drum_labels
