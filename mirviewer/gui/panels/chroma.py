"""Chroma, CENS or robust chroma."""

from PySide6.QtCore import QPointF

from mirviewer.features.catalogue import FEATURES
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.gui.plots.picture_plot import Look, PicturePlot
from mirviewer.gui.workbench import Workbench

HELP = "The twelve pitch classes, C at the bottom; bright is strong. These patterns are what a search compares.\n\n" + (
    "\n\n".join(f"{kind.title}: {kind.explanation}" for kind in FEATURES.values() if kind.is_chroma)
)
# The rows to label when all twelve do not fit: the white keys, a C major chord, C alone.
_LABELLED_ROWS = ((12, range(12)), (9, (0, 2, 4, 7, 9, 11)), (4, (0, 4, 7, 11)), (0, (0,)))
_CELL_OF_ZERO = 127.5


class ChromaPanel(PicturePlot[Look]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "chroma", Look())
        self.left_axis.relabel(_pitch_class_ticks)

    def redraw(self) -> None:
        picture = self.bench.viewer.pictures.chroma
        self.draw(picture, (-0.5, 11.5), (_CELL_OF_ZERO, picture.bright if picture else 255), 0.8)

    def describe(self, point: QPointF) -> str:
        picture, height = self.bench.viewer.pictures.chroma, self.y_at(point.y())
        cell = picture.value_at(self.x_at(point.x()), height) if picture else None
        if cell is None:
            return super().describe(point)
        return f"{super().describe(point)}   {PITCH_CLASSES[round(height)]}   {cell / _CELL_OF_ZERO - 1:.2f}"


def _pitch_class_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    rows = next(rows for needed, rows in _LABELLED_ROWS if room >= 0.9 * needed)
    return [(row, PITCH_CLASSES[row]) for row in rows]
