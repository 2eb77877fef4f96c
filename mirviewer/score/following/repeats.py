"""What a performer does with the repeats of a score, and what is left out.

That something is not played is said only if the recording has no time for it. Otherwise it is "not followed".
"""

from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from mirviewer.common.times import Span, format_time
from mirviewer.score.bars import jumps
from mirviewer.score.following.model import LEAST_TRUST, Following, Run
from mirviewer.score.model import SAME_PLACE, Score

Kind: TypeAlias = Literal["repeat", "da capo", "dal segno", "cut", "unmarked repeat"]

_NEAR_MEASURES = 2  # by which the way may miss a sign
_LEAST_CUT_SECONDS, _LEAST_GAP_SECONDS, _APART_SECONDS = 5, 5, 10
# Of the time that some bars would take: a shorter gap cannot hold them, and a longer one at either end is other music.
_ROOM_SHARE, _OTHER_MUSIC_SHARE = 0.4, 2.5
_SIDE_SECONDS = 4


class Turn(NamedTuple):
    kind: Kind
    first: str  # bar
    last: str
    is_taken: bool | None = True  # None if the recording does not show it
    time: float | None = None  # of music that comes again after other music

    def __str__(self) -> str:
        bars = f"bar {self.first}" if self.first == self.last else f"bars {self.first}–{self.last}"
        if self.is_taken is None:
            return {"repeat": f"repeat of {bars}", "cut": bars}.get(self.kind, self.kind) + " not followed"
        if self.time is not None:
            return f"{bars} again at {format_time(self.time)}"
        if self.kind in ("da capo", "dal segno"):
            return self.kind if self.is_taken else f"no {self.kind}"
        verb = {"repeat": "repeats", "cut": "leaves out", "unmarked repeat": "goes back over"}[self.kind]
        return f"{verb if self.is_taken else 'does not repeat'} {bars}"


class _Step(NamedTuple):
    """From the last measure of one run to the first of the next."""

    origin: int
    target: int
    before: Run
    after: Run

    @property
    def seconds(self) -> float:
        return float(self.after.times[0] - self.before.times[-1])


def turns(following: Following) -> list[Turn]:
    """In the order of the score. A repeat that the recording does not reach has no entry."""
    score, signed, steps = following.score, jumps(following.score.measures), _steps(following)
    found: dict[Turn, int] = {}
    explained: set[tuple[int, int]] = set()
    returns: dict[int, list[Turn]] = {}
    for origin, target in sorted(each for each in signed if each[1] <= each[0]):
        signs = score.measures[origin].signs
        kind: Kind = "da capo" if "da capo" in signs else "dal segno" if "dal segno" in signs else "repeat"
        taking = {step[:2] for step in steps if _takes(score, step, origin, target, signed)}
        explained |= taking
        if taking or _passes(following, origin, target):
            is_taken = True if taking else None if _has_room(following, steps, origin, target) else False
            returns.setdefault(origin, []).append(Turn(kind, *_bars(score, target, origin), is_taken))
    for origin, readings in returns.items():  # of an ambiguous sign, the one that is taken
        taken = [each for each in readings if each.is_taken]
        found |= dict.fromkeys(taken or readings[-1:], origin)
    for step in (each for each in steps if each[:2] not in signed | explained):
        if turn := _unsigned(score, step):
            found[turn] = step.origin
    return sorted(found, key=found.__getitem__)


def account(following: Following) -> str:
    """Such as "bars 1–88; repeats bars 1–16; does not repeat bars 17–55; da capo"."""
    if not following.runs:
        return "other music"
    taken = turns(following)
    if len(repeats := [e for e in taken if e.kind == "repeat"]) > 1 and {e.is_taken for e in repeats} in (
        {True},
        {False},
    ):
        summary = "every repeat" if repeats[0].is_taken else "no repeats"
        return "; ".join([_extent(following), summary, *(str(each) for each in taken if each.kind != "repeat")])
    return "; ".join([_extent(following), *map(str, sorted(taken, key=lambda each: not each.is_taken))])


def _extent(following: Following) -> str:
    score, runs = following.score, following.runs
    first, last = min(_measures(score, run)[0] for run in runs), max(_measures(score, run)[1] for run in runs)
    played = sorted({score.movement_at(run.places[0]) for run in runs}, key=lambda each: each.start)
    low, high = played[0].measures[0], played[-1].measures[-1]
    starts, ends, bars = first <= low + 1, last == high, "bars {}–{}".format(*_bars(score, first, last))
    if starts and ends and len(played) == len(score.movements):
        return "from start to end"
    names = f"{', '.join(each.name for each in played)}: " * (len(played) < len(score.movements))
    before, after = _margins(following)
    missed = [(low, first - 1)] * (not starts and before > _LEAST_GAP_SECONDS)
    missed += [(last + 1, high)] * (not ends and after > _LEAST_GAP_SECONDS)
    only = " only" * (not (starts and ends) and not missed)
    return "; ".join([f"{names}{bars}{only}", *(str(Turn("cut", *_bars(score, *each), None)) for each in missed)])


