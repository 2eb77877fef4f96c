"""Building docks when a layout first needs them."""

from collections.abc import Iterator
from importlib import import_module
from pkgutil import resolve_name, walk_packages
from typing import Any

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.base.loading import loading
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import Layout, LayoutView
from mirviewer.gui.widgets.dock import Dock

# The panels that any layout may name in its columns, with what makes their docks. All others come from the layout's
# own view.
SHARED = {
    "Recordings": "mirviewer.gui.recordings.panel:make_dock",
    "Waveform": "mirviewer.gui.sound.waveform:make_dock",
    "Spectrogram": "mirviewer.gui.sound.spectrogram:make_dock",
    "Feature": "mirviewer.gui.sound.feature:make_dock",
    "Tempogram": "mirviewer.gui.sound.tempogram:make_dock",
    "Matching Curve": "mirviewer.gui.search.curve_dock:make_dock",
    "Hits": "mirviewer.gui.search.hits:make_dock",
    "Lanes": "mirviewer.gui.lanes.docks:make_lanes",
    "Tempo Curve": "mirviewer.gui.lanes.docks:make_tempo_curve",
    "Picture of a Plug-in": "mirviewer.gui.plugins.picture:make_dock",
    "Annotations": "mirviewer.gui.lanes.docks:make_table",
}


class Panels(QObject):
    added = Signal(object)  # a dock

    def __init__(self, app: AppContext, commands: Commands) -> None:
        super().__init__(commands)
        self.docks: dict[str, Dock] = {}
        self._app, self._commands = app, commands
        self.views: dict[str, LayoutView] = {}

    def view_of(self, layout: Layout) -> LayoutView:
        if layout.name not in self.views:
            for _ in self._adding_shared(layout):
                pass
            view = self.views[layout.name] = resolve_name(layout.view)(self._app, self._commands, self.docks)
            for dock in view.docks:
                self._add(dock)
        return self.views[layout.name]

    def preparing(self, layout: Layout) -> Iterator[object]:
        """The work of `view_of` in short steps."""
        if layout.name not in self.views:
            if not self.docks:
                yield from loading(
                    "pyqtgraph", *{SHARED[each].partition(":")[0] for each in layout.panels if each in SHARED}
                )
            yield from self._adding_shared(layout)
            if folder := layout.view.partition(":")[0].rpartition(".")[0]:
                others = tuple(mode.view.partition(":")[0].rpartition(".")[0] for mode in layout.modes)
                for module in walk_packages(import_module(folder).__path__, f"{folder}."):
                    if not module.name.startswith(others):
                        yield import_module(module.name)
            yield self.view_of(layout)

    def __getitem__(self, name: str) -> Any:
        """The panel in that dock."""
        return self.docks[name].widget()

    def _adding_shared(self, layout: Layout) -> Iterator[object]:
        for name in layout.panels:
            if name in SHARED and name not in self.docks:
                self._add(resolve_name(SHARED[name])(self._app, self._commands))
                yield name

    def _add(self, dock: Dock) -> None:
        self.docks[dock.objectName()] = dock
        self.added.emit(dock)
