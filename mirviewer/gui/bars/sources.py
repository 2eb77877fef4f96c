"""Which score or layer gives each recording its bars."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.layers import Layer
from mirviewer.annotations.numbered_layers import bar_map_of, has_only_beat_numbers, is_detected
from mirviewer.gui.layers.store import LayerStore
from mirviewer.gui.scores.follower import Follower
from mirviewer.gui.shell.state import State
from mirviewer.library.recording import Recording
from mirviewer.score.bar_map import BarMap, joined
from mirviewer.score.following import Following


@dataclass(frozen=True, eq=False)
class _Choice:
    layers: tuple[Layer, ...] = ()
    followings: tuple[Following, ...] = ()
    bars: BarMap | None = None
    aligned: BarMap | None = None
    origin: str = ""

    def is_from(self, layers: tuple[Layer, ...], followings: tuple[Following, ...]) -> bool:
        return [*map(id, (*layers, *followings))] == [*map(id, (*self.layers, *self.followings))]


class BarSources(QObject):
    """The user's own bar numbers go before a score's, unless their layer is hidden. Bars are worked out on demand."""

    changed = Signal()  # the bars of any recording
    dragged = Signal()
    notes_toggled = Signal()  # over the spectrogram, in the menu or in its settings

    def __init__(self, state: State, scores: Follower, store: LayerStore) -> None:
        super().__init__()
        self._state, self._scores, self._store = state, scores, store
        self._layers, self._hidden = store.layers, store.hidden
        self._choices: dict[str, _Choice] = {}  # by fingerprint
        self._shown = _Choice()
        self.ghost: float | None = None  # where a bar line that is being dragged would lie
        store.edited.connect(self._follow_layers)
        for signal in (scores.aligned, state.facts_changed):
            signal.connect(self._refresh)

    @property
    def shown(self) -> BarMap | None:
        return self._shown.bars

    @property
    def aligned(self) -> BarMap | None:
        """What the scores give for the shown recording, even if a layer goes first."""
        return self._shown.aligned

    @property
    def is_from_score(self) -> bool:
        return self.shown is not None and self.shown is self.aligned

    @property
    def origin(self) -> str:
        """Of the shown bars, such as "from the score “Träumerei”"."""
        return self._shown.origin

    def of(self, recording: Recording | None) -> BarMap | None:
        return self._choice(recording).bars

    def cite(self, recording: Recording | None, start: float, end: float, *, short: bool = False) -> str:
        bars = self.of(recording)
        return bars.cite(start, end, short=short) if bars else ""

    def show_ghost(self, time: float | None) -> None:
        self.ghost = time
        self.dragged.emit()

    def _choice(self, recording: Recording | None) -> _Choice:
        if recording is None:
            return _Choice()
        key = recording.fingerprint
        layers = tuple(each for each in self._layers.get(key, ()) if each.name not in self._hidden.get(key, ()))
        followings = tuple(self._scores.followings_of(recording))
        if not (layers or followings):
            self._choices.pop(key, None)
            return _Choice()
        if key not in self._choices or not self._choices[key].is_from(layers, followings):
            self._choices[key] = _choose(layers, followings)
        return self._choices[key]

    def _follow_layers(self) -> None:
        self._layers, self._hidden = self._store.layers, self._store.hidden
        self._refresh()

    def _refresh(self) -> None:
        self._shown = self._choice(self._state.recording)
        self.changed.emit()


def _choose(layers: tuple[Layer, ...], followings: tuple[Following, ...]) -> _Choice:
    maps = [each.bar_map for each in followings if len(each.bar_map.times)]
    aligned = joined(maps) if maps else None
    counted = None
    for layer in reversed(layers):
        if not is_detected(layer) and (bars := bar_map_of(layer)):
            if not has_only_beat_numbers(layer):
                return _Choice(layers, followings, bars, aligned, f"from the layer “{layer.name}”")
            counted = counted or bars
    if aligned:
        return _Choice(layers, followings, aligned, aligned, f"from the score “{aligned.source}”")
    origin = f"counted from the start of the layer “{counted.source}”" if counted else ""
    return _Choice(layers, followings, counted, None, origin)
