"""The rhythmic intensity over time."""

import numpy as np
from PySide6.QtCore import QPointF

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.gui.plots.axes import multiples
from mirviewer.gui.timeline.time_plot import TimePlot

HELP = (
    "How far sharp and regular attacks dominate the sound, averaged over the 10 seconds around each moment. It does "
    "not depend on loudness. Noise, held chords and free playing lie near 0, and drums alone around 1."
)
_TICK_STEPS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5)
_LEAST_TOP = 0.25  # so that next to nothing does not look like much


class IntensityPanel(TimePlot):
    left_title = "Intensity"

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._work = app.controller(GrooveAnalysis)
        self.left_axis.relabel(
            lambda low, high, room: [(v, f"{v:g}") for v in multiples(low, high, room / 1.5, _TICK_STEPS) if v > 0]
        )
        self._work.changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        found = self._work.whole.intensities if self._work.whole else None
        self.message = "" if found else self._work.status
        self.fill_curve(None)
        self.set_ranges(self.state.view, (0, max(1.2 * found.curve.max(initial=0), _LEAST_TOP) if found else 1))
        if found and len(found.curve):
            times = np.linspace(*self.state.view, self.device_size[0])
            self.fill_curve(np.interp(times, found.times, found.curve).astype(np.float32), opacity=0.5)

    def describe(self, point: QPointF) -> str:
        found = self._work.whole.intensities if self._work.whole else None
        if found is None or not len(found.curve):
            return super().describe(point)
        return f"{super().describe(point)}   intensity {np.interp(self.x_at(point.x()), found.times, found.curve):.2f}"
