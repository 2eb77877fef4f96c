"""What the listener's corrections do to beats and bar lines, whichever method found them."""

from dataclasses import replace

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.results import Beats, Meter

_FASTEST_CROTCHETS = 150


def compound_bpm(bpm: float | None, found: Meter, beats_per_bar: int | None, subdivision: int | None) -> float | None:
    """The tempo of the dotted beats, if those are asked for where plain ones in three were `found`."""
    if not bpm or subdivision != 3 or beats_per_bar == 3 or found.beats_per_bar != 3 or found.subdivision == 3:
        return None
    return bpm / 3 if found.subdivision == 1 or bpm > _FASTEST_CROTCHETS else bpm * 2 / 3


def _with_beat_at(beats: Beats, time: float, subdivision: int | None) -> Beats:
    """Half a beat later, if `time` is an offbeat."""
    times, numbers = beats.times, np.arange(len(beats.times))
    if len(times) < 3 or abs(np.interp(time, times, numbers) % 1 - 0.5) > 0.15:
        return beats
    lengths = np.diff(times)
    later = times[:-1] + np.minimum(lengths, 1.5 * np.roll(lengths, 1)) / 2  # not into the midst of a pause
    return beat_grid(later, later[np.isin(times[:-1], beats.downbeats)], subdivision)


def with_downbeat_at(beats: Beats, time: float | None, meter: Meter) -> Beats:
    """All bar lines move alike, so a count that was wrong throughout is mended at once and irregular bars stay."""
    if time is None or not len(beats.times):
        return beats
    beats = _with_beat_at(beats, time, meter.subdivision)
    count, length = len(beats.times), meter.beats_per_bar or 4
    wanted, found = int(np.abs(beats.times - time).argmin()), np.searchsorted(beats.times, beats.downbeats)
    found = found if len(found) else np.array([wanted])
    lines = np.concatenate(
        [np.arange(found[0] - length, -2 * length, -length)[::-1], found, np.arange(found[-1] + length, count, length)]
    )
    own = np.searchsorted(lines, wanted, "right") - 1
    moved = lines + wanted - lines[own]
    # The listener vouches for the bars that are counted evenly from there.
    runs = np.cumsum(np.diff(lines, prepend=lines[0] - length) != length)
    before = np.interp(lines, found, beats.downbeat_confidences) if len(beats.downbeat_confidences) else 0.5
    confidences, exists = np.where(runs == runs[own], 1.0, before), (moved >= 0) & (moved < count)
    return replace(beats, downbeats=beats.times[moved[exists]], downbeat_confidences=confidences[exists])


def spliced(whole: Beats, part: Beats, start: float, end: float) -> Beats:
    """`part` takes the place of the span. A beat outside that would crowd its first or last gives way."""
    if len(part.times) > 1:
        start = min(start, part.times[0] - 0.3 * (part.times[1] - part.times[0]))
        end = max(end, part.times[-1] + 0.3 * (part.times[-1] - part.times[-2]))

    def joined(times: Doubles, outer: Doubles, inner: Doubles) -> Doubles:
        return np.concatenate([outer[times < start], inner, outer[times > end]])

    has_confidences = all(len(each.downbeats) == len(each.downbeat_confidences) for each in (whole, part))
    return Beats(
        joined(whole.times, whole.times, part.times),
        joined(whole.downbeats, whole.downbeats, part.downbeats),
        joined(whole.tatums, whole.tatums, part.tatums),
        joined(whole.curve_times, whole.curve_times, part.curve_times),
        joined(whole.curve_times, whole.curve_bpm, part.curve_bpm),
        joined(whole.downbeats, whole.downbeat_confidences, part.downbeat_confidences)
        if has_confidences
        else np.zeros(0),
    )
