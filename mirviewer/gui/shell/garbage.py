"""Giving memory back."""

import ctypes
import gc
import sys

from PySide6.QtCore import QObject, QTimer

from mirviewer.gui.context import AppContext
from mirviewer.gui.shell.jobs import Job

_TICK_MS = 200
_TICKS_OF_LARGE_WORK = 10
_TICKS_PER_FULL_COLLECTION = 150


def _return_free_memory(job: Job) -> None:
    """glibc keeps for each thread the memory of its largest job unless it is told to let go."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class GarbageCollector(QObject):
    """Collects on the GUI thread only: on a worker, a collection could destroy Qt objects and crash."""

    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._app = app
        self._ticks = self._busy_ticks = 0
        gc.disable()
        gc.freeze()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        self._ticks += 1
        if self._app.busy:
            self._busy_ticks += 1
        elif self._busy_ticks >= _TICKS_OF_LARGE_WORK:
            self._busy_ticks = 0
            self._app.jobs.start(_return_free_memory, lambda _: None, print)
        # A full collection holds the interpreter for tens of milliseconds, which playback cannot spare.
        if self._ticks >= _TICKS_PER_FULL_COLLECTION and not self._app.state.playing and not self._app.busy:
            self._ticks = 0
            gc.collect()
        else:
            gc.collect(0)
