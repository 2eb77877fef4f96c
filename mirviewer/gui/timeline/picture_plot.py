"""A time plot that shows a `Picture`."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles
from mirviewer.common.times import Span
from mirviewer.features.settings import Settings, setting
from mirviewer.gui.base.theme import DARK, LIGHT, Theme
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.drawing import colour_map
from mirviewer.gui.plots.images import PlacedImage, enlarged
from mirviewer.gui.plots.paper import ColourKey
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.timeline.time_plot import TimePlot


@dataclass(frozen=True)
class Look(Settings):
    colours: str = setting(
        "magma",
        "Colours",
        "In each map, equal steps in value look equally large",
        choices={"magma": "Magma", "viridis": "Viridis", "cividis": "Cividis", "ink": "Black on white"},
    )


LookType = TypeVar("LookType", bound=Look)


class PicturePlot(TimePlot, Generic[LookType]):
    selection_opacity = 0.07  # more would falsify the colours, which are the data

    def __init__(self, app: AppContext, name: str, default_look: LookType) -> None:
        super().__init__(app)
        self._preference = f"{name}/look"
        self.look = app.preferences.get_settings(self._preference, default_look)
        self._levels: Span = (0, 255)
        self._gamma = 1.0
        app.preferences.replaced.connect(self._load_look)

    @property
    def mark_theme(self) -> Theme:
        return self.state.theme if self.is_grey else LIGHT if self.look.colours == "ink" else DARK

    def colour_key(self) -> ColourKey:
        return ColourKey(self._colours(np.linspace(0, 1, 256)), *self.name_levels(*self._levels))

    def name_levels(self, low: float, high: float) -> tuple[str, str]:
        """What the cell values of the first and the last colour mean."""
        return "weak", "strong"

    def set_look(self, look: LookType) -> None:
        self.look = look
        self.app.preferences.set_settings(self._preference, look)
        self.redraw_soon()

    def draw(self, picture: Picture | None, heights: Span, levels: Span, gamma: float = 1.0) -> None:
        """`levels` are the cell values of the first and the last colour."""
        self.message = "" if picture else self.waiting_message()
        self._levels, self._gamma = levels, gamma
        self.set_ranges(self.state.view, heights)
        width, height = self.device_size
        # A tile may have half as many columns as it is allowed, and print should get all that it asked for.
        tile = picture.tile(self.state.view, heights, width * (1 + self.for_print), height) if picture else None
        self.image = None
        if tile:
            table = self._colours((np.arange(256) - levels[0]) / max(levels[1] - levels[0], 1))
            pixels = enlarged(tile.pixels, width, height) if self.for_print else tile.pixels
            self.image = PlacedImage(pixels, table, tile.times, tile.extent)

    def _load_look(self) -> None:
        self.set_look(self.app.preferences.get_settings(self._preference, type(self.look)()))

    def _colours(self, shares: Doubles) -> Bytes:
        steps = (255 * shares.clip(0, 1) ** self._gamma).astype(int)
        colours: Bytes = colour_map("ink" if self.is_grey else self.look.colours)[steps]
        return colours
