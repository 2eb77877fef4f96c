import json
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.features import analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing import limits
from mirviewer.library.importing.scan import scan
from mirviewer.library.library import Library
from tests.support import needs
from tests.support.music import music, sine, write

ROBUST = choose_feature()
CENS = choose_feature("cens")
SPECTRUM = choose_feature("spectrum")


@pytest.fixture
def notices():
    return []


@pytest.fixture
def library(home, notices):
    with Library(Home.at(home), notices.append) as opened:
        yield opened


@pytest.fixture
def decodings(monkeypatch):
    """Grows by one whenever a recording is really analysed."""
    calls, real = [], analysis.FinePitch
    monkeypatch.setattr(analysis, "FinePitch", lambda excerpts: calls.append(1) or real(excerpts))
    return calls


@pytest.fixture
def piece(tmp_path):
    return write(tmp_path / "piece.wav", music(1, chords=8))


def test_stored_features_serve_again_also_after_a_move(library, piece, decodings):
    before = piece.read_bytes()
    first = library.analyse(piece, ROBUST)
    moved = piece.rename(piece.with_name("moved.wav"))
    again = library.analyse(moved, ROBUST)
    library.analyse(moved, choose_feature("cens"))
    assert len(decodings) == 1
    assert again.recording.path == moved
    np.testing.assert_array_equal(again.feature.values, first.feature.values)
    assert moved.read_bytes() == before


def test_changed_file_is_recomputed_even_with_the_same_size_and_time(library, piece):
    first, status = library.analyse(piece, ROBUST), piece.stat()
    write(piece, music(2, chords=8))
    os.utime(piece, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert not np.allclose(library.analyse(piece, ROBUST).feature.values, first.feature.values, atol=0.1)


def test_changed_setting_or_tuning_is_recomputed(library, piece):
    first = library.analyse(piece, ROBUST)
    assert library.analyse(piece, choose_feature("robust", {"step": 2})).feature.rate == 5
    library.catalogue.personalise = lambda recording, _: replace(recording, manual_tuning_hz=415.3)
    baroque = library.analyse(piece.rename(piece.with_name("moved.wav")), ROBUST)
    assert baroque.recording.tuning_hz == 415.3
    assert (np.roll(first.feature.values, 1, axis=0) * baroque.feature.values).sum(axis=0).mean() > 0.98


def test_any_damage_to_a_cache_entry_is_mended(library, piece, home, decodings):
    expected = library.analyse(piece, CENS).feature.values
    entries = {entry: entry.read_bytes() for entry in home.rglob("*.npz")}
    random = np.random.default_rng(0)
    for trial in range(40):
        for entry, content in entries.items():
            place = random.integers(len(content))
            flipped = content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :]
            entry.write_bytes(flipped if trial % 4 else content[:place])
        np.testing.assert_array_equal(library.analyse(piece, CENS).feature.values, expected)
    count = len(decodings)
    library.analyse(piece, CENS)
    assert len(decodings) == count > 20


def test_unwritable_cache_is_reported_once_and_work_goes_on(library, piece, home, notices):
    (home / "cache").write_text("in the way")
    assert library.analyse(piece, ROBUST).feature.values.shape == (12, 40)
    assert len(notices) == 1
    assert "cannot be stored" in notices[0]


def test_file_that_changes_while_it_is_read_is_not_stored(library, piece, home):
    with pytest.raises(FileError, match="changed while"):
        library.analyse(piece, ROBUST, lambda share: os.utime(piece, (time.time(), 5)))
    assert not list(home.rglob("*.npz"))


def test_other_features_are_computed_on_demand_with_the_stored_tuning(library, tmp_path, home, decodings):
    flat = write(tmp_path / "flat.wav", music(1, chords=8, shift=-0.4))
    choice = choose_feature("bands-semitones")
    library.analyse(flat, ROBUST)
    assert len(list(home.rglob("*.npz"))) == 3
    added = library.analyse(flat, choice).feature
    assert len(decodings) == 1
    np.testing.assert_array_equal(added.values, choice.kind.compute(analysis.Analysis(flat), choice.settings).values)


def test_oversize_feature_is_refused_before_any_analysis(library, piece, monkeypatch, decodings):
    monkeypatch.setattr(limits, "RECORDING_BUDGET_BYTES", 3 * SPECTRUM.bytes_per_second)
    for imports in range(2):
        with pytest.raises(FileError, match="choose a smaller feature"):
            library.analyse(piece, SPECTRUM)
        assert len(decodings) == imports
        library.analyse(piece, ROBUST)


def test_oversize_collection_is_refused_at_once_but_chroma_has_no_limit(library, piece, monkeypatch, decodings):
    monkeypatch.setattr(limits, "COLLECTION_BUDGET_BYTES", 6 * SPECTRUM.bytes_per_second)
    other = write(piece.with_name("other.wav"), music(2, chords=8))
    with pytest.raises(MirviewerError, match="hours of recordings"):
        library.prepare_all([piece, other], SPECTRUM)
    assert not decodings
    recording, missing = library.prepare_all([piece, piece.with_name("missing.wav")], SPECTRUM)
    assert (recording.path, type(missing)) == (piece, FileError)
    monkeypatch.setattr(limits, "COLLECTION_BUDGET_BYTES", 1)
    assert [each.path for each in library.prepare_all([piece, other], CENS)] == [piece, other]


