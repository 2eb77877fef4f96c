"""How a layout declares itself to the shell."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from mirviewer.gui.widgets.dock import Dock

if TYPE_CHECKING:
    from mirviewer.gui.commands import Commands
    from mirviewer.gui.context import AppContext

from dataclasses import dataclass


@dataclass(frozen=True)
class DockColumn:
    """Docks from top to bottom, with their shares of the height. Those joined by " + " are tabs.

    A dock in brackets stays closed until it is asked for.
    """

    rows: dict[str, float]
    letters: int = 0  # its width; columns without one share the rest

    @property
    def groups(self) -> list[list[str]]:
        return [[name.strip("()") for name in row.split(" + ")] for row in self.rows]

    @property
    def open(self) -> list[str]:
        return [name for row in self.rows for name in row.split(" + ") if not name.startswith("(")]


class Way(NamedTuple):
    """A name by which workspaces, keys and the command line reach a layout."""

    name: str
    key: str
    panel: str = ""  # which it brings up


RECORDINGS = DockColumn({"Recordings": 1}, 34)
LANES = {"Lanes": 0.0, "(Tempo Curve)": 0.2, "(Picture of a Plug-in)": 0.25}  # the lanes take the height that they need


@dataclass(frozen=True)
class Layout:
    """What is known of a layout before it is first entered, and so imported."""

    title: str  # of its tab and its menu, with & before the menu's letter
    summary: str  # a sentence, for the tab's tooltip
    columns: tuple[DockColumn, ...]
    view: str  # its `LayoutView`, as "module:class"
    saved: tuple[str, ...] = ()  # its own preferences that go into a workspace
    search: tuple[str, str] | None = None  # text and key of an entry in the Search menu, which leads here
    lanes: tuple[str, ...] = ()  # those of `OPTIONAL_LANES` that it always has
    ways: tuple[Way, ...] = ()
    modes: tuple["Layout", ...] = ()  # other panels under the same tab
    button: tuple[str, str] | None = None  # of a mode: the dock whose title bar has it, and its text

    @property
    def name(self) -> str:
        return self.title.replace("&", "")

    @property
    def panels(self) -> list[str]:
        return [name for column in self.columns for group in column.groups for name in group]


def layout_named(layouts: Sequence[Layout], name: str) -> tuple[Layout, str] | None:
    """With the panel that the name brings up, if any."""
    for layout in (each for tab in layouts for each in (tab, *tab.modes)):
        for way in (Way(layout.name, ""), *layout.ways):
            if way.name.casefold() == name.casefold():
                return layout, way.panel
    return None


class LayoutView(QObject):
    """A layout's own docks and its menu. What outlasts the window is in controllers; see `AppContext.controller`."""

    def __init__(self, app: "AppContext", commands: "Commands", shared: Mapping[str, Dock]) -> None:
        super().__init__(commands)
        self.app, self.window = app, commands.window
        self.docks: Sequence[Dock] = ()
        self.menu: Sequence[Sequence[QAction]] = ()  # in groups

    def set_active(self, active: bool) -> None:
        """What belongs to another layout is not computed, shown or heard."""

    def arranged(self) -> None:
        """Called once the docks are in their places."""

    def search(self) -> None:
        """Called, once the layout is entered, for its entry in the Search menu."""
