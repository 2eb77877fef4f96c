"""The picture that a plug-in has made of the shown recording."""

import math
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QPointF

from mirviewer.common.errors import printable
from mirviewer.features.settings import setting
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.plugins.runs import PluginPicture, PluginRuns
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.gui.widgets.buttons import action_button, follow, make_action
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.publishing.feature_table import FEATURE_FORMATS, write_feature

NAME = "Picture of a Plug-in"
HELP = (
    "What a Vamp plug-in gave for each moment, with a row for each of its values. Time runs to the right, and bright "
    "is strong. The picture is not saved with your work: export its values, or run the plug-in again."
)
_LONGEST_TICK = 5  # characters; the margin is as narrow as the other panels'


@dataclass(frozen=True)
class PluginLook(Look):
    scale: str = setting(
        "automatic",
        "Scale",
        "A logarithmic scale shows weak values beside very strong ones",
        choices={"automatic": "Automatic", "linear": "Linear", "logarithmic": "Logarithmic"},
    )


class PluginPicturePanel(PicturePlot[PluginLook]):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "plugin", PluginLook())
        self._runs = app.controller(PluginRuns)
        self._shown: PluginPicture | None = None
        self._runs.changed.connect(self.redraw_soon)

    def waiting_message(self) -> str:
        return "No plug-in has made a picture of this recording. Choose Add a Lane, and Run Plug-in."

    def redraw(self) -> None:
        if self._runs.picture is not self._shown:
            self._shown = self._runs.picture
            self.left_axis.relabel(self._ticks)
        picture = self._shown.shadings[self.look.scale].picture if self._shown else None
        self.draw(picture, picture.extent if picture else (0, 1), (0, 255))

    def describe(self, point: QPointF) -> str:
        if self._shown:
            feature = self._shown.feature
            row, column = round(self.y_at(point.y())), round(self.x_at(point.x()) * feature.rate)
            if 0 <= row < len(feature.labels) and 0 <= column < feature.values.shape[1]:
                return (
                    f"{super().describe(point)}   {feature.labels[row]}   {self._worded(feature.values[row, column])}"
                )
        return super().describe(point)

    def name_levels(self, low: float, high: float) -> tuple[str, str]:
        if self._shown is None:
            return super().name_levels(low, high)
        shaded = self._shown.shadings[self.look.scale]
        return self._worded(shaded.limits[0]), self._worded(shaded.limits[1]) + " (log.)" * shaded.is_logarithmic

    def ask_for_file(self) -> None:
        shown, app = self._runs.picture, self.app

        def write(path: Path) -> None:
            assert shown
            progress = ExportProgress(
                self.window(), app.jobs, "Writing the values", lambda error: app.state.noticed.emit(str(error))
            )
            progress.work(
                lambda job: write_feature(path, shown.feature, job.progress),
                lambda _: app.state.tell(f"The values are in {printable(path)}"),
            )

        if shown and app.state.path:
            name = f"{app.state.path.stem} {shown.name}"
            ask_for_file(self.window(), app.preferences, "Export the Plug-in's Values", name, FEATURE_FORMATS, write)

    def _worded(self, value: float) -> str:
        return f"{value:.4g} {self._shown.unit if self._shown else ''}".rstrip().replace("-", "−")

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        labels = self._shown.feature.labels if self._shown else ()
        step = max(1, math.ceil(1.2 * len(labels) / max(room, 1)))
        return [(row, labels[row][:_LONGEST_TICK]) for row in range(step // 2, len(labels), step)]


def make_dock(app: AppContext, commands: Commands) -> Dock:
    runs, panel = app.controller(PluginRuns), PluginPicturePanel(app)
    export = make_action(panel, "Export the Plug-in's Values…", panel.ask_for_file)
    button = action_button("Export…", export)
    dock = Dock(NAME, panel, HELP, extra=button, settings=lambda: [(panel.look, panel.set_look)])

    def name_it() -> None:
        dock.heading.setText(runs.picture.name if runs.picture else NAME)
        panel.setAccessibleName(dock.heading.text())  # which heads it in a figure
        button.setEnabled(runs.picture is not None)

    follow(dock, name_it, runs.changed, app.state.facts_changed)
    name_it()
    runs.pictured.connect(dock.bring_up)
    return dock
