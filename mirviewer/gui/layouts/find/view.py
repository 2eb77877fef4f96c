"""The Find layout's menu."""

from collections.abc import Mapping

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import choices_menu


class FindView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        boxes = {name: shared[name].choice for name in ("Spectrogram", "Feature", "Tempogram")}
        self.menu = ([choices_menu(self.window, f"&{name}", box) for name, box in boxes.items() if box],)
