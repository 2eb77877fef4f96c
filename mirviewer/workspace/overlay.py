"""An open workspace's tunings and marks stand in for the user's own, in memory, so the library stays as it was."""

from collections.abc import Sequence, Set
from dataclasses import replace
from pathlib import Path

from mirviewer.library.database import Database
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.user_data.catalogue import Catalogue, KnownFile
from mirviewer.library.user_data.marks import Mark, Marks, MarkStore, Place, is_same_query, marked_place
from mirviewer.workspace.model import Workspace


class Overlay:
    def __init__(self, library: Library) -> None:
        self._library, self._own = library, (library.catalogue, library.marks)
        self._tunings: dict[str, float | None] = {}

    def lay(self, workspace: Workspace | None) -> set[str]:
        """None returns to the user's own. Gives the fingerprints whose tuning may have changed."""
        library, former = self._library, self._tunings
        saved = workspace.recordings if workspace else ()
        self._tunings = {each.fingerprint: each.tuning_hz for each in saved if each.fingerprint}
        if workspace:
            library.catalogue = _WorkspaceCatalogue(library.database, self._tunings)
            library.marks = _WorkspaceMarks(library.database, workspace.marks)
        else:
            library.catalogue, library.marks = self._own
        return {*former, *self._tunings}


class _WorkspaceCatalogue(Catalogue):
    """A recording that joins the workspace brings the user's own tuning."""

    def __init__(self, database: Database, tunings: dict[str, float | None]) -> None:
        super().__init__(database)
        self._tunings = tunings

    def recording(self, path: Path, fingerprint: str) -> Recording | None:
        recording = super().recording(path, fingerprint)
        return recording and self._retuned(recording)

    def known(self, paths: Sequence[Path] | None = None) -> list[KnownFile]:
        return [KnownFile(self._retuned(each.recording), each.stamp) for each in super().known(paths)]

    def manual_tuning(self, fingerprint: str) -> float | None:
        return self._tunings.get(fingerprint, super().manual_tuning(fingerprint))

    def set_manual_tuning(self, fingerprint: str, tuning_hz: float | None) -> None:
        self._tunings[fingerprint] = tuning_hz

    def _retuned(self, recording: Recording) -> Recording:
        tuning_hz = self._tunings.get(recording.fingerprint, recording.manual_tuning_hz)
        return recording if tuning_hz == recording.manual_tuning_hz else replace(recording, manual_tuning_hz=tuning_hz)


class _WorkspaceMarks(MarkStore):
    def __init__(self, database: Database, marks: Sequence[Mark]) -> None:
        super().__init__(database)
        self._marks = marks  # replaced, never changed, as workers read it

    def of_query(self, query: Place) -> Marks:
        return {mark.hit: mark.is_right for mark in self._marks if is_same_query(query, mark.query)}

    def within(self, fingerprints: Set[str]) -> list[Mark]:
        return [mark for mark in self._marks if mark.query.fingerprint in fingerprints]

    def set(self, query: Place, hit: Place, is_right: bool | None) -> None:
        kept = [
            mark
            for mark in self._marks
            if not (is_same_query(query, mark.query) and marked_place({mark.hit: mark.is_right}, hit))
        ]
        self._marks = kept if is_right is None else [*kept, Mark(query, hit, is_right)]
