"""A CD image gets the tracks of its cue sheet as a layer when it is shown."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import QObject

from mirviewer.annotations.cue_sheets import LAYER_NAME, track_layer
from mirviewer.annotations.layers import Layer
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.tracks import TrackFinder
from mirviewer.gui.layers.store import DELETED_TRACKS, LayerStore
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.state import State
from mirviewer.library.recording import Recording


class TrackLayers(QObject):
    def __init__(self, state: State, store: LayerStore, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._store, self._jobs = state, store, jobs
        self._given: set[str] = set()  # fingerprints; a layer whose adding is undone does not return at once
        self._shown: Recording | None = None
        state.facts_changed.connect(self._look)

    def begin_anew(self) -> None:
        """With other layers in the store."""
        self._given, self._shown = set(), None
        self._look()

    def _look(self) -> None:
        former, recording = self._shown, self._state.recording
        self._shown = recording
        if recording and recording != former and recording.fingerprint not in self._given:
            self._jobs.start(partial(_read, recording), partial(self._take, recording), self._fail)

    def _take(self, recording: Recording, outcome: tuple[Layer | None, list[str]]) -> None:
        (layer, remarks), key = outcome, recording.fingerprint
        if key != self._store.fingerprint or key in self._given or DELETED_TRACKS in self._store.hidden.get(key, ()):
            return
        if layer or remarks:
            self._given.add(key)
        present = self._store.layers.get(key, ())
        if any(each.name == LAYER_NAME for each in present) or (layer and _has_same_borders(layer, present)):
            return
        if layer:
            place = self._store.place
            self._store.add("Add the Tracks", {key: [layer]})
            self._store.choose(place)
        if remarks:
            self._state.tell("", remarks)

    def _fail(self, error: Exception) -> None:
        self._state.tell("", [str(error)])


def _has_same_borders(layer: Layer, others: Iterable[Layer]) -> bool:
    starts = [item.start for item in layer.items]
    return any(len(each.items) == len(starts) and [item.start for item in each.items] == starts for each in others)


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
