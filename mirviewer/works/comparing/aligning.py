"""Putting the performances of a work on one axis: by a score, by a numbered layer, or by one of them."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.errors import FileError, MirviewerError, printable
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.common.sharing import Memo
from mirviewer.library.library import Library
from mirviewer.score.bar_map import BarMap
from mirviewer.score.following.model import LEAST_TRUST, Following
from mirviewer.score.following.repeats import account
from mirviewer.score.model import Score
from mirviewer.score.stored import follow_score
from mirviewer.works.comparing.axis import STEP_SECONDS, WorkAxis, merged
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.sections import first_beat, score_sections
from mirviewer.works.comparing.sound import MemberAlignment, align_members, mean_power, reach_of
from mirviewer.works.finding.decisions import place_of
from mirviewer.works.model import Member

Outcome = TypeVar("Outcome")

_SAME_TIME = 1e-6
# A performance's own layer counts as the same numbering if half its beats lie this near to the carried ones.
SAME_BEAT_SECONDS = 0.2
_LEAST_GAP_STEPS, _MOST_GAPS_NAMED = 4, 2
_LEAST_FURTHER_SECONDS = 8
_SILENCE = 10**-2.5  # of the usual power


class Course(NamedTuple):
    """A performance's rows of a `Comparison`."""

    starts: Doubles
    ends: Doubles
    start_trust: Doubles
    end_trust: Doubles


class _Unfit(MirviewerError):
    pass


def compare_by_score(
    library: Library,
    members: Sequence[Member],
    score: Score,
    progress: Progress = no_progress,
    followed: Mapping[str, Following] | None = None,
    bars_of: Callable[[Member, Following], BarMap] = lambda member, following: following.bar_map,
    *,
    first_time: bool = False,
) -> Comparison:
    """`followed` has, by id, those known already. Raises `MirviewerError` if none plays the score."""

    def follow(member: Member, step: Progress) -> tuple[BarMap, Integers, Course, Doubles, Following]:
        following = (followed or {}).get(member.recording.id)
        following = following or follow_score(library, score, member.recording, (), part_of(step, 0, 0.8))
        beats, (start, end) = bars_of(member, following), reach_of(member)
        if not len(kept := np.flatnonzero((beats.times >= start) & (beats.times < end))):
            raise _Unfit("the score could not be followed in it")
        kept = beats.first_time(kept) if first_time else kept
        times, trust = (np.concatenate([getattr(run, name) for run in following.runs]) for name in ("times", "trust"))
        # Just after the beat, as one run ends at the very time at which the next begins.
        trust = np.interp(beats.times + _SAME_TIME, times, trust).clip(0, 1)
        trust[beats.is_doubtful & (trust >= LEAST_TRUST)] = LEAST_TRUST / 2  # the doubt is the user's layer's
        trust[np.isin(beats.times, list(beats.corrected))] = 1
        course = Course(*(each[kept] for each in course_of(beats, trust)))
        power = mean_power(library, member, course.starts, course.ends, part_of(step, 0.8, 1))
        return beats, kept, course, power, following

    found, left_out = for_each(members, follow, progress)
    places, routes, units = _places_of(score), [], Counter[float]()
    for beats, kept, *_ in found.values():
        route = [places.setdefault(each, len(places)) for each in zip(beats.bars, beats.beats.tolist(), strict=True)]
        routes.append(np.array(route)[kept])
        units.update(beats.units[kept].tolist())
    whole, steps = merged(routes)
    # A run that ends within a beat has only a part of it, so the longest is the true length.
    lengths = np.zeros(len(whole))
    for (beats, kept, *_), own in zip(found.values(), steps, strict=True):
        lengths[own] = np.maximum(lengths[own], beats.quarters[kept])
    rows = np.full((5, len(found), len(whole)), np.nan)
    for row, ((beats, kept, course, power, _), own) in enumerate(zip(found.values(), steps, strict=True)):
        rows[:, row, own] = *course, power
        rows[3, row, own[beats.quarters[kept] < 0.99 * lengths[own]]] = 0
    names, unit = list(places), units.most_common(1)[0][0]
    bars, numbers = zip(*(names[place] for place in whole.tolist()), strict=True)
    axis = WorkAxis("score", score.title, lengths / unit, bars, numbers, unit)
    accounts = tuple(account(following) for *_, following in found.values())
    bar_maps = {member: beats for member, (beats, *_) in found.items()}
    return comparison_of(replace(axis, sections=score_sections(score, axis)), found, accounts, rows, left_out, bar_maps)


