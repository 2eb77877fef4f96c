"""What the user can ask for about the beats."""

import time
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.rhythm.scope import without
from mirviewer.rhythm.tapping import TAPS_NEEDED, Tapping

_ADVICE_MS = 3000


class BeatActions(QObject):
    tapped = Signal()

    def __init__(self, parent: QObject, app: AppContext) -> None:
        super().__init__(parent)
        self._work = work = app.beats
        self._tapping = Tapping()
        self.tap_advice = ""
        make = partial(make_action, self)
        self.clicks = make("&Clicks", lambda: work.set_clicks("" if work.clicks else "beats"), "C", checked=False)
        self.halve = make("&Halve the Tempo", partial(work.scale_tempo, False), "H")
        self.double = make("&Double the Tempo", partial(work.scale_tempo, True), "D")
        self.tap = make("&Tap the Tempo", self._tap, "T")
        self.tap.setAutoRepeat(False)
        self.reset = make("&Reset Tempo and Meter", lambda: work.correct(without(work.corrections, work.scope)))
        self.downbeat = make("This Beat Is &One", work.set_downbeat, "Shift+D")
        self.fit = make("&Fit the Onsets to Mine", work.fit_to_marks)
        self.clear_onsets = make("Clear &My Onsets", work.clear_onsets)
        self.corrections = [self.halve, self.double, self.tap, self.downbeat, self.reset]
        self._advice_timer = QTimer(self, interval=_ADVICE_MS, singleShot=True)
        self._advice_timer.timeout.connect(partial(self._advise, ""))
        for signal in (work.changed, app.state.selection_changed):
            signal.connect(self._update)
        self._update()

    def _tap(self) -> None:
        if bpm := self._tapping.tap(time.monotonic()):
            self._work.set_tapped_tempo(bpm)
        self._advise(f"Tapped: {bpm:.0f} BPM" if bpm else f"Keep tapping: {len(self._tapping.taps)} of {TAPS_NEEDED}")
        self._advice_timer.start()

    def _advise(self, text: str) -> None:
        self.tap_advice = text
        self.tapped.emit()

    def _update(self) -> None:
        work = self._work
        self.clicks.setChecked(bool(work.clicks))
        self.clicks.setEnabled(work.active)
        self.fit.setEnabled(work.active)
        self.tap.setEnabled(work.found.rhythm is not None and not work.given)
        self.reset.setEnabled(
            work.active and not work.given and work.corrections != without(work.corrections, work.scope)
        )
        self.downbeat.setEnabled(self.tap.isEnabled())
        self.halve.setEnabled(work.scaled_tempo(faster=False) is not None)
        self.double.setEnabled(work.scaled_tempo(faster=True) is not None)
        self.clear_onsets.setEnabled(bool(work.marks))
