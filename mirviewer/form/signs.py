"""What a followed score says of the form."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from xml.etree.ElementTree import fromstring

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.score.following.model import Following
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.reading.mei import ID, MEI

_BEFORE, _AFTER = {"repeat start", "segno", "coda"}, {"repeat end", "fine", "da capo", "dal segno"}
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
    measures = fromstring(score.mei).iter(f"{MEI}measure") if score.mei else ()
    doubled = {each.get(ID) for each in measures if each.get("right") in ("dbl", "end")}
    places = []
    for before, measure in pairwise(score.measures):
        is_end = bool(before.signs & _AFTER or before.id in doubled) and not (measure.endings and before.endings)
        ends_ending = bool(before.endings) and not measure.endings
        if is_end or ends_ending or measure.signs & _BEFORE or measure.starts_movement:
            places.append(measure.start)
    return places
