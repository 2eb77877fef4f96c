"""The user's judgement of hits, and what it says of a hit list."""

from collections.abc import Sequence
from dataclasses import dataclass

from mirviewer.common.times import Span
from mirviewer.library.recording import Place, Recording
from mirviewer.library.search.hits import Passage, SearchResult
from mirviewer.project.kinds import JUDGEMENT, key_of
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.project.values import Judgement

# Shares of two passages' union. A query selected again by hand is never quite the same.
_SAME_QUERY, _SAME_HIT = 0.75, 0.5
RANKS_JUDGED = 20


@dataclass(frozen=True)
class RankScore:
    precision: float
    recall: float
    is_marked: bool


Judgements = dict[Place, bool]  # True: right


def place_of(result: SearchResult, hit: Passage) -> Place:
    return Place(result.recording_of(hit).id, hit.start, hit.end)


def is_same_query(one: Place, other: Place) -> bool:
    return one.overlap(other) >= _SAME_QUERY


def judged_place(marks: Judgements, place: Place) -> Place | None:
    """Another feature finds the same passage with slightly different ends."""
    best = max(marks, key=place.overlap, default=None)
    return best if best and place.overlap(best) >= _SAME_HIT else None


def precision_and_recall(result: SearchResult, marks: Judgements) -> list[RankScore]:
    """After each rank, without the query's own passage. An unmarked hit counts as wrong, and a right one only once."""
    missing = {place for place, is_right in marks.items() if is_right}
    total, scores = len(missing), []
    others = [hit for hit in result.hits if not hit.is_query][: RANKS_JUDGED if total else 0]
    for rank, hit in enumerate(others, 1):
        place = judged_place(marks, place_of(result, hit))
        missing -= {place}
        scores.append(RankScore((total - len(missing)) / rank, 1 - len(missing) / total, place is not None))
    return scores


def average_precision(scores: Sequence[RankScore]) -> float:
    recalls = [0.0, *(score.recall for score in scores)]
    return sum(score.precision * (score.recall - before) for score, before in zip(scores, recalls, strict=False))


def judgements_of(project: Project, query: Place) -> Judgements:
    return {hit: is_right for _, hit, is_right in _records(project, query)}


def judging(
    project: Project, source: Recording, query: Span, target: Recording, hit: Span, is_right: bool | None
) -> list[Change]:
    """None takes the mark away."""
    wanted = Place(target.id, *hit)
    changes = [
        project.change(JUDGEMENT, None, source, target, key=key)
        for key, other, _ in _records(project, Place(source.id, *query))
        if wanted.overlap(other) >= _SAME_HIT and (is_right is None or key != key_of(query, hit))
    ]
    if is_right is not None:
        changes.append(
            project.change(JUDGEMENT, Judgement(query, hit, is_right), source, target, key=key_of(query, hit))
        )
    return changes


def mark_of(marks: Judgements, result: SearchResult, hit: Passage) -> bool | None:
    place = judged_place(marks, place_of(result, hit)) if marks else None
    return marks[place] if place else None


def _records(project: Project, query: Place) -> list[tuple[str, Place, bool]]:
    return [
        (key, Place(subjects[-1], *each.hit), each.is_right)
        for subjects in project.subjects_of(JUDGEMENT, query.recording_id)
        for key, each in project.group(JUDGEMENT, *subjects).items()
        if is_same_query(query, Place(query.recording_id, *each.query))
    ]
