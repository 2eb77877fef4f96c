"""Carrying the layers that belong to a work into whichever of its performances is shown."""

from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import FileError
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.lanes.bar_sources import BarSources
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.gui.recordings.work_finder import WorkFinder
from mirviewer.library.library import Library
from mirviewer.project.work_layers import Route, carry, routes_to
from mirviewer.works.model import Member


class WorkLayers(BackgroundWork):
    def __init__(
        self, state: State, library: Library, works: WorkFinder, store: LayerStore, bars: BarSources, jobs: Jobs
    ) -> None:
        super().__init__(jobs)
        self._state, self._library, self._works, self._store = state, library, works, store
        self._bars = bars
        self._carried: tuple[str, list[tuple[Layer, Member]]] = ("", [])
        self._done: tuple[str, list[Route]] = ("", [])  # for that recording, or under way
        for signal in (works.regrouped, bars.changed):  # the second also for layers, and for another recording
            signal.connect(self._after_task)

    @property
    def carried(self) -> list[tuple[Layer, Member]]:
        """Into the shown recording, with the performances that they are from."""
        shown = self._state.recording
        return self._carried[1] if shown and shown.id == self._carried[0] else []

    def stop(self) -> None:
        if self.busy:
            self._done = ("", [])
        super().stop()

    def _after_task(self) -> None:
        store, shown = self._store, self._state.recording
        if not self._works.active and store.layers.recordings_with_work_layers():
            self._works.set_active(True)
        routes = routes_to(shown, self._works.of(shown), store.layers, self._bars.of) if shown else []
        if (store.recording_id, routes) != self._done and not (self.stopped and routes):
            self._done = (store.recording_id, routes)
            self._tasks.cancel_all()
            if routes:
                title = "Carrying the work's layers"
                self._tasks.start("carry", lambda job: carry(self._library, routes, job.progress), self._take, title)
            else:
                self._take(([], []))
        self.changed.emit()

    def _take(self, outcome: tuple[list[tuple[Layer, Member]], list[FileError]]) -> None:
        (carried, problems), names = outcome, self._state.names
        self._carried = self._done[0], carried
        laned = [(layer, each.recording) for layer, each in carried if layer.role != "form"]  # a form has its own lanes
        self._store.show_carried([(layer, names.distinct(each.path, each)) for layer, each in laned])
        if problems:
            self._state.tell("", [f"The work's layers could not be carried: {each}" for each in problems])
