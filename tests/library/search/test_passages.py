import json
import shutil

import numpy as np
import pytest

from mirviewer import FileError, QueryError, find_passage
from mirviewer.common.resources import DEMO_FOLDER
from tests.support.music import RATE, music, write


@pytest.mark.parametrize(("feature", "slack"), [("robust", 0.35), ("chroma", 0.55), ("cens", 1.1)])
def test_other_performances_with_their_time_key_and_tempo(folder, feature, slack):
    own, *others = find_passage(folder / "a-original.wav", folder, start=8, end=24, feature=feature, top=3)
    assert (own.is_query, own.start, own.end, own.tempo_ratio) == (True, 8, 24, 1)
    for hit, tempo, shift in zip(sorted(others, key=lambda hit: hit.file), (1.25, 0.8), (3, 0), strict=True):
        assert (hit.start, hit.end) == pytest.approx((8 / tempo, 24 / tempo), abs=slack)
        assert (hit.shift, hit.is_query, hit.verdict) == (shift, False, "clear")
        assert hit.tempo_ratio == pytest.approx(tempo, rel=0.08)


@pytest.mark.parametrize("feature", ["pitch", "mfcc"])
def test_features_without_transposition_find_the_same_key(folder, feature):
    hits = find_passage(folder / "a-original.wav", folder, start=8, end=24, feature=feature, top=2)
    assert [hit.file.name for hit in hits] == ["a-original.wav", "c-slower-detuned.ogg"]


@pytest.mark.parametrize("seed", range(10, 16))
def test_unrelated_music_has_no_clear_match(folder, tmp_path, seed):
    hits = find_passage(write(tmp_path / "q.wav", music(seed, chords=30)), folder)
    assert hits
    assert not any(hit.verdict == "clear" for hit in hits)


def test_separate_file_with_silence_around_it(folder, tmp_path):
    padding = np.zeros(10 * RATE)
    query = write(tmp_path / "q.wav", np.concatenate([padding, music(2)[5 * RATE : 15 * RATE], padding]))
    (hit,) = find_passage(query, folder, top=1)
    assert (hit.file.name, hit.is_query, hit.verdict) == ("d-other.wav", False, "clear")
    assert (hit.start, hit.end) == pytest.approx((5, 15), abs=0.3)


def test_silent_and_tiny_recordings_do_not_disturb(folder, tmp_path):
    odd = [write(tmp_path / "silent.wav", np.zeros(40 * RATE)), write(tmp_path / "tiny.wav", np.ones(3) / 2)]
    assert {hit.verdict for hit in find_passage(folder / "a-original.wav", odd, end=10)} == {"chance"}
    assert find_passage(folder / "a-original.wav", odd[1:], end=10) == []
    with pytest.raises(FileError, match="is silent"):
        find_passage(odd[0], folder)
    with pytest.raises(FileError, match="too short"):
        find_passage(odd[1], folder)


@pytest.mark.parametrize(("start", "end", "cause"), [(5, 5.4, "too short"), (9, 3, "end after"), (31, 40, "outside")])
def test_times_that_give_no_passage(folder, start, end, cause):
    with pytest.raises(QueryError, match=cause):
        find_passage(folder / "a-original.wav", folder, start=start, end=end)


def test_overlong_query_is_refused(folder, tmp_path):
    with pytest.raises(QueryError, match="at most 10 minutes"):
        find_passage(write(tmp_path / "long.flac", np.zeros(601_000), 1000), folder)


def test_the_demo_finds_exactly_its_occurrences():
    manifest = json.loads((DEMO_FOLDER / "demo.json").read_bytes())
    query = manifest["query"]
    hits = find_passage(DEMO_FOLDER / query["file"], DEMO_FOLDER, start=query["start"], end=query["end"])
    clear = sorted((hit.file.name, hit.start, hit.shift) for hit in hits if hit.verdict == "clear")
    wanted = sorted((each["file"], each["start"], each["shift"]) for each in manifest["occurrences"])
    assert clear == [(name, pytest.approx(start, abs=1), shift) for name, start, shift in wanted]
    assert sum(file.stat().st_size for file in DEMO_FOLDER.iterdir()) < 4_000_000


def test_the_query_ranks_before_its_copies(folder, tmp_path):
    copies = [shutil.copy(folder / "d-other.wav", tmp_path / name) for name in ("a.wav", "b.wav")]
    assert [hit.is_query for hit in find_passage(copies[1], copies, start=3, end=12, top=2)] == [True, False]
