"""Which moments belong together: those that are repeated together, in any key, and sound alike.

One view is the lags at which each moment recurs (Serrà et al. 2014); the other, which bears rubato, is the local
alignments that pass through it.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from mirviewer.common.arrays import Floats
from mirviewer.common.compiler import njit
from mirviewer.common.progress import Progress
from mirviewer.form.frames import Frames, shortened

OTHER_KEY_PRICE = 0.06

_SHORT_REACH, _KEY_REACH, _LEAST_LAG = 4, 10, 7  # in frames
_NEAREST = (0.95, 0.995)  # the quantiles of its similarities between which a moment begins to recur
_BY_LAGS, _BY_ALIGNMENTS, _BY_TIMBRE = 0.65, 0.5, 0.25
_LUCK, _CEILING, _STRETCH_TOLL, _LEAST_GAIN, _MOST_ALIGNMENTS = 1.2, 3, 1.0, 12, 80  # in spreads of the similarity


def similarities(one: Floats, other: Floats, shift: int) -> Floats:
    """Of two stretches of `Frames.pitches`, the first moved up by so many semitones."""
    return np.roll(one, shift, axis=2).reshape(len(one), -1) @ other.reshape(len(other), -1).T


def togetherness(frames: Frames, progress: Progress) -> Floats:
    """(frames, frames): high within a part."""
    same_key = similarities(frames.pitches, frames.pitches, 0)
    smooth, long, raw = _along(same_key, _SHORT_REACH), _along(same_key, _KEY_REACH), same_key.copy()
    for shift in range(1, 12):
        progress(shift / 14)
        own = similarities(frames.pitches, frames.pitches, shift) - np.float32(OTHER_KEY_PRICE)
        np.maximum(smooth, _along(own, _SHORT_REACH) - OTHER_KEY_PRICE, out=smooth)
        lasting = _along(own, _KEY_REACH) - OTHER_KEY_PRICE
        np.copyto(raw, own, where=lasting > long)
        np.maximum(long, lasting, out=long)
    spreads = np.sqrt(np.square(same_key).mean(axis=1))
    spreads = np.sqrt(uniform_filter1d(spreads, 9) + 0.1 * spreads.mean() + 1e-9)
    gains = (raw / spreads / spreads[:, None]).clip(-_CEILING, _CEILING) - np.float32(_LUCK)
    views = (
        (_BY_LAGS, _lags(smooth)),
        (_BY_ALIGNMENTS, shortened(_alignments(gains) ** 2)),
        (_BY_TIMBRE, frames.timbres),
    )
    return np.asarray(sum(weight * view @ view.T for weight, view in views))


def _lags(similarity: Floats) -> Floats:
    count, (low, high) = len(similarity), np.quantile(similarity, _NEAREST, axis=1)[:, :, None]
    recurrence = ((similarity - low) / (high - low + 1e-6)).clip(0, 1)
    lags, frames = np.zeros((count, 2 * count), np.float32), np.arange(count)
    lags[frames[:, None], count + frames - frames[:, None]] = np.sqrt(recurrence * recurrence.T)
    lags[:, count - _LEAST_LAG + 1 : count + _LEAST_LAG] = 0
    return shortened(gaussian_filter1d(lags, 1, axis=1))


@njit(nogil=True, cache=True)
def _along(similarity: Floats, reach: int) -> Floats:
    """The mean along the diagonals."""
    count, means = len(similarity), np.zeros_like(similarity)
    for row in range(count):
        for step in range(max(-reach, -row), min(reach + 1, count - row)):
            own, other = means[row, max(0, -step) : count - max(0, step)], similarity[row + step, max(0, step) :]
            for column in range(len(own)):
                own[column] += other[column]
    return means / np.float32(2 * reach + 1)


@njit(nogil=True, cache=True)
def _alignments(gains: Floats) -> Floats:
    """Two columns for each repeat, with its strength wherever either of its passages lasts. It uses up `gains`."""
    count = len(gains)
    found = np.zeros((count, 2 * _MOST_ALIGNMENTS), np.float32)
    totals, moves = np.zeros((count + 2, count + 2), np.float32), np.zeros((count, count), np.int8)
    for number in range(_MOST_ALIGNMENTS):
        best, last_row, last_column = 0.0, 0, 0
        for row in range(count):
            for column in range(row + _KEY_REACH, count):
                total, move = totals[row + 1, column + 1], 1
                if totals[row, column + 1] - _STRETCH_TOLL > total:
                    total, move = totals[row, column + 1] - _STRETCH_TOLL, 2
                if totals[row + 1, column] - _STRETCH_TOLL > total:
                    total, move = totals[row + 1, column] - _STRETCH_TOLL, 3
                totals[row + 2, column + 2], moves[row, column] = max(0, total + gains[row, column]), move * (total > 0)
                if totals[row + 2, column + 2] > best:
                    best, last_row, last_column = totals[row + 2, column + 2], row, column
        if best < _LEAST_GAIN:
            break
        row, column = last_row, last_column
        while True:
            gains[row, max(0, column - 3) : column + 4] = gains[max(0, row - 3) : row + 4, column] = -5
            move = moves[row, column]
            if move == 0:
                break
            row, column = row - 1 - (move == 2), column - 1 - (move == 3)
        strength = best / (last_row - row + 1)
        found[row : last_row + 1, 2 * number] = found[column : last_column + 1, 2 * number + 1] = strength
    return found
