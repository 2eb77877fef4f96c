"""The shown recording's drums and descriptors."""

from PySide6.QtCore import QObject

from mirviewer.gui.controllers.rhythm import RhythmWork
from mirviewer.gui.controllers.transport import Transport
from mirviewer.gui.controllers.viewer import Viewer
from mirviewer.gui.jobs import Jobs
from mirviewer.gui.preferences import Preferences
from mirviewer.gui.state import State


class GrooveWork(QObject):
    def __init__(
        self,
        state: State,
        viewer: Viewer,
        rhythm: RhythmWork,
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
