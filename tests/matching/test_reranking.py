import shutil
from itertools import pairwise

import numpy as np
import pytest

from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.search.passages import search
from mirviewer.matching import reranking
from tests.support.music import RATE, write


def melody(pitches, brightness=0.4):
    time = np.arange(RATE // 4) / RATE
    envelope = np.minimum(1, time / 0.01) * np.exp(-4 * time) * np.minimum(1, time[::-1] / 0.01)
    frequencies = 440 * 2 ** ((np.asarray(pitches) - 69) / 12)
    notes = [sum(brightness**k * np.sin(2 * np.pi * (k + 1) * hz * time) for k in range(4)) for hz in frequencies]
    return 0.2 * np.concatenate(notes * envelope)


@pytest.fixture
def library(home):
    with Library(Home.at(home), print) as library:
        yield library


@pytest.fixture
def find(library, folder):
    def hits(files=None, end=11, feature="robust", **options):
        choice = choose_feature(feature)
        corpus = library.corpus(library.prepare_all(files or sorted(folder.iterdir()), choice), choice)
        return search(library.analyse(corpus.recordings[0].path, choice), 8, end, corpus, **options).hits

    return hits


@pytest.mark.parametrize("shift", [2, -10])
def test_the_same_notes_in_any_octave_gain_more_than_the_same_pitch_classes(find, library, tmp_path, shift):
    random = np.random.default_rng(0)
    pitches = random.integers(62, 74, 60)
    files = [
        write(tmp_path / "query.wav", melody(pitches)),
        write(tmp_path / "scattered.wav", melody(pitches + 12 * (np.arange(60) % 3 - 1))),
        write(tmp_path / "version.wav", melody(pitches + shift, brightness=1.0) / 2),
    ]
    before, after = (
        {hit.file.stem: hit.cost for hit in reversed(find(files, by_notes=by_notes))} for by_notes in (False, True)
    )
    assert after["version"] / before["version"] < min(after["scattered"] / before["scattered"] - 0.05, 0.5)


def test_ratings_fall_down_the_list_and_past_the_shortlist(find, library, monkeypatch):
    monkeypatch.setattr(reranking, "SHORTLIST", 10)
    hits = find(top=30)
    assert (len(hits), hits[0].is_query, hits[0].cost) == (30, True, pytest.approx(0, abs=1e-5))
    assert {(hit.file.name[0], hit.verdict) for hit in hits[1:3]} == {("b", "clear"), ("c", "clear")}
    grade = ["clear", "possible", "chance"].index
    for one, other in pairwise(hits):
        assert one.cost <= other.cost
        assert one.strength >= other.strength
        assert grade(one.verdict) <= grade(other.verdict)
    assert find(top=4) == hits[:4]


@pytest.mark.parametrize("options", [{"end": 24}, {"feature": "chroma"}])
def test_long_queries_and_other_features_are_not_ranked_again(find, options):
    assert find(by_notes=False, **options) == find(**options)


def test_the_query_ranks_before_its_copy_and_silence_does_not_disturb(find, library, folder, tmp_path):
    copy = tmp_path / "copy.wav"
    shutil.copy(folder / "a-original.wav", copy)
    files = [copy, folder / "a-original.wav", write(tmp_path / "silent.wav", np.zeros(9 * RATE))]
    hits = find(files, top=100)
    assert hits[0].is_query
    assert {hit.verdict for hit in hits if hit.file.stem == "silent"} == {"chance"}
