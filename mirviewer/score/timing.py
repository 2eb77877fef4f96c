"""Where a score lets time stand still, and where its tempo breaks."""

from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.score.model import SAME_PLACE, Score

_SUDDEN = 1.3  # a ratio of marked tempi; smaller steps spell out a ritardando


def fermatas(score: Score) -> Doubles:
    """(fermatas, 2) of places: from where the held chord is struck, or the rest begins, to where the music goes on."""
    spans = sorted({(each.start, each.end) for each in score.marks if each.kind == "fermata"})
    if not spans or not (notes := score.notes).is_struck.any():
        return np.empty((0, 2))
    starts, which = np.unique(notes.starts.round(4), return_inverse=True)
    onsets = starts[3 * np.bincount(which, notes.is_struck) >= np.bincount(which)]  # one part may lack its tie
    sounding_until, bar_lines = np.maximum.accumulate(notes.ends), set(score.borders.round(3).tolist())
    innermost: list[tuple[float, float]] = []
    for start, end in spans:
        if end - start < SAME_PLACE:  # over a bar line, or at a beat
            start, end = (
                (start - 2 * SAME_PLACE, end) if round(end, 3) in bar_lines else (start, _next(onsets, end, score))
            )
        # Parts that have a long note or rest there only wait for the one that has the shortest.
        while innermost and innermost[-1][1] > end - SAME_PLACE and innermost[-1][0] < start - SAME_PLACE:
            innermost.pop()
        if not (innermost and innermost[-1][0] > start - SAME_PLACE):
            innermost.append((start, end))
    found: list[list[float]] = []
    for start, end in innermost:
        if begun := int(np.searchsorted(notes.starts, start + SAME_PLACE)):
            chord = max(0, int(np.searchsorted(onsets, start + SAME_PLACE)) - 1)
            silence, struck = sounding_until[begun - 1], onsets[chord]
            start = struck if silence > start + SAME_PLACE else silence
        if found and start < found[-1][1] - SAME_PLACE:
            found[-1][1] = max(found[-1][1], end)
        elif end > start + SAME_PLACE:
            found.append([start, end])
    return np.array(found).reshape(-1, 2)


def tempo_changes(score: Score) -> Doubles:
    """The places from which the tempo need not be what it was."""
    places = [each.start for each in score.marks if each.kind == "tempo"] + [each.start for each in score.movements]
    for before, after in pairwise(score.measures):
        is_sudden = not 1 / _SUDDEN < after.tempo / before.tempo < _SUDDEN
        is_marked = is_sudden and any(after.start <= each < after.end for each in places)
        if before.meter.unit != after.meter.unit or (is_sudden and not is_marked):
            places.append(after.start)
    return np.unique(places)


def _next(onsets: Doubles, place: float, score: Score) -> float:
    later = onsets[np.searchsorted(onsets, place + SAME_PLACE) :][:1]
    return float(later.min(initial=score.measures[score.measure_at(place)].end))
