import csv
import re
from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.numbered_layers import bar_map_of
from mirviewer.common.errors import MirviewerError
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.search.alignment import align
from mirviewer.library.search.hits import Hit, Passage
from mirviewer.publishing.work_page import write_work_page
from mirviewer.publishing.work_table import work_rows, write_work_table
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.model import Following, Run
from mirviewer.score.model import Measure, Score, TimeSignature
from mirviewer.works.comparing import sound
from mirviewer.works.comparing.aligning import compare_by_reference, compare_by_score
from mirviewer.works.comparing.axis import merged
from mirviewer.works.comparing.correlation import correlate
from mirviewer.works.comparing.hits import Rendition, compare_hits
from mirviewer.works.comparing.sections import layer_marks, with_sections
from mirviewer.works.comparing.statistics import statistics_by, statistics_of_passage
from mirviewer.works.model import Member
from tests.support.music import RATE, music, unison, write


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    with Library(Home.at(tmp_path_factory.mktemp("home")), pytest.fail) as opened:
        yield opened


def member(library, path, *span):
    recording = library.analyse(path, choose_feature()).recording
    return Member(recording, *(span or (0, recording.duration)))


@pytest.fixture(scope="module")
def members(library, folder):
    return [member(library, folder / name) for name in ("a-original.wav", "b-faster-higher.flac", "d-other.wav")]


def beats(seconds=0.5, first_bar=1):
    items = (Item(seconds * n, seconds * n, f"{first_bar + n // 4}.{n % 4 + 1}") for n in range(60))
    return bar_map_of(Layer("Taps", "points", tuple(items)))


@pytest.fixture(scope="module")
def minuet(library, members):
    """|: upbeat, bars 1–4 :| with bar 4 split, then 5–8. One takes the repeat at ♩ = 120, the other not, at ♩ = 60."""
    three = TimeSignature(3, 4)
    measures = [Measure("0", 0, 1, three, 2), *(Measure(str(n + 1), 1 + 3 * n, 3, three) for n in range(3))]
    measures += [Measure("4", 10, 2, three, signs=frozenset({"repeat end"})), Measure("4", 12, 1, three, 2)]
    measures += [Measure(str(n + 5), 13 + 3 * n, 3, three) for n in range(4)]
    score = Score(None, "", "Minuet", "", (), tuple(measures), None)

    def run(first, stop, time, pace, doubtful=None):
        places = np.arange(first, stop + 1.0)
        return Run(places, time + pace * (places - first), np.where(places == doubtful, 0.05, 0.8))

    routes = [(run(0, 12, 0, 0.5), run(0, 25, 6, 0.5)), (run(0, 25, 0, 1, doubtful=16),)]
    two = [members[0], members[2]]
    followed = {each.recording.id: Following(score, 0, runs) for each, runs in zip(two, routes, strict=True)}
    return compare_by_score(library, two, score, followed=followed)


@pytest.mark.parametrize(
    ("routes", "whole", "last"),
    [
        (["AABBCAB", "ABCAB"], "AABBCAB", [0, 2, 4, 5, 6]),  # the da capo is not the repeat
        (["AAB", "ABB"], "AABB", [0, 2, 3]),
        (["ABCA", "AABC"], "AABCA", [0, 1, 2, 3]),
        (["CD", "AB"], "ABCD", [0, 1]),  # excerpts that do not meet
    ],
)
def test_routes_are_merged(routes, whole, last):
    found, steps = merged([np.array(list(map(ord, each))) for each in routes])
    assert ("".join(map(chr, found)), steps[-1].tolist()) == (whole, last)


def test_those_who_take_and_omit_a_repeat_line_up(minuet):
    bars, axis = statistics_by(minuet, "bar"), minuet.axis
    assert "".join(axis.bars[step] for step in bars.firsts) == "123412345678"
    nan = np.nan
    # The split bar is whole for both. The last bar's end is not heard, so it has no tempo.
    np.testing.assert_allclose(bars.tempo, [[120] * 11 + [nan], [60] * 4 + [nan] * 4 + [60] * 3 + [nan]])
    assert bars.durations[1, 3] == pytest.approx(3)
    assert [each.name for each in axis.sections] == ["bars 1–4", "bars 1–4, 2nd time", "bars 5–8"]
    assert minuet.accounts[1].endswith("does not repeat bars 1–4")
    # Bar 2 of the second pass is heard in the first by whoever has no second.
    assert minuet.time_at(1, minuet.position_at(0, 8.25)) == pytest.approx(4.5)


