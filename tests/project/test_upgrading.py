"""A home as library 4 and workspace 3 have left it, with real recordings. A command is the first to open it."""

import json
import sqlite3
from contextlib import closing

import pytest

import mirviewer
from mirviewer.cli.main import main
from mirviewer.library import library as library_module
from tests.support.studies import retag, study_folder
from tests.support.work import study

CHORDS = {"name": "Chords", "shape": "regions", "role": "chords", "items": [{"start": 2, "end": 4, "label": "F#m7"}]}


@pytest.fixture
def music(tmp_path, home):
    time = round(study_folder(folder := tmp_path / "drive" / "music")[4] + 0.3, 2)
    own = mirviewer.describe(folder / "a.flac", tuning=441).fingerprint
    main(["index", str(folder)])
    with closing(sqlite3.connect(home / "library.sqlite")) as sql, sql:
        sql.executescript(
            """DROP TABLE records; DROP INDEX recordings_by_sound; ALTER TABLE recordings DROP COLUMN sound_hash;
            PRAGMA user_version = 4"""
        )
        sql.execute("INSERT INTO manual_tunings VALUES (?, 441)", (own,))
        sql.execute(
            "INSERT INTO own_names SELECT ?1, duration, ?2 FROM recordings WHERE fingerprint = ?1",
            (own, '{"year": "1950"}'),
        )
    (home / "library-backup.zip").unlink()
    recording = {"path": "../drive/music/a.flac", "sha256": own, "listed": False, "layers": [CHORDS]}
    score = {"path": "../drive/music/piece.abc", "bar_lines": {own: [{"bar": "5", "nth": 1, "time": time}]}}
    content = {"format": "mirviewer workspace", "version": 3, "recordings": [recording], "scores": [score]}
    (home / "collection.mirviewer").write_text(json.dumps(content))
    return folder


def work_on(path, score, **whose):
    facts = mirviewer.describe(path, **whose)
    return (
        [bar.bar for bar in mirviewer.follow(score, path, **whose).bars if bar.is_corrected],
        [each.chord for each in mirviewer.analyze_harmony(path, **whose).chords if each.is_corrected],
        facts.tags.year,
        facts.manual_tuning_hz,
    )


ALL = (["5"], ["F#:min7"], "1950", 441)


def test_no_recording_is_read_again(music, monkeypatch):
    monkeypatch.setattr(library_module, "extract", None)
    monkeypatch.setattr(library_module, "identify", None)
    assert main(["index", str(music)]) == 0
    assert work_on(music / "a.flac", music / "piece.abc") == ALL


def test_what_was_offline_comes_back_retagged_and_renamed_in_a_moved_home(music, home, tmp_path, monkeypatch):
    away = music.parent.rename(tmp_path / "unplugged") / "music"
    (tmp_path / "deeper").mkdir()
    monkeypatch.setenv("MIRVIEWER_HOME", str(home.rename(tmp_path / "deeper" / "home")))
    with study():
        pass
    score = (away / "piece.abc").rename(away / "renamed.abc")
    assert work_on(retag(away / "a.flac", "tagged.flac"), score) == ALL


def test_other_music_of_that_length_and_name_gets_nothing(music):
    (music / "other.flac").replace(music / "a.flac")
    with pytest.warns(UserWarning, match="not the one that you worked on"):
        assert work_on(music / "a.flac", music / "piece.abc") == ([], [], "", None)


def test_the_autosave_as_a_workspace_on_another_computer(music, home, tmp_path, monkeypatch):
    monkeypatch.setenv("MIRVIEWER_HOME", str(tmp_path / "elsewhere"))
    found = work_on(music / "a.flac", music / "piece.abc", workspace=home / "collection.mirviewer")
    assert found == (*ALL[:2], "", None)


def test_layers_that_retagging_has_left_behind_do_not_take_over(music, home):
    content = json.loads((home / "collection.mirviewer").read_text())
    stale = {**CHORDS, "items": [{"start": 2, "end": 4, "label": "C"}]}
    content["recordings"].insert(0, {**content["recordings"][0], "sha256": "f" * 64, "layers": [stale]})
    (home / "collection.mirviewer").write_text(json.dumps(content))
    with study() as opened:
        opened.project.join(opened.project.collection, "f" * 64, opened.recording(music / "a.flac").id)
    assert work_on(music / "a.flac", music / "piece.abc") == ALL
    assert {each.name for each in mirviewer.get_layers(music / "a.flac")} == {"Chords", "Chords (earlier)"}


def test_drum_labels_among_the_settings(music, home):
    content = json.loads((home / "collection.mirviewer").read_text())
    (home / "collection.mirviewer").write_text(json.dumps({**content, "version": 2}))
    labels = json.dumps(json.dumps({str(music / "b.flac"): {"snare": "kick"}}))
    (home / "settings.ini").write_text(f"[groove]\nlabels={labels}\n")
    with study() as opened:
        assert opened.drum_labels(opened.recording(music / "b.flac")) == {"snare": "kick"}


def test_a_newer_or_damaged_autosave_is_named_and_costs_nothing_else(music, home):
    autosave = home / "collection.mirviewer"
    autosave.write_text(newer := '{"format": "mirviewer workspace", "version": 9}')
    with study() as opened:
        assert ("newer" in opened.said[0], autosave.read_text()) == (True, newer)
    autosave.write_text("{precious")
    with study() as opened:
        assert ("is kept as" in opened.said[0], opened.recording(music / "a.flac").tags.year) == (True, "1950")
    assert next(home.glob("*.damaged-*")).read_text() == "{precious"
