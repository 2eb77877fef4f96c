"""When each chord of a score is struck, given roughly when: a hidden semi-Markov model with a state for each.

A chord gains from the rise of its notes at its start and from their sound until the next, and pays for lasting
otherwise than expected.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers, SignedBytes
from mirviewer.common.compiler import njit
from mirviewer.score.following.evidence import SCALE, NoteEvidence

_RISE_WEIGHT, _SOUND_WEIGHT = 4.0, 35  # for a chord, and for a second
_SLACK = 2.0  # frames added to both durations, as short ones are not measured to a ratio
_STIFFNESS, _BEND = 6.0, 0.5
USUAL_CAP = 1.2  # log of the lengthening beyond which more costs no more
_ATTACK_WEIGHT = 4.0


def best_onsets(
    evidence: NoteEvidence,
    struck: Floats,
    held: Floats,
    lengths: Doubles,
    lows: Integers,
    highs: Integers,
    *,
    is_excerpt: bool = False,
    caps: Doubles | None = None,
    entries: NDArray[np.bool_] | None = None,
    emphasis: Doubles | None = None,
) -> Integers:
    """A frame from `lows` up to `highs` for each chord. Neither may fall; `lengths` are the expected frames.

    In an excerpt, held notes may sound before the first chord, which must then not gain by starting early.
    `caps` stand in for `USUAL_CAP`. The chords that are `entries` follow a silence, and gain from a rise in level too.
    `emphasis` multiplies what each chord gains from its start.
    """
    emphasis = np.ones(len(lows)) if emphasis is None else emphasis
    struck = struck * emphasis[:, None].astype(np.float32)
    weighted = (np.float32(_RISE_WEIGHT / SCALE) * struck, np.float32(_SOUND_WEIGHT / evidence.rate / SCALE) * held)
    logs = np.log(np.arange((highs[1:] - lows[:-1]).max(initial=0) + 1) + _SLACK)
    attacks = np.zeros(len(evidence.rises), np.float32) if evidence.attacks is None else evidence.attacks
    rules = (
        np.full(len(lengths), USUAL_CAP) if caps is None else caps,
        np.zeros(len(lows)) if entries is None else _ATTACK_WEIGHT * entries * emphasis,
    )
    frames: Integers = _decode(
        evidence.rises,
        evidence.sounds,
        attacks,
        *weighted,
        np.log(lengths + _SLACK),
        *rules,
        logs,
        lows,
        highs,
        is_excerpt,
    )
    return frames


def smooth_pace(places: Doubles, times: Doubles, chords: float) -> Doubles:
    """Time per unit of `places`, from each chord to the next."""
    seconds, quarters = (gaussian_filter1d(np.diff(each), chords) for each in (times, places))
    pace: Doubles = seconds / quarters
    return pace


def unevenness(frames: Integers, lengths: Doubles) -> Doubles:
    """For each chord, about by which share it lasts otherwise than expected."""
    return np.append(np.abs(np.log((np.diff(frames) + _SLACK) / (lengths + _SLACK))), 0)


@njit(nogil=True, cache=True, fastmath={"reassoc", "contract"})
def _decode(
    rises: SignedBytes,
    sounds: SignedBytes,
    attacks: Floats,
    struck: Floats,
    held: Floats,
    log_lengths: Doubles,
    caps: Doubles,
    attack_weights: Doubles,
    logs: Doubles,
    lows: Integers,
    highs: Integers,
    is_excerpt: bool,
) -> Integers:
    width = 0
    for chord in range(len(lows)):
        width = max(width, highs[chord] - lows[chord])
    origins = np.zeros((len(lows), width), np.int16)
    gains, before = np.zeros(width), np.zeros(width)
    heard, prices = np.zeros(len(logs) + 1), np.zeros(len(logs))
    for chord in range(len(lows)):
        low, count = lows[chord], highs[chord] - lows[chord]
        if chord:
            earlier, earlier_count = lows[chord - 1], highs[chord - 1] - lows[chord - 1]
            for frame in range(highs[chord] - earlier):
                heard[frame + 1] = heard[frame] + _product(held[chord - 1], sounds[earlier + frame])
                error = min(logs[frame] - log_lengths[chord - 1], caps[chord - 1])
                prices[frame] = _STIFFNESS * (np.sqrt(error**2 + _BEND**2) - _BEND)  # linear for large errors
            for place in range(count):
                best, end = -np.inf, low + place - earlier
                for origin in range(min(earlier_count, end + 1)):
                    gain = before[origin] - heard[origin] - prices[end - origin]
                    if gain > best:
                        best, origins[chord, place] = gain, origin
                gains[place] = best + heard[end]
        elif is_excerpt:
            for place in range(1, count):
                gains[place] = gains[place - 1] + _product(held[0], sounds[low + place - 1])
        for place in range(count):
            gains[place] += _product(struck[chord], rises[low + place]) + attack_weights[chord] * attacks[low + place]
        before, gains = gains, before
    frames, place = np.empty(len(lows), np.int64), 0
    lasting = 0.0
    for other in range(highs[-1] - lows[-1] - 1, -1, -1):
        lasting += _product(held[-1], sounds[lows[-1] + other])
        before[other] += lasting
    for other in range(highs[-1] - lows[-1]):
        if before[other] > before[place]:
            place = other
    for chord in range(len(lows) - 1, -1, -1):
        frames[chord], place = lows[chord] + place, origins[chord, place]
    return frames


@njit(inline="always")
def _product(expectation: Floats, frame: SignedBytes) -> float:
    total = np.float32(0)
    for row in range(len(frame)):
        total += expectation[row] * np.float32(frame[row])
    return float(total)
