import numpy as np
import pytest

from mirviewer import FileError
from mirviewer.common.progress import Cancelled
from mirviewer.library.search.alignment import align
from mirviewer.library.search.hits import Hit, Passage
from tests.support.music import RATE, music, write


def hit_in(file, start, end, shift=0):
    return Hit(file, start, end, 0.1, shift, 1.0, 0.9, "clear", False)


def test_a_passage_aligns_with_itself(folder):
    file = folder / "a-original.wav"
    alignment = align(Passage(file, 0, 30), hit_in(file, 0, 30))
    assert alignment.hit_times == pytest.approx(alignment.query_times, abs=0.005)


# Half a semitone may have been rounded either way by the search.
@pytest.mark.parametrize(("semitones", "shift"), [(3, 3), (-4.7, -5), (2.5, 2), (2.5, 3)])
def test_a_change_of_tempo_in_another_key_and_tuning(folder, tmp_path, semitones, shift):
    slow, fast = (music(1, tempo=tempo, shift=semitones, chords=24) for tempo in (0.8, 1.25))
    other = write(tmp_path / "other.wav", np.concatenate([slow[: len(slow) // 2], fast[len(fast) // 2 :]]) / 2)
    alignment = align(Passage(folder / "a-original.wav", 1.23, 11), hit_in(other, 1.9, 11.2, shift))

    assert alignment.query_times == pytest.approx(np.linspace(1.23, 11, len(alignment.hit_times)))
    chords = np.arange(1.5, 11, 0.5)
    mapped = np.interp(chords, alignment.query_times, alignment.hit_times)
    errors = np.abs(mapped - np.interp(chords, [0, 6, 12], [0, 7.5, 12.3]))
    assert np.median(errors) < 0.03
    assert errors.max() < 0.08  # smoothing rounds off the sudden change
    slopes = np.diff(alignment.hit_times) / np.diff(alignment.query_times)
    assert 0.5 < slopes.min() < slopes.max() < 2  # a staircase would have 0 and 2


def test_silence_around_the_query_is_passed_at_the_mean_tempo(folder, tmp_path):
    padding = np.zeros(4 * RATE)
    query = write(tmp_path / "q.wav", np.concatenate([padding, music(2)[5 * RATE : 10 * RATE], padding]))
    alignment = align(Passage(query, 0, 13), hit_in(folder / "d-other.wav", 5, 10))
    assert alignment.hit_times == pytest.approx(alignment.query_times + 1, abs=0.15)


@pytest.mark.parametrize("samples", [np.zeros(8 * RATE), music(5, chords=1), np.ones(3) / 2])
def test_times_increase_even_where_nothing_matches(folder, tmp_path, samples):
    hit = hit_in(write(tmp_path / "odd.wav", samples), 0, len(samples) / RATE)
    alignment = align(Passage(folder / "a-original.wav", 2, 8), hit)
    assert np.all(np.diff(alignment.hit_times) > 0)


def test_passages_that_are_gone_or_silent(folder, tmp_path):
    file = folder / "a-original.wav"
    for hit in (hit_in(tmp_path / "gone.wav", 2, 8), hit_in(file, 50, 56)):
        with pytest.raises(FileError):
            align(Passage(file, 2, 8), hit)
    with pytest.raises(FileError, match="is silent"):
        align(Passage(write(tmp_path / "silent.wav", np.zeros(4 * RATE)), 0, 4), hit_in(file, 2, 6))


def test_it_can_be_cancelled(folder):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        align(Passage(folder / "a-original.wav", 2, 8), hit_in(folder / "a-original.wav", 2, 8), cancel)
