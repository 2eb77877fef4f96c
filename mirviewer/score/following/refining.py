"""From an outline to the time of every chord."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import Span
from mirviewer.matching.alignment.fine_features import FRAME_RATE
from mirviewer.score.following.evidence import NoteEvidence, agreement, expectations
from mirviewer.score.following.model import BarLine, Run
from mirviewer.score.following.onsets import best_onsets, smooth_pace, unevenness
from mirviewer.score.model import SAME_PLACE, Notes, Score

# For each round: how many seconds a chord may move, and over how many chords the tempo is averaged.
_ROUNDS = ((1.5, 8), (0.8, 3))
# A note rises most steeply a little after it begins, and the later the softer its attack.
_LAG_FRAMES, _LAG_PER_RISE_TIME, _LONGEST_LAG = -1.2, 0.6, 2.5
_HEARD_SHARE = 0.4  # of what is usual in the recording
_TRUST_SECONDS, _LONGEST_GAP = 0.6, 3.0


def refined(
    score: Score, runs: Sequence[Run], shift: int, evidence: NoteEvidence, limits: Span, pins: Sequence[BarLine] = ()
) -> list[Run]:
    """`runs` follow each other without a break, and stay within `limits`. None are left if they hold too few notes."""
    is_from_start, is_to_end = runs[0].places[0] < SAME_PLACE, runs[-1].places[-1] > score.borders[-1] - SAME_PLACE
    origins = np.cumsum([0, *(run.places[-1] - run.places[0] for run in runs)])
    moves = origins[:-1] - [run.places[0] for run in runs]
    notes = _unfolded(score.notes, runs, moves)
    pinned = np.round([pin.place + moves[pin.run] for pin in pins], 4)
    places = np.union1d(np.round(notes.starts[notes.is_struck], 4), pinned)
    if len(places) < 2:
        return []
    rough_places = np.concatenate([run.places + move for run, move in zip(runs, moves, strict=True)])
    times = np.interp(places, rough_places, np.concatenate([run.times for run in runs]))
    struck, held = expectations(notes, places, shift)

    assert evidence.rise_times is not None
    rises = evidence.rise_times[max(0, round(times[0] * FRAME_RATE)) : round(times[-1] * FRAME_RATE)]
    lag = min(_LAG_FRAMES + _LAG_PER_RISE_TIME * rises.sum() / max(np.count_nonzero(rises), 1), _LONGEST_LAG)
    rows, pin_times = np.searchsorted(places, pinned), np.array([pin.time for pin in pins])
    first, last = round(limits[0] * FRAME_RATE), min(round(limits[1] * FRAME_RATE), len(evidence.rises) - 1)
    for reach, chords in _ROUNDS:
        gaps = np.diff(times).clip(max=_LONGEST_GAP)  # beside a pause, a chord may belong to its other side
        edges = np.array([times - reach - np.append(0, gaps), times + reach + np.append(gaps, 0)])
        edges[:, rows] = pin_times
        windows = np.rint(edges * FRAME_RATE + lag).astype(np.int64).clip(first, last)
        highs: Integers = np.minimum.accumulate(windows[1, ::-1])[::-1]
        lows: Integers = np.minimum(np.maximum.accumulate(windows[0]), highs)
        lengths = np.diff(places) * smooth_pace(places, times, chords) * FRAME_RATE
        frames = best_onsets(evidence, struck, held, lengths, lows, highs + 1, is_excerpt=not is_from_start)
        times = (frames - lag) / FRAME_RATE
    backwards = (struck[::-1], held[::-1])  # nobody's music, to see how well chance can be made to fit
    chance = agreement(evidence, *backwards, best_onsets(evidence, *backwards, lengths, lows, highs + 1)).mean()
    heard = agreement(evidence, struck, held, frames) - chance
    trust = _smoothed_in_time(heard - unevenness(frames, lengths), frames)
    times[rows], trust[rows], heard[rows] = pin_times, 1, np.inf
    # Where the music sets in or breaks off, chords that are not heard are not played.
    skipped = 0 if is_from_start else _unheard(heard)
    stop = len(places) - (0 if is_to_end else _unheard(heard[::-1]))
    if stop - skipped < 2:
        return []
    origins = origins.clip(places[skipped] if skipped else 0, np.append(places, np.inf)[stop])
    places, times, trust = places[skipped:stop], times[skipped:stop], trust[skipped:stop]

    # Rests at either end, and the last chord, take the tempo of their neighbours, which is a guess.
    pace = smooth_pace(places, times, _ROUNDS[-1][1])
    ends = (times[0] - pace[0] * (places[0] + 1), times[-1] + pace[-1] * (origins[-1] + 1 - places[-1]))
    places, times = np.r_[-1, places, origins[-1] + 1], np.maximum.accumulate(np.r_[ends[0], times, ends[1]])
    origins = origins.clip(max=max(places[-2] + 2 * SAME_PLACE, np.interp(limits[1], times, places)))
    result = []
    for move, (start, end) in zip(moves, pairwise(origins), strict=True):
        own: Doubles = np.r_[start, places[(places > start + SAME_PLACE) & (places < end - SAME_PLACE)], end]
        if end > start:
            result.append(
                Run(
                    own - move,
                    np.interp(own, places, times).clip(*limits),
                    np.interp(own, places[1:-1] + SAME_PLACE, trust, right=0),
                )
            )
    return result


def _unheard(heard: Doubles) -> int:
    """How many chords at the front do more harm than good."""
    return int(np.cumsum(np.append(0, heard - _HEARD_SHARE * np.median(heard))).argmin())


def _unfolded(notes: Notes, runs: Sequence[Run], moves: Doubles) -> Notes:
    parts = []
    for run, move in zip(runs, moves, strict=True):
        part = notes.within(run.places[0], run.places[-1])
        parts.append((part.starts + move, part.ends + move, part.pitches, part.staves, part.is_struck))
    return Notes(*map(np.concatenate, zip(*parts, strict=True)))


def _smoothed_in_time(values: Doubles, frames: Integers) -> Doubles:
    sums = (np.bincount(frames - frames[0], each).astype(float) for each in (values, None))
    totals, counts = (gaussian_filter1d(each, _TRUST_SECONDS * FRAME_RATE)[frames - frames[0]] for each in sums)
    means: Doubles = totals / counts
    return means
