"""The layers of every recording, and the changes to them."""

from collections.abc import Mapping

from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.layers import Layer
from mirviewer.gui.controllers.importer import Importer
from mirviewer.gui.controllers.rhythm import RhythmWork
from mirviewer.gui.controllers.transport import Transport
from mirviewer.gui.jobs import Jobs
from mirviewer.gui.preferences import Preferences
from mirviewer.gui.state import State
from mirviewer.library.library import Library


class Annotator(QObject):
    edited = Signal()  # `layers` has changed

    def __init__(
        self,
        state: State,
        library: Library,
        importer: Importer,
        rhythm: RhythmWork,
        transport: Transport,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.layers: dict[str, tuple[Layer, ...]] = {}  # by the recording's fingerprint
        self.active = self.stopped = False

    @property
    def busy(self) -> bool:
        return False

    def load(self, layers: Mapping[str, tuple[Layer, ...]]) -> None:
        """In place of all present ones, as when a workspace is opened."""
        self.layers = dict(layers)
        self.edited.emit()

    def set_active(self, active: bool) -> None:
        self.active = active

    def stop(self) -> None:
        self.stopped = False

    def resume(self) -> None:
        self.stopped = False
