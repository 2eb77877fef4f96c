"""The form as it is found, and as the user's word on it reaches other performances."""

import json
from dataclasses import replace

import numpy as np
import pytest

import mirviewer
from mirviewer.api.common import open_study
from mirviewer.cli.main import main
from tests.support.music import RATE, write
from tests.support.scores import as_abc, played, random_score
from tests.support.songs import ORDER, song


def level_like(parts, count):
    levels = [[each for each in parts if each.level == number] for number in (1, 2, 3)]
    return next(each for each in levels if len(each) == count)


def pattern_of(labels):
    families = [each.rstrip("'") for each in labels]
    return [families.index(each) for each in families]


def test_parts_that_return_share_a_letter_also_in_another_key(tmp_path, capsys):
    samples, borders = song(shifts={5: 2})
    path = write(tmp_path / "song.wav", samples)
    parts = level_like(found := mirviewer.analyze_form(path), len(ORDER))
    assert [each.start for each in parts] == pytest.approx(borders[:-1], abs=1)
    assert pattern_of(each.label for each in parts) == pattern_of(ORDER)
    assert main(["analyze", str(path), "--what", "form", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)[0]["form"]
    assert [mirviewer.Part(*each.values()) for each in printed] == found


@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_noise_have_no_form(tmp_path, level):
    noise = np.random.default_rng(0).normal(0, level, 40 * RATE).astype(np.float32)
    assert mirviewer.analyze_form(write(tmp_path / "noise.wav", noise)) == []


def test_the_latest_form_stands_in_every_performance_and_gives_its_sections(tmp_path):
    (quick, times), (slow, later) = song("ABC"), song("ABC", tempo=0.8)
    a, b = write(tmp_path / "a.wav", quick), write(tmp_path / "b.wav", slow)
    found, names = mirviewer.analyze_form(b), ["intro", "theme", "coda"]
    mirviewer.set_form(a, [mirviewer.Part(*times[n : n + 2], name, 1) for n, name in enumerate(names)])
    carried = mirviewer.analyze_form(b)
    assert [(each.label, each.is_corrected) for each in carried] == [(name, True) for name in names]
    assert [each.start for each in carried] == pytest.approx(later[:-1], abs=0.3)
    assert mirviewer.analyze_form(b, automatic=True) == found

    mirviewer.set_form(b, [replace(each, label=each.label.upper()) for each in carried])
    back = mirviewer.analyze_form(a)
    assert [(each.start, each.label) for each in back] == [(times[n], name.upper()) for n, name in enumerate(names)]
    (work,) = mirviewer.find_works([a, b])
    with open_study() as study:
        assert [each.name for each in study.comparison(work).axis.sections] == [*map(str.upper, names)]

    mirviewer.set_form(a, None)
    assert mirviewer.analyze_form(b) == found


def test_a_repeat_that_only_one_performer_plays_takes_the_name_of_its_family(tmp_path):
    (short, times), (long, _) = song("ABCB"), song("ABCBA")
    a, b = write(tmp_path / "a.wav", short), write(tmp_path / "b.wav", long)
    names = ["verse", "chorus", "bridge", "chorus"]
    mirviewer.set_form(a, [mirviewer.Part(*times[n : n + 2], name, 1) for n, name in enumerate(names)])
    assert [each.family for each in mirviewer.analyze_form(b)] == [*names, "verse"]


def test_a_score_s_repeat_signs_are_borders(tmp_path):
    score = random_score(3, 20, {7: {"signs": frozenset({"repeat end"})}})
    (notation := tmp_path / "piece.abc").write_text(as_abc(score))
    samples, times = played(score, [*range(8), *range(20)])
    parts = [
        each for each in mirviewer.analyze_form(write(tmp_path / "a.wav", samples), score=notation) if each.level == 1
    ]
    assert [each.label for each in parts] == ["A", "A", "B"]
    assert [each.start for each in parts[1:]] == pytest.approx(times[[8, 16]], abs=0.1)


def test_the_opening_s_return_divides_the_coarsest_level(tmp_path):
    samples, borders = song("ABCADE")
    parts = [each for each in mirviewer.analyze_form(write(tmp_path / "a.wav", samples)) if each.level == 1]
    assert min(abs(each.start - borders[3]) for each in parts) < 1
