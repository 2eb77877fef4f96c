"""Each recording's bars and beats, as far as the scores have been followed by now."""

from dataclasses import dataclass
from functools import cached_property

from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.layers import Layer
from mirviewer.gui.base.state import State
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.gui.recordings.follower import Follower
from mirviewer.library.recording import Recording
from mirviewer.project.answers.bars import Bars, choose_bars
from mirviewer.project.answers.beats import GivenBeats, choose_beats
from mirviewer.score.bar_map import BarMap
from mirviewer.score.following.model import Following


@dataclass(frozen=True, eq=False)
class _Answers:
    layers: tuple[Layer, ...] = ()
    followings: tuple[Following, ...] = ()

    @cached_property
    def bars(self) -> Bars:
        return choose_bars(self.layers, self.followings)

    @cached_property
    def beats(self) -> GivenBeats | None:
        return choose_beats(self.layers, self.bars)

    def is_from(self, layers: tuple[Layer, ...], followings: tuple[Following, ...]) -> bool:
        return [*map(id, (*layers, *followings))] == [*map(id, (*self.layers, *self.followings))]


class BarSources(QObject):
    """They are worked out on demand."""

    changed = Signal()  # the bars of any recording
    notes_toggled = Signal()  # over the spectrogram, in the menu or in its settings

    def __init__(self, state: State, scores: Follower, store: LayerStore) -> None:
        super().__init__()
        self._state, self._scores, self._layers = state, scores, store.layers
        self._known: dict[str, _Answers] = {}  # by the recording's id
        self._shown = _Answers()
        for signal in (store.edited, scores.aligned, state.facts_changed):
            signal.connect(self._refresh)

    @property
    def shown(self) -> BarMap | None:
        return self._shown.bars.map

    @property
    def beats(self) -> GivenBeats | None:
        return self._shown.beats

    @property
    def aligned(self) -> BarMap | None:
        """What the scores give for the shown recording, even if a layer goes first."""
        return self._shown.bars.aligned

    @property
    def is_from_score(self) -> bool:
        return self._shown.bars.source == "score"

    @property
    def origin(self) -> str:
        return self._shown.bars.origin

    def of(self, recording: Recording | None) -> BarMap | None:
        return self._answers(recording).bars.map

    def beats_without(self, layer: Layer | None) -> GivenBeats | None:
        """For that layer's own items to snap to."""
        others = tuple(each for each in self._shown.layers if each is not layer)
        return self.beats if len(others) == len(self._shown.layers) else _Answers(others, self._shown.followings).beats

    def cite(self, recording: Recording | None, start: float, end: float, *, short: bool = False) -> str:
        bars = self.of(recording)
        return bars.cite(start, end, short=short) if bars else ""

    def _answers(self, recording: Recording | None) -> _Answers:
        if recording is None:
            return _Answers()
        key, layers = recording.id, self._layers.shown(recording)
        followings = tuple(self._scores.followings_of(recording))
        if not (layers or followings):
            self._known.pop(key, None)
            return _Answers()
        if key not in self._known or not self._known[key].is_from(layers, followings):
            self._known[key] = _Answers(layers, followings)
        return self._known[key]

    def _refresh(self) -> None:
        self._shown = self._answers(self._state.recording)
        self.changed.emit()
