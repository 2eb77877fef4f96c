"""The pictures that the docks hold, with what a figure says about each."""

from collections.abc import Iterable
from dataclasses import dataclass
from inspect import isfunction
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QComboBox, QWidget

from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.widgets.dock import Dock


@runtime_checkable
class Reflowing(Protocol):
    """A panel that sets its content anew for a figure's width. `type_size` is in pixels."""

    def message_in_print(self) -> str: ...

    def heading_in_print(self) -> str: ...

    def height_in_print(self, width: int, type_size: float) -> float | None:
        """None until it is set, which asking begins."""

    def print_on(self, painter: QPainter, size: QSize, type_size: float) -> None: ...


@dataclass(frozen=True)
class FigurePart:
    dock: Dock
    widget: QWidget

    @property
    def name(self) -> str:
        return self.widget.accessibleName() or self.dock.windowTitle()

    @property
    def heading(self) -> str:
        """With the choice in the title bar, which says what is shown."""
        if isinstance(self.widget, Reflowing):
            return self.widget.heading_in_print()
        name, choice = self.name, self.dock.choice
        chosen = choice.currentText() if isinstance(choice, QComboBox) and self.widget is self.dock.widget() else ""
        if name in ("Feature", "Spectrogram") or name.casefold() in chosen.casefold():
            return chosen or name
        return f"{name}: {chosen}" if chosen else name

    @property
    def axis_titles(self) -> tuple[str, str]:
        return self.widget.axis_titles() if isinstance(self.widget, Plot) else ("", "")

    @property
    def is_in_sight(self) -> bool:
        """Not behind another tab."""
        return not self.dock.visibleRegion().isEmpty()

    @property
    def lack(self) -> str:
        """What the panel says while it has nothing to show."""
        if not self.widget.isVisible():
            return "It has been closed."
        return self.widget.message_in_print() if isinstance(self.widget, Plot | Reflowing) else ""


def parts_of(docks: Iterable[Dock]) -> list[FigurePart]:
    """Of the open docks, column by column."""
    parts = [FigurePart(dock, widget) for dock in docks for widget in pictures_in(dock) if widget.isVisible()]
    return sorted(parts, key=lambda part: (not part.is_in_sight, part.dock.isFloating(), part.dock.x(), part.dock.y()))


def pictures_in(dock: Dock) -> list[QWidget]:
    panel = dock.widget()
    return [each for each in (panel, *panel.findChildren(QWidget)) if _is_picture(each)] if panel else []


def _is_picture(widget: QWidget) -> bool:
    """A plot, or a plain widget of ours that paints itself."""
    kind = type(widget)
    return isinstance(widget, Plot | Reflowing) or (
        QWidget in kind.__bases__ and isfunction(vars(kind).get("paintEvent"))
    )
