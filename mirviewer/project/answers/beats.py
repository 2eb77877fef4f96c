"""Where are the beats, and where do notes begin?"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode
from typing import Literal

import numpy as np

from mirviewer.annotations.layers import Layer
from mirviewer.annotations.timeline import timeline_of
from mirviewer.common.arrays import Doubles
from mirviewer.project.answers.bars import Bars
from mirviewer.rhythm.grids import beat_grid, typical_bpm
from mirviewer.rhythm.results import Beats, Meter, Rhythm, Tempo
from mirviewer.score.bar_map import BarMap


@dataclass(frozen=True, eq=False)
class GivenBeats:
    """They stand in for those that are found in the sound."""

    rhythm: Rhythm
    source: Literal["layer", "score"]
    name: str  # of the layer or the score
    doubtful: Doubles  # some of the beats' times
    bars: BarMap | None = None  # if they are numbered


def choose_beats(layers: Sequence[Layer], bars: Bars) -> GivenBeats | None:
    """Those of the bars, else the latest layer of beats. None leaves them to the sound, with the user's tempo."""
    if bars.map and (bars.map.has_beats or bars.source == "score"):
        beats, source = _beats_of(bars.map), bars.map.source
        rhythm = _rhythm(beats, bars.map.tempo_in(0, bars.map.ends[-1]), _subdivision(bars.map))
        doubtful = bars.map.times[bars.map.is_doubtful]
        return GivenBeats(rhythm, "score" if bars.source == "score" else "layer", source, doubtful, bars.map)
    for layer in reversed(layers):
        if layer.role == "beats" and len((timeline := timeline_of(layer)).tempo[0]) > 1:
            times, downbeats = timeline.tempo[0], timeline.starts[timeline.downbeats]
            if len(downbeats) < len(times):  # else they are bar lines
                beats = beat_grid(times, np.intersect1d(downbeats, times), 2)
                return GivenBeats(_rhythm(beats, None, 2), "layer", layer.name, timeline.starts[timeline.is_doubtful])
    return None


def choose_onsets(layers: Sequence[Layer]) -> Doubles | None:
    """Those of the latest layer of onsets. None leaves them to the sound, with the user's threshold."""
    layer = next((each for each in reversed(layers) if each.role == "onsets" and each.items), None)
    return timeline_of(layer).starts if layer else None


def _beats_of(bars: BarMap) -> Beats:
    """Dotted beats are divided in three and others in two. A doubtful or held beat has no tempo."""
    is_kept = np.diff(bars.times, prepend=-1) > 0
    beats = beat_grid(bars.times[is_kept], np.unique(bars.times[bars.downbeats]), None)
    is_unknown = (bars.is_doubtful | bars.is_held | bars.breaks_off)[is_kept][:-1]
    shares = np.where(_is_dotted(bars)[:, None], [0, 1 / 3, 2 / 3], [0, 0, 1 / 2])
    tatums = np.unique(bars.times[:, None] + (bars.ends - bars.times)[:, None] * shares)
    return replace(beats, tatums=tatums, curve_bpm=np.where(is_unknown, np.nan, beats.curve_bpm))


def _is_dotted(bars: BarMap) -> np.typing.NDArray[np.bool_]:
    return np.asarray(np.nan_to_num(bars.units, nan=1) % 0.375 == 0)


def _subdivision(bars: BarMap) -> int:
    return 3 if _is_dotted(bars).mean() > 0.5 else 2


def _rhythm(beats: Beats, counted: tuple[float, float] | None, subdivision: int) -> Rhythm:
    """The confidences are the shares of the beats that have a tempo, and of the bars that have the meter."""
    bpm = counted[0] if counted else typical_bpm(beats.times)
    lengths = np.diff(np.searchsorted(beats.times, beats.downbeats)).tolist()
    count = mode(lengths) if lengths else None
    tempo = Tempo(bpm, (), float(np.isfinite(beats.curve_bpm).mean()) if bpm and len(beats.curve_bpm) else 0.0)
    agreement = lengths.count(count) / len(lengths) if lengths else 0.0
    return Rhythm(tempo, Meter(count, subdivision, 60 / bpm / subdivision if bpm else None, (), agreement), beats)
