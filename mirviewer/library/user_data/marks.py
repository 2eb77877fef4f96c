"""The user's judgement of hits, and what it says of a hit list."""

from collections.abc import Sequence, Set
from dataclasses import dataclass

from mirviewer.library.database import Database
from mirviewer.library.search.hits import Passage, SearchResult

# Shares of two passages' union. A query selected again by hand is never quite the same.
_SAME_QUERY, _SAME_HIT = 0.75, 0.5
RANKS_JUDGED = 20


@dataclass(frozen=True)
class Place:
    """A passage that stays itself when its file is moved."""

    fingerprint: str
    start: float
    end: float

    def overlap(self, other: "Place") -> float:
        shared = min(self.end, other.end) - max(self.start, other.start)
        union = max(self.end, other.end) - min(self.start, other.start)
        return shared / union if self.fingerprint == other.fingerprint and shared > 0 else 0.0


@dataclass(frozen=True)
class Mark:
    query: Place
    hit: Place
    is_right: bool


@dataclass(frozen=True)
class RankScore:
    precision: float
    recall: float
    is_marked: bool


Marks = dict[Place, bool]  # True: right


def place_of(result: SearchResult, hit: Passage) -> Place:
    return Place(result.recording_of(hit).fingerprint, hit.start, hit.end)


def is_same_query(one: Place, other: Place) -> bool:
    return one.overlap(other) >= _SAME_QUERY


def marked_place(marks: Marks, place: Place) -> Place | None:
    """Another feature finds the same passage with slightly different ends."""
    best = max(marks, key=place.overlap, default=None)
    return best if best and place.overlap(best) >= _SAME_HIT else None


def precision_and_recall(result: SearchResult, marks: Marks) -> list[RankScore]:
    """After each rank, without the query's own passage. An unmarked hit counts as wrong, and a right one only once."""
    missing = {place for place, is_right in marks.items() if is_right}
    total, scores = len(missing), []
    others = [hit for hit in result.hits if not hit.is_query][: RANKS_JUDGED if total else 0]
    for rank, hit in enumerate(others, 1):
        place = marked_place(marks, place_of(result, hit))
        missing -= {place}
        scores.append(RankScore((total - len(missing)) / rank, 1 - len(missing) / total, place is not None))
    return scores


def average_precision(scores: Sequence[RankScore]) -> float:
    recalls = [0.0, *(score.recall for score in scores)]
    return sum(score.precision * (score.recall - before) for score, before in zip(scores, recalls, strict=False))


class MarkStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_query(self, query: Place) -> Marks:
        return {hit: is_right for _, hit, is_right in self._rows(query)}

    def within(self, fingerprints: Set[str]) -> list[Mark]:
        """Those whose query lies in one of these recordings."""
        with self._database.transaction() as sql:
            rows = sql.execute("SELECT * FROM hit_marks ORDER BY rowid").fetchall()
        return [Mark(Place(*row[:3]), Place(*row[3:6]), bool(row[6])) for row in rows if row[0] in fingerprints]

    def set(self, query: Place, hit: Place, is_right: bool | None) -> None:
        """None takes the mark away."""
        with self._database.transaction() as sql:
            replaced = [(number,) for number, other, _ in self._rows(query) if hit.overlap(other) >= _SAME_HIT]
            sql.executemany("DELETE FROM hit_marks WHERE rowid = ?", replaced)
            if is_right is not None:
                row = (query.fingerprint, query.start, query.end, hit.fingerprint, hit.start, hit.end, is_right)
                sql.execute("INSERT INTO hit_marks VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def _rows(self, query: Place) -> list[tuple[int, Place, bool]]:
        with self._database.transaction() as sql:
            rows = sql.execute("SELECT rowid, * FROM hit_marks WHERE query_fingerprint = ?", (query.fingerprint,))
            alike = [row for row in rows if is_same_query(query, Place(*row[1:4]))]
        return [(row[0], Place(*row[4:7]), bool(row[7])) for row in alike]
