"""The shown recording's tuning, and setting it by hand."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QPushButton, QToolButton

from mirviewer.common.words import signed
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ, tuning_cents
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import pop_up
from mirviewer.gui.widgets.labels import plain_label


class TuningButton(QToolButton):
    def __init__(self, app: AppContext) -> None:
        super().__init__(autoRaise=True)
        self.setToolTip("The recording's tuning. Click to set it by hand.")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._state, self._viewer = app.state, app.viewer
        self.clicked.connect(self.edit)
        self._state.facts_changed.connect(self._update)
        self._update()

    def edit(self) -> None:
        if (recording := self._state.recording) is None:
            return
        estimate = recording.estimated_tuning_hz
        explanation = plain_label(
            f"Estimated: A = {estimate:.1f} Hz ({signed(round(tuning_cents(estimate)))} cents). The estimate is always "
            "within a quarter tone of 440 Hz, so for baroque pitch, enter 415 to get the written note names."
        )
        explanation.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        box = QDoubleSpinBox(prefix="A = ", suffix=" Hz", decimals=1)
        box.setKeyboardTracking(False)
        box.setRange(LOWEST_TUNING_HZ, HIGHEST_TUNING_HZ)
        box.setValue(recording.tuning_hz)
        box.valueChanged.connect(self._viewer.set_tuning)
        automatic = QPushButton("Use the Estimate")
        automatic.clicked.connect(lambda: self._viewer.set_tuning(None))
        popup = pop_up(self, explanation, box, automatic)
        automatic.clicked.connect(popup.close)
        box.returnPressed.connect(popup.close)
        box.setFocus()
        box.selectAll()

    def _update(self) -> None:
        recording = self._state.recording
        self.setEnabled(recording is not None)
        by_hand = " (set by hand)" if recording and recording.manual_tuning_hz else ""
        self.setText(f"A = {recording.tuning_hz:.1f} Hz{by_hand}" if recording else "A = …")
