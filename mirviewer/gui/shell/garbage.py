"""Giving memory back."""

import ctypes
import gc
import sys
from threading import Thread
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

if TYPE_CHECKING:
    from mirviewer.gui.context import AppContext

_M_ARENA_MAX = -8
_TICK_MS = 200
# More new objects than this come from modules, the compiler or a large library. They stay, and are never visited.
_MOST_OBJECTS_VISITED = 40_000
_TICKS_PER_RETURN = 10
_TICKS_PER_FULL_COLLECTION = 150


def share_one_heap() -> None:
    """glibc gives each thread a heap of its own, whose free memory no other can use."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)


def _return_free_memory() -> None:
    """glibc keeps the memory of the largest job unless it is told to let go."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


class GarbageCollector(QObject):
    """Collects on the GUI thread only: on a worker, a collection could destroy Qt objects and crash."""

    def __init__(self, app: "AppContext") -> None:
        super().__init__()
        self._app = app
        self._ticks, self._has_worked = 0, False
        gc.disable()
        gc.freeze()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        self._ticks += 1
        self._has_worked |= self._app.busy
        if self._has_worked and self._ticks % _TICKS_PER_RETURN == 0:
            self._has_worked = False
            Thread(target=_return_free_memory).start()
        # A full collection holds the interpreter for tens of milliseconds, which playback cannot spare.
        if self._ticks >= _TICKS_PER_FULL_COLLECTION and not self._app.state.playing and not self._app.busy:
            self._ticks = 0
            (gc.collect if len(gc.get_objects()) < _MOST_OBJECTS_VISITED else gc.freeze)()
        else:
            gc.collect(0)
