"""Tempo and loudness of each performance by beat, bar or section, and their spread."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.model import LEAST_TRUST
from mirviewer.works.comparing.axis import Level
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.shared_bars import SharedBars, shared_bars

Quantity: TypeAlias = Literal["tempo", "loudness"]

_LEAST_SHARE = 0.7  # of a group, for its figures to stand for the whole
_SHORTEST_SECONDS, _QUIETEST_POWER = 0.01, 1e-10


@dataclass(frozen=True, eq=False)
class Statistics:
    """The arrays of doubles are (members, groups), with NaN where a group is not played."""

    firsts: Integers  # the steps of each group
    stops: Integers
    group_of: Integers  # (members, steps): the group that a step counts for, or -1
    starts: Doubles
    durations: Doubles
    tempo: Doubles  # a minute, without what is held; where the axis counts nothing, the same as `relative_tempo`
    relative_tempo: Doubles  # in per cent of the performances' mean in that group
    loudness: Doubles  # dB above the whole performance's mean
    confidence: Doubles
    is_doubtful: NDArray[np.bool_]
    shared: tuple[SharedBars, ...]  # for each section or passage: the bars that its tempo and loudness are of
    holds: dict[tuple[int, int], list[Hold]]  # by row and group: the fermatas and pauses that end there

    def sure(self, quantity: Quantity) -> Doubles:
        """What statistics may use."""
        return np.where(self.is_doubtful, np.nan, getattr(self, quantity))

    @cached_property
    def quartiles(self) -> dict[Quantity, Doubles]:
        """(3, groups), across the performances. NaN unless most of them, and at least two, are sure there."""
        return {"tempo": _quartiles(self.sure("tempo")), "loudness": _quartiles(self.sure("loudness"))}


def statistics_by(comparison: Comparison, level: Level) -> Statistics:
    return _measure(comparison, *comparison.axis.groups(level), is_passage=level == "section")


def statistics_of_passage(comparison: Comparison, first: int, stop: int) -> Statistics:
    """These steps as one group."""
    return _measure(comparison, np.array([first]), np.array([stop]), is_passage=True)


def _measure(comparison: Comparison, firsts: Integers, stops: Integers, *, is_passage: bool) -> Statistics:
    """A beat or a bar is as sure as its two ends. A passage is measured over the bars that all share."""
    lengths, steps = comparison.axis.lengths, np.arange(len(comparison.axis))
    groups = np.searchsorted(firsts, steps, "right") - 1
    groups[steps >= stops[groups]] = -1
    # Leaving out a repeat within a passage leaves out none of its music, so each place counts once.
    places = groups * len(steps) + comparison.axis.places
    sizes = np.bincount(groups[_firsts_of(places) & (groups >= 0)], minlength=len(firsts))
    shared = tuple(shared_bars(comparison, *each) for each in zip(firsts, stops, strict=True)) if is_passage else ()
    counted = np.any([each.counted for each in shared], axis=0)
    is_held = comparison.is_held.copy()
    for each, first, stop in zip(shared, firsts, stops, strict=False):  # where one pauses, none is timed
        is_held[:, first:stop] |= comparison.is_held[each.rows, first:stop].any(axis=0)
    group_of = np.full(comparison.starts.shape, -1)
    figures = np.full((6, len(group_of), len(firsts)), np.nan)
    for row, (starts, ends, power) in enumerate(zip(comparison.starts, comparison.ends, comparison.power, strict=True)):
        played = np.flatnonzero(np.isfinite(starts))
        seconds = np.maximum(ends - starts, _SHORTEST_SECONDS)
        whole_power = max(power[played] @ seconds[played] / seconds[played].sum(), _QUIETEST_POWER)
        group_of[row, played] = _own_groups(groups, played, comparison.axis.places)
        if not len(played := played[group_of[row, played] >= 0]):
            continue
        own = group_of[row, played]
        heads = np.flatnonzero(np.diff(own, prepend=-1))
        tails, present = np.append(heads[1:], len(own)) - 1, own[heads]
        before, after = comparison.start_trust[row, played], comparison.end_trust[row, played]
        confidence, counts = np.minimum(before[heads], after[tails]), np.ones(len(played), bool)
        if is_passage:
            parts = np.split(np.minimum(before, after), heads[1:])
            confidence = np.array([np.sort(each)[len(each) // 2] for each in parts])
            counts = counted[row, played] & (groups[played] == own)
        time, energy = (np.add.reduceat(each[played] * counts, heads) for each in (seconds, power * seconds))
        is_timed = counts & ~is_held[row, played]
        length, timed = (np.add.reduceat(each[played] * is_timed, heads) for each in (lengths, seconds))
        figures[:, row, present] = (
            starts[played[heads]],
            np.add.reduceat(seconds[played], heads),
            60 * length / np.where(timed > 0, timed, np.nan),
            10 * np.log10(np.maximum(energy / time, _QUIETEST_POWER) / whole_power),
            confidence,
            np.add.reduceat(counts & _firsts_of(own * len(steps) + comparison.axis.places[played]), heads, dtype=int)
            / sizes[present],
        )
    starts, durations, tempo, loudness, confidence, shares = figures
    is_doubtful = (confidence < LEAST_TRUST) | (shares < _LEAST_SHARE)
    if is_passage:
        is_doubtful = np.isfinite(starts) & ~np.column_stack([each.rows for each in shared])
    tempo = np.where(confidence > 0, tempo, np.nan)  # as where the music ends, and nothing marks the time
    relative = 100 * tempo / _mean_tempo(np.where(is_doubtful, np.nan, tempo))
    if not comparison.axis.counted:
        tempo, is_doubtful = relative, is_doubtful | (np.isfinite(starts) & np.isnan(relative))
    holds: dict[tuple[int, int], list[Hold]] = {}
    for row, _, stop, hold in comparison.placed_holds:
        if (group := int(group_of[row, stop - 1])) >= 0:
            holds.setdefault((row, group), []).append(hold)
    columns = (firsts, stops, group_of, starts, durations, tempo, relative, loudness, confidence, is_doubtful)
    return Statistics(*columns, shared, holds)


def _own_groups(groups: Integers, played: Integers, places: Integers) -> Integers:
    """Who leaves out a repeat begins a bar or a section in its first pass and ends it in the second."""
    own = groups[played]
    for index in np.flatnonzero(np.diff(played) > 1) + 1:
        step = played[index]
        if places[step - 1] == places[played[index - 1]] and groups[step - 1] == groups[step] >= 0 <= own[index - 1]:
            own[index:][own[index:] == groups[step]] = own[index - 1]
    return own


def _firsts_of(values: Integers) -> NDArray[np.bool_]:
    """Where each value comes for the first time."""
    is_first = np.zeros(len(values), bool)
    is_first[np.unique(values, return_index=True)[1]] = True
    return is_first


def _mean_tempo(tempo: Doubles) -> Doubles:
    """Geometric, for each group that two play. Each one's own pace is set aside, lest its absence jolt the mean."""

    def mean(values: Doubles, axis: int, fewest: int = 1) -> Doubles:
        count = np.isfinite(values).sum(axis, keepdims=True)
        return np.asarray(np.nansum(values, axis, keepdims=True) / np.where(count >= fewest, count, np.nan))

    logs = np.log(tempo)
    paces = mean(logs - mean(logs, 0, 2), 1)
    return np.exp(mean(logs - paces, 0, 2) + mean(paces, 0))


def _quartiles(values: Doubles) -> Doubles:
    """As `np.nanpercentile`, which takes a hundred times as long."""
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
    places = np.array([[0.25], [0.5], [0.75]]) * np.maximum(count - 1, 0)
    low, high = (np.take_along_axis(ordered, each(places).astype(int), axis=0) for each in (np.floor, np.ceil))
    return np.where(count > max(1, len(values) / 2), low + (high - low) * (places % 1), np.nan)
