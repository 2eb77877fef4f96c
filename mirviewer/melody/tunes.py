"""A sung line against a recording's melody: subsequence DTW in 24 keys, between which the singer may drift."""

from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.notes import hz_to_pitch
from mirviewer.melody.curve import PitchCurve
from mirviewer.melody.prominence import STEPS

NEVER = 1e3
KEYS = 24  # a quarter tone apart

_PACES = (0.75, 1.0, 1.33)  # each may stretch from half to double, at a price
_STRETCH_TOLL, _DRIFT_TOLL = 0.8, 0.05
_BREATH_WEIGHT, _SMOOTHED_FRAMES = 0.1, 5
_BLOCK = 1024


class Tune(NamedTuple):
    """At ten frames a second of the recording."""

    steps: Integers  # its pitch class, in `STEPS`
    weights: Floats  # summing to 1


class Placed(NamedTuple):
    frames: Integers  # the recording's, for each of the tune's
    classes: Doubles  # the pitch class sung there, in semitones and in the recording's key
    semitones: float  # by which the recording is higher, for the most part


def keys_for(*, transpose: bool) -> Integers:
    return np.arange(KEYS) if transpose else np.array([KEYS - 1, 0, 1])


def sung_pitches(curve: PitchCurve) -> tuple[Doubles, Doubles]:
    """From the first to the last sounding frame, held through breaths; and how much each frame counts."""
    sounding = np.flatnonzero(curve.hz)
    frames = np.arange(sounding[0], sounding[-1] + 1)
    pitches = median_filter(hz_to_pitch(curve.hz[sounding].astype(float)), _SMOOTHED_FRAMES)
    weights = _BREATH_WEIGHT + (1 - _BREATH_WEIGHT) * uniform_filter1d(1.0 * (curve.hz[frames] > 0), _SMOOTHED_FRAMES)
    return pitches[np.searchsorted(sounding, frames, "right") - 1], weights


def tunes_of(curve: PitchCurve) -> list[Tune]:
    """At several tempi. Nothing is rounded to notes."""
    pitches, weights = sung_pitches(curve)
    steps, tunes = np.rint(pitches * STEPS / 12).astype(np.int64) % STEPS, []
    for pace in _PACES:
        frames = np.arange(_SMOOTHED_FRAMES // 2, len(steps), curve.rate / FRAME_RATE / pace).astype(int)
        tunes.append(Tune(steps[frames], (weights[frames] / weights[frames].sum()).astype(np.float32)))
    return tunes


def ending_costs(tunes: list[Tune], costs: Floats, keys: Integers) -> Floats:
    """For each frame, that of the best match which ends there, in one of those `keys`."""
    best = np.full(costs.shape[1], NEVER, np.float32)
    for tune in tunes:
        _scan(costs, *tune, keys, best)
    return best


def placed(tunes: list[Tune], costs: Floats, keys: Integers) -> Placed:
    """The best match that ends with the last frame."""
    found = []
    for tune in tunes:
        rows = np.empty((len(tune.steps) + 2, KEYS, costs.shape[1] + 2), np.float32)
        _fill(costs, *tune, 0, costs.shape[1], rows)
        key = int(keys[rows[-1, keys, -1].argmin()])
        found.append((float(rows[-1, key, -1]), tune, rows, key))
    _, tune, rows, key = min(found, key=itemgetter(0))
    frames, path = _traced(costs, tune, rows, key)
    semitones = float(np.median(np.unwrap(path, period=KEYS))) * 12 / KEYS
    return Placed(frames, tune.steps * 12 / STEPS + path * 12 / KEYS, semitones)


def _traced(costs: Floats, tune: Tune, rows: Floats, key: int) -> tuple[Integers, Integers]:
    """The frame and the key of each step."""
    step, frame, toll = len(tune.steps) - 1, costs.shape[1] - 1, _STRETCH_TOLL / len(tune.steps)
    frames, keys = np.zeros((2, len(tune.steps)), np.int64)
    while step >= 0:
        frames[: step + 1], keys[: step + 1] = max(0, frame), key
        skipped = tune.weights[step - 1] * costs[(tune.steps[step - 1] + key * STEPS // KEYS) % STEPS, max(0, frame)]
        moves = [(0, 1, 1, 0.0), (0, 1, 2, toll), (0, 2, 1, toll + skipped)]
        moves += [(up, 1, 1, _DRIFT_TOLL) for up in (1, -1)]
        totals = [
            rows[step + 2 - back, (key + up) % KEYS, max(0, frame + 2 - left)] + price
            for up, back, left, price in moves
        ]
        up, back, left, _ = moves[int(np.argmin(totals))]
        key, step, frame = (key + up) % KEYS, step - back, frame - left
    return frames, keys


@njit(nogil=True, cache=True, fastmath=True)
def _fill(costs: Floats, steps: Integers, weights: Floats, first: int, count: int, rows: Floats) -> None:
    """Step i goes to row i + 2, and frame j to column j + 2. Too few rows are used in turn."""
    stretch, drift, depth = np.float32(_STRETCH_TOLL / len(steps)), np.float32(_DRIFT_TOLL), len(rows)
    rows[:2], rows[2:, :, :2] = 0, NEVER
    for step in range(len(steps)):
        former, row, last, older = (
            max(step - 1, 0),
            rows[(step + 2) % depth],
            rows[(step + 1) % depth],
            rows[step % depth],
        )
        weight, former_weight = weights[step], weights[former]
        row[:, :2] = NEVER
        for key in range(KEYS):
            here = costs[(steps[step] + key * (STEPS // KEYS)) % STEPS, first : first + count]
            skipped = costs[(steps[former] + key * (STEPS // KEYS)) % STEPS, first : first + count]
            out, even, slow, fast = row[key, 2:], last[key, 1:], last[key], older[key, 1:]
            higher, lower = last[(key + 1) % KEYS, 1:], last[(key + KEYS - 1) % KEYS, 1:]
            for frame in range(count):
                steady = min(even[frame], min(higher[frame], lower[frame]) + drift)
                stretched = min(slow[frame], fast[frame] + former_weight * skipped[frame]) + stretch
                out[frame] = weight * here[frame] + min(steady, stretched)


@njit(nogil=True, cache=True, fastmath=True)
def _scan(costs: Floats, steps: Integers, weights: Floats, keys: Integers, best: Floats) -> None:
    """In blocks that stay in the processor's cache, and overlap by the longest match."""
    reach = 2 * len(steps)
    length = max(_BLOCK, 3 * reach)
    rows = np.empty((3, KEYS, length + 2), np.float32)
    for start in range(0, costs.shape[1], length - reach):
        first, stop = max(0, start - reach), min(costs.shape[1], start + length - reach)
        _fill(costs, steps, weights, first, stop - first, rows)
        for key in keys:
            ends, own = rows[(len(steps) + 1) % 3, key, 2 + start - first :], best[start:stop]
            for frame in range(len(own)):
                own[frame] = min(own[frame], ends[frame])
