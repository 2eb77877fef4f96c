"""An open recording, and the running totals of all of them."""

from dataclasses import dataclass
from pathlib import Path

from mirviewer.gui.base.jobs import Job
from mirviewer.library.recording import Recording


@dataclass(eq=False, slots=True)
class ListedRecording:
    path: Path
    recording: Recording | None = None
    analysed: bool = False  # the feature that the search uses is stored
    offline: bool = False
    problem: str = ""
    job: Job | None = None


@dataclass
class Totals:
    analysed: int = 0
    seconds: float = 0.0  # of those
    offline: int = 0
    unreadable: int = 0

    def count(self, entry: ListedRecording, sign: int) -> None:
        self.analysed += sign * entry.analysed
        self.seconds += sign * entry.recording.duration if entry.analysed and entry.recording else 0
        self.offline += sign * entry.offline
        self.unreadable += sign * bool(entry.problem)
