"""Listing and running plug-ins in the background."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.common.words import counted
from mirviewer.features.feature import Feature
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.plugins.shading import Shaded, shadings
from mirviewer.library.recording import Recording
from mirviewer.plugins.catalogue import InstalledPlugins, installed_plugins
from mirviewer.plugins.model import PluginRequest, PluginResult
from mirviewer.plugins.running import run_request

_PICTURES_KEPT = 3


@dataclass(frozen=True, eq=False)
class PluginPicture:
    name: str
    unit: str
    feature: Feature
    shadings: dict[str, Shaded]


class PluginRuns(BackgroundWork):
    """Each run is a job of its own, so that one that fails leaves the others alone."""

    listed = Signal()
    pictured = Signal()  # the shown recording has got a picture

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.installed: InstalledPlugins | None = None
        self.last: PluginRequest | None = None
        self._state, self._store, self._jobs = app.state, app.annotator.store, app.jobs
        self._runs: list[Job] = []
        self._pictures: dict[str, PluginPicture] = {}  # the last of each recording, by its id
        app.workspaces.leaving.connect(self.stop)  # the layer was meant for the work that is being closed

    @property
    def picture(self) -> PluginPicture | None:
        return self._pictures.get(self._state.recording.id) if self._state.recording else None

    def look_for_plugins(self) -> None:
        self.problem = ""
        self._tasks.start("list", lambda job: installed_plugins(job.progress), self._list, "Looking for plug-ins")

    def stop_looking(self) -> None:
        self._tasks.cancel_all()

    def run(self, recording: Recording, request: PluginRequest) -> None:
        def work(job: Job) -> tuple[PluginResult, PluginPicture | None]:
            result = run_request(recording.path, request, job.progress)
            feature = result.picture
            return result, PluginPicture(result.name, result.unit, feature, shadings(feature)) if feature else None

        self.last = request
        job = self._jobs.start(
            work, partial(self._take, recording), self._tell, title=f"Running {request.plugin.title}"
        )
        self._runs = [each for each in (*self._runs, job) if each in self._jobs.running]

    def stop(self) -> None:
        """What was stopped is asked for anew, so there is nothing to resume."""
        for job in self._runs:
            job.cancel()
        self.stop_looking()

    def _list(self, installed: InstalledPlugins) -> None:
        self.installed = installed
        self.listed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self.installed, self.problem = None, str(error)
        self.listed.emit()

    def _tell(self, error: MirviewerError) -> None:
        self._state.tell("", [str(error)])

    def _take(self, recording: Recording, outcome: tuple[PluginResult, PluginPicture | None]) -> None:
        result, picture = outcome
        is_shown = recording.id == self._store.recording_id
        place = "" if is_shown else f" in {self._state.names.short([recording], by_title=True)[0]}"
        remarks = [each[0].upper() + each[1:] for each in result.remarks if each != recording.warning]
        if picture:
            self._pictures.pop(recording.id, None)
            self._pictures = dict([*self._pictures.items(), (recording.id, picture)][-_PICTURES_KEPT:])
            self.changed.emit()
            if is_shown:
                self.pictured.emit()
            if remarks or not is_shown:
                self._state.tell(f"{result.name} is now a picture{place}", remarks)
        elif (layer := result.layer) and layer.items:
            self._store.add("Run the Plug-in", {recording: [layer]})
            items = counted(len(layer.items), layer.shape.removesuffix("s"))
            self._state.tell(f"{result.name} is now a layer of {items}{place}", remarks)
        else:
            self._state.tell("", [f"{result.name} found nothing{place}. Other parameters may help"])
