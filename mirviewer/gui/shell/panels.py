"""Building docks when a layout first needs them."""

from collections.abc import Callable, Iterator
from importlib import import_module
from pkgutil import iter_modules, resolve_name
from typing import Any

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.context import AppContext
from mirviewer.gui.pictures import feature, spectrogram, tempogram, waveform
from mirviewer.gui.recordings import panel as recordings
from mirviewer.gui.search import hits
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.layout import Layout, LayoutView
from mirviewer.gui.widgets.dock import Dock

# The panels that any layout may name in its columns. All others come from the layout's own view.
SHARED: dict[str, Callable[[AppContext, Actions], Dock]] = {
    "Recordings": lambda app, commands: recordings.make_dock(app, commands.collection.remove),
    "Waveform": lambda app, commands: waveform.make_dock(app, commands.set_tuning),
    "Spectrogram": lambda app, commands: spectrogram.make_dock(app),
    "Feature": lambda app, commands: feature.make_dock(app),
    "Tempogram": lambda app, commands: tempogram.make_dock(app),
    "Hits": lambda app, commands: hits.make_dock(app, commands.search.choose_folders),
}


class Panels(QObject):
    added = Signal(object)  # a dock

    def __init__(self, app: AppContext, commands: Actions) -> None:
        super().__init__(commands)
        self.docks: dict[str, Dock] = {}
        self._app, self._commands = app, commands
        self._views: dict[str, LayoutView] = {}

    def view_of(self, layout: Layout) -> LayoutView:
        if layout.name not in self._views:
            for name in layout.panels:
                if name in SHARED and name not in self.docks:
                    self._add(SHARED[name](self._app, self._commands))
            view = self._views[layout.name] = resolve_name(layout.view)(self._app, self._commands, self.docks)
            for dock in view.docks:
                self._add(dock)
        return self._views[layout.name]

    def preparing(self, layout: Layout) -> Iterator[object]:
        """The work of `view_of` in short steps."""
        if layout.name not in self._views:
            if folder := layout.view.partition(":")[0].rpartition(".")[0]:
                for module in iter_modules(import_module(folder).__path__):
                    yield import_module(f"{folder}.{module.name}")
            yield self.view_of(layout)

    def __getitem__(self, name: str) -> Any:
        """The panel in that dock."""
        return self.docks[name].widget()

    def _add(self, dock: Dock) -> None:
        self.docks[dock.objectName()] = dock
        self.added.emit(dock)
