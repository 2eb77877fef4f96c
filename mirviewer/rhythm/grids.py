"""What follows from the times of the beats alone."""

from dataclasses import replace

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.results import Beats, Meter

_FEWEST_BEATS = 4
_LEVEL_TOLERANCE = 0.06
# An interval this many times as long as those around it is a pause, not a beat.
_PAUSE_RATIO = 2.2


def typical_bpm(beats: Doubles) -> float | None:
    """The median, made finer than the frame rate by averaging the intervals near it."""
    if len(beats) < _FEWEST_BEATS:
        return None
    intervals = np.diff(beats)
    median = np.quantile(intervals, 0.5, method="nearest")
    return float(60 / intervals[np.abs(intervals / median - 1) < 0.08].mean())


def other_levels(bpm: float, meter: Meter) -> tuple[float, ...]:
    """The tempi above and below, as far as a metronome goes."""
    slower, faster = bpm / (3 if meter.beats_per_bar == 3 else 2), bpm * (3 if meter.subdivision == 3 else 2)
    return tuple(sorted((each for each in (slower, faster) if 35 <= each <= 220), key=lambda x: abs(np.log(x / 105))))


def at_level(meter: Meter, bpm: float | None, other_bpm: float | None) -> Meter | None:
    """The same bar and tatum, counted in the beats of another tempo. None if those do not fit into the bar."""
    if not (bpm and other_bpm and meter.beats_per_bar and meter.subdivision):
        return None
    count = meter.beats_per_bar * other_bpm / bpm
    if abs(count / max(round(count), 1) - 1) > _LEVEL_TOLERANCE:
        return None
    if round(count) == meter.beats_per_bar:
        return replace(meter, tatum=60 / other_bpm / meter.subdivision)
    subdivision = max(1, round(meter.subdivision * bpm / other_bpm))
    return Meter(round(count), subdivision, 60 / other_bpm / subdivision, (), meter.confidence)


def beat_grid(beats: Doubles, downbeats: Doubles, subdivision: int | None, confidences: Doubles | None = None) -> Beats:
    """With the tatums between the beats, and the local tempo, lightly smoothed. It is NaN in pauses."""
    confidences = np.zeros(0) if confidences is None else confidences
    if len(beats) < 2:
        return Beats(beats, downbeats, beats, np.zeros(0), np.zeros(0), confidences)
    intervals = np.diff(beats)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(intervals, 2, "reflect"), 5)
    usual = np.median(around, axis=1)
    is_pause = intervals > _PAUSE_RATIO * usual
    steps = np.arange(subdivision or 1) / (subdivision or 1)
    between = beats[:-1, None] + intervals[:, None] * steps
    tatums = np.union1d(between[~is_pause], beats)
    smooth = np.convolve(np.pad(np.where(is_pause, usual, intervals), 1, "edge"), [0.25, 0.5, 0.25], "valid")
    return Beats(
        beats, downbeats, tatums, beats[:-1] + intervals / 2, np.where(is_pause, np.nan, 60 / smooth), confidences
    )
