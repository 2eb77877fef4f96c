"""A controller's jobs by name, so that a new one replaces the one it makes obsolete."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Job, Jobs, Result


class Tasks:
    def __init__(self, jobs: Jobs, after_each: Callable[[], None], on_error: Callable[[MirviewerError], None]) -> None:
        self._jobs, self._after_each, self._on_error = jobs, after_each, on_error
        self.running: dict[str, Job] = {}

    def start(self, name: str, work: Callable[[Job], Result], take: Callable[[Result], None], title: str = "") -> None:
        def finish(result: Result) -> None:
            del self.running[name]
            take(result)
            self._after_each()

        self.cancel(name)
        self.running[name] = self._jobs.start(work, finish, self._fail, title=title)

    def cancel(self, *names: str) -> None:
        for name in names:
            if job := self.running.pop(name, None):
                job.cancel()

    def cancel_all(self) -> None:
        self.cancel(*self.running)

    def _fail(self, error: MirviewerError) -> None:
        self.cancel_all()
        self._on_error(error)


class BackgroundWork(QObject):
    """A controller whose work the status bar's Cancel stops and its Resume takes up again."""

    changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self.active = self.stopped = False
        self.problem = ""
        self._tasks = Tasks(jobs, self._after_task, self._fail)

    @property
    def busy(self) -> bool:
        """Also while a timer holds work back."""
        return bool(self._tasks.running) or any(timer.isActive() for timer in self.findChildren(QTimer))

    def set_active(self, active: bool) -> None:
        """For work that only some layouts need."""
        if active != self.active:
            self.active = active
            self.resume()

    def stop(self) -> None:
        self.stopped = self.stopped or bool(self._tasks.running)
        self._tasks.cancel_all()
        self.changed.emit()

    def resume(self) -> None:
        self.stopped = False
        self._after_task()

    def close(self) -> None:
        """When the program ends, after its jobs."""

    def _after_task(self) -> None:
        self.changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self.problem = str(error)
        self.changed.emit()
