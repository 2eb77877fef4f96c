"""One export under way, with its progress and a way to cancel it."""

from collections.abc import Callable, Generator
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.jobs import Job, Jobs, Result

_SHOWN_AFTER_MS = 400
_STEPS = 1000
_PAUSE_MS = 10


class ExportProgress(QProgressDialog):
    """Seen only if the work takes a while. It deletes itself when the work is done, has failed or is cancelled."""

    def __init__(self, parent: QWidget, jobs: Jobs, title: str, on_error: Callable[[MirviewerError], None]) -> None:
        super().__init__(f"{title}…", "Cancel", 0, _STEPS, parent)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAutoReset(False)
        self.setMinimumDuration(_SHOWN_AFTER_MS)
        self.setValue(0)
        self._jobs, self._on_error = jobs, on_error
        self._job: Job | None = None
        self._steps: Generator[float, None, Any] | None = None
        self._then: Callable[[Any], None] = lambda result: None
        self._timer = QTimer(self, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._step)
        self.canceled.connect(self.finish)
        self.rejected.connect(self.finish)

    def work(self, work: Callable[[Job], Result], then: Callable[[Result], None]) -> None:
        """On a worker. With it the export ends."""

        def end(callback: Callable[[Any], None], outcome: object) -> None:
            self.finish()
            callback(outcome)

        self._job = self._jobs.start(work, lambda result: end(then, result), lambda error: end(self._on_error, error))
        self._job.on_progress = self._show_share
        self.destroyed.connect(self._job.cancel)

    def step_through(self, steps: Generator[float, None, Result], then: Callable[[Result], None]) -> None:
        """For painting, which needs the GUI thread: a step in each turn of the event loop."""
        self._steps, self._then = steps, then
        self._timer.start()

    def finish(self) -> None:
        self._timer.stop()
        if self._steps:
            self._steps.close()
        if self._job:
            self._job.cancel()
        self.reset()
        self.deleteLater()

    def _show_share(self, share: float) -> None:
        self.setValue(round(_STEPS * share))

    def _step(self) -> None:
        try:
            self._show_share(next(self._steps) if self._steps else 0)
        except StopIteration as end:
            self._timer.stop()
            self._then(end.value)
        except MirviewerError as error:
            self.finish()
            self._on_error(error)
        except Exception:
            self.finish()
            raise
