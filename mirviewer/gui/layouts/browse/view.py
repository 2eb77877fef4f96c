"""The Browse layout's menu."""

from collections.abc import Mapping

from mirviewer.gui.context import AppContext
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.layout import LayoutView
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import choices_menu


class BrowseView(LayoutView):
    def __init__(self, app: AppContext, commands: Actions, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        boxes = {name: shared[name].choice for name in ("Spectrogram", "Feature", "Tempogram")}
        self.menu = ([choices_menu(self.window, f"&{name}", box) for name, box in boxes.items() if box],)
