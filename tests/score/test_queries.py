import numpy as np
import pytest

from mirviewer.score.searching.query import note_query
from tests.support.scores import random_score

FIRST, SECOND = {"endings": (1,)}, {"endings": (2,)}
SCORE = random_score(1, 10, {4: FIRST, 5: FIRST | {"signs": frozenset({"repeat end"})}, 6: SECOND})


@pytest.mark.parametrize(
    ("bars", "played"), [("3-9", [3, 4, 7, 8, 9]), ("3-6", [3, 4, 5, 6]), ("5-6", [5, 6]), ("6-8", [7, 8])]
)
def test_two_endings_are_not_sought_in_a_row(bars, played):
    query = note_query(SCORE, bars=bars)
    assert np.unique(query.written.starts // 3 + 1).tolist() == played
    assert (query.quarters, query.notes.ends.max()) == pytest.approx((3 * len(played), 1.5 * len(played)))
