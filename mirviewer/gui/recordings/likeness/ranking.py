"""The neighbours of one recording, and the map of all."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import Tasks
from mirviewer.gui.playback.transport import Transport
from mirviewer.library.recording import Recording
from mirviewer.similar.codes import CODES, DEFAULT_CODE, coded
from mirviewer.similar.description import ASPECTS, DEFAULT_WEIGHTS, Description
from mirviewer.similar.projection import Projection, principal_components
from mirviewer.similar.space import Neighbour, Space

MAP_ASPECTS = {**{aspect: f"Map of {aspect}" for aspect in ASPECTS}, "weighted": "Map by the weights"}
MOST_NEIGHBOURS = 50
FEWEST_ON_MAP = 3

# While recordings are still being described, the list and the map hold still for so long.
_CALM_SECONDS = 3


@dataclass(frozen=True, eq=False)
class Placed:
    recordings: list[Recording]
    rows: dict[Path, int]
    space: Space


class Ranking(QObject):
    """The query is the shown recording, unless that was shown by `hear`."""

    query_changed = Signal()
    ranked = Signal()
    mapped = Signal()

    def __init__(self, state: State, transport: Transport, jobs: Jobs, preferences: Preferences) -> None:
        super().__init__()
        self.query = state.path
        self.weights = {
            aspect: min(1.0, max(0.0, preferences.get(f"similar/{aspect}", weight)))
            for aspect, weight in DEFAULT_WEIGHTS.items()
        }
        remembered = preferences.get("similar/map", "")
        self.map_aspect = remembered if remembered in MAP_ASPECTS else ASPECTS[0]
        code = preferences.get("similar/code", "")
        self.code = code if code in CODES else DEFAULT_CODE
        self.neighbours: list[tuple[Recording, Neighbour]] = []
        self.map: tuple[Placed, Projection] | None = None
        self.placed: Placed | None = None
        self._state, self._transport, self._preferences = state, transport, preferences
        self._tasks = Tasks(jobs, lambda: None, self._fail)
        self._active = self._is_visiting = False
        self._members: list[Recording] = []
        self._placed_at = 0.0
        state.shown_changed.connect(self._follow_shown)

    @property
    def is_working(self) -> bool:
        return bool(self._tasks.running)

    def set_active(self, active: bool) -> None:
        self._active = active
        self.ask_for(self._state.path)

    def follow(self, recordings: Sequence[Recording], described: Mapping[str, Description], is_complete: bool) -> None:
        members = [each for each in recordings if each.id in described]
        if members == self._members:
            return
        is_early = time.monotonic() < self._placed_at + _CALM_SECONDS + len(members) / 1000
        if not is_complete and is_early and len(members) > len(self._members) and self.neighbours:
            return
        self._members, self._placed_at = members, time.monotonic()
        descriptions = [described[each.id] for each in members]

        def place(job: Job) -> Placed | None:
            rows = {each.path: row for row, each in enumerate(members)}
            return Placed(members, rows, Space(descriptions)) if members else None

        self._tasks.start("space", place, self._take_space)

    def ask_for(self, path: Path | None) -> None:
        if path != self.query:
            self.query, self.neighbours = path, []
            self.query_changed.emit()
        self._rank()

    def hear(self, path: Path, recording: Recording | None) -> None:
        """Shows and plays a recording, and leaves the list as it is."""
        self._is_visiting = True
        self._state.show(path, recording)
        self._is_visiting = False
        self._transport.play()

    def set_weight(self, aspect: str, weight: float) -> None:
        self.weights = self.weights | {aspect: weight}
        self._preferences.set(f"similar/{aspect}", weight)
        self._rank()
        if self.map_aspect not in ASPECTS:
            self._draw_map()

    def set_map_aspect(self, aspect: str) -> None:
        self.map_aspect = aspect
        self._preferences.set("similar/map", aspect)
        self._draw_map()

    def set_code(self, code: str) -> None:
        self.code = code
        self._preferences.set("similar/code", code)
        self._draw_map()

    def _follow_shown(self) -> None:
        if not self._is_visiting:
            self.ask_for(self._state.path)

    def _take_space(self, placed: Placed | None) -> None:
        self.placed = placed
        self._rank()
        self._draw_map()

    def _rank(self) -> None:
        placed, weights = self.placed, self.weights
        self._tasks.cancel("neighbours")
        if not (self._active and placed and self.query in placed.rows and any(weights.values())):
            self._take_neighbours([])
            return
        row = placed.rows[self.query]

        def rank(job: Job) -> list[tuple[Recording, Neighbour]]:
            return [
                (placed.recordings[each.row], each) for each in placed.space.neighbours(row, weights, MOST_NEIGHBOURS)
            ]

        self._tasks.start("neighbours", rank, self._take_neighbours)
        if not self.neighbours:
            self.ranked.emit()

    def _take_neighbours(self, neighbours: list[tuple[Recording, Neighbour]]) -> None:
        self.neighbours = neighbours
        self.ranked.emit()

    def _draw_map(self) -> None:
        placed, weights = self.placed, {self.map_aspect: 1.0} if self.map_aspect in ASPECTS else self.weights
        code = self.code
        self._tasks.cancel("map")
        if placed and len(placed.recordings) >= FEWEST_ON_MAP and any(weights.values()):
            self._tasks.start(
                "map",
                lambda job: (
                    placed,
                    principal_components(coded(placed.space.blend(weights), code, job.progress), 2, whiten=True),
                ),
                self._take_map,
            )
        else:
            self._take_map(None)

    def _take_map(self, drawn: tuple[Placed, Projection] | None) -> None:
        self.map = drawn
        self.mapped.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(f"The recordings cannot be compared: {error}")
