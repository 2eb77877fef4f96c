"""Loading the search's kernels ahead of need."""

from PySide6.QtCore import QObject, QTimer

from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.context import AppContext

_DELAY_MS = 500


class WarmUp(QObject):
    """They take 125 MB, so they wait for a sign that a search will come: a selection, or a second recording."""

    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._app, self._has_begun = app, False
        app.state.selection_changed.connect(self._begin)
        # Not at once, as loading modules keeps the interpreter from drawing the first pictures.
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._begin)
        app.importer.list_changed.connect(self._timer.start)

    def _begin(self) -> None:
        if not self._has_begun and (self._app.state.selection or len(self._app.importer.entries) > 1):
            self._has_begun = True
            self._app.jobs.start(_load, lambda _: None, print)


def _load(job: Job) -> None:
    with import_lock:
        from mirviewer.library.search.passages import warm_up

    warm_up()