def test_doubtful_bars_count_in_no_statistic(minuet):
    bars = statistics_by(minuet, "bar")
    assert np.flatnonzero(bars.is_doubtful[1]).tolist() == [8, 9, 11]
    np.testing.assert_allclose(bars.quartiles["tempo"][:, [0, 8]], [[75, np.nan], [90, np.nan], [105, np.nan]])
    np.testing.assert_allclose(statistics_of_passage(minuet, 25, 37).tempo[:, 0], [120, 60])
    # Without the repeat one plays only half of these steps, but all of their music.
    assert not statistics_of_passage(minuet, 0, 24).is_doubtful.any()


def test_a_layers_bars_are_carried_and_other_music_is_left_out(library, members, monkeypatch):
    numbered = {members[0].recording.id: beats()}
    found = compare_by_reference(library, members[::-1], numbered=numbered)
    assert (found.members, [each for each, _ in found.left_out]) == (tuple(members[:2]), [members[2]])
    np.testing.assert_allclose(np.nanmedian(statistics_by(found, "bar").sure("tempo"), axis=1), [120, 150], rtol=0.01)
    assert found.axis.describe_tempo(150) == "150 beats a minute"

    monkeypatch.setattr(sound, "AudioReader", None)  # all is stored by now
    for own, is_used in ((beats(0.401), True), (beats(0.401, first_bar=3), False)):
        again = compare_by_reference(library, members, numbered=numbered | {members[1].recording.id: own})
        assert (again.starts[1, 40] == pytest.approx(16.04, abs=1e-6)) == is_used


def test_a_stretch_of_a_long_recording_with_a_soft_half(library, members, tmp_path):
    piece = music(1)
    piece[15 * RATE :] /= 10
    disc = member(library, write(tmp_path / "disc.wav", np.concatenate([music(3), piece])), 30, 60)
    found = compare_by_reference(library, [members[0], disc])
    assert found.time_at(1, 10) == pytest.approx(40, abs=0.05)
    levels = statistics_by(found, "bar").loudness[1]
    assert levels[1] - levels[5] == pytest.approx(20, abs=1)


def test_a_hit_has_no_tempo_in_a_fermata_and_takes_the_bars_that_it_has(library, tmp_path):
    def performance(name, held, rest, tempo):
        before, after = (music(seed, chords=12, tempo=tempo) for seed in (1, 2))
        samples = np.concatenate([before, unison([(60, held)]), np.zeros(rest * RATE), after])
        return member(library, write(tmp_path / name, samples))

    query, other = performance("q.wav", 3, 2, 1), performance("other.wav", 4.5, 1, 1.21)
    hit = Hit(other.recording.path, 0, other.end, 0.1, 0, 1.0, 0.9, "clear", False)
    renditions = [Rendition(query), Rendition(other, None, align(Passage(query.recording.path, 0, 17), hit), 0.9)]
    tempo = statistics_by(compare_hits(library, renditions), "beat").sure("tempo")[1]
    assert np.isnan(tempo[6:11]).all()
    assert tempo[[1, 2, 3, 4, 12, 13, 14, 15]] == pytest.approx(110, abs=3)

    opening = replace(renditions[1], member=replace(other, end=4.9), bars=beats(0.5 / 1.21))
    found = compare_hits(library, [renditions[0], opening])
    assert found.axis.describe(0, len(found.axis)) == "bars 1–3"
    assert statistics_by(found, "bar").tempo[:, 1] == pytest.approx([120, 145.2], rel=0.02)
    assert compare_hits(library, [renditions[0], opening], is_played=False).members == (opening.member,)


def test_a_reference_that_is_gone(library, members, tmp_path):
    gone = Member(replace(members[0].recording, path=tmp_path / "gone.wav", fingerprint="0"), 0, 30)
    with pytest.raises(MirviewerError, match=r"gone\.wav"):
        compare_by_reference(library, [gone, members[1]])


def test_regions_become_sections(minuet):
    layer = Layer("Form", "regions", (Item(0.52, 3.4, "Theme"), Item(2, 2, "Peak"), Item(90, 95, "Applause")))
    marks = layer_marks(minuet, 0, layer)
    assert marks == [(1, 7, "Theme"), (4, 4, "Peak")]
    np.testing.assert_allclose(statistics_by(with_sections(minuet, marks), "section").durations, [[3], [6]])


