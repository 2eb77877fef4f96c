"""Carrying the layers that belong to a work into whichever of its performances is shown."""

from functools import partial
from typing import NamedTuple

from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import FileError
from mirviewer.gui.bars.marks import carried_by_bars
from mirviewer.gui.bars.sources import BarSources
from mirviewer.gui.layers.store import LayerStore
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import BackgroundWork
from mirviewer.gui.works.finder import WorkFinder
from mirviewer.library.library import Library
from mirviewer.library.works.model import Member
from mirviewer.library.works.sound import align_members
from mirviewer.score.bar_map import BarMap


class _Route(NamedTuple):
    source: Member
    target: Member
    layers: tuple[Layer, ...]
    bars: tuple[BarMap | None, BarMap | None]  # of the source and the target


class WorkLayers(BackgroundWork):
    """Nothing is copied, so a change or a new performance needs no upkeep. The alignments are stored."""

    def __init__(
        self, state: State, library: Library, works: WorkFinder, store: LayerStore, bars: BarSources, jobs: Jobs
    ) -> None:
        super().__init__(jobs)
        self._state, self._library, self._works, self._store = state, library, works, store
        self._bars = bars
        self._done: tuple[str, list[_Route]] = ("", [])  # for that fingerprint, or under way
        for signal in (store.edited, state.facts_changed, works.regrouped, bars.changed):
            signal.connect(self._after_task)

    def stop(self) -> None:
        if self.busy:
            self._done = ("", [])
        super().stop()

    def _after_task(self) -> None:
        store, shown = self._store, self._state.recording
        if store.of_work:
            self._works.set_active(True)
        routes = [
            _Route(source, target, layers, (self._bars.of(source.recording), self._bars.of(shown)))
            for work in (self._works.of(shown) if shown else ())
            for target in work.members
            if target.recording == shown
            for source in work.members
            if (key := source.recording.fingerprint) != store.fingerprint and (layers := store.work_layers(key))
        ]
        if (store.fingerprint, routes) != self._done and not (self.stopped and routes):
            self._done = (store.fingerprint, routes)
            self._tasks.cancel_all()
            if routes:
                self._tasks.start("carry", partial(self._carry, routes), self._take, "Carrying the work's layers")
            else:
                store.show_carried([])
        self.changed.emit()

    def _carry(self, routes: list[_Route], job: Job) -> list[tuple[Layer, Member] | FileError]:
        outcomes: list[tuple[Layer, Member] | FileError] = []
        for source, target, layers, bars in routes:
            try:
                time_map = align_members(self._library, source, target, job.progress).time_map
            except FileError as error:
                outcomes.append(error.with_traceback(None))
            else:
                outcomes += [(carried_by_bars(layer, time_map, *bars), source) for layer in layers]
        return outcomes

    def _take(self, outcomes: list[tuple[Layer, Member] | FileError]) -> None:
        carried, names = [each for each in outcomes if not isinstance(each, FileError)], self._state.names
        self._store.show_carried(
            [
                (layer, names.distinct(source.recording.path, source.recording))
                for layer, source in carried
                if layer.items
            ]
        )
        if problems := [
            f"The work's layers could not be carried: {each}" for each in outcomes if isinstance(each, FileError)
        ]:
            self._state.tell("", problems)
