"""What an open window owes the user's files: a recent backup of the library, and no hold on the recordings."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from mirviewer.gui.context import AppContext

_BACKUP_MS = 5 * 60_000


class Safekeeping(QObject):
    def __init__(self, app: AppContext, application: QGuiApplication) -> None:
        super().__init__(application)
        self._app = app
        self.timer = QTimer(self, interval=_BACKUP_MS)
        self.timer.timeout.connect(self._back_up)
        self.timer.start()
        application.applicationStateChanged.connect(self._follow_focus)

    def _back_up(self) -> None:
        database, state = self._app.library.database, self._app.state
        self._app.jobs.start(
            lambda job: database.back_up(), lambda _: None, lambda error: state.noticed.emit(str(error))
        )

    def _follow_focus(self, state: Qt.ApplicationState) -> None:
        self._app.transport.player.readers.set_in_front(state == Qt.ApplicationState.ApplicationActive)
