"""The bars that the user has assigned to a stretch of sound."""

from mirviewer.score.following.model import Assignment
from mirviewer.score.model import Score


def assignment_of(score: Score, measures: range, start: float, end: float) -> Assignment:
    first, last = score.measures[measures[0]].bar, score.measures[measures[-1]].bar
    nth = sum(each <= measures[0] for each in _entries(score, first))
    return Assignment(first, last, round(float(start), 3), round(float(end), 3), nth)


def assigned_measures(score: Score, assignment: Assignment) -> range:
    """Empty if the score no longer has those bars."""
    first = next(iter(_entries(score, assignment.first)[assignment.nth - 1 :]), len(score.measures))
    stop = next((each for each in _entries(score, assignment.last) if each >= first), 0)
    while first <= stop < len(score.measures) and score.measures[stop].bar == assignment.last:
        stop += 1
    return range(first, stop)


def _entries(score: Score, bar: str) -> list[int]:
    bars = [each.bar for each in score.measures]
    return [index for index, each in enumerate(bars) if each == bar and (not index or bars[index - 1] != bar)]
