"""What a performer does with the repeats of a score, and what is left out."""

from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from mirviewer.score.bars import jumps
from mirviewer.score.following.model import Following
from mirviewer.score.model import SAME_PLACE, Score

Kind: TypeAlias = Literal["repeat", "da capo", "dal segno", "cut", "unmarked repeat"]

_LEAST_CUT_MEASURES = 2


class Turn(NamedTuple):
    kind: Kind
    first: str  # bar
    last: str
    is_taken: bool = True

    def __str__(self) -> str:
        bars = f"bar {self.first}" if self.first == self.last else f"bars {self.first}–{self.last}"
        if self.kind in ("da capo", "dal segno"):
            return self.kind if self.is_taken else f"no {self.kind}"
        verb = {"repeat": "repeats", "cut": "leaves out", "unmarked repeat": "goes back over"}[self.kind]
        return f"{verb if self.is_taken else 'does not repeat'} {bars}"


def turns(following: Following) -> list[Turn]:
    """In the order of the score. A repeat that the recording does not reach has no entry."""
    score, signed = following.score, jumps(following.score.measures)
    spans = [
        (score.measure_at(run.places[0]), score.measure_at(run.places[-1] - 2 * SAME_PLACE)) for run in following.runs
    ]
    made = [(before[1], after[0]) for before, after in pairwise(spans)]
    found: dict[Turn, int] = {}
    for origin, target in sorted(signed):
        if target > origin:
            continue
        signs = score.measures[origin].signs
        is_return = bool(signs & {"da capo", "dal segno"})
        kind: Kind = "repeat" if not is_return else "da capo" if "da capo" in signs else "dal segno"
        is_taken = any(each == origin and (to == target or (is_return and to <= each)) for each, to in made)
        is_passed = any(first <= origin for first, _ in spans) and any(
            last > origin or last == origin == len(score.measures) - 1 for _, last in spans
        )
        if is_taken or is_passed:
            found[Turn(kind, *_bars(score, target, origin), is_taken)] = origin
    for origin, target in (each for each in made if each not in signed):
        if target - origin > _LEAST_CUT_MEASURES:
            found[Turn("cut", *_bars(score, origin + 1, target - 1))] = origin
        elif origin - target >= _LEAST_CUT_MEASURES:
            found[Turn("unmarked repeat", *_bars(score, target, origin))] = origin
    return sorted(found, key=found.__getitem__)


def account(following: Following) -> str:
    """Such as "bars 1–88; repeats bars 1–16; does not repeat bars 17–55; da capo"."""
    if not following.runs:
        return "other music"
    score, runs = following.score, following.runs
    first = score.measure_at(min(run.places[0] for run in runs))
    last = score.measure_at(max(run.places[-1] for run in runs) - 2 * SAME_PLACE)
    is_whole = first <= 1 and last == len(score.measures) - 1
    extent = "from start to end" if is_whole else "bars {}–{} only".format(*_bars(score, first, last))
    taken = turns(following)
    if (
        len(repeats := [each for each in taken if each.kind == "repeat"]) > 1
        and len({each.is_taken for each in repeats}) == 1
    ):
        summary = "every repeat" if repeats[0].is_taken else "no repeats"
        return "; ".join([extent, summary, *(str(each) for each in taken if each.kind != "repeat")])
    return "; ".join([extent, *map(str, sorted(taken, key=lambda each: not each.is_taken))])


def _bars(score: Score, first: int, last: int) -> tuple[str, str]:
    """An upbeat is cited with the bar that it leads to."""
    first += bool(score.measures[first].offset) and first < last
    return score.measures[first].bar, score.measures[last].bar
