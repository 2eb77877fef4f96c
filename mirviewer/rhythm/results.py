"""What the rhythm methods return, so that any of them can stand in for another. Times are seconds."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mirviewer.common.arrays import Doubles, Floats

# Of a tempo that the user asks for.
SLOWEST_BPM, FASTEST_BPM = 20, 400


@dataclass(frozen=True, eq=False)
class OnsetCurve:
    """Value k belongs to the time `start` + k / `rate`. `pick` gives the onset times for a threshold on the values."""

    values: Floats
    rate: float
    start: float
    threshold: float  # the method's own choice
    pick: Callable[[float], Doubles]


@dataclass(frozen=True)
class Tempo:
    bpm: float | None
    alternatives: tuple[float, ...] = ()  # most likely first
    confidence: float = 0.0  # 0..1
    is_free: bool = False  # a passage too irregular to have a beat of its own; `bpm` is the count carried through it


@dataclass(frozen=True)
class Meter:
    beats_per_bar: int | None
    subdivision: int | None  # tatums per beat
    tatum: float | None
    alternatives: tuple[int, ...] = ()  # of beats per bar, most likely first
    confidence: float = 0.0  # 0..1


@dataclass(frozen=True, eq=False)
class Beats:
    times: Doubles
    downbeats: Doubles  # some of `times`; empty if the method finds no bars
    tatums: Doubles  # empty if the method has no finer grid
    curve_times: Doubles
    curve_bpm: Doubles  # the local tempo at `curve_times`
    # For each downbeat, the chance that a bar begins there; empty if the method cannot tell.
    downbeat_confidences: Doubles = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True, eq=False)
class Rhythm:
    tempo: Tempo
    meter: Meter
    beats: Beats
