"""A score followed through a recording: first the way through its measures, then the time of every chord."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.common.times import Span
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames
from mirviewer.score.following.evidence import NoteEvidence
from mirviewer.score.following.model import Assignment, Correction, Following, Run
from mirviewer.score.following.outline import outline
from mirviewer.score.following.refining import refined
from mirviewer.score.model import SAME_PLACE, Score

# The nearer the chroma comes to chance, the more the notes have to prove.
_SURE_COST_SHARE, _LEAST_MEAN_TRUST = 0.5, 0.1
_OPENING_SHARE = 0.5
_SLACK_SECONDS = 0.5  # by which a selection may miss the music
_SHORT_SECONDS = 15  # a stretch of this length has to prove twice as much


def follow(
    score: Score,
    chroma: Floats,
    evidence: Callable[[Progress], NoteEvidence],
    corrections: Sequence[Correction] = (),
    progress: Progress = no_progress,
    assignments: Sequence[Assignment] = (),
) -> Following:
    """`evidence` is asked for only if the robust `chroma` suggests that this is the score's music."""
    guess, runs = outline(score, chroma, assignments, part_of(progress, 0, 0.3))
    if not guess or not runs:
        return Following(score, 0, (), assignments=tuple(assignments))
    heard, duration = evidence(part_of(progress, 0.3, 0.95)), chroma.shape[1] / FRAME_RATE
    least_trust = max(_LEAST_MEAN_TRUST, guess.cost / guess.chance_cost - _SURE_COST_SHARE)
    following = _refined(
        Following(score, guess.shift, tuple(runs), (), tuple(assignments)), heard, duration, (), least_trust
    )
    if corrections:
        following = _refined(following.pulled(corrections), heard, duration, corrections, -np.inf)
    sounding = np.flatnonzero(~flat_frames(chroma)) / FRAME_RATE
    return replace(following, sounding=(float(sounding.min(initial=duration)), float(sounding.max(initial=0))))


def _refined(
    rough: Following, evidence: NoteEvidence, duration: float, corrections: Sequence[Correction], least_trust: float
) -> Following:
    runs, pins, chains = rough.runs, rough.pins(corrections), list[tuple[list[Run], float]]()
    breaks = [number for number in range(1, len(runs)) if runs[number].times[0] > runs[number - 1].times[-1] + 1e-6]
    limits = [0, *((runs[each - 1].times[-1] + runs[each].times[0]) / 2 for each in breaks), duration]
    for (first, stop), span in zip(pairwise([0, *breaks, len(runs)] if runs else []), pairwise(limits), strict=False):
        own = [pin._replace(run=pin.run - first) for pin in pins if first <= pin.run < stop]
        given = [e for e in rough.assignments if e.start < runs[stop - 1].times[-1] and e.end > runs[first].times[0]]
        left_off = chains[-1][0][-1].places[-1] if chains and chains[-1][1] >= least_trust else -np.inf
        whole = _widened(rough.score, runs[first:stop], left_off)
        room = _kept_to(given, span, runs[first].times[0], runs[stop - 1].times[-1])
        if chain := refined(rough.score, whole, rough.shift, evidence, room, own, is_whole=bool(given)):
            chains.append((chain, np.inf if given else _mean_trust(chain) / _burden(rough.score, chain)))
    # Once the recording is known to play the score, its other stretches need only be clear of chance.
    if any(proof >= least_trust for _, proof in chains):
        least_trust = min(least_trust, _LEAST_MEAN_TRUST)
    result = tuple(run for chain, proof in chains if proof >= least_trust for run in chain)
    return Following(rough.score, rough.shift if result else 0, result, (), rough.assignments)


def _kept_to(given: Sequence[Assignment], limits: Span, start: float, end: float) -> Span:
    """Music that begins or ends with an assigned stretch stays within it."""
    earliest = [each.start - _SLACK_SECONDS for each in given if each.start - _SLACK_SECONDS < start]
    latest = [each.end + _SLACK_SECONDS for each in given if end < each.end + _SLACK_SECONDS]
    return max([limits[0], *earliest]), min([limits[1], *latest])


def _widened(score: Score, runs: Sequence[Run], left_off: float) -> list[Run]:
    """To whole measures, as the outline's ends are rough. After a break, music may go on where it `left_off`."""
    first, last = (
        score.measures[score.measure_at(each)] for each in (runs[0].places[0], runs[-1].places[-1] - 2 * SAME_PLACE)
    )
    goes_on = abs(runs[0].places[0] - left_off) < first.meter.quarters and left_off < runs[0].places[-1] - SAME_PLACE
    widened = [runs[0].between(left_off if goes_on else first.start, runs[0].places[-1]), *runs[1:]]
    return [*widened[:-1], widened[-1].between(widened[-1].places[0], last.end)]


def _burden(score: Score, runs: Sequence[Run]) -> float:
    """Chance fits short stretches best, and seldom at the very start of a movement."""
    brevity = 1 + _SHORT_SECONDS / (runs[-1].times[-1] - runs[0].times[0] + 1)
    return float(
        brevity * (_OPENING_SHARE if runs[0].places[0] < score.movement_at(runs[0].places[0]).start + SAME_PLACE else 1)
    )


def _mean_trust(runs: Sequence[Run]) -> float:
    return float(np.concatenate([each.trust for each in runs]).mean())
