"""A followed score as plain values, for scripts and tables."""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from mirviewer.common.arrays import Integers
from mirviewer.score.bar_map import BarMap, Hold
from mirviewer.score.following.model import Following
from mirviewer.score.following.repeats import account
from mirviewer.score.model import SAME_PLACE


@dataclass(frozen=True)
class Bar:
    bar: str  # the printed number
    pass_number: int  # from 1
    time: float  # of its bar line, in seconds
    end: float
    bpm: float  # counted in `beat`, over the beats that are not held; NaN if all are
    beat: float  # in quarter notes
    is_doubtful: bool  # at either of its bar lines
    is_corrected: bool = False  # the user has set its bar line
    held: float = 0.0  # the seconds of the fermatas and pauses that end in it


@dataclass(frozen=True)
class PlayedMovement:
    name: str
    time: float
    end: float


@dataclass(frozen=True)
class Performance:
    file: Path
    shift: int  # semitones by which the recording is higher than the score, −5..6
    bars: tuple[Bar, ...]  # in the order played; none for other music
    beats: tuple[float, ...]
    account: str  # in words: which bars and repeats are played
    holds: tuple[Hold, ...] = ()  # the fermatas and pauses
    movements: tuple[PlayedMovement, ...] = ()  # if the score has several


def performance_of(file: Path, following: Following, beats: BarMap | None = None) -> Performance:
    """`beats` stand in for the following's own, where the user has set some."""
    beats, bars = beats or following.bar_map, []
    breaks = np.flatnonzero(beats.ends[:-1] < beats.times[1:] - 1e-6) + 1
    edges = np.union1d(np.flatnonzero(beats.beats == 1), [*breaks, len(beats.times)]).astype(int).tolist()
    # A cadenza, or a bar that hidden rests overfill, has no tempo to go by.
    longest = {e.bar: e.meter.quarters for e in following.score.measures if e.length > e.meter.quarters + SAME_PLACE}
    for first, stop in pairwise(edges):
        if beats.beats[first] == 1:
            start, end, unit = float(beats.times[first]), float(beats.ends[stop - 1]), float(beats.units[first])
            held = sum(each.seconds for each in beats.holds if each.ends_in(start, end))
            # Nothing is struck at the end of the music, so the last bar's length is a guess.
            is_doubtful = (
                beats.is_doubtful[first] or stop == len(beats.times) or stop in breaks or beats.is_doubtful[stop]
            )
            is_doubtful |= beats.beats[stop - 1] * unit > longest.get(beats.bars[first], math.inf) + SAME_PLACE
            place = (beats.bars[first], int(beats.passes[first]))
            bpm = _bpm(beats, np.arange(first, stop))
            bars.append(Bar(*place, start, end, bpm, unit, bool(is_doubtful), start in beats.corrected, held))
    movements = tuple(
        PlayedMovement(name, float((runs := list(group))[0].times[0]), float(runs[-1].times[-1]))
        for name, group in groupby(following.runs, lambda run: following.score.movement_at(run.places[0]).name)
        if name
    )
    times = tuple(beats.times.tolist())
    return Performance(file, following.shift, tuple(bars), times, account(following), beats.holds, movements)


def _bpm(beats: BarMap, rows: Integers) -> float:
    """The beat at which the music ends lasts as long as it sounds, and counts only if there is no other."""
    if not len(rows := rows[~beats.is_held[rows]]):
        return math.nan
    rows = rows[:-1] if len(rows) > 1 and beats.breaks_off[rows[-1]] else rows
    seconds = float((beats.ends[rows] - beats.times[rows]).sum())
    return 60 * float(beats.quarters[rows].sum() / beats.units[rows[0]]) / max(seconds, 0.01)