def _takes(score: Score, step: _Step, origin: int, target: int, signed: set[tuple[int, int]]) -> bool:
    """The way may have been lost for a while on either side of the sign."""
    if step[:2] in signed:
        return step[:2] == (origin, target)
    is_near = abs(step.origin - origin) <= _NEAR_MEASURES and abs(step.target - target) <= _NEAR_MEASURES
    is_inside = target <= step.target and step.origin <= origin + _NEAR_MEASURES
    missed = score.measures[origin].end - step.before.places[-1] + step.after.places[0] - score.measures[target].start
    has_time = step.seconds > _ROOM_SHARE * missed * step.after.pace()
    return step.target <= step.origin and (
        is_near or (is_inside and has_time and step.origin - step.target > _NEAR_MEASURES)
    )


def _passes(following: Following, origin: int, target: int) -> bool:
    """Whether the recording has both the start of that section and what follows it."""
    score = following.score
    spans, last = (
        [_measures(score, run) for run in following.runs],
        score.movement_at(score.measures[origin].start).measures[-1],
    )
    has_start = any(first <= target + _NEAR_MEASURES and target <= end for first, end in spans)
    return has_start and any(origin < end <= last or end == origin == last for _, end in spans)


def _has_room(following: Following, steps: list[_Step], origin: int, target: int) -> bool:
    """Whether sound that was not followed, in or beside that section, could be another pass through it."""
    score, runs = following.score, following.runs
    start, end = score.measures[target].start, score.measures[origin].end
    parts = [(run, run.places[[0, -1]].clip(start, end)) for run in runs]
    seconds = sum(run.time_of(own[1]) - run.time_of(own[0]) for run, own in parts)
    needed = seconds * (end - start) / max(sum(own[1] - own[0] for _, own in parts), SAME_PLACE)
    near = range(target - _NEAR_MEASURES - 1, origin + 2 * _NEAR_MEASURES + 1)
    least = max(_ROOM_SHARE * needed, _LEAST_GAP_SECONDS)
    if any(
        step.seconds > least and (step.origin in near or step.target in near) and not _changes_movement(score, step)
        for step in steps
    ):
        return True
    edges = (_measures(score, runs[0])[0], _measures(score, runs[-1])[1])
    gaps = [(edge, gap) for edge, gap in zip(edges, _margins(following), strict=True)]
    gaps += [(edge, step.seconds) for step in steps if _changes_movement(score, step) for edge in step[:2]]
    return any(edge in near and least < gap < _OTHER_MUSIC_SHARE * needed for edge, gap in gaps)


def _unsigned(score: Score, step: _Step) -> Turn | None:
    origin, target, before, after = step
    if target <= origin - _NEAR_MEASURES:
        if step.seconds > _APART_SECONDS:
            return Turn("unmarked repeat", *_bars(score, *_measures(score, after)), time=float(after.times[0]))
        return Turn("unmarked repeat", *_bars(score, target, origin))
    last, first = score.movement_at(before.places[0]).measures[-1], score.movement_at(after.places[0]).measures[0]
    if target <= origin + 1 or (origin == last and target == first):
        return None
    needed = (after.places[0] - before.places[-1]) * min(before.pace(at_end=True), after.pace())
    sides = (
        before.trust[before.times > before.times[-1] - _SIDE_SECONDS],
        after.trust[after.times < after.times[0] + _SIDE_SECONDS],
    )
    is_shown = (
        needed > _LEAST_CUT_SECONDS and step.seconds < _ROOM_SHARE * needed and target - origin > _NEAR_MEASURES + 1
    )
    is_sure = is_shown and min(map(np.median, sides)) >= LEAST_TRUST
    return Turn("cut", *_bars(score, origin + 1, target - 1), True if is_sure else None)


def _steps(following: Following) -> list[_Step]:
    score = following.score
    return [
        _Step(_measures(score, one)[1], _measures(score, other)[0], one, other)
        for one, other in pairwise(following.runs)
    ]


def _changes_movement(score: Score, step: _Step) -> bool:
    return score.movement_at(step.before.places[0]) != score.movement_at(step.after.places[0])


def _margins(following: Following) -> Span:
    """The seconds of music before the first run, and after the last."""
    start, end = following.runs[0].times[0], following.runs[-1].times[-1]
    first, last = following.sounding or (start, end)
    return float(start - first), float(last - end)


def _measures(score: Score, run: Run) -> tuple[int, int]:
    return score.measure_at(run.places[0]), score.measure_at(run.places[-1] - 2 * SAME_PLACE)


def _bars(score: Score, first: int, last: int) -> tuple[str, str]:
    """An upbeat is cited with the bar that it leads to."""
    first += bool(score.measures[first].offset) and first < last
    return score.measures[first].bar, score.measures[last].bar
