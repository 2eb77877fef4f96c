import numpy as np
import pytest

from mirviewer import find_passage
from mirviewer.cli.main import main
from mirviewer.matching.chance import ChanceLevel, harmony_count
from tests.support.music import RATE, in_hall, music, unison, write

MOTTO = [*[(67, 0.18)] * 3, (63, 1.6), (None, 0.4), *[(65, 0.18)] * 3, (62, 2.2)]


def other_unisons(seed):
    random = np.random.default_rng(seed)
    return unison(zip(random.integers(55, 72, 40), random.choice([0.2, 0.4, 0.8, 1.6], 40), strict=True))


@pytest.fixture(scope="module")
def performances(tmp_path_factory):
    folder = tmp_path_factory.mktemp("motto")
    for number in range(6):
        opening = unison(MOTTO, tempo=0.8 + 0.08 * number, brightness=0.3 + 0.1 * number, vibrato=6 * number)
        whole = np.concatenate([np.zeros(RATE), opening, other_unisons(number), music(number, chords=20)])
        write(folder / f"{number}.wav", in_hall(whole, 0.5 + 0.3 * number, number))
    return folder


def test_a_unison_motto_with_fermatas_is_clear_in_every_hall(performances):
    hits = find_passage(performances / "2.wav", performances, start=1, end=6.4)
    clear = sorted((hit.file.stem, round(hit.start)) for hit in hits if hit.verdict == "clear")
    assert clear == [(str(number), 1) for number in range(6)]


def test_true_matches_are_no_rivals_even_if_they_fill_the_list(tmp_path):
    motto = music(1, chords=10)
    often = np.concatenate([np.concatenate([motto, music(seed, chords=4)]) for seed in range(100, 190)])
    query = write(tmp_path / "q.wav", music(1, chords=10, brightness=0.9, tempo=1.1))
    hits = find_passage(query, [write(tmp_path / "often.wav", often)], top=90)
    assert [hit.verdict for hit in hits] == 90 * ["clear"]


def test_rivals_are_counted_from_behind_the_clear_matches():
    costs = np.concatenate([np.full(35, 0.1), np.linspace(0.33, 0.37, 60)])
    level = ChanceLevel(0.5, 0.9, 10_000).among(costs)
    assert level.rival_cost == costs[35 + 29]
    assert [level.verdict(cost) for cost in (0.1, 0.26, 0.33)] == ["clear", "possible", "chance"]


def test_a_larger_collection_asks_for_more():
    small, large = (ChanceLevel(0.5, 0.9, seconds).among([]) for seconds in (100, 1_000_000))
    assert (small.verdict(0.25), large.verdict(0.25)) == ("clear", "possible")


def test_harmonies_are_counted_by_their_lengths():
    assert harmony_count(np.eye(12)[:, [0, 0, 3, 3, 7, 7]]) == pytest.approx(3)
    assert harmony_count(np.eye(12)[:, [0] * 9 + [3]]) < 1.3


@pytest.mark.parametrize(
    ("samples", "advice"),
    [
        (unison(MOTTO[:4]), "only a few notes"),
        (unison([(60, 0.4), (60, 0.3)] * 15), "few harmonies"),
        (music(50, chords=16, tempo=2), "only 4 s of music"),
    ],
    ids=["notes", "harmonies", "seconds"],
)
def test_a_weak_query_is_told_what_would_help(tmp_path, capsys, folder, samples, advice):
    main(["match", str(write(tmp_path / "q.wav", samples)), "--in", str(folder)])
    assert advice in capsys.readouterr().out
