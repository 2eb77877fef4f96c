"""The instruments, and what a drum detector returns. Light to import."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mirviewer.common.arrays import Doubles, Floats


@dataclass(frozen=True)
class Instrument:
    title: str
    midi_note: int  # in General MIDI's percussion
    family: str  # "skin" for membranophones, "solid" for idiophones, "hands"


# From the top row of a step grid to the bottom.
INSTRUMENTS = {
    "cymbal": Instrument("Cymbal", 51, "solid"),
    "hihat": Instrument("Hi-hat", 42, "solid"),
    "shaker": Instrument("Shaker", 70, "solid"),
    "claves": Instrument("Claves", 75, "solid"),
    "claps": Instrument("Claps", 39, "hands"),
    "bongo": Instrument("Bongo", 60, "skin"),
    "conga": Instrument("Conga", 63, "skin"),
    "snare": Instrument("Snare", 38, "skin"),
    "tom": Instrument("Tom", 45, "skin"),
    "kick": Instrument("Kick", 36, "skin"),
}
NOT_A_DRUM = "none"
LABELS = {**{name: each.title for name, each in INSTRUMENTS.items()}, NOT_A_DRUM: "Ignored"}
DRUM_METHODS = {"network": "Neural network", "components": "Independent components (Uhle)"}
DEFAULT_DRUM_METHOD = "network"
NO_DRUMS = "no drums found"

_SAME_HIT_SECONDS = 0.03


@dataclass(frozen=True, eq=False)
class DrumSound:
    """One sound that the detector has told apart from the others."""

    name: str  # unique in its recording, and kept when it is relabelled
    instrument: str  # a key of `LABELS`
    times: Doubles  # sorted
    strengths: Floats  # of the hits, 0..1
    hz: Doubles
    spectrum: Floats  # what a typical hit adds at `hz`, with a peak of 1


@dataclass(frozen=True, eq=False)
class Drums:
    sources: tuple[DrumSound, ...] = ()

    @property
    def instruments(self) -> tuple[str, ...]:
        """Those that play, in the order of `INSTRUMENTS`."""
        playing = {source.instrument for source in self.sources if len(source.times)}
        return tuple(name for name in INSTRUMENTS if name in playing)

    def hits_of(self, instrument: str) -> tuple[Doubles, Floats]:
        """Times and strengths. Where two sources with this label strike together, that is one hit."""
        own = [source for source in self.sources if source.instrument == instrument]
        times = np.concatenate([np.zeros(0), *(source.times for source in own)])
        strengths = np.concatenate([np.zeros(0, np.float32), *(source.strengths for source in own)])
        order = np.argsort(times)
        kept = order[np.diff(times[order], prepend=-np.inf) >= _SAME_HIT_SECONDS]
        return times[kept], strengths[kept]

    def hits(self) -> list[tuple[float, str, float]]:
        """(time, instrument, strength), by time."""
        return sorted(
            (float(time), instrument, float(strength))
            for instrument in self.instruments
            for time, strength in zip(*self.hits_of(instrument), strict=True)
        )

    def between(self, start: float, end: float) -> "Drums":
        parts = ((source, slice(*np.searchsorted(source.times, (start, end)))) for source in self.sources)
        return Drums(tuple(replace(s, times=s.times[part], strengths=s.strengths[part]) for s, part in parts))

    def relabelled(self, labels: Mapping[str, str]) -> "Drums":
        """`labels` gives instruments by the names of sources."""
        return Drums(tuple(replace(each, instrument=labels.get(each.name, each.instrument)) for each in self.sources))
