"""A score followed through a recording: first the way through its measures, then the time of every chord."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.score.following.evidence import NoteEvidence
from mirviewer.score.following.model import Correction, Following, Run
from mirviewer.score.following.outline import outline
from mirviewer.score.following.refining import refined
from mirviewer.score.model import SAME_PLACE, Score

# The nearer the chroma comes to chance, the more the notes have to prove.
_SURE_COST_SHARE, _LEAST_MEAN_TRUST = 0.5, 0.1
_OPENING_SHARE = 0.5
_SHORT_SECONDS = 15  # a stretch of this length has to prove twice as much


def follow(
    score: Score,
    chroma: Floats,
    evidence: Callable[[Progress], NoteEvidence],
    corrections: Sequence[Correction] = (),
    progress: Progress = no_progress,
) -> Following:
    """`evidence` is asked for only if the robust `chroma` suggests that this is the score's music."""
    guess, runs = outline(score, chroma, part_of(progress, 0, 0.3))
    if not guess or not runs:
        return Following(score, 0, ())
    heard, duration = evidence(part_of(progress, 0.3, 0.95)), chroma.shape[1] / FRAME_RATE
    least_trust = max(_LEAST_MEAN_TRUST, guess.cost / guess.chance_cost - _SURE_COST_SHARE)
    following = _refined(Following(score, guess.shift, tuple(runs)), heard, duration, (), least_trust)
    if corrections:
        following = _refined(following.pulled(corrections), heard, duration, corrections, -np.inf)
    return following


def _refined(
    rough: Following, evidence: NoteEvidence, duration: float, corrections: Sequence[Correction], least_trust: float
) -> Following:
    runs, pins, result = rough.runs, rough.pins(corrections), list[Run]()
    breaks = [number for number in range(1, len(runs)) if runs[number].times[0] > runs[number - 1].times[-1] + 1e-6]
    limits = [0, *((runs[each - 1].times[-1] + runs[each].times[0]) / 2 for each in breaks), duration]
    for (first, stop), span in zip(pairwise([0, *breaks, len(runs)]), pairwise(limits), strict=True):
        own = [pin._replace(run=pin.run - first) for pin in pins if first <= pin.run < stop]
        whole = _widened(rough.score, runs[first:stop], result[-1].places[-1] if result else -np.inf) if runs else []
        chain = refined(rough.score, whole, rough.shift, evidence, span, own) if whole else []
        if chain and _mean_trust(chain) >= least_trust * _burden(chain):
            result += chain
    return Following(rough.score, rough.shift if result else 0, tuple(result))


def _widened(score: Score, runs: Sequence[Run], left_off: float) -> list[Run]:
    """To whole measures, as the outline's ends are rough. After a break, music may go on where it `left_off`."""
    first, last = (
        score.measures[score.measure_at(each)] for each in (runs[0].places[0], runs[-1].places[-1] - 2 * SAME_PLACE)
    )
    goes_on = abs(runs[0].places[0] - left_off) < first.meter.quarters and left_off < runs[0].places[-1] - SAME_PLACE
    widened = [_between(runs[0], left_off if goes_on else first.start, runs[0].places[-1]), *runs[1:]]
    return [*widened[:-1], _between(widened[-1], widened[-1].places[0], last.end)]


def _between(run: Run, start: float, end: float) -> Run:
    """Cut, or continued at its usual tempo."""
    places = np.array([start, *run.places[(run.places > start + SAME_PLACE) & (run.places < end - SAME_PLACE)], end])
    beyond = (places - places.clip(run.places[0], run.places[-1])) * np.median(np.diff(run.times) / np.diff(run.places))
    return Run(places, np.interp(places, run.places, run.times) + beyond, np.zeros(len(places)))


def _burden(runs: Sequence[Run]) -> float:
    """Chance fits short stretches best, and seldom at the very start of the score."""
    brevity = 1 + _SHORT_SECONDS / (runs[-1].times[-1] - runs[0].times[0] + 1)
    return float(brevity * (_OPENING_SHARE if runs[0].places[0] < SAME_PLACE else 1))


def _mean_trust(runs: Sequence[Run]) -> float:
    return float(np.concatenate([each.trust for each in runs]).mean())