def test_least_recently_used_features_go_first_and_the_index_stays(library, piece, home, decodings):
    first, second, third = (choose_feature("robust", {"window": window}) for window in (5, 7, 9))
    library.analyse(piece, ROBUST)
    entry_bytes = sorted(entry.stat().st_size for entry in home.rglob("*.npz"))[1]  # CENS is smaller
    library.storage.set_limit(round(2.5 * entry_bytes))
    for choice in (first, second, first, third):
        time.sleep(0.02)  # file times are coarse
        library.analyse(piece, choice)
    for choice in (ROBUST, first, third):
        library.analyse(piece, choice)
    assert len(decodings) == 4
    assert 0 < library.storage.usage().cache_bytes <= 2.5 * entry_bytes
    library.analyse(piece, second)
    assert len(decodings) == 5


def test_damaged_library_is_set_aside(home, piece, notices):
    home.mkdir()
    (home / "library.sqlite").write_bytes(b"precious" * 500)
    with Library(Home.at(home), notices.append) as library:
        assert library.analyse(piece, ROBUST).recording.duration == 4
    assert next(home.glob("library.sqlite.damaged-*")).read_bytes() == b"precious" * 500
    assert "damaged" in notices[0]


def test_newer_library_is_refused_untouched(home):
    home.mkdir()
    with closing(sqlite3.connect(home / "library.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = (home / "library.sqlite").read_bytes()
    with pytest.raises(FileError, match="newer mirviewer"):
        Library(Home.at(home), print)
    assert (home / "library.sqlite").read_bytes() == before


def index(folder):
    command = [sys.executable, "-m", "mirviewer", "index", folder, "--json"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@pytest.fixture
def many(tmp_path):
    (tmp_path / "many").mkdir()
    for number in range(60):
        write(tmp_path / "many" / f"{number}.flac", sine(200 + number, 40))
    return tmp_path / "many"


def test_a_kill_loses_only_the_files_in_hand(many, home, decodings):
    with index(many) as process:
        while len(list(home.rglob("*.npz"))) < 30 and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    begun = len(list(home.rglob("*.npz"))) // 3
    with Library(Home.at(home), print) as library:
        outcomes = library.prepare_all(scan([many]).files, ROBUST)
    assert [outcome.duration for outcome in outcomes] == [40] * 60
    assert len(decodings) <= 60 - begun + os.cpu_count()


def test_several_copies_share_a_new_library(many, home):
    for process in [index(many) for _ in range(3)]:
        out, errors = process.communicate()
        assert (errors, json.loads(out)["recordings"]) == (b"", 60)
    assert len(list(home.rglob("*.npz"))) == 180


def test_scan(tmp_path):
    for name in ("Track 10.WAV", "track 2.Flac", "notes.txt", "._fork.wav", "deep/er/x.m4a"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    if needs.MAKES_LINKS:
        (tmp_path / "deep" / "circle").symlink_to(tmp_path)
    found = scan([tmp_path, tmp_path / "Track 10.WAV", tmp_path / "nowhere"])
    assert [file.name for file in found.files] == ["x.m4a", "track 2.Flac", "Track 10.WAV"]
    assert [problem.path.name for problem in found.problems] == ["nowhere"]


def test_scan_takes_broadcasts_and_discs_but_not_typescript(tmp_path):
    recordings = [tmp_path / name for name in ("a.dff", "b.VOB", "c.m2ts", "d.ts")]
    for path in recordings:
        path.write_bytes(b"G@\0\x10")
    (tmp_path / "index.ts").write_text("export const answer = 42;")
    assert scan([tmp_path]).files == recordings


def test_new_duration_and_warning_are_stored_when_a_recording_is_analysed_again(home, piece):
    piece.write_bytes(piece.read_bytes()[: piece.stat().st_size // 2])
    with Library(Home.at(home), print) as library:
        true = library.prepare(piece, ROBUST)
        library.catalogue.store(replace(true, duration=99, warning=""))
    shutil.rmtree(Home.at(home).cache)
    with Library(Home.at(home), print) as library:
        library.prepare_all([piece], ROBUST)
        (known,) = library.catalogue.known()
    assert known.recording.duration == pytest.approx(2, abs=0.01)
    assert "cut off" in known.recording.warning


def test_removed_recording_stays_removed_until_it_is_opened_again(library, tmp_path):
    one, other = tmp_path / "1.wav", tmp_path / "2.wav"
    library.collection.add([one, other], [tmp_path])
    library.collection.remove([one])
    library.collection.add_newcomers([one, other])
    assert (library.collection.files(), library.collection.folders()) == ([other], [tmp_path])
    library.collection.add([one])
    assert library.collection.files() == [one, other]
    library.collection.remove([one, other])
    assert library.collection.folders() == []


def test_moved_recording_leaves_no_dead_entry_but_a_copy_stays(library, piece):
    copy = shutil.copy(piece, piece.with_name("copy.wav"))
    library.collection.add([piece, copy])
    library.prepare_all([piece, copy], ROBUST)
    moved = library.analyse(piece.rename(piece.with_name("moved.wav")), ROBUST)
    assert library.collection.forget_former_places(moved.recording) == []  # not yet in the collection
    library.collection.add([moved.recording.path])
    assert library.collection.forget_former_places(moved.recording) == [piece]
    assert library.collection.files() == [copy, moved.recording.path]
