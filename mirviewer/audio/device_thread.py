"""The one thread that talks to the sound system. A frozen sound server holds a call for as long as it is frozen."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")


class DeviceThread:
    """A daemon: Python would wait at exit for the thread of a `ThreadPoolExecutor`."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._began_at: float | None = None
        self._thread = threading.Thread(target=self._run, name="player", daemon=True)
        self._thread.start()

    @property
    def seconds_in_call(self) -> float:
        began_at = self._began_at
        return 0.0 if began_at is None else time.monotonic() - began_at

    def submit(self, call: Callable[[], Result]) -> Future[Result]:
        self._calls.put((call, future := Future[Result]()))
        return future

    def finish(self, seconds: float) -> bool:
        """Whether all calls ended within that time."""
        self._calls.put(None)
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _run(self) -> None:
        for call, future in iter(self._calls.get, None):
            self._began_at = time.monotonic()
            try:
                future.set_result(call())
            except Exception as error:
                future.set_exception(error)
            self._began_at = None
