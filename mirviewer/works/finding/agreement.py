"""Whether two outlines play the same music.

A local alignment adds up all matches that agree in key and order, however weak each is. What the same music scores
backwards is put down to chance, since a vamp, an arpeggio or a held chord is much the same either way. And what is
repeated counts once, or any two songs over one ground would be taken for each other.
"""

import math
from collections.abc import Sequence

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.features.frames import smoothed
from mirviewer.matching.alignment.local_alignment import best_scores, local_alignment
from mirviewer.works.finding.outline import RATE

# Unrelated pieces share their slow harmony far more often than the way in which they move from chord to chord.
_HARMONY_FRAMES, _HARMONY_REMOVED = 9, 0.7
_FRAME_LENGTH = 1.1  # lowers the similarity that the alignment asks for from 0.4 to 0.33
_LEAST_EVIDENCE, _MORE_IF_REPETITIVE = 15.0, 7.0
_SMALL_COLLECTION_SECONDS = 10 * 3600
_LEAD_OVER_CHANCE, _ROUNDING = 1.5, 0.05
_LEAST_SECONDS, _LEAST_SHARE = 25, 0.7  # less is a quotation or a cadence, unless it is most of a short excerpt
_DETAIL_FRAMES, _SAME_NOTES = 5, 0.6
_PHRASE_FRAMES, _SAME_PHRASE = 20, (0.45, 0.7)


def least_evidence(collection_seconds: float) -> float:
    """The luckiest of many comparisons grows with the logarithm of their number."""
    return _LEAST_EVIDENCE + math.log(max(1, collection_seconds / _SMALL_COLLECTION_SECONDS))


def promising(ours: Floats, others: Sequence[tuple[Floats, list[int]]], least: float) -> list[bool]:
    """For each outline with its shifts, whether `agreeing_paths` may find anything. Few are worth that."""
    targets = [
        np.roll(sharp, -shift, axis=1)
        for theirs, shifts in others
        for sharp in [_sharpened(theirs)]
        for shift in shifts
    ]
    scores = iter(best_scores(_sharpened(ours), targets))
    return [max(next(scores) for _ in shifts) > least - _ROUNDING for _, shifts in others]


def agreeing_paths(ours: Floats, theirs: Floats, shifts: list[int], least: float) -> list[Integers]:
    """Each is (steps, 2) of our frames and theirs; none for other music. `theirs` may be higher by any of `shifts`.

    What one alignment leaves over is tried again, for a repeat, another order of the parts, or a CD's next track.
    """
    left, target = _sharpened(ours), _sharpened(theirs)
    found: list[Integers] = []
    while not found or left.any(axis=1).sum() >= _LEAST_SECONDS * RATE:
        by_shift = {shift: local_alignment(np.roll(left, shift, axis=1), target) for shift in shifts}
        shift, best = max(by_shift.items(), key=lambda each: each[1].score)
        if best.score < least:
            break
        chance = local_alignment(np.roll(left[::-1], shift, axis=1), target).score
        path = np.concatenate(best.paths)
        if best.score < _LEAD_OVER_CHANCE * chance or not _is_convincing(
            np.roll(ours, shift, axis=1), theirs, path, best.score - chance, least
        ):
            break
        found += best.paths
        left[path[:, 0]] = 0
    return found


def _is_convincing(ours: Floats, theirs: Floats, path: Integers, evidence: float, least: float) -> bool:
    rows, columns = path.T
    own, other = ours[np.unique(rows)], theirs[np.unique(columns)]
    if not (_is_enough(own, ours) or _is_enough(other, theirs)):
        return False
    detail, its_detail = _less_mean(ours, _DETAIL_FRAMES)[rows], _less_mean(theirs, _DETAIL_FRAMES)[columns]
    if (detail * its_detail).sum() > _SAME_NOTES * np.linalg.norm(detail) * np.linalg.norm(its_detail):
        return evidence >= least
    # A chorus with another solo is a repeat if it is about as like the first as the other recording is.
    likeness = float(np.clip(0.9 * (ours[rows] * theirs[columns]).sum(axis=1).mean(), *_SAME_PHRASE))
    share = math.sqrt(_unrepeated_share(own, likeness) * _unrepeated_share(other, likeness))
    return evidence * share >= least + _MORE_IF_REPETITIVE * (1 - share)


def _is_enough(matched: Floats, whole: Floats) -> bool:
    return bool(matched.any(axis=1).sum() >= min(_LEAST_SECONDS * RATE, _LEAST_SHARE * whole.any(axis=1).sum()))


def _unrepeated_share(frames: Floats, likeness: float) -> float:
    """1 if no phrase comes again, and a quarter if each comes four times."""
    padded = np.pad(frames, ((0, _PHRASE_FRAMES - 1), (0, 0)))
    phrases = np.lib.stride_tricks.sliding_window_view(padded, _PHRASE_FRAMES, axis=0).reshape(len(frames), -1)
    is_alike = phrases[::3] @ phrases.T > likeness * _PHRASE_FRAMES
    occurrences = np.diff(is_alike, prepend=False, append=False).sum(axis=1) / 2
    return float(np.mean(1 / occurrences.clip(min=1)))


def _sharpened(frames: Floats) -> Floats:
    changes = _less_mean(frames, _HARMONY_FRAMES, _HARMONY_REMOVED) * frames.any(axis=1, keepdims=True)
    sharp: Floats = changes * (_FRAME_LENGTH / np.linalg.norm(changes, axis=1, keepdims=True).clip(min=1e-6))
    return sharp


def _less_mean(frames: Floats, span: int, share: float = 1.0) -> Floats:
    return frames - np.float32(share) * smoothed(frames.T, np.ones(span, np.float32)).T
