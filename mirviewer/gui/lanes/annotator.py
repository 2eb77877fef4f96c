"""The controllers that work on layers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal

from mirviewer.annotations.detected import beats_layer, onsets_layer, sections_layer, tempo_layer
from mirviewer.annotations.layers import Item, Layer, Shape
from mirviewer.annotations.segments import segments_between
from mirviewer.audio.clicks import Clicks
from mirviewer.common.words import counted
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.lanes.bar_sources import BarSources
from mirviewer.gui.lanes.beats import BeatAnalysis
from mirviewer.gui.lanes.detector import Detected, Detector
from mirviewer.gui.lanes.exchange.files import LayerFiles
from mirviewer.gui.lanes.exchange.importing import Request
from mirviewer.gui.lanes.exchange.transfer import AnnotationTransfer
from mirviewer.gui.lanes.marking import Marking
from mirviewer.gui.lanes.snapping import Snapping
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.gui.lanes.track_layers import TrackLayers
from mirviewer.gui.playback.transport import Transport
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Hit

# For each kind, its layer from the findings and the recording's length.
DETECTED: dict[str, Callable[[Detected, float], Layer]] = {
    "beats": lambda found, duration: beats_layer(found.rhythm),
    "onsets": lambda found, duration: onsets_layer(found.onsets),
    "sections": lambda found, duration: sections_layer(found.boundaries, duration),
}
OPTIONAL_LANES = {"beats": "Beats", "harmony": "Chords and Keys", "form": "Form"}  # bars are always shown
_LANES = "lanes/shown"


class Annotator(BackgroundWork):
    clicks_changed = Signal()
    wanted_changed = Signal()

    def __init__(
        self,
        state: State,
        editor: Editor,
        store: LayerStore,
        bars: BarSources,
        rhythm: BeatAnalysis,
        transport: Transport,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__(jobs)
        self.clicks = False
        self.store, self._bars = store, bars
        self.detector = Detector(state, rhythm, jobs)
        self.snapping = Snapping(store, bars, self.detector)
        self.marking = Marking(state, store, self.snapping, transport, preferences)
        self.files = LayerFiles(state, store, jobs, preferences)
        self._tracks = TrackLayers(state, editor, store, jobs)
        self.transfer = AnnotationTransfer(state, editor.project.library, store, jobs)
        self._state, self._rhythm, self._mixer = state, rhythm, transport.player.mixer
        self._preferences = preferences
        self.of_layout: tuple[str, ...] = ()  # the found lanes that it always has
        self._sounding: Clicks | None = None
        for signal in (store.changed, rhythm.changed):
            signal.connect(self._sound_clicks)

    @property
    def busy(self) -> bool:
        return self.snapping.busy or self.detector.busy or self.transfer.busy

    @property
    def wanted(self) -> set[str]:
        """Of `OPTIONAL_LANES`."""
        return {each for each in OPTIONAL_LANES if each in (*self.of_layout, *self._preferences.get(_LANES, []))}

    def enter_layout(self, lanes: tuple[str, ...]) -> None:
        self.of_layout = lanes
        self.wanted_changed.emit()

    def toggle_lane(self, name: str) -> None:
        """In all layouts."""
        kept = [each for each in OPTIONAL_LANES if (each in self._preferences.get(_LANES, [])) != (each == name)]
        self._preferences.set(_LANES, kept)
        self.wanted_changed.emit()

    def begin_anew(self) -> None:
        """What is under way was meant for the work that has been closed."""
        self.transfer.abandon()
        self.detector.stop()
        self.files.stop()
        self._tracks.begin_anew()

    def import_files(self, paths: Sequence[Path], offset: float = 0.0, *, always_asks: bool = False) -> None:
        """Into the shown recording, as soon as that has been read."""
        self.files.import_files(Request(paths, offset, always_asks))

    def add_empty(self, shape: Shape) -> None:
        self.store.add_here("Add a Layer", Layer(shape.title(), shape))

    def add_detected(self, kind: str) -> None:
        recording, duration = self._state.recording, self._state.duration

        def take(found: Detected) -> None:
            layer = DETECTED[kind](found, duration)
            if recording and layer.items:
                self.store.add(f"Add the Detected {layer.name}", {recording: [layer]})
            else:
                self._state.noticed.emit(f"No {kind} were found. You can tap them on the ; key while the music plays.")

        if recording:
            self.detector.ask(take)

    def add_hits(self, hits: Iterable[Hit]) -> None:
        """A layer in each recording that has some of these hits of the present search."""
        result = self._state.result
        if result is None:
            return
        items: dict[Recording, dict[float, Item]] = {}
        for hit in sorted(hits, key=lambda hit: hit.start):
            label = "Query" if hit.is_query else f"Hit {result.ranks[hit]}"
            item = Item(hit.start, hit.end, label, confidence=round(min(max(hit.strength, 0.0), 1.0), 3))
            items.setdefault(result.recording_of(hit), {}).setdefault(hit.start, item)
        layers = {key: [Layer("Hits", "regions", tuple(each.values()), "hits")] for key, each in items.items()}
        self.store.add("Add the Hits", layers)
        if not layers:
            self._state.noticed.emit("The search has no hits to make a layer of.")
        elif (ids := {each.id for each in layers}) != {self.store.recording_id}:
            here = "" if self.store.recording_id in ids else " This one has none."
            self._state.reported.emit(f"The hits are now a layer in {counted(len(ids), 'recording')}.{here}")

    def add_tempo(self) -> None:
        if self.store.current and self.store.current.has_beats:
            holds = self._bars.aligned.holds if self._bars.aligned else ()
            self.store.add_here("Add the Tempo", tempo_layer(self.store.current, holds))

    def add_segments(self) -> None:
        if (current := self.store.current) and current.layer.shape == "points":
            segments = segments_between(current.layer, self._state.duration)
            self.store.add_here("Add the Segments", replace(segments, name="Segments", role="sections"))

    def set_clicks(self, clicks: bool) -> None:
        self.clicks = clicks
        self._sound_clicks()
        self.clicks_changed.emit()

    def stop(self) -> None:
        """What was stopped is asked for anew, so there is nothing to resume."""
        for each in (self.detector, self.transfer, self.files):
            each.stop()

    def _sound_clicks(self) -> None:
        """The Rhythm layout's own clicks go first."""
        current = self.store.current
        if self.clicks and current and not self._rhythm.clicks:
            self._mixer.clicks = self._sounding = Clicks(current.starts, current.starts[current.downbeats])
        elif self._sounding and self._mixer.clicks is self._sounding:
            self._mixer.clicks = self._sounding = None
