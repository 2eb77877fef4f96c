"""How a layout declares itself to the shell."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from mirviewer.gui.widgets.dock import Dock

if TYPE_CHECKING:
    from mirviewer.gui.context import AppContext
    from mirviewer.gui.shell.actions import Actions

from dataclasses import dataclass


@dataclass(frozen=True)
class DockColumn:
    """Docks from top to bottom, with their shares of the height. Those joined by " + " are tabs.

    A share of 0 is a dock that stays closed until the View menu opens it.
    """

    rows: dict[str, float]
    letters: int = 0  # its width; columns without one share the rest

    @property
    def groups(self) -> list[list[str]]:
        return [row.split(" + ") for row in self.rows]


RECORDINGS = DockColumn({"Recordings": 1}, 34)


@dataclass(frozen=True)
class Layout:
    """What is known of a layout before it is first entered, and so imported."""

    title: str  # of its tab and its menu, with & before the menu's letter
    summary: str  # a sentence, for the tab's tooltip
    columns: tuple[DockColumn, ...]
    view: str  # its `LayoutView`, as "module:class"
    saved: tuple[str, ...] = ()  # its own preferences that go into a workspace
    search: tuple[str, str] | None = None  # text and key of an entry in the Search menu, which leads here

    @property
    def name(self) -> str:
        return self.title.replace("&", "")

    @property
    def panels(self) -> list[str]:
        return [name for column in self.columns for group in column.groups for name in group]


class LayoutView(QObject):
    """A layout's own docks and its menu. What outlasts the window is in controllers; see `AppContext.controller`."""

    def __init__(self, app: "AppContext", commands: "Actions", shared: Mapping[str, Dock]) -> None:
        super().__init__(commands)
        self.app, self.window = app, commands.window
        self.docks: Sequence[Dock] = ()
        self.menu: Sequence[Sequence[QAction]] = ()  # in groups

    def set_active(self, active: bool) -> None:
        """What belongs to another layout is not computed, shown or heard."""

    def search(self) -> None:
        """Called, once the layout is entered, for its entry in the Search menu."""
