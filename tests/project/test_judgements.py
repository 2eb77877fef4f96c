from pathlib import Path
from types import SimpleNamespace

import pytest

from mirviewer.library.recording import Place
from mirviewer.library.search.hits import Hit
from mirviewer.project.judgements import average_precision, judgements_of, judging, precision_and_recall
from tests.support.descriptions import recording
from tests.support.work import study


def test_a_mark_belongs_to_its_query_and_is_replaced_or_removed():
    source, target = recording("/q.wav", "q"), recording("/h.wav", "h")
    with study() as opened:
        project = opened.project
        project.apply(judging(project, source, (10, 30), target, (5, 25), True))
        project.apply(judging(project, source, (10.5, 30), target, (6, 25), False))
        assert judgements_of(project, Place("q", 10, 30)) == {Place("h", 6, 25): False}
        assert judgements_of(project, Place("q", 20, 40)) == judgements_of(project, Place("h", 10, 30)) == {}
        project.apply(judging(project, source, (10, 30), target, (5, 25), None))
        assert judgements_of(project, Place("q", 10, 30)) == {}


def test_precision_and_recall_by_hand():
    def hit(start, is_query=False):
        return Hit(Path("a"), start, start + 10, 0, 0, 1, 1, "clear", is_query)

    hits = [hit(0, is_query=True), hit(20), hit(40), hit(22), hit(61), hit(200)]
    result = SimpleNamespace(hits=hits, recording_of=lambda hit: SimpleNamespace(id="a"))
    marks = {Place("a", start, start + 10): start != 40 for start in (20, 40, 60, 80)}
    scores = precision_and_recall(result, marks)
    assert [score.precision for score in scores] == pytest.approx([1, 1 / 2, 1 / 3, 2 / 4, 2 / 5])
    assert (scores[-1].recall, scores[-1].is_marked) == (pytest.approx(2 / 3), False)
    assert average_precision(scores) == pytest.approx((1 + 2 / 4) / 3)
