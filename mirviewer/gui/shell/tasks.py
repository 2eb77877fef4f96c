"""A controller's jobs by name, so that a new one replaces the one it makes obsolete."""

from collections.abc import Callable

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.shell.jobs import Job, Jobs, Result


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
