"""The accent features behind the resonators."""

from PySide6.QtCore import QPointF

from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.gui.context import AppContext
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.rhythm.resonance.accents import BANDS

HELP = (
    "Where something sets in; bright is a steep rise. The lower eight rows are the struck part of the sound, from the "
    "bass to the treble. The upper twelve are the sustained part by pitch class, from C to B. These are the accent "
    "features that drive the resonator tempogram."
)
_ROWS = [*(f"struck, band {band + 1} of {BANDS}" for band in range(BANDS)), *(f"sustained, {c}" for c in PITCH_CLASSES)]
_TICKS = [(0.5, "low"), (BANDS - 2.5, "high"), (BANDS, "C"), (BANDS + 7, "G")]


class AccentPanel(PicturePlot[Look]):
    left_title = "Band, pitch class"

    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "accents", Look())
        self.left_axis.relabel(lambda low, high, room: _TICKS if room >= 8 else _TICKS[::2])
        app.beats.changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        picture = self.app.beats.found.accents
        self.draw(picture, (-0.5, len(_ROWS) - 0.5), (0, picture.bright if picture else 255))
        self.app.beats.want_accents()

    def describe(self, point: QPointF) -> str:
        row = min(max(round(self.y_at(point.y())), 0), len(_ROWS) - 1)
        return f"{super().describe(point)}   {_ROWS[row]}"
