"""Tempo, groove and labels of all recordings, gathered while the table or a layout wants them."""

from functools import partial

from PySide6.QtCore import QTimer, Signal

from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.recordings.collection_results import CollectionResults
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.recordings.labelling import Labelling
from mirviewer.library.recording import Recording
from mirviewer.project.kinds import RHYTHM
from mirviewer.rhythm.methods import Corrections
from mirviewer.similar.stored import Descriptions

# Results arrive one by one and are looked at together. A look costs more in a large collection.
_LOOK_MS, _RECORDINGS_PER_MS = 250, 20


class CollectionDetails(BackgroundWork):
    table_toggled = Signal()
    retrying = Signal()  # files that could not be read may be back

    def __init__(self, state: State, editor: Editor, importer: Importer, jobs: Jobs, preferences: Preferences) -> None:
        super().__init__(jobs)
        self.shows_table = preferences.get("recordings/columns", False)
        self.recordings: list[Recording] = []  # the usable ones
        self.stored = Descriptions(
            editor.project.library, lambda message: jobs.post(partial(state.noticed.emit, message))
        )
        self.measured = CollectionResults(
            jobs,
            "Measuring tempo and groove",
            lambda each: self.stored.stored_measures(each, self._corrections_of(each)),
            lambda each, progress: self.stored.measures(each, self._corrections_of(each), progress),
            self.look_soon,
        )
        self._project, self._corrected = editor.project, dict[str, Corrections]()
        editor.watch(self._follow_corrections, RHYTHM)
        self.labelling = Labelling(state, editor, jobs, preferences)
        self.state, self._importer, self._preferences = state, importer, preferences
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._after_task)
        importer.entry_changed.connect(self.look_soon)
        for signal in (importer.list_changed, importer.finished, importer.came_back):
            signal.connect(self._retry)

    @property
    def is_wanted(self) -> bool:
        return self.active or self.shows_table

    @property
    def by_id(self) -> dict[str, Recording]:
        return {each.id: each for each in self.recordings}

    def set_shows_table(self, shows: bool) -> None:
        self.shows_table = shows
        self._preferences.set("recordings/columns", shows)
        self.resume()
        self.table_toggled.emit()

    def look_soon(self) -> None:
        if self.is_wanted and not self._timer.isActive():
            self._timer.start(_LOOK_MS + len(self.recordings) // _RECORDINGS_PER_MS)

    def stop(self) -> None:
        self.stopped = self.stopped or self.measured.running
        self._after_task()

    def _corrections_of(self, recording: Recording) -> Corrections:
        return self._project.get(RHYTHM, recording)

    def _follow_corrections(self) -> None:
        former = self._corrected
        self._corrected = {each: self._project.get(RHYTHM, each) for (each,) in self._project.subjects_of(RHYTHM)}
        for key in {each for each, _ in former.items() ^ self._corrected.items()}:
            self.measured.cancel()
            self.measured.results.pop(key, None)
            self.look_soon()

    def _retry(self) -> None:
        self.measured.problems.clear()
        self.retrying.emit()
        self.look_soon()

    def _after_task(self) -> None:
        self._timer.stop()
        if self.is_wanted:
            entries = self._importer.entries.values()
            self.recordings = [entry.recording for entry in entries if entry.recording and not entry.problem]
            self.labelling.follow(self.recordings)
        if self.shows_table and not self.stopped:
            self.measured.work_through(self.by_id)
        else:
            self.measured.cancel()
        self.changed.emit()
