"""The open recordings, and getting each ready for the search in the background."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.cores import core_count
from mirviewer.errors import FileError, MirviewerError
from mirviewer.features.catalogue import DEFAULT_FEATURE, FeatureChoice
from mirviewer.gui.controllers.features import FeatureChoices
from mirviewer.gui.jobs import Job, Jobs
from mirviewer.library.library import COLLECTION_BUDGET_BYTES, Library
from mirviewer.library.recording import Analysed, Recording
from mirviewer.times import format_total


@dataclass(eq=False)
class Entry:
    path: Path
    recording: Recording | None = None
    analysed: Analysed | None = None  # with the feature that the search uses
    problem: str = ""
    job: Job | None = None


class Importer(QObject):
    list_changed = Signal()
    entry_changed = Signal(object)
    progressed = Signal()
    finished = Signal()
    refused = Signal(str)
    moved = Signal(object, object)  # a recording's former path and its new one

    def __init__(self, library: Library, jobs: Jobs, features: FeatureChoices) -> None:
        super().__init__()
        self.entries: dict[Path, Entry] = {}
        self.choice = features.searched
        self.paused = False
        self._library, self._jobs, self._features = library, jobs, features
        self._waiting: dict[Path, Entry] = {}
        self._working: set[Entry] = set()
        features.changed.connect(self._follow_feature)

    @property
    def remaining(self) -> int:
        return len(self._waiting) + len(self._working)

    @property
    def busy(self) -> bool:
        return self.remaining > 0 and not self.paused

    @property
    def share_done(self) -> float:
        in_hand = sum(entry.job.share for entry in self._working if entry.job)
        return (len(self.entries) - self.remaining + in_hand) / max(1, len(self.entries))

    def recording_at(self, path: Path) -> Recording | None:
        return self.entries[path].recording if path in self.entries else None

    def set_files(self, paths: Sequence[Path]) -> None:
        former, self.entries = self.entries, {}
        for path in paths:
            if entry := former.pop(path, None):
                self.entries[path] = entry
            else:
                self.entries[path] = self._waiting[path] = Entry(path)
        for entry in former.values():
            self._withdraw(entry)
        self.list_changed.emit()
        self._advance()

    def refresh(self, paths: Iterable[Path]) -> None:
        """Look at these files again; unchanged ones come from the cache."""
        for entry in filter(None, map(self.entries.get, list(paths))):
            self._withdraw(entry)
            entry.analysed, entry.problem = None, ""
            self._waiting[entry.path] = entry
        self._advance()

    def pause(self) -> None:
        self.paused = self.remaining > 0
        for entry in list(self._working):
            self._withdraw(entry)
            self._waiting[entry.path] = entry
            self.entry_changed.emit(entry)
        self.progressed.emit()

    def resume(self) -> None:
        self.paused = False
        self._advance()

    def _follow_feature(self) -> None:
        if self._features.searched != self.choice:
            self.choice = self._features.searched
            if self._keeps_to_budget():
                self.refresh(self.entries)

    def _keeps_to_budget(self) -> bool:
        """A feature too bulky for this collection gives way to the default."""
        if self.choice.name == DEFAULT_FEATURE:
            return True
        seconds = sum(entry.recording.duration for entry in self.entries.values() if entry.recording)
        if seconds * self.choice.bytes_per_second <= COLLECTION_BUDGET_BYTES:
            return True
        most = format_total(COLLECTION_BUDGET_BYTES / self.choice.bytes_per_second)
        self.refused.emit(f"{self.choice.kind.title} takes too much memory to search more than {most} of music.")
        self._features.search_with(DEFAULT_FEATURE)
        return False

    def _withdraw(self, entry: Entry) -> None:
        if entry.job:
            entry.job.cancel()
        entry.job = None
        self._working.discard(entry)
        self._waiting.pop(entry.path, None)

    def _advance(self) -> None:
        while self._waiting and not self.paused and len(self._working) < core_count():
            self._start(self._waiting.pop(next(iter(self._waiting))))
        self.paused = self.paused and self.remaining > 0
        self.progressed.emit()
        if not self.remaining:
            self.finished.emit()

    def _start(self, entry: Entry) -> None:
        self._working.add(entry)
        work = partial(self._analyse, entry.path, self.choice)
        entry.job = self._jobs.start(work, partial(self._end, entry), partial(self._end, entry))
        entry.job.on_progress = lambda share: self.entry_changed.emit(entry)

    def _analyse(self, path: Path, choice: FeatureChoice, job: Job) -> tuple[Analysed, list[Path]]:
        analysed = self._library.analyse(path, choice, job.progress)
        return analysed, self._library.collection.forget_former_places(analysed.recording)

    def _end(self, entry: Entry, outcome: tuple[Analysed, list[Path]] | MirviewerError) -> None:
        self._withdraw(entry)
        former_places: list[Path] = []
        if isinstance(outcome, MirviewerError):
            is_about_this_file = isinstance(outcome, FileError) and outcome.path == entry.path
            entry.problem = outcome.cause if isinstance(outcome, FileError) and is_about_this_file else str(outcome)
        else:
            entry.analysed, former_places = outcome
            entry.recording = entry.analysed.recording
        self.entry_changed.emit(entry)
        self._keeps_to_budget()
        for former in former_places:
            self.moved.emit(former, entry.path)
        if former_places:
            self.set_files([path for path in self.entries if path not in former_places])
        else:
            self._advance()
