"""What the trained tempo bank makes of the shown recording."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import multiples
from mirviewer.gui.plots.drawing import legend_height, paint_legend, paint_line
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.recordings.likeness.descriptions import DescribedCollection
from mirviewer.similar.tempo_choice import level_strengths, levels

_TEMPI = np.arange(20.0, 261)


class PlausibilityPlot(Plot):
    bottom_title, left_title = "Tempo", "Plausibility"

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._work = app.controller(DescribedCollection)
        self.curve: Doubles = np.zeros(0)
        self._bpm: float | None = None
        self.left_axis.setWidth(8)
        self.set_margins(top=legend_height(self) / 2)
        self.setFixedHeight(7 * self.fontMetrics().height())
        self.bottom_axis.relabel(
            lambda low, high, room: [(bpm, f"{bpm:.0f} BPM") for bpm in multiples(low + 1, high, room, (20, 50, 100))]
        )
        self.set_ranges((_TEMPI[0], _TEMPI[-1]), (0, 1.05))
        for signal in (self.state.facts_changed, self._work.learner.changed):
            signal.connect(self.redraw_soon)

    def redraw(self) -> None:
        learned, recording = self._work.learner.learned, self.state.recording
        description = self._work.described.results.get(recording.id) if recording else None
        curve = learned.plausibility(description, _TEMPI) if learned and description and description.bpm else None
        self.message = "The recording shown has no steady beat." if curve is None else ""
        self.curve, self._bpm = np.zeros(0) if curve is None else curve, description.bpm if description else None

    def paint_marks(self, painter: QPainter) -> None:
        theme = self.state.theme
        for bpm, strength in zip(*levels(self._bpm or 0, level_strengths()), strict=True):
            top = self.pixel_y(strength)
            painter.fillRect(QRectF(self.pixel_x(bpm) - 1.5, top, 3, self.area.bottom() - top), QColor(theme.beat))
        paint_line(painter, self, _TEMPI, self.curve, theme.series[0])
        paint_legend(painter, self, self._legend())

    def fit_for_print(self) -> None:
        self.set_margins(top=legend_height(self, self._legend()))

    def _legend(self) -> list[tuple[str, str]]:
        theme, word = self.state.theme, self.state.wording
        return [(theme.series[0], word("Plausible by your labels")), (theme.beat, word("Pulses of the one shown"))]

    def describe(self, point: QPointF) -> str:
        bpm = self.x_at(point.x())
        return f"{bpm:.0f} BPM   plausibility {100 * np.interp(bpm, _TEMPI, self.curve):.0f} %"
