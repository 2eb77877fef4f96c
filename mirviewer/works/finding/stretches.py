"""Where one work ends in a recording and the next begins, and which of these stretches play the same."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import Span
from mirviewer.library.recording import Place
from mirviewer.works.finding.shared_passages import SharedPassages
from mirviewer.works.model import SameMusic

# All in seconds. Most works or movements are shorter than the first, and hardly any is longer than the second.
_USUAL_WORK, _LONGEST_WORK = 720, 1800
_SHORTEST_WHOLE_WORK = 40
# A break so long parts two works in a recording longer than that, unless one that is not plays across it.
_GAPS_BETWEEN_WORKS = ((5, _USUAL_WORK), (1.5, _LONGEST_WORK))
_SLACK, _UNSHARED_END = 10, 0.15  # how far a link may miss the end of the music, and what share of a partner
_LONGEST_HOLE, _LONGEST_LEAP = 150, 60
_SHORTEST_STRETCH = 6
_LEAST_SHARED, _LEAST_SHARED_SHARE = 20, 0.5


@dataclass(frozen=True)
class _Cover:
    """What one partner plays of a recording, without a long hole."""

    start: float
    end: float
    opens: bool  # the partner begins here
    closes: bool
    duration: float  # the partner's

    def crosses(self, time: float) -> bool:
        return self.start + _SLACK < time < self.end - _SLACK

    def begins_or_ends_at(self, time: float) -> bool:
        return (self.opens and abs(self.start - time) < _SLACK) or (self.closes and abs(self.end - time) < _SLACK)


def same_music(links: SharedPassages) -> list[SameMusic]:
    """The strongest first. The stretches of one recording do not overlap."""
    rows = np.concatenate([links.rows, links.rows[:, [3, 4, 5, 0, 1, 2]]])
    durations = [each.duration for each in links.recordings]
    breaks = {number: links.breaks[own, 1:] for number, own in _by_number(links.breaks[:, 0]).items()}
    places: list[Place] = []
    place_of = np.zeros(len(rows), np.int64)
    for number, own in _by_number(rows[:, 0]).items():
        pauses, duration = breaks.get(number, np.zeros((0, 2))), durations[number]
        cuts = _cuts(_covers(rows[own], durations), pauses, duration)
        borders = [0.0, *cuts, duration]
        for section, inside in _by_number(np.searchsorted(cuts, rows[own, 1:3].mean(axis=1))).items():
            extent = _extent(rows[own[inside]], borders[section], borders[section + 1], pauses, duration)
            place_of[own[inside]] = len(places)
            places.append(Place(links.recordings[number].id, *extent))

    shared: dict[tuple[int, int], float] = defaultdict(float)
    pairs = np.sort(place_of.reshape(2, -1), axis=0).T.tolist()
    for (one, other), seconds in zip(pairs, (links.rows[:, 2] - links.rows[:, 1]).tolist(), strict=True):
        shared[one, other] += seconds
    ties = [(seconds, places[one], places[other]) for (one, other), seconds in shared.items()]
    return sorted((tie for tie in ties if _is_tied(*tie)), key=lambda tie: -tie[0])


def _is_tied(seconds: float, one: Place, other: Place) -> bool:
    """A link that runs a little past a cut ties nothing."""
    lengths = sorted(each.end - each.start for each in (one, other))
    return lengths[0] >= _SHORTEST_STRETCH and seconds >= min(_LEAST_SHARED, _LEAST_SHARED_SHARE * lengths[0])


def _by_number(numbers: Doubles | Integers) -> dict[int, Integers]:
    """Where each occurs."""
    order = np.argsort(numbers, kind="stable")
    distinct, firsts = np.unique(numbers[order], return_index=True)
    return dict(zip(distinct.astype(int).tolist(), np.split(order, firsts[1:]), strict=False))


def _covers(rows: Doubles, durations: list[float]) -> list[_Cover]:
    covers = []
    for partner, its in _by_number(rows[:, 3]).items():
        ordered, duration = rows[its[np.argsort(rows[its, 1])]], durations[partner]
        skipped, its_skipped = ordered[1:, 1] - ordered[:-1, 2], ordered[1:, 4] - ordered[:-1, 5]
        leaps = (np.abs(skipped - its_skipped) > _LONGEST_LEAP) & (duration > _USUAL_WORK)
        is_whole, slack = duration >= _SHORTEST_WHOLE_WORK, max(_SLACK, _UNSHARED_END * min(duration, _USUAL_WORK))
        for run in np.split(ordered, np.flatnonzero((skipped > _LONGEST_HOLE) | leaps) + 1):
            opens, closes = is_whole and run[:, 4].min() < slack, is_whole and run[:, 5].max() > duration - slack
            covers.append(_Cover(run[0, 1], run[:, 2].max(), opens, closes, duration))
    return covers


def _cuts(covers: list[_Cover], breaks: Doubles, duration: float) -> list[float]:
    gaps = [
        time
        for gap, longest in _GAPS_BETWEEN_WORKS
        if duration > longest
        for time in breaks[np.ptp(breaks, axis=1) >= gap].mean(axis=1).tolist()
        if not any(each.crosses(time) and each.duration <= longest for each in covers)
    ]
    cuts = list(gaps)
    for low, high in pairwise(sorted({0.0, *gaps, duration})):
        within = [each for each in covers if min(each.end, high) - max(each.start, low) > _SLACK]
        cuts += (each for each in _cuts_by_partners(within, breaks, high - low > _USUAL_WORK) if low < each < high)
    ordered = np.sort(cuts)
    together = np.split(ordered, np.flatnonzero(np.diff(ordered) > _SLACK) + 1)
    return [float(np.median(each)) for each in together if len(each)]


def _cuts_by_partners(covers: list[_Cover], breaks: Doubles, is_long: bool) -> Iterator[float]:
    """Two excerpts of one piece look much like two tracks of a CD. A break tells them apart, or that none plays on."""
    ends = [each.end for each in covers if each.closes or is_long]
    starts = [each.start for each in covers if each.opens or is_long]
    last_start, first_end = max(starts, default=-np.inf), min(ends, default=np.inf)
    for time in [t for t in ends if t < last_start + _SLACK] + [t for t in starts if t > first_end - _SLACK]:
        near = breaks[np.maximum(breaks[:, 0] - time, time - breaks[:, 1]) < _SLACK]
        across = [each for each in covers if each.crosses(time)]
        # Another concert with the same programme plays on too, so it has no say against a track that ends here.
        is_overruled = len(near) or (is_long and all(each.duration > _USUAL_WORK for each in across))
        if not across or (is_overruled and any(each.begins_or_ends_at(time) for each in covers)):
            yield float(near[np.ptp(near, axis=1).argmax()].mean()) if len(near) else time


def _extent(rows: Doubles, low: float, high: float, breaks: Doubles, duration: float) -> Span:
    """Of the links between two cuts. An introduction or a coda that no other version has is still part of the piece."""
    is_one_piece = duration == high - low <= _USUAL_WORK
    for first, last in breaks.tolist():
        low, high = last if first < low < last else low, first if first < high < last else high
    start, end = max(low, float(rows[:, 1].min())), min(high, float(rows[:, 2].max()))
    reach = max(_SLACK, end - start) if is_one_piece else _SLACK
    return low if start - low <= reach else start, high if high - end <= reach else end
