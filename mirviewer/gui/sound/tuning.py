"""The shown recording's tuning, and setting it by hand."""

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QDoubleSpinBox, QPushButton, QToolButton

from mirviewer.common.times import format_time
from mirviewer.common.words import signed
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ, tuning_cents
from mirviewer.features.tuning import ASSUMED_HZ, describe_tuning
from mirviewer.gui.base.state import State
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import number_ticks
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.widgets.buttons import pop_up
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.library.recording import Recording

_MARGIN_HZ = 3


class TuningPlot(Plot):
    """The estimate over the whole recording."""

    def __init__(self, state: State, recording: Recording) -> None:
        super().__init__(state)
        self._times, self._hz = np.array(recording.estimated_tuning_curve).T
        self.setMinimumHeight(9 * self.fontMetrics().height())
        self.setAccessibleName("The tuning over time")
        self.left_axis.relabel(number_ticks)
        self.set_ranges((0, recording.duration), (self._hz.min() - _MARGIN_HZ, self._hz.max() + _MARGIN_HZ))

    def sizeHint(self) -> QSize:
        return QSize(0, self.minimumHeight())

    def paint_marks(self, painter: QPainter) -> None:
        paint_line(painter, self, self._times, self._hz, self.state.theme.query)

    def describe(self, point: QPointF) -> str:
        time = self.x_at(point.x())
        return f"{format_time(time)}   A = {np.interp(time, self._times, self._hz):.0f} Hz"


class TuningButton(QToolButton):
    def __init__(self, app: AppContext) -> None:
        super().__init__(autoRaise=True)
        self.setToolTip("The recording's tuning. Click to see how it moves, or to set it by hand.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._state, self._set_tuning = app.state, app.identities.set_tuning
        self.clicked.connect(self.edit)
        self._state.facts_changed.connect(self._update)
        self._update()

    def edit(self) -> None:
        if (recording := self._state.recording) is None:
            return
        self._state.history.end_gesture()  # all that is tried while this is open is one step
        estimate, curve = recording.estimated_tuning_hz, recording.estimated_tuning_curve
        explanation = plain_label(
            "The tuning moves, and the analysis follows this curve of A in Hz. Each piece is taken to start within a "
            "quarter tone of 440 Hz. A tuning that you set holds for the whole recording instead."
            if curve
            else "No pitch was clear enough to measure the tuning by."
            if estimate == ASSUMED_HZ
            else f"Estimated: A = {estimate:.1f} Hz ({signed(round(tuning_cents(estimate)))} cents). The estimate is "
            "within a quarter tone of 440 Hz, so for baroque pitch, enter 415 to get the written note names."
        )
        explanation.setFixedWidth((64 if curve else 44) * self.fontMetrics().averageCharWidth())
        box = QDoubleSpinBox(prefix="A = ", suffix=" Hz", decimals=1)
        box.setKeyboardTracking(False)
        box.setRange(LOWEST_TUNING_HZ, HIGHEST_TUNING_HZ)
        box.setValue(recording.tuning_hz)
        box.valueChanged.connect(self._set_tuning)
        automatic = QPushButton("Use the Estimate")
        automatic.clicked.connect(lambda: self._set_tuning(None))
        popup = pop_up(self, explanation, *([TuningPlot(self._state, recording)] if curve else []), box, automatic)
        automatic.clicked.connect(popup.close)
        box.returnPressed.connect(popup.close)
        box.setFocus()
        box.selectAll()

    def _update(self) -> None:
        recording = self._state.recording
        self.setEnabled(recording is not None)
        if recording:
            by_hand = bool(recording.manual_tuning_hz)
            self.setText(describe_tuning(recording.tuning_hz, recording.tuning_curve, by_hand=by_hand))
        else:
            self.setText("A = …")
