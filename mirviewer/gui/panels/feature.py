"""Any feature of the catalogue."""

import math

from PySide6.QtCore import QPointF

from mirviewer.gui.controllers.survey import FeaturePicture
from mirviewer.gui.plots.picture_plot import Look, PicturePlot
from mirviewer.gui.workbench import Workbench

HELP = "A feature is what a search compares in place of the sound. Time runs to the right, and bright is strong."
# The pitch classes to label when all twelve do not fit.
_LABELLED_CLASSES = ((12, range(12)), (9, (0, 2, 4, 7, 9, 11)), (4, (0, 4, 7, 11)), (0, (0,)))
_SHOWN_DB = 50


class FeaturePanel(PicturePlot[Look]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "chroma", Look())
        self._labelled: FeaturePicture | None = None

    def waiting_message(self) -> str:
        return self.bench.viewer.pictures.feature_problem or super().waiting_message()

    def redraw(self) -> None:
        shown = self.bench.viewer.pictures.feature
        if shown is not self._labelled:
            self._labelled = shown
            self.left_axis.relabel(self._ticks)
        if shown is None:
            self.draw(None, (0, 1), (0, 255))
            return
        (low, high), picture = shown.limits, shown.picture
        if shown.unit:
            self.draw(
                picture, picture.extent, (max(1, picture.bright - 255 * _SHOWN_DB / (high - low)), picture.bright), 1.5
            )
        elif shown.kind.is_chroma:  # what lies below zero only says "not this note"
            self.draw(picture, picture.extent, (-255 * low / (high - low), picture.bright), 0.8)
        else:
            self.draw(picture, picture.extent, (255 - picture.bright if low else 0, picture.bright))

    def describe(self, point: QPointF) -> str:
        shown, height = self._labelled, self.y_at(point.y())
        cell = shown.picture.value_at(self.x_at(point.x()), height) if shown else None
        if shown is None or cell is None:
            return super().describe(point)
        value = shown.limits[0] + cell / 255 * (shown.limits[1] - shown.limits[0])
        figure = f"{value:.0f} {shown.unit}" if shown.unit else f"{value:.2f}"
        return f"{super().describe(point)}   {shown.labels[math.floor(height + 0.5)]}   {figure.replace('-', '−')}"

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        if self._labelled is None:
            return []
        labels = self._labelled.labels
        if self._labelled.kind.is_chroma:
            return [
                (row, labels[row]) for row in next(rows for needed, rows in _LABELLED_CLASSES if room >= 0.9 * needed)
            ]
        octaves = [row for row, label in enumerate(labels) if label[0] == "C" and label[1:].isdigit()]
        rows = octaves if len(octaves) > 3 else list(range(len(labels)))
        step = math.ceil(1.2 * len(rows) / max(room, 1))
        return [(row, labels[row]) for row in rows[step // 2 :: step]]
