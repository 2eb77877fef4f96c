"""The worker pool. Work runs on its threads; every callback runs on the GUI thread."""

import os
import sys
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Event
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThreadPool, QTimer, Signal

from mirviewer.common.cores import core_count
from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Cancelled

Result = TypeVar("Result")

_REPORT_SECONDS, _LONGEST_HOLD_SECONDS = 0.1, 0.3
# Imports take one thread per core. With these on top, what the user is looking at never queues behind them.
_FOREGROUND_THREADS = 6
_WORKER_NICENESS = 5


class Job:
    def __init__(self, title: str, post: Callable[[Callable[[], None]], None], may_run: Event) -> None:
        self.title = title  # for the status bar; empty for work too small to mention
        self.share = 0.0
        self.cancelled = False
        self.on_progress: Callable[[float], None] | None = None
        self._post, self._may_run = post, may_run
        self._reported_at = 0.0

    def cancel(self) -> None:
        """From now on none of the job's callbacks is called."""
        self.cancelled = True

    def progress(self, share: float) -> None:
        self._may_run.wait(_LONGEST_HOLD_SECONDS)
        if self.cancelled:
            raise Cancelled
        self.share = share
        if self.on_progress and time.monotonic() - self._reported_at > _REPORT_SECONDS:
            self._reported_at = time.monotonic()
            self.deliver(self.on_progress, share)

    def deliver(self, callback: Callable[[Result], None], value: Result) -> None:
        """Hand a result, whole or in part, to the GUI thread."""
        self._post(lambda: None if self.cancelled else callback(value))


class Jobs(QObject):
    changed = Signal()
    _posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.running: list[Job] = []
        self._closed = False
        self._may_run = Event()
        self._may_run.set()
        self._pool = QThreadPool(self)
        self._pool.setMaxThreadCount(core_count() + _FOREGROUND_THREADS)
        # What starts a job mostly changes the picture too, which is painted far sooner before workers compete.
        self._waiting: deque[Callable[[], None]] = deque()
        self._start_timer = QTimer(self, interval=0)
        self._start_timer.timeout.connect(self._start_next)
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        work: Callable[[Job], Result],
        on_done: Callable[[Result], None],
        on_error: Callable[[MirviewerError], None],
        *,
        title: str = "",
        is_routine: bool = False,
    ) -> Job:
        """One that `is_routine` does not count among the `running`."""
        job = Job(title, self.post, self._may_run)
        if not self._closed:
            self.running += [] if is_routine else [job]
            self._waiting.append(partial(self._run, job, work, on_done, on_error))
            if not self._start_timer.isActive():
                self._start_timer.start()
            if not is_routine:
                self.changed.emit()
        return job

    def post(self, callback: Callable[[], object]) -> None:
        """Run `callback` on the GUI thread."""
        self._posted.emit(callback)

    def hold(self, held: bool) -> None:
        """Workers pause between blocks. Beside them, the GUI thread takes several times as long to build a layout."""
        (self._may_run.clear if held else self._may_run.set)()

    def close(self) -> None:
        self.hold(False)
        self._closed = True
        for job in self.running:
            job.cancel()
        self._pool.waitForDone()

    def _start_next(self) -> None:
        if self._waiting and not self._closed:
            self._pool.start(self._waiting.popleft())
        else:
            self._start_timer.stop()

    def _run(
        self,
        job: Job,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None],
        on_error: Callable[[MirviewerError], None],
    ) -> None:
        try:
            _yield_to_the_user()
            job.progress(0)
            job.deliver(on_done, work(job))
        except Cancelled:
            pass
        except MirviewerError as error:
            job.deliver(on_error, error.with_traceback(None))
        except Exception as error:
            self.post(partial(sys.excepthook, type(error), error, error.__traceback__))
            job.deliver(on_error, MirviewerError(f"unexpected error ({error!r})"))
        finally:
            self.post(partial(self._forget, job))

    def _forget(self, job: Job) -> None:
        if job in self.running:
            self.running.remove(job)
            self.changed.emit()

    def _call(self, callback: Callable[[], None]) -> None:
        if not self._closed:
            callback()


def _yield_to_the_user() -> None:
    """Let the GUI and sound threads have a core first. Linux ignores Qt's priorities but keeps one per thread."""
    if sys.platform == "linux":
        with suppress(OSError):  # already lower
            os.setpriority(os.PRIO_PROCESS, 0, max(_WORKER_NICENESS, os.getpriority(os.PRIO_PROCESS, 0)))
