"""Garbage collection on the GUI thread only: on a worker it could destroy Qt objects and crash."""

import gc

from PySide6.QtCore import QObject, QTimer

from mirviewer.gui.workbench import Workbench

_TICK_MS = 200
_TICKS_PER_FULL_COLLECTION = 150


class GarbageCollector(QObject):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._ticks = 0
        gc.disable()
        gc.freeze()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        self._ticks += 1
        # A full collection holds the interpreter for tens of milliseconds, which playback cannot spare.
        if self._ticks >= _TICKS_PER_FULL_COLLECTION and not self._bench.state.playing and not self._bench.busy:
            self._ticks = 0
            gc.collect()
        else:
            gc.collect(0)
