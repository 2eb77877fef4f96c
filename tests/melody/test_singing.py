"""The search for a tune that is hummed."""

import json

import numpy as np
import pytest

import mirviewer
from mirviewer.cli.main import main
from tests.support.music import RATE, write
from tests.support.scores import played, random_score
from tests.support.voices import hummed, voice

PIECES = [random_score(seed, 16) for seed in range(5)]


@pytest.fixture(scope="module")
def tunes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tunes")
    for number, piece in enumerate(PIECES):
        write(folder / f"{number}.wav", played(piece, decay=0.5)[0])
    return folder


@pytest.mark.parametrize(("piece", "bpm", "shift"), [(0, 105, -17.3), (2, 150, -12.5), (3, 85, -21.1)])
def test_a_tune_is_found_at_its_place_in_any_key_and_tempo(tunes, tmp_path, piece, bpm, shift):
    take = write(tmp_path / "take.wav", hummed(PIECES[piece], range(4, 10), bpm=bpm, shift=shift))
    best, *others = mirviewer.find_sung(take, tunes)
    times = played(PIECES[piece])[1]
    assert (best.file.stem, best.verdict) == (str(piece), "clear")
    assert best.span == pytest.approx((times[4], times[10]), abs=0.8)
    assert best.tempo_ratio == pytest.approx(120 / bpm, rel=0.12)
    assert abs((best.shift + shift + 0.3 + 6) % 12 - 6) < 1
    assert all(hit.verdict != "clear" for hit in others)


def test_a_tune_that_is_not_there_is_not_clear_and_verdicts_stand_however_many_are_asked_for(tunes, tmp_path):
    take = write(tmp_path / "take.wav", hummed(random_score(9, 16), range(6)))
    many = mirviewer.find_sung(take, tunes, top=15)
    assert all(hit.verdict != "clear" for hit in many)
    assert mirviewer.find_sung(take, tunes, top=3) == many[:3]


def test_without_transposition_only_its_own_key_is_searched(tunes, tmp_path):
    for shift, is_found in ((-12, True), (-16, False)):
        take = write(tmp_path / f"{shift}.wav", hummed(PIECES[1], range(6), shift=shift, drift=0))
        assert (mirviewer.find_sung(take, tunes, transpose=False)[0].verdict == "clear") == is_found


@pytest.mark.parametrize(
    ("samples", "status", "cause"),
    [
        (np.zeros(5 * RATE), 1, "no tune can be heard"),
        (np.random.default_rng(0).normal(0, 0.1, 5 * RATE), 1, "no tune can be heard"),
        (voice(np.full(5 * RATE, 55.0)), 1, "one or two notes"),
        (voice(np.repeat(50.0 + np.arange(90) % 7, RATE // 2)), 2, "may last 40 s"),
    ],
    ids=["silence", "noise", "one note", "too long"],
)
def test_what_is_no_tune_is_refused_by_name(tunes, tmp_path, capsys, samples, status, cause):
    assert main(["match", str(write(tmp_path / "take.wav", samples)), "--sung", "--in", str(tunes)]) == status
    message = capsys.readouterr().err
    assert "take.wav" in message
    assert cause in message


def test_the_command_takes_a_list_and_writes_a_page(tunes, tmp_path, capsys):
    take = write(tmp_path / "take.wav", hummed(PIECES[4], range(6)))
    (tmp_path / "list.csv").write_text("id,file,start,end\nq,take.wav,,\n")
    assert main(["match", "--sung", "--queries", str(tmp_path / "list.csv"), "--in", str(tunes), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["hits"][0]["file"] == str(tunes / "4.wav")
    assert (
        main(["match", str(take), "--sung", "--in", str(tunes), "--top", "2", "--page", str(tmp_path / "a.html")]) == 0
    )
    assert "in all keys" in (tmp_path / "a.html").read_text(encoding="utf-8")
