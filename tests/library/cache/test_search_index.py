"""The store and the fast methods, on made-up chroma."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from mirviewer.common.errors import StorageError
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.feature import Feature
from mirviewer.features.frames import unit_frames
from mirviewer.library.cache import feature_store
from mirviewer.library.cache.search_index import SearchIndex
from mirviewer.library.recording import Analysed
from mirviewer.library.search import inverted_indexes as indexes
from mirviewer.library.search import shortlist
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.passages import search, whole_curve
from tests.support import needs
from tests.support.archives import frames, made_up_recording

ROBUST = choose_feature()
WAYS = [("scan", "notes"), ("index", "notes"), ("index", "trained")]


@pytest.fixture
def index(tmp_path, monkeypatch):
    monkeypatch.setattr(feature_store, "SEGMENT_BYTES", 48 * 30_000)
    with closing(SearchIndex(tmp_path, pytest.fail)) as opened:
        yield opened


def chroma(seed, length):
    values = frames(seed, length, smoothing=15)
    return unit_frames(values - values.mean(axis=0))


def put(index, name, values):
    recording = made_up_recording(Path(f"/music/{name}.wav"), values.shape[1])
    index.store_of(ROBUST).put(recording, values, np.zeros((values.shape[1], 88), np.uint8))
    return recording


@pytest.fixture
def planted(index):
    """The query, and 80 recordings of which five hold it: in other keys and tempi, also at the very start and end."""
    query, recordings = chroma(999, 201), []
    versions = {7: (1, 0, 400), 20: (0.7, 3, 0), 33: (1.5, -4, 1500), 50: (1.1, 6, 777), 79: (0.85, 1, 1500)}
    for number in range(80):
        values = chroma(number, 1500)
        if number in versions:
            tempo, shift, at = versions[number]
            version = np.roll(query, shift, axis=0)[:, np.arange(0, 201, tempo).astype(int)]
            noisy = unit_frames(version + 0.3 * chroma(number + 100, version.shape[1]))
            values = np.concatenate([values[:, :at], noisy, values[:, at:]], axis=1)
        recordings.append(put(index, number, values))
    return Analysed(made_up_recording(Path("/query.wav"), 201), Feature(query, 10, ())), recordings


def places(result, count=5):
    return [(hit.file.stem, hit.start, hit.end, hit.shift, hit.cost) for hit in result.hits[:count]]


@pytest.mark.parametrize(("method", "codebook"), WAYS)
@pytest.mark.parametrize("transpose", [True, False])
def test_fast_methods_return_the_top_hits_of_the_exact_search(index, planted, method, codebook, transpose):
    source, recordings = planted
    corpus, count = Corpus(index, recordings, ROBUST), 5 if transpose else 1
    assert len(corpus.archive.segments) > 3
    exact = search(source, None, None, corpus, method="exact", transpose=transpose)
    fast = search(source, None, None, corpus, method=method, codebook=codebook, transpose=transpose)
    assert {hit.file.stem for hit in exact.hits[:count]} <= {"7", "20", "33", "50", "79"}
    assert (fast.method, places(fast, count)) == (method, places(exact, count))
    assert fast.curves.share_computed < 0.4 < exact.curves.share_computed == 1

    assert not fast.curves.is_whole(12)
    fast.curves.fill_in(whole_curve(fast, 12))
    own = range(*exact.curves.borders[12:14])
    assert [fast.curves.cost_at(frame) for frame in own] == [exact.curves.cost_at(frame) for frame in own]


@pytest.mark.parametrize(("method", "codebook"), WAYS)
def test_only_the_chosen_recordings_are_found_and_each_copy_is(index, planted, method, codebook):
    source, recordings = planted
    copy = made_up_recording(Path("/copies/50.wav"), 1683)
    corpus = Corpus(index, [*recordings[21:33], *recordings[34:60], copy], ROBUST)
    hits = search(source, None, None, corpus, method=method, codebook=codebook).hits
    assert [hit.file.as_posix() for hit in hits if hit.verdict == "clear"] == ["/music/50.wav", "/copies/50.wav"]


def test_auto_scans_only_where_that_is_needed_and_safe(index, planted, monkeypatch):
    source, recordings = planted
    corpus = Corpus(index, recordings, ROBUST)
    assert search(source, None, None, corpus).method == "exact"
    monkeypatch.setattr(shortlist, "QUICK_CELLS", 1000)
    assert [search(source, 0, end, corpus, by_notes=False).method for end in (20, 5, 3)] == ["scan", "scan", "exact"]


@pytest.mark.parametrize(("method", "codebook"), WAYS)
def test_the_index_grows_and_shrinks_without_a_rebuild(index, planted, monkeypatch, method, codebook):
    source, recordings = planted

    def found():
        hits = search(source, None, None, Corpus(index, recordings, ROBUST), method=method, codebook=codebook).hits
        return {hit.file.stem for hit in hits if hit.verdict == "clear"}

    assert found() == {"7", "20", "33", "50", "79"}
    counts, real = [], indexes.quantised
    monkeypatch.setattr(indexes, "quantised", lambda frames, *rest: counts.append(len(frames)) or real(frames, *rest))
    recordings.append(put(index, "new", source.feature.values))
    index.store_of(ROBUST).remove(["20"])
    assert found() == {"7", "33", "50", "79", "new"}
    assert sum(counts) == (26 if method == "index" else 0)  # the new recording's frames alone


def test_removing_gives_room_back_and_an_earlier_corpus_stays_valid(index, planted):
    source, recordings = planted
    before, size = Corpus(index, recordings, ROBUST), index.index_bytes
    expected = places(search(source, None, None, before))
    index.keep_only(lambda: {"7", "20", "33", "50", "79"})
    after = Corpus(index, recordings, ROBUST)
    assert places(search(source, None, None, before)) == places(search(source, None, None, after)) == expected
    del before, after  # Windows deletes no file while it is mapped
    assert (len(Corpus(index, recordings, ROBUST).recordings), index.index_bytes < size / 10) == (5, True)
    index.keep_only(set)
    assert index.index_bytes == 0
    assert search(source, None, None, Corpus(index, recordings, ROBUST), method="index").hits == []


def test_a_store_that_was_searched_gives_its_room_back_at_once(index, tmp_path):
    recording, cens = made_up_recording(Path("/music/1.wav"), 100), choose_feature("cens")
    index.store_of(cens).put(recording, chroma(1, 100))
    assert Corpus(index, [recording], cens).recordings == [recording]
    index.evict(0)
    assert list(tmp_path.rglob("*.values")) == []


def test_features_are_mapped_not_loaded(index, planted):
    values = Corpus(index, planted[1], ROBUST).archive.segments[0].values
    while isinstance(values, np.ndarray):
        values = values.base
    assert type(getattr(values, "obj", values)).__name__ == "mmap"


@pytest.mark.parametrize("damage", ["cut", "overwritten", "deleted", "places", "power cut"])
def test_damaged_entries_are_dropped_never_searched(tmp_path, damage):
    with closing(SearchIndex(tmp_path, pytest.fail)) as index:
        recordings = [put(index, number, chroma(number, 100)) for number in range(4)]
        if damage == "power cut":  # the last entry is in the table, but never reached the disk
            index.store_of(ROBUST).close = lambda: None
    (path,) = tmp_path.rglob("*.values")
    content = path.read_bytes()
    match damage:
        case "cut":
            path.write_bytes(content[:-1])
        case "overwritten":
            path.write_bytes(content[::-1])
        case "deleted":
            path.unlink()
        case "places":
            next(tmp_path.rglob("places.sqlite")).write_bytes(b"rubbish" * 999)
        case "power cut":
            path.write_bytes(content[:-2000] + bytes(2000))
    with closing(SearchIndex(tmp_path, pytest.fail)) as index:
        assert Corpus(index, recordings, ROBUST).recordings == recordings[: 3 if damage == "power cut" else 0]
        put(index, 3, chroma(3, 100))
        np.testing.assert_array_equal(index.store_of(ROBUST).load(recordings[3]), chroma(3, 100))


@needs.changing_open_files
def test_the_folder_may_be_deleted_while_in_use(index, tmp_path):
    first = put(index, 1, chroma(1, 100))
    shutil.rmtree(tmp_path / "search-v1")
    second = put(index, 2, chroma(2, 100))
    corpus = Corpus(index, [first, second], ROBUST)
    assert corpus.recordings == [second]
    np.testing.assert_array_equal(corpus.archive.values(0), chroma(2, 100))


@pytest.mark.parametrize("plane", ["values", "coarse4", "notes"])
@needs.changing_open_files
def test_a_segment_cut_short_under_a_corpus_is_an_error_and_no_crash(index, tmp_path, plane):
    recordings = [put(index, number, chroma(number, 3000)) for number in range(2)]
    corpus = Corpus(index, recordings, ROBUST)
    os.truncate(next(tmp_path.rglob(f"*.{plane}")), 0)
    with pytest.raises(StorageError, match="cut short"):
        corpus.archive.values(1).sum()
    assert corpus.notes_of(recordings[1]) is None
    assert Corpus(index, recordings, ROBUST).recordings == []


@pytest.mark.parametrize("change", ["start = 1e12", "frames = -3", "start = 'x'", "segment = 'other'"])
def test_an_entry_that_points_outside_its_segment_is_dropped(tmp_path, change):
    with closing(SearchIndex(tmp_path, pytest.fail)) as index:
        recordings = [put(index, number, chroma(number, 100)) for number in range(2)]
    with closing(sqlite3.connect(next(tmp_path.rglob("places.sqlite")))) as connection, connection:
        connection.execute(f"UPDATE entries SET {change} WHERE key = '1'")
    with closing(SearchIndex(tmp_path, pytest.fail)) as index:
        assert index.store_of(ROBUST).keys() == {recordings[0].fingerprint}


def test_files_that_windows_would_not_delete_while_mapped_go_later(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(13, "The file is being used by another process")

    with closing(SearchIndex(tmp_path, pytest.fail)) as index:
        recording = put(index, 1, chroma(1, 100))
        index.store_of(choose_feature("cens")).put(recording, chroma(1, 100))
        with monkeypatch.context() as patch:
            patch.setattr(os, "unlink", refuse)
            index.evict(0)
            index.keep_only(set)
        assert len(list(tmp_path.rglob("*.values"))) == 2
    with closing(SearchIndex(tmp_path, pytest.fail)) as index:
        assert Corpus(index, [recording], ROBUST).recordings == []
        index.evict(10**9)
    assert list(tmp_path.rglob("*.values")) == []
