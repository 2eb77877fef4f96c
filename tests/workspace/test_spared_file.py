import os
import random

import pytest

from mirviewer.annotations.layers import Item, Layer
from mirviewer.library.home import Home
from mirviewer.workspace.autosave import CollectionAutosave, recovery_file
from mirviewer.workspace.model import FORMAT_VERSION, SavedRecording, Workspace
from mirviewer.workspace.spared_file import SparedFile


def work(folder, *times):
    layers = (Layer("Bars", "points", tuple(Item(time, time) for time in times)),)
    return Workspace((SavedRecording(folder / "a.wav", "a", layers=layers),))


def damage(path, chance):
    data = bytearray(path.read_bytes())
    place = chance.randrange(len(data) - 1)
    match chance.choice(["cut", "zeros", "bit", "delete"]):
        case "cut":
            del data[place:]
        case "zeros":
            data[place : place + 64] = bytes(64)
        case "bit":
            data[place] ^= 1 << chance.randrange(8)
        case "delete":
            return path.unlink()
    return path.write_bytes(data)


def test_damage_to_the_file_or_its_spare_loses_nothing(tmp_path):
    for seed in range(60):
        file, latest = SparedFile(tmp_path / str(seed) / "w.mirviewer"), work(tmp_path, *range(50))
        file.write(latest)
        damage(file.path if seed % 3 else file.spare, random.Random(seed))
        read, message = file.read()
        assert (read, "back from its spare" in message) == (latest, bool(seed % 3))
        assert file.read()[0] == latest


def test_a_garbled_version_is_not_taken_for_a_newer_one(tmp_path):
    (file := SparedFile(tmp_path / "w.mirviewer")).write(work(tmp_path, 1))
    file.path.write_bytes(file.path.read_bytes().replace(b'"version": %d' % FORMAT_VERSION, b'"version": 9'))
    assert file.read()[0] == work(tmp_path, 1)


def test_a_kill_between_the_two_writes_is_no_damage(tmp_path):
    (file := SparedFile(tmp_path / "w.mirviewer")).write(work(tmp_path, 1))
    former = file.path.read_bytes()
    file.write(work(tmp_path, 2))
    file.path.write_bytes(former)
    os.utime(file.path, (10**9, 10**9))
    assert file.read() == (work(tmp_path, 1), "")


def test_without_a_spare_a_bad_item_costs_itself_and_the_file_is_kept(tmp_path):
    (file := SparedFile(tmp_path / "w.mirviewer")).write(work(tmp_path, 1, 22, 33))
    file.spare.unlink()
    file.path.write_text(damaged := file.path.read_text().replace('"start": 22', '"start": "x"'))
    read, message = file.read()
    assert read.recordings == work(tmp_path, 1, 33).recordings
    assert "items[1].start must be a number" in message
    assert next(tmp_path.glob("*.damaged-*")).read_text() == damaged
    assert file.read() == (work(tmp_path, 1, 33), "")


@pytest.mark.parametrize("has_spare", [True, False])
def test_damage_while_the_program_runs_does_not_end_autosaving(tmp_path, has_spare):
    autosave = CollectionAutosave(Home.at(tmp_path))
    autosave.read()
    autosave.write(work(tmp_path, 1))
    autosave.path.write_text("{")
    if not has_spare:
        SparedFile(autosave.path).spare.unlink()
    autosave.write(work(tmp_path, 1, 2))
    assert autosave.read() == (work(tmp_path, 1, 2), "")


def test_dropped_changes_do_not_come_back_from_the_spare(tmp_path):
    (file := recovery_file(Home.at(tmp_path), tmp_path / "w.mirviewer")).write(work(tmp_path, 1))
    file.delete()
    assert file.read() == (None, "")
