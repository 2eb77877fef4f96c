"""When each note begins and ends: where its own partials rise and fall, near where the score expects it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.notes import pitch_to_hz
from mirviewer.score.notes.measurements import FRAME_RATE
from mirviewer.score.notes.played import PlayedNotes
from mirviewer.score.notes.separation import Separation, combs
from mirviewer.score.notes.spectra import Stretch

_REACH, _STEP_FRAMES = 25, 7
_LAGS = np.arange(-_REACH, _REACH + 1)
_FLOOR = 0.15  # of a note's strength, below which nothing counts
_FARTHEST_SHARE = 0.6  # of the way to the same key's next note
_COMPRESSION = 300
_LEAST_FALL = 0.5  # in the logarithm of the strength
_LATEST_END_SECONDS = 0.35
_SHORTEST_SECONDS, _LONG_SECONDS, _LONGEST_SECONDS, _DECAYED = 0.15, 0.3, 0.7, 0.85
_FEWEST_LONG, _LEEWAY = 5, 0.15  # for a staff to differ from the others


class _Weights(NamedTuple):
    step: float  # of the note's separated strength; the rise of its partials counts 1
    chord: float  # the rises of the notes that are written with it
    distance: float  # per second from where it is expected
    crowding: float  # per share of the way to the next chord
    lag: float  # seconds from the onset to the steepest rise


_STRUCK, _SUSTAINED = _Weights(0.15, 0.8, 12, 1.5, 0.01), _Weights(0.6, 0.1, 1, 0, 0)


class Onsets(NamedTuple):
    times: Doubles
    clarity: Doubles  # how much its own partials rise there; about 1 for the steepest rise nearby


def find_onsets(
    stretch: Stretch, notes: PlayedNotes, parts: Separation, tuning_hz: float, is_struck: NDArray[np.bool_]
) -> Onsets:
    step, chord, distance, crowding, lag = np.where(is_struck[:, None], _STRUCK, _SUSTAINED).T[:, :, None]
    rows, centres = parts.rows_of(notes.pitches), stretch.frames_of(notes.starts)
    rises = _around(_partial_rises(stretch.bands, parts.keys, tuning_hz), rows, centres, _LAGS)
    rises = rises / (rises.max(axis=1, keepdims=True) + 0.3 * np.median(rises.max(axis=1)) + 1e-9)
    chords, own = np.unique(notes.starts, return_inverse=True)
    totals = np.zeros((len(chords), len(_LAGS)))
    np.add.at(totals, own, rises)
    others = (totals[own] - rises) / (np.bincount(own)[own, None] - 1).clip(min=1)
    gains = rises + step * _steps(parts.strengths, rows, centres, _LAGS) + chord * others
    seconds = _LAGS / FRAME_RATE
    for pitch in parts.keys:
        same = np.flatnonzero(notes.pitches == pitch)
        gains[same] -= 99 * (np.abs(seconds) > _FARTHEST_SHARE * _gaps(notes.starts[same], seconds))
    # All notes may be expected a little early or late.
    seconds = seconds - np.median(seconds[(gains - 2 * np.abs(seconds)).argmax(axis=1)])
    gains -= np.abs(seconds) * (distance + crowding / _gaps(notes.starts, seconds).clip(min=0.05))
    best, every = gains.argmax(axis=1), np.arange(len(notes))
    left, middle, right = (rises[every, (best + side).clip(0, len(_LAGS) - 1)] for side in (-1, 0, 1))
    between = (0.5 * (right - left) / np.maximum(2 * middle - left - right, 1e-3)).clip(-0.5, 0.5)
    return Onsets((stretch.times_of(centres + _LAGS[best] + between) - lag[:, 0]).clip(min=0), middle)


def find_ends(stretch: Stretch, notes: PlayedNotes, parts: Separation, onsets: Doubles) -> Doubles:
    """Where the sound falls away, or the key is struck again. NaN where it rings on or dies out by itself."""
    ends, rows = np.full(len(notes), np.nan), parts.rows_of(notes.pitches)
    again = np.full(len(notes), np.inf)
    for row in range(len(parts.keys)):
        same = np.flatnonzero(rows == row)
        strokes = np.append(np.sort(onsets[same]), np.inf)
        again[same] = strokes[np.searchsorted(strokes, onsets[same] + 0.03)]
    latest = np.minimum(notes.ends + _LATEST_END_SECONDS, again)
    firsts, stops = stretch.frames_of(onsets).clip(min=0), stretch.frames_of(latest)
    for note in np.flatnonzero(stops + _STEP_FRAMES <= stretch.bands.shape[1] + (stretch.end == np.inf) * FRAME_RATE):
        own = parts.strengths[rows[note], firsts[note] : stops[note] + _STEP_FRAMES]
        if len(own) > _STEP_FRAMES + 3:
            # The last fall that it does not recover from; in a hall, that is a slope.
            alone = own[: len(own) - _STEP_FRAMES * (latest[note] == again[note])]
            lasting = np.log(np.maximum.accumulate(alone[::-1])[::-1] + _FLOOR * own.max() + 1e-12)
            falls = lasting[:-_STEP_FRAMES] - lasting[_STEP_FRAMES:]
            if falls.max(initial=0) > _LEAST_FALL:
                ends[note] = stretch.times_of(firsts[note] + falls.argmax() + _STEP_FRAMES / 2)
    return np.where(np.isnan(ends) & (latest == again), again, ends)


def are_struck(stretch: Stretch, notes: PlayedNotes, parts: Separation) -> NDArray[np.bool_]:
    """Whether its staff's tones are loudest at once and then decay, as those of a piano, a harp or a guitar."""
    lengths = (notes.ends - notes.starts).clip(_SHORTEST_SECONDS, _LONGEST_SECONDS)
    is_long = lengths >= min(_LONG_SECONDS, np.percentile(lengths, 80))
    rows, firsts, lags = parts.rows_of(notes.pitches), stretch.frames_of(notes.starts), np.arange(_STEP_FRAMES)
    attacks = _around(parts.strengths, rows, firsts, lags).max(axis=1)
    later = _around(parts.strengths, rows, firsts + (0.55 * lengths * FRAME_RATE).astype(np.int64), lags).mean(axis=1)
    rests = later / (attacks + 1e-12)
    are_most = bool(np.median(rests[is_long]) < _DECAYED)
    is_struck = np.full(len(notes), are_most)
    for staff in np.unique(notes.staves):
        if len(own := rests[is_long & (notes.staves == staff)]) >= _FEWEST_LONG:
            is_struck[notes.staves == staff] = np.median(own) < _DECAYED + (_LEEWAY if are_most else -_LEEWAY)
    return is_struck


