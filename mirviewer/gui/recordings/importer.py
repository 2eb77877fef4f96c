"""The open recordings, and getting each ready for the search in the background."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.common.cores import core_count
from mirviewer.common.errors import FileError, MirviewerError, StorageError
from mirviewer.common.times import format_total
from mirviewer.features.catalogue import DEFAULT_FEATURE, FeatureChoice
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.recordings.entries import ListedRecording, Totals
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.library.catalogue import KnownFile
from mirviewer.library.importing.limits import most_seconds_searched
from mirviewer.library.importing.presence import OFFLINE, Presence, PresenceCheck, is_away
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.project.whereabouts import superseded

_DRIVE_POLL_MS = 3000
_MOST_SINGLE_UPDATES = 200


@dataclass(frozen=True)
class LookUp:
    """What the library knows of some files, and whether each is ready to be searched with `choice`."""

    choice: FeatureChoice
    known: list[tuple[KnownFile, bool]]


class Importer(QObject):
    """An entry is first looked up in the library, all at once. Only the new and the changed then get a job each."""

    list_changed = Signal()  # also when many entries have changed
    entry_changed = Signal(object)
    progressed = Signal()
    finished = Signal()
    refused = Signal(str)
    moved = Signal(object, object)  # a recording's former path and its new one
    came_back = Signal()  # a drive that was offline

    def __init__(self, library: Library, jobs: Jobs, features: FeatureChoices) -> None:
        super().__init__()
        self.entries: dict[Path, ListedRecording] = {}
        self.totals = Totals()
        self.revision = 0  # rises whenever the searchable recordings change
        self.choice = features.searched
        self.paused = False
        self._library, self._jobs, self._features = library, jobs, features
        self._unchecked: dict[Path, ListedRecording] = {}
        self._waiting: OrderedDict[Path, ListedRecording] = OrderedDict()
        self._working: set[ListedRecording] = set()
        self._look_up: Job | None = None
        self._verifying: Job | None = None
        self._drive_timer = QTimer(self, interval=_DRIVE_POLL_MS, singleShot=True)
        self._drive_timer.timeout.connect(self._look_for_drives)
        features.changed.connect(self._follow_feature)
        library.on_index_loss = partial(jobs.post, self._make_up_for_loss)

    @property
    def remaining(self) -> int:
        return len(self._unchecked) + len(self._waiting) + len(self._working)

    @property
    def busy(self) -> bool:
        return self.remaining > 0 and not self.paused

    @property
    def is_checking(self) -> bool:
        return self._look_up is not None

    @property
    def share_done(self) -> float:
        in_hand = sum(entry.job.share for entry in self._working if entry.job)
        in_hand += self._look_up.share * len(self._unchecked) if self._look_up else 0
        return (len(self.entries) - self.remaining + in_hand) / max(1, len(self.entries))

    def recording_at(self, path: Path) -> Recording | None:
        return self.entries[path].recording if path in self.entries else None

    def set_files(self, paths: Sequence[Path], looked_up: LookUp | None = None) -> None:
        """With `looked_up`, those that are ready can be searched at once."""
        looked_up = looked_up if looked_up and looked_up.choice == self.choice else None
        former, self.entries, new = self.entries, {}, {}
        for path in paths:
            if entry := former.pop(path, None):
                self.entries[path] = entry
            else:
                self.entries[path] = new[path] = ListedRecording(path)
        for entry in former.values():
            self._withdraw(entry)
            self._set(entry, None)
        for file, is_stored in looked_up.known if looked_up else ():
            if entry := new.get(file.recording.path):
                self._set(entry, file.recording, analysed=is_stored)
        if new or former:
            self.list_changed.emit()
        self._check(new, looked_up if len(new) == len(self.entries) else None)

    def look_up(self, paths: Sequence[Path], choice: FeatureChoice) -> LookUp:
        """For a worker."""
        is_stored = self._library.stored_with(choice)
        return LookUp(choice, [(each, is_stored(each.recording)) for each in self._library.catalogue.known(paths)])

    def refresh(self, paths: Iterable[Path]) -> None:
        """Look at these files again; unchanged ones are not opened."""
        entries = {entry.path: entry for entry in filter(None, map(self.entries.get, list(paths)))}
        for entry in [*self._working, *self._waiting.values()]:
            if entry.path in entries:
                self._withdraw(entry)
        self._check(entries)

    def verify_index(self) -> None:
        """Whatever turns out to be damaged is analysed again."""
        recordings, choice = [entry.recording for entry in self.entries.values() if entry.recording], self.choice
        self._stop_verifying()
        self._verifying = self._jobs.start(
            lambda job: self._library.verify(recordings, choice, job.progress),
            lambda _: None,
            lambda error: self.refused.emit(str(error)),
            title="Checking the search index",
        )

    def pause(self) -> None:
        self.paused = self.remaining > 0
        self._stop_look_up()
        self._stop_verifying()
        for entry in list(self._working):
            self._withdraw(entry)
            self._waiting[entry.path] = entry
            self.entry_changed.emit(entry)
        self.progressed.emit()

    def resume(self) -> None:
        self.paused = False
        self._advance()

    def _stop_verifying(self) -> None:
        if self._verifying:
            self._verifying.cancel()

    def _make_up_for_loss(self) -> None:
        self.revision += 1
        self._check({path: entry for path, entry in self.entries.items() if entry.analysed})

    def _follow_feature(self) -> None:
        if self._features.searched != self.choice:
            self.choice = self._features.searched
            if self._keeps_to_budget():
                for entry in self.entries.values():
                    self._set(entry, entry.recording, offline=entry.offline)
                self._announce(list(self.entries.values()))
                self.refresh(self.entries)

    def _keeps_to_budget(self) -> bool:
        """A feature too bulky for this collection gives way to the default."""
        most = most_seconds_searched(self.choice)
        if most == float("inf") or sum(e.recording.duration for e in self.entries.values() if e.recording) <= most:
            return True
        title = self.choice.kind.title
        self.refused.emit(f"{title} takes too much memory to search more than {format_total(most)} of music.")
        self._features.search_with(DEFAULT_FEATURE)
        return False

    def _set(
        self,
        entry: ListedRecording,
        recording: Recording | None,
        analysed: bool = False,
        offline: bool = False,
        problem: str = "",
    ) -> None:
        self.revision += analysed != entry.analysed or (analysed and recording != entry.recording)
        self.totals.count(entry, -1)
        entry.recording, entry.analysed, entry.offline, entry.problem = recording, analysed, offline, problem
        self.totals.count(entry, 1)

    def _announce(self, entries: Sequence[ListedRecording]) -> None:
        if len(entries) > _MOST_SINGLE_UPDATES:
            self.list_changed.emit()
        else:
            for entry in entries:
                self.entry_changed.emit(entry)

    def _withdraw(self, entry: ListedRecording) -> None:
        if entry.job:
            entry.job.cancel()
        entry.job = None
        self._working.discard(entry)
        self._waiting.pop(entry.path, None)
        self._unchecked.pop(entry.path, None)

    def _check(self, entries: dict[Path, ListedRecording], looked_up: LookUp | None = None) -> None:
        if entries:
            self._stop_look_up()
            self._unchecked.update(entries)
        self._advance(looked_up)

    def _stop_look_up(self) -> None:
        if self._look_up:
            self._look_up.cancel()
            self._look_up = None

    def _advance(self, looked_up: LookUp | None = None) -> None:
        if self._unchecked and not (self._look_up or self.paused):
            work = partial(self._compare_with_library, list(self._unchecked), self.choice, looked_up)
            self._look_up = self._jobs.start(work, self._sort_out, self._give_up)
        while self._waiting and not self.paused and len(self._working) < core_count():
            self._start(self._waiting.popitem(last=False)[1])
        self.paused = self.paused and self.remaining > 0
        if self.totals.offline and not self._drive_timer.isActive():
            self._drive_timer.start()
        self.progressed.emit()
        if not self.remaining:
            self._drop_superseded()
            self.finished.emit()

    def _compare_with_library(
        self, paths: list[Path], choice: FeatureChoice, looked_up: LookUp | None, job: Job
    ) -> dict[Path, Presence]:
        """What is stored can be searched at once, however long a slow drive takes to confirm it."""
        if looked_up is None:
            looked_up = self.look_up(paths, choice)
            job.deliver(self._take_known, looked_up)
        check, presences = PresenceCheck(), {}
        for done, (file, is_stored) in enumerate(looked_up.known):
            job.progress(done / len(looked_up.known))
            presence = check.of(file.recording.path, file.stamp)
            presences[file.recording.path] = presence if presence != "unchanged" or is_stored else "changed"
        return presences

    def _take_known(self, looked_up: LookUp) -> None:
        changed = []
        for file, is_stored in looked_up.known:
            recording, entry = file.recording, self._unchecked.get(file.recording.path)
            if entry and not entry.problem and (entry.analysed != is_stored or entry.recording != recording):
                self._set(entry, recording, is_stored, entry.offline)
                changed.append(entry)
        self._announce(changed)
        self.progressed.emit()

    def _sort_out(self, presences: dict[Path, Presence]) -> None:
        entries, self._unchecked, self._look_up, changed = self._unchecked, {}, None, []
        for path, entry in entries.items():
            presence = presences.get(path)
            is_offline = presence == "offline"
            is_done = is_offline or (presence == "unchanged" and not entry.problem)
            if not is_done:
                self._waiting[path] = entry
            if entry.offline != is_offline or entry.problem or (entry.analysed and not is_done):
                self._set(entry, entry.recording, entry.analysed and is_done, is_offline)
                changed.append(entry)
        self._announce(changed)
        if len(entries) < len(self.entries) and any(entry.offline for entry in changed):  # its drive holds more
            self._unchecked = {path: entry for path, entry in self.entries.items() if entry.analysed}
        if self._keeps_to_budget():
            self._advance()

    def _give_up(self, error: MirviewerError) -> None:
        self._look_up = None
        self.refused.emit(str(error))
        self.pause()

    def _look_for_drives(self) -> None:
        paths = [path for path, entry in self.entries.items() if entry.offline]

        def work(job: Job) -> list[Path]:
            back = {folder for folder in {path.parent for path in paths} if not is_away(folder)}
            return [path for path in paths if path.parent in back] if back else []

        def take(returned: list[Path]) -> None:
            if returned:
                self.refresh(returned)
                self.came_back.emit()
            elif self.totals.offline:
                self._drive_timer.start()

        self._jobs.start(work, take, lambda _: None)

    def _start(self, entry: ListedRecording) -> None:
        self._working.add(entry)
        work = partial(self._prepare, entry.path, self.choice)
        entry.job = self._jobs.start(work, partial(self._end, entry), partial(self._end, entry))
        entry.job.on_progress = lambda share: self.entry_changed.emit(entry)

    def _prepare(self, path: Path, choice: FeatureChoice, job: Job) -> tuple[Recording, list[Path]]:
        recording = self._library.prepare(path, choice, job.progress)
        return recording, self._library.collection.forget_former_places(recording)

    def _end(self, entry: ListedRecording, outcome: tuple[Recording, list[Path]] | MirviewerError) -> None:
        if isinstance(outcome, StorageError):  # the other files would fare no better
            self.pause()
            self.refused.emit(
                f"{outcome}. The import has stopped, and searches leave out the rest until you resume it."
            )
            return
        self._withdraw(entry)
        former_places: list[Path] = []
        if isinstance(outcome, MirviewerError):
            is_about_this_file = isinstance(outcome, FileError) and outcome.path == entry.path
            cause = outcome.cause if isinstance(outcome, FileError) and is_about_this_file else str(outcome)
            self._set(entry, entry.recording, offline=cause == OFFLINE, problem="" if cause == OFFLINE else cause)
        else:
            recording, former_places = outcome
            self._set(entry, recording, analysed=True)
        self.entry_changed.emit(entry)
        self._keeps_to_budget()
        for former in former_places:
            self.moved.emit(former, entry.path)
        if former_places:
            self._drop(former_places)
        self._advance()

    def _drop_superseded(self) -> None:
        """A renamed folder looks like an unplugged drive. The collection keeps both, but lists the one at hand."""
        if self.totals.offline or self.totals.unreadable:
            known = [(entry.recording, entry.offline or bool(entry.problem)) for entry in self.entries.values()]
            present, missing = ([each for each, is_gone in known if each and is_gone == side] for side in (False, True))
            if moves := superseded(present, missing):
                for former, path in moves.items():
                    self.moved.emit(former, path)
                self._drop(list(moves))

    def _drop(self, paths: Sequence[Path]) -> None:
        for entry in filter(None, (self.entries.pop(path, None) for path in paths)):
            self._withdraw(entry)
            self._set(entry, None)
        self.list_changed.emit()
