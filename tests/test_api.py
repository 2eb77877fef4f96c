import shutil

import pytest

import mirviewer


def test_find_passage(folder):
    own, *others = mirviewer.find_passage(folder / "a-original.wav", str(folder), start=10, end=20, top=3)
    assert own.is_query
    assert {hit.file.name: hit.shift for hit in others} == {"b-faster-higher.flac": 3, "c-slower-detuned.ogg": 0}


def test_unreadable_file_in_a_folder_gives_a_warning(folder, tmp_path):
    shutil.copy(folder / "a-original.wav", tmp_path)
    (tmp_path / "empty.wav").touch()
    with pytest.warns(UserWarning, match="empty.wav: the file is empty"):
        assert mirviewer.find_passage(tmp_path / "a-original.wav", [tmp_path], end=5)


def test_errors(folder):
    with pytest.raises(mirviewer.FileError, match="nowhere"):
        mirviewer.find_passage(folder / "a-original.wav", folder / "nowhere")
    with pytest.raises(mirviewer.QueryError, match="outside"):
        mirviewer.find_passage(folder / "a-original.wav", folder, start=500)
    with pytest.raises(ValueError, match="no feature"):
        mirviewer.compute_feature(folder / "a-original.wav", "colour")


def test_describe_and_compute_feature(folder):
    assert mirviewer.describe(folder / "a-original.wav").duration == pytest.approx(30)
    cens = mirviewer.compute_feature(folder / "a-original.wav", "cens", settings={"window": 41, "step": 10})
    assert (cens.values.shape, cens.times[1], cens.labels[0]) == ((12, 30), 1.0, "C")


def test_works_and_their_table(folder):
    (work,) = mirviewer.find_works([folder / "a-original.wav", folder / "b-faster-higher.flac"])
    lengths = {row["performance"][0]: row["duration"] for row in mirviewer.work_table(work) if row["position"] == 3}
    assert lengths["a"] / lengths["b"] == pytest.approx(1.25, abs=0.02)
    with pytest.raises(ValueError, match="beat, bar, section"):
        mirviewer.work_table(work, by="phrase")


def test_analyze_rhythm(folder):
    found = mirviewer.analyze_rhythm(folder / "a-original.wav", beats_per_bar=3)
    assert (found.tempo, found.meter, len(found.onsets)) == (pytest.approx(120, abs=1), 3, pytest.approx(60, abs=1))
    with pytest.raises(ValueError, match="beats"):
        mirviewer.analyze_rhythm(folder / "a-original.wav", methods={"beats": "guess"})