def compare_by_reference(
    library: Library,
    members: Sequence[Member],
    progress: Progress = no_progress,
    numbered: Mapping[str, BarMap] | None = None,
    *,
    first_time: bool = False,
) -> Comparison:
    """On the bars of the first member that is `numbered` (by id), else on the first member's time.

    Raises `MirviewerError` if that member cannot be read.
    """
    layers = {
        member: own
        for member in members
        if (beats := (numbered or {}).get(member.recording.id)) and (own := _within(beats, member, first_time))
    }
    reference, memo = next(iter(layers), members[0]), Memo()
    axis, ours = _layer_axis(layers[reference]) if layers else _time_axis(library, reference, progress)

    def carry(member: Member, step: Progress) -> tuple[Course, Doubles]:
        course = ours
        if member != reference:
            course = _carried(ours, align_members(library, reference, member, part_of(step, 0, 0.8), memo))
            if not np.isfinite(course.starts).any():
                raise _Unfit("it shares no passage with the reference")
            if member in layers:
                course = _corrected(course, layers[reference], layers[member])
        return course, mean_power(library, member, course.starts, course.ends, part_of(step, 0.8, 1))

    found, left_out = for_each([reference, *(each for each in members if each != reference)], carry, progress)
    if reference not in found:
        raise MirviewerError(f"{printable(reference.recording.path)}, the reference: {left_out[reference]}")
    rows = np.array([[*course, power] for course, power in found.values()]).transpose(1, 0, 2)
    accounts = ("the reference", *(_account(axis, course) for course, _ in list(found.values())[1:]))
    return comparison_of(axis, found, accounts, rows, left_out, layers)


def for_each(
    members: Sequence[Member], work: Callable[[Member, Progress], Outcome], progress: Progress
) -> tuple[dict[Member, Outcome], dict[Member, str]]:
    """The outcomes, and for the other members the causes. Several files of one recording count once."""
    found: dict[Member, Outcome] = {}
    causes = {}
    for done, member in enumerate(members):
        progress(done / len(members))
        if twin := next((each for each in found if place_of(each) == place_of(member)), None):
            causes[member] = f"it is the same recording as {printable(twin.recording.path)}"
            continue
        try:
            found[member] = work(member, part_of(progress, done / len(members), (done + 1) / len(members)))
        except (FileError, _Unfit) as error:
            causes[member] = error.cause if isinstance(error, FileError) else str(error)
    if not found:
        raise MirviewerError(f"{printable(members[0].recording.path)}: {causes[members[0]]}")
    return found, causes


def comparison_of(
    axis: WorkAxis,
    found: Mapping[Member, object],
    accounts: tuple[str, ...],
    rows: Doubles,
    left_out: dict[Member, str],
    bar_maps: Mapping[Member, BarMap],
) -> Comparison:
    starts, ends, start_trust, end_trust, power = rows
    return Comparison(
        *(axis, tuple(found), accounts),
        *(starts, ends, start_trust, end_trust, power),
        left_out=tuple(left_out.items()),
        corrected={member: each.corrected for member, each in bar_maps.items()},
        holds={member: each.holds for member, each in bar_maps.items()},
    )


def _places_of(score: Score) -> dict[tuple[str, int], int]:
    """Each bar and beat, numbered in the order of the score."""
    names = (
        (measure.bar, beat)
        for measure in score.measures
        for beat in range(first_beat(measure), math.ceil((measure.offset + measure.length) / measure.meter.beat) + 1)
    )
    return dict(zip(dict.fromkeys(names), count()))


