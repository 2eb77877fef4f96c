"""What a workspace holds. Paths are absolute here, and relative in the file."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from mirviewer.annotations.layers import Layer
from mirviewer.library.search.hits import Passage
from mirviewer.library.user_data.marks import Mark
from mirviewer.library.works.decisions import KnownWork
from mirviewer.rhythm.methods import Corrections
from mirviewer.score.following import Correction

FORMAT_NAME, FORMAT_VERSION = "mirviewer workspace", 3
SUFFIX = ".mirviewer"

Ticks: TypeAlias = dict[
    Passage, dict[Passage, int]
]  # by query: the hits that are compared, with their colours' numbers


@dataclass(frozen=True)
class SavedRecording:
    path: Path
    fingerprint: str = ""  # empty if it has never been read
    size: int = 0  # in bytes, by which a moved file is recognised before it is hashed
    duration: float = 0.0
    listed: bool = True  # if not, it is here only for the sake of its layers or a query
    tuning_hz: float | None = None
    corrections: Corrections = field(default_factory=Corrections)
    onset_marks: tuple[float, ...] = ()
    layers: tuple[Layer, ...] = ()
    hidden_layers: frozenset[str] = frozenset()  # by name
    onset_thresholds: Mapping[str, float] = field(default_factory=dict)  # by method
    drum_labels: Mapping[str, str] = field(default_factory=dict)  # by the detector's name for the sound
    work_layers: frozenset[str] = frozenset()  # the names of those that stand in all performances of its work


@dataclass(frozen=True)
class ScoreLink:
    path: Path
    corrections: Mapping[str, tuple[Correction, ...]] = field(default_factory=dict)  # by the recording's fingerprint
    is_linked: bool = True


@dataclass(frozen=True)
class View:
    shown: Path
    span: tuple[float, float]
    selection: tuple[float, float] | None
    playhead: float
    query: Passage | None  # whose hits are listed


@dataclass(frozen=True)
class Workspace:
    recordings: tuple[SavedRecording, ...] = ()
    queries: tuple[Passage, ...] = ()  # the latest first
    marks: tuple[Mark, ...] = ()
    search_folders: tuple[Path, ...] = ()
    view: View | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    ticks: Ticks = field(default_factory=dict)
    wording: Mapping[str, str] = field(default_factory=dict)  # the user's texts in figures, by the program's
    scores: tuple[ScoreLink, ...] = ()
    works: tuple[KnownWork, ...] = ()
    version: int = field(default=FORMAT_VERSION, compare=False)  # of the file that it was read from
    losses: tuple[str, ...] = ()  # what was wrong in that file, and is left out

    def with_moves(self, moves: Mapping[Path, Path]) -> "Workspace":
        def moved(query: Passage) -> Passage:
            return replace(query, file=moves.get(query.file, query.file))

        view = self.view
        if view:
            view = replace(view, shown=moves.get(view.shown, view.shown), query=view.query and moved(view.query))
        left = {folder for former in moves for folder in former.parents}
        folders = {former.parent: path.parent for former, path in moves.items()}

        def with_its_recordings(link: ScoreLink) -> ScoreLink:
            is_gone = link.path.parent in folders and not os.path.exists(link.path)  # noqa: PTH110 - never raises
            return replace(link, path=folders[link.path.parent] / link.path.name) if is_gone else link

        return replace(
            self,
            scores=tuple(map(with_its_recordings, self.scores)),
            recordings=tuple(replace(each, path=moves.get(each.path, each.path)) for each in self.recordings),
            queries=tuple(map(moved, self.queries)),
            search_folders=self.search_folders if left.isdisjoint(self.search_folders) else (),
            view=view,
            ticks=moved_ticks(self.ticks, moved),
        )


def moved_ticks(ticks: Ticks, moved: Callable[[Passage], Passage]) -> Ticks:
    return {moved(query): {moved(hit): colour for hit, colour in hits.items()} for query, hits in ticks.items()}
