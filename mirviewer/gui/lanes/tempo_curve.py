"""The tempo from beat to beat of the user's own beats."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.annotations.tempo_units import TempoCurve, tempo_curve
from mirviewer.common.arrays import Doubles
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import no_ticks, number_ticks
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.timeline.layer_marks import layer_colour
from mirviewer.gui.timeline.time_plot import TimePlot

HELP = (
    "The tempo from each beat to the next, in beats per minute (BPM), for every lane of beats that is shown. It "
    "follows your corrections at once. A lone dip is often a missed beat, and a lone peak one too many. The line "
    "breaks at pauses. Add a Lane ▸ Tempo of These Beats makes a layer of it, which can be exported.\n\n"
    "With one mark a bar it shows bars a minute. A linked score tells the meter, and so the note that is counted."
)
_ADVICE = "The tempo appears here once a lane holds bars or beats, tapped or found."
_LEAST_PIXELS_PER_STEP = 3


class TempoCurvePanel(TimePlot):
    line_strength = 0.45
    selection_opacity = 0.1

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._store = app.annotator.store
        self._limits: tuple[float, float] | None = None
        self._known_curves: dict[int, TempoCurve] | None = None
        for signal in (self._store.changed, app.bars.changed):
            signal.connect(self._rescale)

    def axis_titles(self) -> tuple[str, str]:
        return self.bottom_title, f"Tempo ({self._units})"

    def redraw(self) -> None:
        if self._limits is None:
            self._limits = _limits_of([each.tempi for each in self._curves.values()])
        self.message = _ADVICE if self.for_print and not self._curves else ""
        self.left_axis.relabel(number_ticks if self._curves else no_ticks)
        self.set_ranges(self.state.view, self._limits)

    def paint_marks(self, painter: QPainter) -> None:
        if not self._curves:
            self.paint_advice(painter, _ADVICE)
            return
        super().paint_marks(painter)
        for place, curve in self._curves.items():
            times, tempi = self._line_of(curve.marks, curve.tempi)
            low, high = self.y_range
            paint_line(painter, self, times, tempi.clip(low, high), layer_colour(self.state.theme, place))
        if self.for_print:  # a figure names its axes
            return
        painter.setFont(self.left_axis.style["tickFont"])
        painter.setPen(QColor(self.state.theme.dim))
        painter.drawText(self.area.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignBottom, self._units)

    def describe(self, point: QPointF) -> str:
        readings = [super().describe(point)]
        for place, curve in self._curves.items():
            beats, tempi = curve.marks, curve.tempi
            beat = int(np.searchsorted(beats, self.x_at(point.x()))) - 1
            if 0 <= beat < len(tempi) and not np.isnan(tempi[beat]):
                readings.append(f"{self._store.timelines[place].layer.name}: {curve.words(tempi[beat])}")
        return "   ".join(readings)

    @property
    def _curves(self) -> dict[int, TempoCurve]:
        if self._known_curves is None:
            curves = {place: tempo_curve(each, self.app.bars.aligned) for place, each in self._store.lanes.items()}
            self._known_curves = {place: curve for place, curve in curves.items() if curve}
        return self._known_curves

    @property
    def _units(self) -> str:
        return ", ".join(dict.fromkeys(each.title for each in self._curves.values())) or "BPM"

    def _line_of(self, beats: Doubles, tempi: Doubles) -> tuple[Doubles, Doubles]:
        """A step for each beat in view, or where those would crowd, the mean tempo of every few."""
        first, last = np.searchsorted(beats, self.x_range)
        first, last = max(0, first - 1), min(last, len(tempi))
        stride = 1 + int((last - first) * _LEAST_PIXELS_PER_STEP / self.area.width())
        if stride == 1:
            edges = beats[first : last + 1].clip(self.x_at(-10), self.x_at(self.width() + 10))
            return np.repeat(edges, 2)[1:-1], np.repeat(tempi[first:last], 2)
        rows = np.arange(first - first % stride, min(last + stride, len(beats)), stride)
        counted = np.append(0, np.cumsum(np.nan_to_num(tempi) * np.diff(beats)))[rows]
        means = np.diff(counted) / np.diff(beats[rows])
        return (beats[rows[:-1]] + beats[rows[1:]]) / 2, np.where(means > 0, means, np.nan)

    def _rescale(self) -> None:
        self._limits = self._known_curves = None
        self.redraw_soon()


def _limits_of(curves: list[Doubles]) -> tuple[float, float]:
    """A stray beat does not flatten all the rest."""
    tempi = np.concatenate([np.zeros(0), *curves])
    tempi = tempi[~np.isnan(tempi)]
    if len(tempi) == 0:
        return 60, 180
    usual_low, usual_high = np.percentile(tempi, [10, 90])
    low, high = max(tempi.min(), usual_low / 2.2), min(tempi.max(), 1.6 * usual_high)
    margin = max(0.12 * (high - low), 4)
    return max(0.0, float(low - margin)), float(high + margin)
