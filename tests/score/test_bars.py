import pickle

import pytest

from mirviewer.score.bars import counted, jumps, measures_of
from mirviewer.score.model import Measure, TimeSignature
from tests.support.scores import random_score

SIGNS = {"[": "repeat start", "]": "repeat end", "S": "segno", "O": "coda", ">": "to coda", "F": "fine"}
SIGNS |= {"C": "da capo", "D": "dal segno"}


def measures(text):
    """A word for each: its signs, the passes of its ending, and M where a movement starts."""
    return [
        Measure(
            str(index + 1),
            4 * index,
            4,
            signs=frozenset(SIGNS[each] for each in word if each in SIGNS),
            endings=tuple(int(each) for each in word if each.isdecimal()),
            starts_movement="M" in word,
        )
        for index, word in enumerate(text.split())
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (". ] . ]", {(1, 0), (3, 2)}),
        (". [ 1] 2 . ]", {(2, 1), (1, 3), (5, 4)}),
        ("[ 1 . ] 2", {(3, 0), (0, 4)}),
        ("[ . [ ] ]", {(3, 2), (4, 4), (4, 0)}),
        (". F . C .", {(3, 0), (1, 4)}),
        (". S > . D O", {(4, 1), (2, 5)}),
        (". > . C .", {(3, 0), (1, 4)}),
        (". S . . S", {(3, 1), (4, 1)}),
        (". . M ]", {(3, 2)}),
        (". M . M . M C", {(6, 3), (6, 5)}),
    ],
)
def test_the_jumps_that_signs_allow(text, expected):
    assert jumps(measures(text)) == expected


def test_upbeats_halves_and_movements_are_counted():
    written = [("0", 1), ("1", 3), ("X1", 1), ("2", 4), ("X2", 9), ("3", 3), ("0", 1), ("1", 4)]
    result = counted([Measure(bar, 0, length) for bar, length in written])
    assert [each.bar for each in result] == ["0", "1", "1", "2", "2", "3", "0", "1"]
    assert [each.offset for each in result] == [3, 0, 3, 0, 0, 0, 3, 0]
    assert [index for index, each in enumerate(result) if each.starts_movement] == [6]
    assert measures_of(result, "1-2") == range(1, 5)
    with pytest.raises(ValueError, match="no bar 9"):
        measures_of(result, "9")


def test_a_short_measure_in_a_new_meter_is_an_upbeat():
    measures = [
        Measure("1", 0, 2, TimeSignature(2, 4)),
        Measure("2", 2, 1, TimeSignature(2, 4)),
        Measure("3", 3, 1),
        Measure("4", 4, 4),
    ]
    assert [(each.bar, each.offset) for each in counted(measures)] == [("1", 0), ("2", 0), ("2", 3), ("4", 0)]


def test_a_score_is_pickled_without_what_other_threads_may_add():
    score = random_score(1)
    before = pickle.dumps(score)
    assert score.marked_seconds[-1] == 24
    assert pickle.dumps(score) == before
