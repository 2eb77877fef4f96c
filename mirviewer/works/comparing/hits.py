"""Putting a query and some of its hits on one axis: the bars that any of them has, or else the query's time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import mode

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Alignment
from mirviewer.score.bar_map import BarMap, Hold
from mirviewer.score.following.model import LEAST_TRUST
from mirviewer.works.comparing.aligning import SAME_BEAT_SECONDS, Course, comparison_of, course_of, for_each
from mirviewer.works.comparing.axis import STEP_SECONDS, WorkAxis
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.sound import mean_power
from mirviewer.works.model import Member

# Longer than this without a new note is a fermata or a rest, in which nothing marks the time.
_LONGEST_NOTE_SECONDS = 2.0
_AT_ATTACK_SECONDS = 0.1
_LEAST_COVERED = 0.7  # of a passage, for its bars to be the axis


@dataclass(frozen=True)
class Rendition:
    """The query, or a hit with its alignment."""

    member: Member
    bars: BarMap | None = None  # of its whole recording
    alignment: Alignment | None = None
    strength: float = 1.0

    def times_at(self, query_times: Doubles) -> Doubles:
        """Running evenly from each shared attack to the next, as the alignment only guesses between them."""
        if not (found := self.alignment):
            return query_times
        pins = np.unique([found.query_times[0], *found.shared_attacks, found.query_times[-1]])
        return _carried(query_times, pins, np.interp(pins, found.query_times, found.hit_times))

    def trust_at(self, query_times: Doubles) -> Doubles:
        if not self.alignment:
            return np.ones(len(query_times))
        attacks = np.concatenate([[-np.inf], self.alignment.shared_attacks, [np.inf]])
        places = np.searchsorted(attacks, query_times)
        before, after = query_times - attacks[places - 1], attacks[places] - query_times
        is_marked = (before + after <= _LONGEST_NOTE_SECONDS) | (np.minimum(before, after) <= _AT_ATTACK_SECONDS)
        return np.asarray(self.strength * is_marked)


def compare_hits(
    library: Library, renditions: Sequence[Rendition], progress: Progress = no_progress, *, is_played: bool = True
) -> Comparison:
    """The query comes first. One that was made from notes, and not played, has a row only if it has to give the time.

    Raises `MirviewerError` if the query cannot be read.
    """
    query, by_member = renditions[0].member, {each.member: each for each in renditions}
    axis, starts, ends = next(filter(None, map(_bar_axis, renditions)), None) or _time_axis(query)

    def place(member: Member, step: Progress) -> tuple[Course, Doubles]:
        own = by_member[member]
        course = Course(own.times_at(starts), own.times_at(ends), own.trust_at(starts), own.trust_at(ends))
        if own.bars and axis.bars:
            course = _on_own_beats(course, axis, own.bars, own.strength)
        return course, mean_power(library, member, course.starts, course.ends, step)

    members = list(by_member)[0 if is_played or not axis.bars else 1 :]
    found, left_out = for_each(members, place, progress)
    if query in left_out:
        raise MirviewerError(f"{printable(query.recording.path)}, the query: {left_out[query]}")
    rows = np.array([[*course, power] for course, power in found.values()]).transpose(1, 0, 2)
    accounts = tuple(_cited(by_member[member]) for member in found)
    bar_maps = {each.member: each.bars for each in renditions if each.bars}
    return _with_shared_fermatas(comparison_of(axis, found, accounts, rows, left_out, bar_maps))


def _with_shared_fermatas(comparison: Comparison) -> Comparison:
    """Whoever has no score holds the same beats as the first who has, for about as long as these last."""
    fermatas, holds = [each for each in comparison.placed_holds if each.hold.kind == "fermata"], dict(comparison.holds)
    for row, member in enumerate(comparison.members):
        holds[member] = holds.get(member) or tuple(
            Hold(hold.kind, hold.bar, hold.pass_number, *span, is_doubtful=True)
            for source, first, stop, hold in fermatas
            if source == fermatas[0].row and (span := comparison.span_of(row, first, stop))
        )
    return replace(comparison, holds=holds)


def _bar_axis(rendition: Rendition) -> tuple[WorkAxis, Doubles, Doubles] | None:
    """With the query's times at which the steps start and end."""
    member, bars = rendition.member, rendition.bars
    if not bars or len(rows := bars.rows_in(member.start, member.end)) < 2:
        return None
    beats = bars[np.array(rows)]
    if (beats.ends - beats.times).sum() < _LEAST_COVERED * (member.end - member.start):
        return None
    numbers = tuple(beats.beats.tolist())
    if np.isfinite(beats.quarters).all():
        unit = mode(beats.units.tolist())
        axis = WorkAxis("score", beats.source, beats.quarters / unit, beats.bars, numbers, unit)
    else:
        axis = WorkAxis("layer", beats.source, np.ones(len(rows)), beats.bars, numbers)
    if found := rendition.alignment:
        own = rendition.times_at(found.query_times)
        return axis, _carried(beats.times, own, found.query_times), _carried(beats.ends, own, found.query_times)
    return axis, beats.times, beats.ends


def _time_axis(query: Member) -> tuple[WorkAxis, Doubles, Doubles]:
    origin, count = round(query.start, 2), max(1, math.floor((query.end - query.start) / STEP_SECONDS + 0.05))
    starts = origin + STEP_SECONDS * np.arange(count, dtype=float)
    return WorkAxis("time", "", np.full(count, float(STEP_SECONDS)), origin=origin), starts, starts + STEP_SECONDS


def _carried(times: Doubles, source: Doubles, target: Doubles) -> Doubles:
    """A beat may reach beyond the passage, where the mean tempo goes on."""
    beyond = times - times.clip(source[0], source[-1])
    return np.asarray(np.interp(times, source, target) + beyond * np.ptp(target) / np.ptp(source))


def _on_own_beats(carried: Course, axis: WorkAxis, own: BarMap, strength: float) -> Course:
    """If most agree with the carried ones. A hit then has the tempo that these bars have in its whole work."""
    steps = np.arange(len(axis))
    nearest = np.round(np.interp(carried.starts, own.times, np.arange(len(own.times)))).astype(int)
    places = (steps + mode((nearest - steps).tolist())).clip(0, len(own.times) - 1)
    theirs = np.array(course_of(own, np.where(own.is_doubtful, LEAST_TRUST / 2, strength)))[:, places]
    rows = np.array(carried)
    distances = np.where(own.beats[places] == axis.beats, np.abs(theirs[:2] - rows[:2]), np.inf)
    if 2 * (distances.max(axis=0) < SAME_BEAT_SECONDS).sum() <= len(steps):
        return carried
    return Course(*np.where(distances.min(axis=0) < rows[1] - rows[0], theirs, rows))


def _cited(rendition: Rendition) -> str:
    """A hit may be at other bars than the axis has, as in a recapitulation."""
    return rendition.bars.cite(rendition.member.start, rendition.member.end) if rendition.bars else ""
