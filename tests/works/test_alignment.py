import numpy as np
import pytest

from mirviewer import MirviewerError
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.time_map import SharedStretch, TimeMap
from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.progress import Cancelled
from mirviewer.features.pitch import SAMPLE_RATE, FinePitch
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.matching.alignment import fine_stretch, shared_stretches
from mirviewer.matching.alignment.fine_features import fine_features, whole_fine_features
from mirviewer.matching.alignment.rise_times import rise_times
from mirviewer.works.alignment import align_recordings, transferred
from tests.support.music import RATE, music, write

CHORDS = np.arange(60) / 2  # of the original


@pytest.fixture
def library():
    with Library(Home.default(), print) as library:
        yield library


def chords(first, last, *, seed=1, tempo=1.0, **performance):
    return music(seed, tempo=tempo, chords=last, **performance)[first * round(0.5 / tempo * RATE) :]


def assert_carried(mapped, expected, most_lost=0):
    """A chord lasts 0.4 s or more, so 50 ms means the right one and its very start."""
    assert np.all(np.isnan(mapped[np.isnan(expected)]))
    assert np.sum(np.isnan(mapped) & ~np.isnan(expected)) <= most_lost
    assert np.nanmax(np.abs(mapped - expected)) < 0.05


@pytest.mark.parametrize(
    ("name", "tempo", "shift"),
    [("a-original.wav", 1, 0), ("b-faster-higher.flac", 1.25, 3), ("c-slower-detuned.ogg", 0.8, 0)],
)
def test_every_beat_reaches_another_performance(library, folder, name, tempo, shift):
    shares = []
    time_map = align_recordings(library, folder / "a-original.wav", folder / name, shares.append)
    assert_carried(time_map(CHORDS), CHORDS / tempo)
    assert time_map.shift == shift
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize("tempo", [0.55, 1.25])
def test_either_may_start_later_and_end_earlier(library, folder, tmp_path, tempo):
    original, part = folder / "a-original.wav", write(tmp_path / "part.wav", chords(15, 45, tempo=tempo, shift=-4.2))
    in_part = np.where((CHORDS >= 7.5) & (CHORDS < 22.5), (CHORDS - 7.5) / tempo, np.nan)
    assert_carried(align_recordings(library, original, part)(CHORDS), in_part, most_lost=2)
    assert_carried(align_recordings(library, part, original)(in_part[15:45]), CHORDS[15:45])


def test_a_cut_with_other_music_around_it(library, folder, tmp_path):
    parts = [chords(0, 10, seed=8), chords(0, 20), chords(40, 60), chords(0, 10, seed=9)]
    time_map = align_recordings(library, folder / "a-original.wav", write(tmp_path / "cut.wav", np.concatenate(parts)))
    expected = np.select([CHORDS < 10, CHORDS >= 20], [CHORDS + 5, CHORDS - 5], np.nan)
    assert_carried(time_map(CHORDS), expected, most_lost=2)


@pytest.mark.parametrize("lead_in", [0, 12])
def test_of_a_repeat_that_only_one_takes_the_first_pass_counts(library, folder, tmp_path, lead_in):
    parts = [chords(0, lead_in + 24, tempo=0.9), chords(lead_in, 60, tempo=1)]
    original, repeated = folder / "a-original.wav", write(tmp_path / "repeated.wav", np.concatenate(parts))
    turn = (lead_in + 24) / 2
    with_repeat = np.where(turn > CHORDS, CHORDS / 0.9, turn / 0.9 + CHORDS - lead_in / 2)
    assert_carried(align_recordings(library, original, repeated)(CHORDS), with_repeat, most_lost=1)
    assert_carried(align_recordings(library, repeated, original)(with_repeat), CHORDS, most_lost=1)


def test_long_recordings_go_level_by_level_and_each_song_has_its_key(library, tmp_path, monkeypatch):
    monkeypatch.setattr(shared_stretches, "_MOST_CELLS", 8000)
    monkeypatch.setattr(fine_stretch, "_BLOCK", 600)
    source = write(tmp_path / "high.wav", np.concatenate([music(1), music(2)]))
    target = write(tmp_path / "low.wav", np.concatenate([music(1, tempo=1.1, shift=-2), music(2, tempo=1.1, shift=-5)]))
    time_map, beats = align_recordings(library, source, target), np.arange(120) / 2
    assert [each.shift for each in time_map.stretches] == [-2, -5]
    assert_carried(time_map(beats), beats / 1.1, most_lost=2)


def test_other_music_is_refused(library, folder, tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.1, 10 * RATE)
    odd = [write(tmp_path / f"{k}.wav", each) for k, each in enumerate([np.zeros(9 * RATE), noise, noise[:9]])]
    for source, target in [
        (odd[0], odd[0]),
        *((folder / "a-original.wav", each) for each in [folder / "d-other.wav", *odd]),
    ]:
        with pytest.raises(MirviewerError, match="do not seem to be the same music"):
            align_recordings(library, source, target)


@pytest.mark.parametrize("when", [0.2, 0.6, 0.9])
def test_it_can_be_cancelled(library, folder, when):
    def cancel(share):
        if when <= share < 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        align_recordings(library, folder / "a-original.wav", folder / "b-faster-higher.flac", cancel)


def test_features_block_by_block_equal_the_whole(folder):
    with AudioReader(folder / "a-original.wav") as reader:
        excerpts = [each.resampled(SAMPLE_RATE) for each in read_excerpts(reader, seconds=7)]
    whole, blockwise = fine_features(excerpts), whole_fine_features(excerpts, *FinePitch(excerpts).tuning())
    for name in ("chroma", "onsets", "attacks", "loudness", "rise_times"):
        # Only the floors for quiet passages follow the block instead of the whole.
        np.testing.assert_allclose(getattr(blockwise, name), getattr(whole, name), atol=0.02)


@pytest.mark.parametrize("frames", [4, 10])
def test_rise_time_runs_from_a_tenth_to_four_fifths(frames):
    amplitude = np.sin(np.interp(np.arange(100), [40.2, 40.2 + frames], [0, np.pi / 2])) ** 2
    found = rise_times(np.square([amplitude], dtype=np.float32))
    assert found[found > 0] == pytest.approx([frames / 2], abs=0.3)


def test_regions_tempi_and_frequencies_follow_the_map():
    first, second = (
        SharedStretch(np.array([10.0, 20]), np.array([0.0, 5]), -12),
        SharedStretch(np.array([30.0, 40]), np.array([5.0, 15])),
    )
    time_map = TimeMap((first, second))
    regions = (Item(0, 10.1, "before"), Item(5, 14, "in", frequencies=(440, None)), Item(18, 32, "over"), Item(22, 28))
    assert transferred(Layer("Form", "regions", regions), time_map) == Layer(
        "Form", "regions", (Item(0, 2, "in", frequencies=(220, None)), Item(4, 7, "over"))
    )
    tempi = Layer("Tempo", "points", tuple(Item(time, time, value=60) for time in (9, 12, 25, 35)), "tempo")
    assert transferred(tempi, time_map).items == (Item(1, 1, value=120), Item(10, 10, value=60))