def course_of(beats: BarMap, trust: Doubles) -> Course:
    """Nothing is struck where the music breaks off, so such an end is a guess."""
    goes_on = beats.ends[:-1] >= beats.times[1:] - _SAME_TIME
    return Course(beats.times, beats.ends, trust, np.append(trust[1:] * goes_on, 0))


def _within(beats: BarMap, member: Member, first_time: bool) -> BarMap | None:
    first, stop = np.searchsorted(beats.times, reach_of(member))
    rows = beats.first_time(np.arange(first, stop)) if first_time else np.arange(first, stop)
    return beats[rows] if len(rows) > 1 else None


def _layer_axis(beats: BarMap) -> tuple[WorkAxis, Course]:
    axis = WorkAxis("layer", beats.source, np.ones(len(beats.times)), beats.bars, tuple(beats.beats.tolist()))
    return axis, course_of(beats, np.where(beats.is_doubtful, 0.0, 1.0))


def _time_axis(library: Library, reference: Member, progress: Progress) -> tuple[WorkAxis, Course]:
    """Without the silence at either end."""
    origin = math.floor(reference.start)
    starts = origin + STEP_SECONDS * np.arange(
        max(1, (min(reference.end, reference.recording.duration) - origin) // STEP_SECONDS), dtype=float
    )
    power = mean_power(library, reference, starts, starts + STEP_SECONDS, part_of(progress, 0, 0))
    sounding = np.flatnonzero(power >= _SILENCE * np.median(power))
    starts = starts[sounding[0] : sounding[-1] + 1]
    sure, origin = np.ones(len(starts)), int(starts[0])
    return WorkAxis("time", "", STEP_SECONDS * sure, origin=origin), Course(starts, starts + STEP_SECONDS, sure, sure)


def _carried(ours: Course, alignment: MemberAlignment) -> Course:
    """A step across a cut or a repeat has no counterpart."""
    rows = np.full((4, len(ours.starts)), np.nan)
    for each in alignment.time_map.stretches:
        inside = (ours.starts >= each.source[0]) & (ours.ends <= each.source[-1])
        times = np.array(ours[:2])[:, inside]
        rows[:2, inside] = np.interp(times, each.source, each.target)
        rows[2:, inside] = np.minimum(np.interp(times, alignment.times, alignment.trust), np.array(ours[2:])[:, inside])
    return Course(*rows)


def _corrected(carried: Course, reference: BarMap, own: BarMap) -> Course:
    """With the performance's own beats, if they are numbered as the reference's are."""

    def names(beats: BarMap) -> list[tuple[str, int, int]]:
        return list(zip(beats.bars, beats.beats.tolist(), beats.passes.tolist(), strict=True))

    rows = dict(zip(names(own), count()))
    places = np.array([rows.get(name, -1) for name in names(reference)])
    steps = np.flatnonzero(places >= 0)
    theirs, rows_now = np.array(_layer_axis(own)[1])[:, places[steps]], np.array(carried)
    # A layer of bar lines alone, beside one of beats, has the same starts and other ends.
    is_near = (np.abs(theirs[:2] - rows_now[:2, steps]) < SAME_BEAT_SECONDS).all(axis=0)
    if 2 * is_near.sum() > len(steps):
        rows_now[:, steps] = theirs
    return Course(*rows_now)


def _account(axis: WorkAxis, course: Course) -> str:
    """Without a score a repeat cannot be told from a cut, so it says only what is lacking or added."""
    played = np.flatnonzero(np.isfinite(course.starts))
    borders = zip([0, *(played + 1).tolist()], [*played.tolist(), len(axis)], strict=True)
    gaps = [axis.describe(first, stop) for first, stop in borders if stop - first >= _LEAST_GAP_STEPS]
    parts = [f"lacks {gap}" for gap in gaps] if len(gaps) <= _MOST_GAPS_NAMED else [f"lacks {len(gaps)} passages"]
    pace = np.median((course.ends - course.starts)[played])
    further = course.starts[played[1:]] - course.ends[played[:-1]] - pace * (np.diff(played) - 1)
    if seconds := further[further > _LEAST_FURTHER_SECONDS].sum():
        parts.append(f"has {seconds:.0f} s that the reference lacks")
    return "; ".join(parts)
