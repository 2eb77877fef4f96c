"""What is different when a plot is drawn for print."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from mirviewer.common.arrays import Bytes
from mirviewer.gui.base.theme import LIGHT, Theme
from mirviewer.gui.plots.images import rgb_image

COLOUR_PRINT = replace(LIGHT, line="#aab0ba", text="#000000", dim="#3c434d")
GREY_PRINT = Theme(
    "#f0f0f0", "#ffffff", "#f8f8f8", "#b0b0b0", "#000000", "#606060",
    "#e4e4e4", "#000000", "#202020", "#959595", "#303030", "#f0f0f0", "#505050", "#404040",
    ("#101010", "#585858", "#282828", "#787878", "#383838", "#8c8c8c", "#484848"),
)  # fmt: skip


@dataclass(frozen=True)
class Paper:
    ratio: float  # pixels of a picture for each of the plot's
    is_grey: bool


@dataclass(frozen=True, eq=False)
class ColourKey:
    colours: Bytes  # (steps, 3), from low to high
    low: str
    high: str

    def image(self) -> QImage:
        return rgb_image(self.colours[None])


@contextmanager
def resized(widget: QWidget, size: QSize) -> Iterator[None]:
    """For less than a turn of the event loop, so that neither the layout nor the screen follows."""
    former, least, most = widget.size(), widget.minimumSize(), widget.maximumSize()
    widget.setFixedSize(size)
    try:
        yield
    finally:
        widget.setMinimumSize(least)
        widget.setMaximumSize(most)
        widget.resize(former)
