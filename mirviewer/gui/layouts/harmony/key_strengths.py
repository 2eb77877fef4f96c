"""How strong each of the 24 keys is over time."""

import numpy as np
from PySide6.QtCore import QPointF

from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.harmony.chords import KEYS, Key
from mirviewer.harmony.keys import key_strengths
from mirviewer.harmony.spelling import key_name, short_key_name

HELP = (
    "How well each key fits the chords and notes around each moment, against the other keys. Bright is strong. The "
    "keys stand in the circle of fifths, with the main key in the middle, sharps upwards, and each minor key (in lower "
    "case) under its relative major. A short time scale follows single chords, and a long one shows the modulations."
)


def circle_around(home: Key) -> list[Key]:
    """Each key shares two notes of its triad with the next."""
    major = home.tonic + 3 * home.is_minor
    tonics = [major + 7 * fifths for fifths in range(-5, 7)]
    return [key for tonic in tonics for key in (Key((tonic - 3) % 12, True), Key(tonic % 12))]


class KeyStrengthPanel(PicturePlot[Look]):
    left_title = "Key"
    line_strength = 0.3

    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "chroma", Look())
        self._work = app.controller(HarmonyAnalysis)
        self._home = Key(0)
        self._rows = circle_around(self._home)
        self._work.changed.connect(self.redraw_soon)

    def waiting_message(self) -> str:
        return "No key was heard." if self._work.found else self._work.status

    def redraw(self) -> None:
        harmony, picture, extent = self._work.found and self._work.found.harmony, None, (-0.5, len(KEYS) - 0.5)
        if harmony and harmony.key:
            self._home, self._rows = harmony.key, circle_around(harmony.key)
            self.left_axis.relabel(self._ticks)
            (start, end), columns = self.state.view, self.device_size[0]
            times = start + (np.arange(columns) + 0.5) * (end - start) / columns
            strengths = key_strengths(harmony.key_fits, times, self._work.time_scale)
            cells = (255 * strengths[[KEYS.index(key) for key in self._rows]]).astype(np.uint8)
            picture = Picture(cells, start, columns / (end - start), extent)
        self.draw(picture, extent, (0, 220), 0.8)

    def describe(self, point: QPointF) -> str:
        return f"{super().describe(point)}   {key_name(self._rows[round(self.y_at(point.y())) % len(KEYS)])}"

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        """Always with the main key."""
        step = next((step for step in (1, 2, 4, 6) if room >= 0.9 * len(KEYS) / step), 12)
        first = self._rows.index(self._home) % step
        return [(row, short_key_name(self._rows[row])) for row in range(first, len(KEYS), step)]
