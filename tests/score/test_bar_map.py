from dataclasses import replace
from pathlib import Path

import pytest

from mirviewer.score.bar_map import joined
from mirviewer.score.bar_range import names_bars, parse_bars
from mirviewer.score.searching.query import note_query
from tests.support.bars import played, waltz, with_repeat

BARS = with_repeat(waltz()).bar_map


@pytest.mark.parametrize(
    ("span", "words"),
    [
        ((2.5, 5.5), "bars 2–3, first time"),
        ((8.4, 11.6), "bars 2–3, second time"),
        ((11.5, 16), "bars 4–6"),
        ((13, 14.5), "bar 5"),
        ((5.5, 10), "bars 4, first time, then 1–2, second time"),
        ((24, 60), ""),
        ((30, 40), ""),
    ],
)
def test_spans_are_cited(span, words):
    assert BARS.cite(*span) == words


@pytest.mark.parametrize(
    ("text", "span"),
    [
        ("b. 2-3", (2.5, 5.5)),
        ("bars 2–3, second time", (8.5, 11.5)),
        ("T. 2 (2)", (8.5, 10)),
        ("mm. 2-3 2nd", (8.5, 11.5)),
        ("m12", (23.5, 25)),
        ("b. 4-5", (11.5, 14.5)),
    ],
)
def test_typed_bars_are_found(text, span):
    assert names_bars(text)
    assert BARS.find(parse_bars(text)) == span


@pytest.mark.parametrize(
    ("text", "cause"),
    [("b. 13", "has bars 1–12"), ("b. 5 (2)", "only once"), ("b. 7-6", "not played after"), ("b. x", "names no bars")],
)
def test_wrong_bars_get_a_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        BARS.find(parse_bars(text))


def test_a_cut_has_no_bars_and_doubt_is_owned():
    bars = played(waltz(), (1, 2, 0), (9, 12, 10), trust=0).bar_map
    assert bars.position_at(5) is None
    assert str(bars.position_at(10.6)) == "about bar 9, beat 2"
    assert bars.tempo_in(0, 20) is None
    with pytest.raises(ValueError, match="not found"):
        bars.find(parse_bars("b. 5"))


def test_an_upbeat_is_not_cited_as_bar_0():
    whole = waltz()
    measures = [replace(each, bar=str(number)) for number, each in enumerate(whole.measures)]
    assert played(replace(whole, measures=tuple(measures)), (1, 12, 0)).bar_map.cite(0, 3) == "bars 0–1"

    measures[0] = replace(measures[0], length=1, offset=2)
    measures[1:] = [replace(each, start=each.start - 2) for each in measures[1:]]
    score = replace(whole, path=Path("waltz.xml"), measures=tuple(measures))
    bars = played(score, (1, 8, 0)).bar_map
    cited = ["upbeat to bar 1", "bar 1 with upbeat", "bars 1–2 with upbeat"]
    assert [bars.cite(0, end) for end in (0.5, 2, 3.5)] == cited
    assert [note_query(score, bars=f"0-{last}").title for last in range(3)] == [f"Waltz, {each}" for each in cited]
    assert (bars.cite(0, 3.5, short=True), bars.position_at(0.2).short) == ("b. 1–2", "upbeat")
    assert bars.find(parse_bars(cited[2])) == (0, 3.5)
    with pytest.raises(ValueError, match="Only bar 1"):
        parse_bars("b. 5-8 with upbeat")


def test_pieces_of_one_recording_keep_their_own_bars():
    second, rival = played(waltz(), (1, 12, 40)).bar_map, played(waltz(), (5, 12, 41)).bar_map
    bars = joined([second, rival, BARS])
    assert [bars.cite(start, start + 3) for start in (1, 40)] == ["bars 1–2, first time", "bars 1–2"]
    assert [bars.find(parse_bars("b. 1"), near)[0] for near in (20, 45)] == [1, 40]
