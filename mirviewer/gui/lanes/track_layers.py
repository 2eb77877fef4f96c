"""A CD image gets the tracks of its cue sheet as a layer when it is shown."""

from functools import partial

from PySide6.QtCore import QObject

from mirviewer.annotations.cue_sheets import track_layer
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.tracks import TrackFinder
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.library.recording import Recording


class TrackLayers(QObject):
    def __init__(self, state: State, editor: Editor, store: LayerStore, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._editor, self._store, self._jobs = state, editor, store, jobs
        self._given: set[str] = set()  # the recordings' ids; a layer whose adding is undone does not return at once
        self._shown: Recording | None = None
        state.facts_changed.connect(self._look)

    def begin_anew(self) -> None:
        """With other layers in the store."""
        self._given, self._shown = set(), None
        self._look()

    def _look(self) -> None:
        former, recording = self._shown, self._state.recording
        self._shown = recording
        if recording and recording != former and recording.id not in self._given:
            self._jobs.start(partial(_read, recording), partial(self._take, recording), self._fail)

    def _take(self, recording: Recording, outcome: tuple[Layer | None, list[str]]) -> None:
        (layer, remarks), key = outcome, recording.id
        if key != self._store.recording_id or key in self._given:
            return
        if layer or remarks:
            self._given.add(key)
        if not self._store.layers.lacks_tracks(recording, layer):
            return
        if layer:
            place = self._store.place
            self._editor.do("Add the Tracks", self._store.layers.adding(recording, [layer], key="tracks"))
            self._store.choose(place)
        if remarks:
            self._state.tell("", remarks)

    def _fail(self, error: Exception) -> None:
        self._state.tell("", [str(error)])


def _read(recording: Recording, job: Job) -> tuple[Layer | None, list[str]]:
    remarks: list[str] = []
    tracks = TrackFinder(remarks.append).tracks_of(recording.path)
    if not tracks:
        return None, remarks
    reading = Reading(recording.path, duration=recording.duration)
    layer = track_layer(reading, tracks, recording.duration)
    if tracks[-1].start >= recording.duration:
        remarks.append("The cue sheet lists tracks after the recording's end; is it meant for another?")
    return layer, remarks