def _around(values: Floats, rows: Integers, centres: Integers, lags: Integers) -> Floats:
    return np.asarray(values[rows[:, None], (centres[:, None] + lags).clip(0, values.shape[1] - 1)])


def _partial_rises(bands: Floats, keys: Integers, tuning_hz: float) -> Floats:
    ceiling = uniform_filter1d(maximum_filter1d(bands.max(axis=0), FRAME_RATE), FRAME_RATE) + 1e-3 * bands.max() + 1e-12
    levels = np.pad(np.log1p(bands * (_COMPRESSION / ceiling)), ((0, 0), (1, 1)), "edge")
    teeth = combs(pitch_to_hz(keys.astype(float), tuning_hz), np.arange(1, 13), -0.5)
    rises: Floats = (teeth / (teeth.sum(axis=0) + 1e-9)).T @ (levels[:, 2:] - levels[:, :-2]).clip(min=0)
    return rises


def _steps(strengths: Floats, rows: Integers, centres: Integers, lags: Integers) -> Floats:
    """The mean logarithm of the strength after each moment, less that before it."""
    wide = _around(strengths, rows, centres, np.arange(lags[0] - _STEP_FRAMES - 1, lags[-1] + _STEP_FRAMES + 1))
    sums = np.log(wide / (wide[:, _REACH:].max(axis=1, keepdims=True) + 1e-12) + _FLOOR).cumsum(axis=1)
    at = np.arange(len(lags)) + _STEP_FRAMES + 1
    steps: Floats = sums[:, at + _STEP_FRAMES] - sums[:, at] - sums[:, at - 1] + sums[:, at - 1 - _STEP_FRAMES]
    return steps / np.float32(_STEP_FRAMES)


def _gaps(starts: Doubles, seconds: Doubles) -> Doubles:
    """For each start and each of the `seconds` from it: how far the next other start is in that direction."""
    distinct, own = np.unique(starts, return_inverse=True)
    gaps = np.pad(np.diff(distinct), 1, constant_values=1)
    return np.where(seconds < 0, gaps[own, None], gaps[own + 1, None])
