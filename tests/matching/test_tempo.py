import numpy as np
import pytest

from mirviewer import find_passage
from mirviewer.common.words import describe_tempo
from tests.support.music import RATE, music, unison, write


def tune(seed, count=16):
    random = np.random.default_rng(seed)
    return list(zip(55 + np.cumsum(random.integers(2, 10, count)) % 17, random.uniform(0.25, 0.7, count), strict=True))


@pytest.mark.parametrize(("tempo", "held"), [(0.8, 0.9), (1.0, 3.5), (1.15, 1.2)])
def test_hiss_before_and_a_note_held_after_do_not_count(tmp_path, tempo, held):
    hiss = np.random.default_rng(0).normal(0, 1e-4, 3 * RATE)
    query = write(tmp_path / "q.wav", np.concatenate([hiss, unison([*tune(1), (54, 2.0)])]))
    other = np.concatenate([music(5, chords=8), unison([*tune(1), (54, held * tempo)], tempo=tempo, shift=2), hiss])
    (hit,) = find_passage(query, [write(tmp_path / "other.wav", other)], top=1)
    assert (hit.start, hit.tempo_is_sure) == (pytest.approx(4, abs=0.25), True)
    assert hit.tempo_ratio == pytest.approx(tempo, rel=0.015)


def test_a_repeat_that_ends_otherwise_has_the_tempo_of_its_song(tmp_path):
    chords = music(7, chords=20).reshape(20, -1)
    # The repeat skips a chord near its end, which a warping path takes for hurrying.
    song = np.concatenate([*chords, music(8, chords=10), *chords[:15], *chords[16:], music(9, chords=10)])
    _, repeat = find_passage(path := write(tmp_path / "song.wav", song), [path], start=0, end=10, top=2)
    assert repeat.end - repeat.start < 9.7
    assert describe_tempo(repeat.tempo_ratio, repeat.tempo_is_sure) == "same tempo"


def test_a_tempo_that_was_not_measured_between_attacks_owns_up(folder):
    _, hit = find_passage(folder / "a-original.wav", folder, start=8, end=24, feature="pitch", top=2)
    assert describe_tempo(hit.tempo_ratio, hit.tempo_is_sure) == "about 20 % slower"
    assert describe_tempo(1.02, is_sure=False) == "similar tempo"
