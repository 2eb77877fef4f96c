"""Single beats that the listener has moved or confirmed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.results import Rhythm


def with_placed(rhythm: Rhythm, placed: Sequence[tuple[float, float]]) -> Rhythm:
    """One that would pass a neighbour, as it may at another tempo, takes the beat nearest to where it is wanted."""
    beats = rhythm.beats
    if not (placed and len(beats.times)):
        return rhythm
    times = beats.times.copy()
    for former, time in placed:
        row = int(np.abs(beats.times - former).argmin())
        bounds = np.concatenate([[-np.inf], times, [np.inf]])
        times[row if bounds[row] < time < bounds[row + 2] else np.abs(times - time).argmin()] = time
    downbeats = times[np.isin(beats.times, beats.downbeats)]
    confidences = beats.downbeat_confidences
    if len(confidences) != len(downbeats):
        confidences = np.full(len(downbeats), rhythm.meter.confidence)
    confidences = np.where(np.isin(downbeats, [time for _, time in placed]), 1.0, confidences)
    return replace(rhythm, beats=beat_grid(times, downbeats, rhythm.meter.subdivision, confidences))
