"""Describing the collection when it is asked for, and the controllers that work on the descriptions."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.gui.layouts.similar.learner import Learner
from mirviewer.gui.layouts.similar.ranking import Ranking
from mirviewer.gui.playback.transport import Transport
from mirviewer.gui.recordings.collection_results import CollectionResults
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.gui.shell.jobs import Jobs
from mirviewer.gui.shell.preferences import Preferences
from mirviewer.gui.shell.state import State
from mirviewer.library.cache.descriptions import Descriptions
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.user_data.labels import LabelStore

# Results arrive one by one and are looked at together. A look costs more in a large collection.
_LOOK_MS, _RECORDINGS_PER_MS = 250, 20


class DescribedCollection(QObject):
    progressed = Signal()  # more recordings are described or measured
    columns_changed = Signal()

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
        self.shows_columns = preferences.get("recordings/columns", False)
        self.recordings: list[Recording] = []  # the usable ones, while anything here is wanted
        self.undescribed = 0  # how many are still to come
        self._state, self._importer, self._preferences = state, importer, preferences
        stored = Descriptions(library, lambda message: jobs.post(partial(state.noticed.emit, message)))
        self.described = CollectionResults(
            jobs, "Describing the recordings", stored.stored_description, stored.description, self._look_soon
        )
        self.measured = CollectionResults(
            jobs, "Measuring tempo and groove", stored.stored_measures, stored.measures, self._look_soon
        )
        self.ranking = Ranking(state, transport, jobs, preferences)
        self.labelling = Labelling(state, LabelStore(library.database), jobs)
        self.learner = Learner(self.labelling, self.described, jobs, preferences)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._look)
        importer.entry_changed.connect(self._look_soon)
        for signal in (importer.list_changed, importer.finished, importer.came_back):
            signal.connect(self._try_failures_again)
        self.ranking.query_changed.connect(self._hurry)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def set_active(self, active: bool) -> None:
        if active != self.active:
            self.active = active
            self.ranking.set_active(active)
            self.resume()

    def set_shows_columns(self, shows: bool) -> None:
        if shows != self.shows_columns:
            self.shows_columns = shows
            self._preferences.set("recordings/columns", shows)
            self.resume()
            self.columns_changed.emit()

    def hear(self, path: Path) -> None:
        self.ranking.hear(path, self._importer.recording_at(path))

    def stop(self) -> None:
        self.stopped = self.stopped or self.described.running or self.measured.running or self.learner.running
        self.learner.stop()
        self._look()

    def resume(self) -> None:
        self.stopped = False
        self._look()
        if self.active:
            self.learner.resume()

    def _try_failures_again(self) -> None:
        """A file that could not be read may be back."""
        self.described.problems.clear()
        self.measured.problems.clear()
        self._look_soon()

    def _look_soon(self) -> None:
        if (self.active or self.shows_columns) and not self._timer.isActive():
            self._timer.start(_LOOK_MS + len(self.recordings) // _RECORDINGS_PER_MS)

    def _look(self) -> None:
        self._timer.stop()
        if self.active or self.shows_columns:
            entries = self._importer.entries.values()
            self.recordings = [entry.recording for entry in entries if entry.recording and not entry.problem]
            self.labelling.follow(self.recordings)
        by_key = {each.fingerprint: each for each in self.recordings}
        for backlog, is_wanted in ((self.described, self.active), (self.measured, self.shows_columns)):
            if is_wanted and not self.stopped:
                backlog.work_through(by_key)
            else:
                backlog.cancel()
        if self.active:
            self._hurry()
            entries, described = self._importer.entries.values(), self.described
            self.undescribed = len(by_key.keys() - described.results.keys() - described.problems.keys())
            self.undescribed += sum(not (entry.recording or entry.problem or entry.offline) for entry in entries)
            is_complete = not self.undescribed
            self.ranking.follow(self.recordings, self.described.results, is_complete)
            self.learner.follow(is_complete)
        self.progressed.emit()

    def _hurry(self) -> None:
        if self.ranking.query and (recording := self._importer.recording_at(self.ranking.query)):
            self.described.hurry(recording)
