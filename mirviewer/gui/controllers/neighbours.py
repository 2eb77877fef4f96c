"""Recordings like the one shown."""

from PySide6.QtCore import QObject

from mirviewer.gui.controllers.importer import Importer
from mirviewer.gui.controllers.transport import Transport
from mirviewer.gui.jobs import Jobs
from mirviewer.gui.preferences import Preferences
from mirviewer.gui.state import State
from mirviewer.library.library import Library


class NeighbourWork(QObject):
    def __init__(
        self,
        state: State,
        library: Library,
        importer: Importer,
        transport: Transport,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.active = self.stopped = False

    @property
    def busy(self) -> bool:
        return False

    def set_active(self, active: bool) -> None:
        self.active = active

    def stop(self) -> None:
        self.stopped = False

    def resume(self) -> None:
        self.stopped = False
