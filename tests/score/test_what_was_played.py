"""Movements, claims about a performer, and the user's word on a stretch of sound."""

from dataclasses import replace

import numpy as np
import pytest

import mirviewer
from mirviewer.score.following import route
from mirviewer.score.following.model import Correction
from mirviewer.score.following.performance import performance_of
from mirviewer.score.following.repeats import account
from mirviewer.score.model import Mark
from tests.support import bars
from tests.support.music import RATE, music, write
from tests.support.notation import musicxml, read, xml_line, xml_notes, xml_words
from tests.support.scores import as_abc, played, random_score

REPEAT = {"signs": frozenset({"repeat end"})}


def test_movements_are_found_and_named_though_the_bars_are_numbered_through():
    bar, final = xml_notes("CE"), xml_line("<bar-style>light-heavy</bar-style>")
    score = read(musicxml(xml_words("Allegro") + bar, bar + final, xml_words("II. Adagio") + bar, bar + final))
    assert [(each.measures, each.name) for each in score.movements] == [
        (range(2), "movement 1 (Allegro)"),
        (range(2, 4), "movement 2 (II. Adagio)"),
    ]


def test_a_track_plays_no_bar_of_the_neighbouring_movement(follow):
    score = replace(random_score(7, 30), marks=(Mark("movement", 30, 30, "Adagio"), Mark("movement", 60, 60)))
    samples, _ = played(score, range(10, 21))  # as if its last chord rang on into the next
    performance = performance_of(None, follow(score, samples))
    assert [bar.bar for bar in performance.bars] == list(map(str, range(11, 21)))
    assert performance.account == "movement 2 (Adagio): bars 11–20"
    assert [each.name for each in performance.movements] == ["movement 2 (Adagio)"]


@pytest.mark.parametrize(
    ("stretches", "trust", "told"),
    [
        ([(1, 16, 0), (17, 40, 24)], 1, "does not repeat bars 1–16"),
        ([(1, 16, 0), (17, 40, 48)], 1, "repeat of bars 1–16 not followed"),  # there is time for it
        ([(1, 16, 0), (6, 40, 31.5)], 1, "repeats bars 1–16"),
        ([(1, 16, 0), (1, 22, 24), (31, 40, 57)], 1, "repeats bars 1–16; leaves out bars 23–30"),
        ([(1, 16, 0), (1, 22, 24), (31, 40, 69)], 1, "repeats bars 1–16; bars 23–30 not followed"),
        ([(1, 16, 0), (1, 22, 24), (25, 40, 57)], 1, "repeats bars 1–16; bars 23–24 not followed"),
        ([(1, 16, 0), (1, 22, 24), (31, 40, 57)], 0.1, "repeats bars 1–16; bars 23–30 not followed"),
    ],
)
def test_what_is_left_out_is_claimed_only_on_evidence(stretches, trust, told):
    following = bars.played(random_score(1, 40, {15: REPEAT}), *stretches, trust=trust)
    assert account(following) == f"from start to end; {told}"


def test_a_short_piece_is_found_after_long_applause(follow):
    score = random_score(2, 8)
    samples, times = played(score, lead=2)
    following = follow(score, np.append(0.1 * np.random.default_rng(0).standard_normal(25 * RATE), samples))
    assert [line.time for line in following.bar_lines] == pytest.approx(25 + times, abs=0.05)
    assert account(following) == "from start to end"


def test_a_long_recording_is_followed_as_a_short_one_is(follow, monkeypatch):
    monkeypatch.setattr(route, "_MOST_CELLS", 0)
    score = random_score(3, 24, {11: REPEAT})
    samples, times = played(score, [*range(12), *range(24)], bpm=150)
    assert [line.time for line in follow(score, samples).bar_lines] == pytest.approx(times, abs=0.05)


def test_an_opening_that_comes_again_is_compared_once_or_assigned_to_its_stretch(tmp_path):
    def passes():
        return [bar.pass_number for bar in mirviewer.follow(score, file).bars]

    opening = random_score(5, 10)
    (score := tmp_path / "opening.abc").write_text(as_abc(opening))
    first, again = played(opening)[0], played(opening, bpm=100)[0]
    file = write(tmp_path / "whole.flac", np.concatenate([first, music(9)[: 15 * RATE], again]) / 2)
    assert passes() == [1] * 10 + [2] * 10
    work = mirviewer.Work("", "Opening", (mirviewer.Member(mirviewer.describe(file), 0, 52),))
    tables = (mirviewer.work_table(work, score=score, first_time=each) for each in (False, True))
    assert [[row["pass"] for row in rows] for rows in tables] == [[1] * 10 + [2] * 10, [1] * 10]

    start = len(first) / RATE + 16
    mirviewer.assign_bars(score, file, "1-10", start, start + 18)
    assert (passes(), mirviewer.follow(score, file).bars[0].time) == ([1] * 10, pytest.approx(start, abs=0.05))
    mirviewer.assign_bars(score, file, None, start, start + 18)
    assert len(passes()) == 20
    with pytest.raises(ValueError, match="too short"):
        mirviewer.assign_bars(score, file, "1-10", 1, 2)


def test_a_moved_bar_line_stays_where_it_was_put_when_the_passes_are_counted_anew():
    following = bars.played(random_score(1, 40, {15: REPEAT}), (1, 16, 0), (1, 40, 24))
    second = next(each for each in following.bar_lines if each[:2] == ("5", 2))
    (pin,) = following.pins([Correction("5", 1, second.time + 0.2)])  # made while the first pass was not found
    assert (pin.nth, pin.time) == (2, second.time + 0.2)
