"""How long a movement's last chord lasts, as no note is struck to mark its end."""

from dataclasses import replace

import numpy as np

from mirviewer.common.arrays import Integers
from mirviewer.score.following.evidence import SCALE, NoteEvidence, expected_sound
from mirviewer.score.following.model import Run
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.timing import fermatas

_LONGEST_SECONDS, _OPENING_SECONDS = 30, 1
_LEAST_LIKENESS, _LIKENESS_SHARE = 0.15, 0.5  # by itself, and of what the chord has at first
_FADED_DECIBELS = 45
# The hall rings on: the release is where the level has fallen so far below that of the last seconds.
_RELEASE_DECIBELS, _RELEASE_SECONDS = 10, 2


def closes(score: Score, run: Run) -> bool:
    """Whether a movement can end where the run does."""
    inside = run.places[-1] - 2 * SAME_PLACE
    measure = score.measures[score.measure_at(inside)]
    end = measure.end if "fine" in measure.signs else score.movement_at(inside).end
    return bool(end < run.places[-1] + SAME_PLACE)


def rung_out(
    score: Score, run: Run, shift: int, evidence: NoteEvidence, pace: float, fixed: float, latest: float
) -> Run:
    """What its sound lasts longer than written goes to the last fermata, or else to the last beat.

    Nothing moves up to the place `fixed`, which the user has set.
    """
    notes, end = score.notes.within(run.places[0], run.places[-1]), run.places[-1]
    if not notes.is_struck.any() or fixed > end - SAME_PLACE:
        return run
    place = max(notes.starts[notes.is_struck][-1], fixed)
    time, pitches = run.time_of(place), notes.pitches[notes.ends > notes.ends.max() - SAME_PLACE] + shift
    release = _release(evidence, pitches, time, latest)
    spans = fermatas(score).clip(place, end)
    held = spans[spans[:, 1] > spans[:, 0] + SAME_PLACE]
    beat = score.measures[score.measure_at(end - 2 * SAME_PLACE)].meter.beat
    start, stop = held[-1] if len(held) else (max(place, end - beat), end)
    places = np.unique([place + 2 * SAME_PLACE, start, stop, end])
    places = places[places > place + SAME_PLACE]
    times = time + pace * (places - place)
    times[places >= stop] += max(0, release - time - pace * (stop - place))
    is_measured = len(held) > 0 and release < latest - 2 / evidence.rate
    trust = np.interp(place, run.places, run.trust) * (places <= stop) * is_measured
    kept = run.places < place + SAME_PLACE
    return replace(
        run,
        places=np.append(run.places[kept], places),
        times=np.append(run.times[kept], times.clip(max=latest)),
        trust=np.append(run.trust[kept], trust),
    )


def _release(evidence: NoteEvidence, pitches: Integers, start: float, latest: float) -> float:
    assert evidence.levels is not None
    rate = round(evidence.rate)
    frames = slice(max(0, round(start * rate)), round(min(latest, start + _LONGEST_SECONDS) * rate))
    likeness, levels = evidence.sounds[frames] @ expected_sound(pitches) / SCALE, evidence.levels[frames]
    if not len(levels):
        return start
    opening = slice(_OPENING_SECONDS * rate)
    least = max(_LEAST_LIKENESS, _LIKENESS_SHARE * float(np.median(likeness[opening])))
    is_heard = (likeness > least) & (levels > levels[opening].max() - _FADED_DECIBELS)
    levels = levels[: np.cumsum(is_heard - 0.5).argmax() + 1]
    loud = np.percentile(levels[-_RELEASE_SECONDS * rate :], 75)
    return start + float(np.flatnonzero(levels > loud - _RELEASE_DECIBELS)[-1] + 1) / rate
