"""The files that keep work which the user has not saved."""

import hashlib
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from mirviewer.common.errors import FileError
from mirviewer.common.files import file_stamp
from mirviewer.library.home import Home
from mirviewer.workspace.model import SUFFIX, SavedRecording, ScoreLink, Workspace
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
        self._my_decisions: dict[tuple[Any, ...], Any] = {}
        self._stored_decisions: dict[tuple[Any, ...], Any] = {}

    def read(self) -> tuple[Workspace, str]:
        """With a message for the user if something was wrong."""
        self.is_writable, self._stamp = False, self._present_stamp()
        try:
            stored, message = self._file.read()
        except FileError as error:
            return Workspace(), f"{error}. Until then, layers are kept only if you save them in a workspace."
        workspace = stored or Workspace()
        self._mine, self._theirs, self.is_writable = _by_fingerprint(workspace), {}, True
        self._my_decisions = self._stored_decisions = _decisions(workspace)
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
            self._stored_decisions = _decisions(present)
        self._theirs = {key: each for key, each in self._theirs.items() if _work(mine, key) == _work(self._mine, key)}
        kept = [each for each in workspace.recordings if each.fingerprint not in self._theirs]
        before, now = self._my_decisions, _decisions(workspace)
        decisions = {key: each for key, each in self._stored_decisions.items() if key in now or key not in before}
        decisions |= {key: each for key, each in now.items() if before.get(key) != each}
        recordings = (*kept, *filter(None, self._theirs.values()))
        self._file.write(_with_decisions(replace(workspace, recordings=recordings), decisions))
        self._my_decisions, self._stored_decisions = now, decisions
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


def _decisions(workspace: Workspace) -> dict[tuple[Any, ...], Any]:
    """One by one, so that each copy writes only those that it has changed."""
    decisions: dict[tuple[Any, ...], Any] = {("work", each.key): each for each in workspace.works}
    decisions |= {("name", each.key): each.name for each in workspace.works if each.name}
    decisions |= {("wording", text): own for text, own in workspace.wording.items()}
    for link in workspace.scores:
        decisions["link", link.path] = link.is_linked
        for fingerprint, lines in link.corrections.items():
            decisions |= {("bar line", link.path, fingerprint, *line[:2]): line for line in lines}
    return decisions


def _with_decisions(workspace: Workspace, decisions: dict[tuple[Any, ...], Any]) -> Workspace:
    def of_kind(*kind: object) -> list[tuple[Any, Any]]:
        return [(key[len(kind)], each) for key, each in decisions.items() if key[: len(kind)] == kind]

    def link(path: Path, is_linked: bool) -> ScoreLink:
        keys = dict(of_kind("bar line", path))
        return ScoreLink(path, {k: tuple(each for _, each in of_kind("bar line", path, k)) for k in keys}, is_linked)

    works = tuple(replace(each, name=decisions.get(("name", key), "")) for key, each in of_kind("work"))
    scores = tuple(link(*each) for each in of_kind("link"))
    return replace(workspace, works=works, scores=scores, wording=dict(of_kind("wording")))
