"""What the outline's way gets wrong where it leaves the score, or passes from one movement into another."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from mirviewer.common.times import Span
from mirviewer.score.bars import jumps
from mirviewer.score.following.model import Run
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.timing import fermatas

# A last chord is much like the first of the next movement, and can be taken for so much of that.
_FRINGE_MEASURES, _FRINGE_SHARE = 2.5, 0.25
_LONGEST_FERMATA = 30  # seconds
_MOST_BRIDGED_SECONDS, _BRIDGE_SLACK_SECONDS, _BRIDGE_RATIO = 20, 8, 2


def mended(score: Score, runs: Sequence[Run], kept: Sequence[Span] = ()) -> list[Run]:
    """No run crosses into another movement. Those that reach into the times `kept` are no fringe."""
    parts = [part for run in _bridged(score, runs) for part in _by_movement(score, run)]
    result: list[Run] = []
    for movement, group in groupby(parts, lambda each: score.movement_at(each.places[0])):
        own = list(group)
        indices = np.arange(len(score.borders))
        measures = sum(np.ptp(np.interp(each.places[[0, -1]], score.borders, indices)) for each in own)
        is_fringe = measures < min(_FRINGE_MEASURES, _FRINGE_SHARE * len(movement.measures))
        is_kept = any(start < (own[0].times[0] + own[-1].times[-1]) / 2 < end for start, end in kept)
        if is_kept or not is_fringe or len(score.movements) == 1:
            result += own
    return result


def _bridged(score: Score, runs: Sequence[Run]) -> list[Run]:
    """Over a fermata, and over a few bars that were missed if the time between suits them."""
    result, held, signed = list(runs[:1]), fermatas(score), jumps(score.measures)
    for after in runs[1:]:
        before = result[-1]
        left, back, seconds = before.places[-1], after.places[0], after.times[0] - before.times[-1]
        pace = np.mean([before.pace(at_end=True), after.pace()])
        expected = max(0, back - left) * pace
        bar = score.measures[score.measure_at(back)].meter.quarters
        is_held = bool(((held[:, 0] < max(left, back) + bar / 2) & (held[:, 1] > min(left, back) - bar / 2)).any())
        longest = _BRIDGE_RATIO * expected + (_LONGEST_FERMATA if is_held else _BRIDGE_SLACK_SECONDS)
        suits = expected / _BRIDGE_RATIO - 1 < seconds < longest
        passed = range(score.measure_at(left - 2 * SAME_PLACE), score.measure_at(back) + 1)
        has_volta = any(origin in passed and origin < target for origin, target in signed)
        is_onward = back > left - bar / 2 and after.places[-1] > left + SAME_PLACE and back > before.places[0]
        if seconds > 0 and is_onward and suits and expected < _MOST_BRIDGED_SECONDS and not has_volta:
            new = after.places > left + SAME_PLACE
            places, times = np.append(before.places, after.places[new]), np.append(before.times, after.times[new])
            result[-1] = Run(places, times, np.zeros(len(places)))
        else:
            result.append(after)
    return result


def _by_movement(score: Score, run: Run) -> Iterator[Run]:
    starts = [e.start for e in score.movements if run.places[0] + SAME_PLACE < e.start < run.places[-1] - SAME_PLACE]
    for start, end in pairwise([run.places[0], *starts, run.places[-1]]):
        yield run.between(start, end)