def test_correlation_brings_schools_together():
    random = np.random.default_rng(0)
    curves = random.normal(size=(2, 40))[[0, 1, 0, 1, 0, 0]] + random.normal(0, 0.3, (6, 40))
    curves[0, :10] = curves[5, 3:] = np.nan
    found = correlate(curves)
    assert {frozenset(found.order[:3]), frozenset(found.order[3:])} == {frozenset({0, 2, 4}), frozenset({1, 3})}
    pair = found.order.index(0), found.order.index(2)
    assert found.values[pair] == pytest.approx(np.corrcoef(curves[[0, 2], 10:])[0, 1])


def test_table_and_page_keep_text_as_text(minuet, tmp_path):
    recording = minuet.members[0].recording
    own = {recording.id: replace(recording.tags, performer="=Ann", year="1955-03-02")}
    write_work_table(tmp_path / "t.csv", work_rows("=1+1", minuet, "bar", lambda each: own.get(each.id, each.tags)))
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    wanted = {"work": "'=1+1", "performer": "'=Ann", "year": "1955", "bar": "1", "pass": "2", "time": "6.5"}
    assert len(rows) == 20
    assert (wanted | {"tempo": "120.0", "tempo_unit": "quarter", "doubtful": "no"}).items() <= rows[4].items()

    write_work_page(tmp_path / "p.html", "<b>$x", minuet, (13, 19), {1: "<i>", 0: "Ann"})
    page = (tmp_path / "p.html").read_text("utf-8")
    assert re.findall("<h[13]>(.*?)</h", page) == ["&lt;b&gt;$x, bars 1–2, 2nd time", "&lt;i&gt;", "Ann"]
    assert (page.count("<audio"), "♩ = 120" in page, "does not play" in page) == (1, True, True)
    assert re.findall('<span style="left:(.*?)%">(.*?)<', page) == [("0.00", "bar 1"), ("50.00", "2")]


def test_all_are_measured_over_the_same_bars(minuet):
    def measured(comparison):
        found = statistics_of_passage(comparison, 0, len(minuet.axis))
        return found.shared[0].text, found.tempo[:, 0].round(1).tolist(), [*map(found.shared[0].caveat, (0, 1))]

    # One leaves out the repeat, and with it the end of bar 4, and has a doubtful line between bars 5 and 6.
    assert measured(minuet) == ("bars 1–3 and 7", [120, 60], ["", ""])
    ends = minuet.ends.copy()
    ends[0, [14, 26]] += 5  # the other lingers in just these bars
    assert measured(replace(minuet, ends=ends))[1] == [120, 60]
    rows = [row for row in work_rows("", minuet, "bar", attrgetter("tags")) if row["shared"]]
    assert ([row["bar"] for row in rows], rows[0]["shared_bars"]) == ([*"1237"] * 2, "bars 1–3 and 7")

    starts = minuet.starts.copy()
    starts[1, 7:] = np.nan
    assert measured(replace(minuet, starts=starts)) == ("bars 1–2", [120, 60], ["", ""])
    starts[0, :25] = np.nan
    assert measured(replace(minuet, starts=starts)) == ("bars 5–7", [120, 60], ["", "bars 1–2 only"])
    assert minuet.axis.describe(0, 1) == "upbeat to bar 1"


def test_among_many_a_doubtful_line_within_the_passage_does_not_cost_its_bars(minuet):
    many = {
        name: getattr(minuet, name)[[0] * 6].copy() for name in ("starts", "ends", "start_trust", "end_trust", "power")
    }
    for row, line in enumerate(minuet.axis.bar_lines[1::2][:5]):
        many["start_trust"][row, line] = many["end_trust"][row, line - 1] = 0.05
    found = statistics_of_passage(replace(minuet, **many, members=minuet.members[:1] * 6), 0, len(minuet.axis))
    assert (found.shared[0].text, found.is_doubtful.any()) == ("bars 1–7", False)


def test_where_one_pauses_no_mean_tempo_counts_that_beat(minuet):
    starts, ends = minuet.starts.copy(), minuet.ends.copy()
    starts[0, 33:], ends[0, 32:] = starts[0, 33:] + 4, ends[0, 32:] + 4  # the first waits, in bar 7
    ends[1, 32] -= 0.5  # where the second hurries
    pause = Hold("pause", "7", 1, starts[0, 32], ends[0, 32])
    comparison = replace(minuet, starts=starts, ends=ends, holds={minuet.members[0]: (pause,)})
    bars = statistics_by(comparison, "bar")
    assert (bars.tempo[:, 10], bars.holds) == (pytest.approx([120, 72]), {(0, 10): [pause]})
    assert statistics_of_passage(comparison, 31, 34).tempo[:, 0] == pytest.approx([120, 60])
