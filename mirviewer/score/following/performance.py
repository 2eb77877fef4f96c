"""A followed score as plain values, for scripts and tables."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from mirviewer.score.bar_map import BarMap
from mirviewer.score.following.model import Following
from mirviewer.score.following.repeats import account


@dataclass(frozen=True)
class Bar:
    bar: str  # the printed number
    pass_number: int  # from 1
    time: float  # of its bar line, in seconds
    end: float
    bpm: float  # counted in `beat`
    beat: float  # in quarter notes
    is_doubtful: bool  # at either of its bar lines
    is_corrected: bool = False  # the user has set its bar line


@dataclass(frozen=True)
class Performance:
    file: Path
    shift: int  # semitones by which the recording is higher than the score, −5..6
    bars: tuple[Bar, ...]  # in the order played; none for other music
    beats: tuple[float, ...]
    account: str  # in words: which bars and repeats are played


def performance_of(file: Path, following: Following, beats: BarMap | None = None) -> Performance:
    """`beats` stand in for the following's own, where the user has set some."""
    beats, bars = beats or following.bar_map, []
    breaks = np.flatnonzero(beats.ends[:-1] < beats.times[1:] - 1e-6) + 1
    edges = np.union1d(np.flatnonzero(beats.beats == 1), [*breaks, len(beats.times)]).astype(int).tolist()
    for first, stop in pairwise(edges):
        if beats.beats[first] == 1:
            start, end, unit = float(beats.times[first]), float(beats.ends[stop - 1]), float(beats.units[first])
            bpm = 60 * float(beats.quarters[first:stop].sum()) / unit / max(end - start, 0.01)
            # Nothing is struck at the end of the music, so the last bar's length is a guess.
            is_doubtful = (
                beats.is_doubtful[first] or stop == len(beats.times) or stop in breaks or beats.is_doubtful[stop]
            )
            place = (beats.bars[first], int(beats.passes[first]))
            bars.append(Bar(*place, start, end, bpm, unit, bool(is_doubtful), start in beats.corrected))
    return Performance(file, following.shift, tuple(bars), tuple(beats.times.tolist()), account(following))
