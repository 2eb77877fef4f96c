"""Where one work ends in a recording and the next begins, and which of these stretches play the same."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.library.user_data.marks import Place
from mirviewer.library.works.links import Links
from mirviewer.library.works.model import Tie

_LONGEST_SINGLE_WORK = 720  # seconds; a longer recording is taken for a programme unless its links say otherwise
_SHORTEST_WHOLE_WORK = 40
_SLACK = 10  # how far a link may miss the end of the music
_TRACK_GAP = 1.5
_LONGEST_HOLE = 30
_LEAST_SHARED, _LEAST_SHARED_SHARE = 20, 0.5


@dataclass(frozen=True)
class _Cover:
    """What one partner plays of a recording, without a long hole."""

    start: float
    end: float
    opens: bool  # the partner begins here
    closes: bool
    is_single: bool  # the partner is short enough to hold one work

    def begins_or_ends_at(self, time: float) -> bool:
        return (self.opens and abs(self.start - time) < _SLACK) or (self.closes and abs(self.end - time) < _SLACK)


def tied_stretches(links: Links) -> list[Tie]:
    """The strongest first. The stretches of one recording do not overlap."""
    rows = np.concatenate([links.rows, links.rows[:, [3, 4, 5, 0, 1, 2]]])
    durations = [each.duration for each in links.recordings]
    breaks = {number: links.breaks[own, 1:] for number, own in _by_number(links.breaks[:, 0]).items()}
    places: list[Place] = []
    place_of = np.zeros(len(rows), np.int64)
    for number, own in _by_number(rows[:, 0]).items():
        covers = _covers(rows[own], durations)
        cuts = _cuts(covers, breaks.get(number, np.zeros((0, 2))), durations[number])
        sections = np.searchsorted(cuts, rows[own, 1:3].mean(axis=1))
        borders = [0.0, *cuts, durations[number]]
        for section, inside in _by_number(sections).items():
            low, high = borders[section], borders[section + 1]
            start, end = max(low, rows[own[inside], 1].min()), min(high, rows[own[inside], 2].max())
            # An introduction or a coda that no other version has is still part of the piece.
            reach = _SLACK if cuts or high > _LONGEST_SINGLE_WORK else max(_SLACK, end - start)
            start, end = low if start - low <= reach else start, high if high - end <= reach else end
            place_of[own[inside]] = len(places)
            places.append(Place(links.recordings[number].fingerprint, float(start), float(end)))

    shared: dict[tuple[int, int], float] = defaultdict(float)
    pairs = np.sort(place_of.reshape(2, -1), axis=0).T.tolist()
    for (one, other), seconds in zip(pairs, (links.rows[:, 2] - links.rows[:, 1]).tolist(), strict=True):
        shared[one, other] += seconds
    ties = [(seconds, places[one], places[other]) for (one, other), seconds in shared.items()]
    # A link that runs a little past a cut ties nothing.
    return sorted((tie for tie in ties if tie[0] >= _least_shared(*tie[1:])), key=lambda tie: -tie[0])


def _least_shared(one: Place, other: Place) -> float:
    return min(_LEAST_SHARED, _LEAST_SHARED_SHARE * min(one.end - one.start, other.end - other.start))


def _by_number(numbers: Doubles | Integers) -> dict[int, Integers]:
    """Where each occurs."""
    order = np.argsort(numbers, kind="stable")
    distinct, firsts = np.unique(numbers[order], return_index=True)
    return dict(zip(distinct.astype(int).tolist(), np.split(order, firsts[1:]), strict=False))


def _covers(rows: Doubles, durations: list[float]) -> list[_Cover]:
    covers = []
    for partner, its in _by_number(rows[:, 3]).items():
        ordered, duration = rows[its[np.argsort(rows[its, 1])]], durations[partner]
        holes = ordered[1:, 1] - np.maximum.accumulate(ordered[:-1, 2]) > _LONGEST_HOLE
        leaps = (np.abs(ordered[1:, 4] - ordered[:-1, 5]) > _LONGEST_HOLE) & (duration > _LONGEST_SINGLE_WORK)
        is_whole, slack = duration >= _SHORTEST_WHOLE_WORK, max(_SLACK, 0.15 * min(duration, _LONGEST_SINGLE_WORK))
        for run in np.split(ordered, np.flatnonzero(holes | leaps) + 1):
            opens, closes = is_whole and run[:, 4].min() < slack, is_whole and run[:, 5].max() > duration - slack
            covers.append(_Cover(run[0, 1], run[:, 2].max(), opens, closes, duration <= _LONGEST_SINGLE_WORK))
    return covers


def _cuts(covers: list[_Cover], breaks: Doubles, duration: float) -> list[float]:
    """Two excerpts of one piece look much like two tracks of a CD. A break tells them apart, or that none plays on."""

    def crossing(time: float) -> list[_Cover]:
        return [each for each in covers if each.start + _SLACK < time < each.end - _SLACK]

    def break_near(time: float) -> float | None:
        distances = np.maximum(breaks[:, 0] - time, time - breaks[:, 1])
        near = breaks[distances < _SLACK]
        return float(near[np.ptp(near, axis=1).argmax()].mean()) if len(near) else None

    is_programme = duration > _LONGEST_SINGLE_WORK
    ends = [each.end for each in covers if each.closes or is_programme]
    starts = [each.start for each in covers if each.opens or is_programme]
    last_start, first_end = max(starts, default=-np.inf), min(ends, default=np.inf)
    between = [end for end in ends if end < last_start + _SLACK] + [t for t in starts if t > first_end - _SLACK]
    cuts = []
    for time in between:
        pause, across = break_near(time), crossing(time)
        # Another concert with the same programme plays on too, so it has no say against a track that ends here.
        is_overruled = pause is not None or (is_programme and not any(each.is_single for each in across))
        if not across or (is_overruled and any(each.begins_or_ends_at(time) for each in covers)):
            cuts.append(time if pause is None else pause)
    if is_programme:
        gaps = breaks[np.ptp(breaks, axis=1) >= _TRACK_GAP].mean(axis=1).tolist()
        cuts += [time for time in gaps if not any(each.is_single for each in crossing(time))]
    ordered = np.sort(cuts)
    together = np.split(ordered, np.flatnonzero(np.diff(ordered) > _SLACK) + 1)
    return [float(np.median(each)) for each in together if len(each)]
