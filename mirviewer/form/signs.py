"""What a followed score says of the form."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.score.dividers import CLOSING_SIGNS, double_barred
from mirviewer.score.following.model import Following
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.reading.signs import OPENING_SIGNS

_SHORTEST_SECONDS = 4
_SAMPLES = 40


def signed_borders(followings: Sequence[Following]) -> list[float]:
    """The times of repeat signs, double bars and new movements, and of where a repeat begins."""
    times: list[float] = []
    for following in followings:
        places = _signed_places(following.score)
        for number, run in enumerate(following.runs):
            if number and run.places[0] < following.runs[number - 1].places[-1] - SAME_PLACE:
                times.append(float(run.times[0]))
            times += [run.time_of(place) for place in places if run.holds(place)]
    kept: list[float] = []
    for time in sorted(times):
        kept += [time] * (not kept or time - kept[-1] >= _SHORTEST_SECONDS)
    return kept


def shared_bars(followings: Sequence[Following], borders: Doubles) -> Doubles:
    """For each two parts, the share of the longer that plays the same bars as the other."""

    def bars(start: float, end: float) -> set[tuple[int, int]]:
        places = ((n, each, each.place_at(t)) for n, each in enumerate(followings) for t in _within(start, end))
        return {(number, each.score.measure_at(place)) for number, each, place in places if place is not None}

    parts, shares = [bars(*span) for span in pairwise(borders)], np.zeros((len(borders) - 1, len(borders) - 1))
    for one, other in combinations(range(len(parts)), 2):
        shares[one, other] = len(parts[one] & parts[other]) / max(len(parts[one]), len(parts[other]), 1)
    return np.asarray(shares + shares.T)


def _within(start: float, end: float) -> list[float]:
    return list(np.linspace(start, end, max(_SAMPLES, round(2 * (end - start))))[1:-1])


def _signed_places(score: Score) -> list[float]:
    doubled, places = double_barred(score), []
    for before, measure in pairwise(score.measures):
        is_end = bool(before.signs & CLOSING_SIGNS or before.id in doubled) and not (measure.endings and before.endings)
        ends_ending = bool(before.endings) and not measure.endings
        if is_end or ends_ending or measure.signs & OPENING_SIGNS or measure.starts_movement:
            places.append(measure.start)
    return places
