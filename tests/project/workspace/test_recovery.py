import os
import random

import pytest

from mirviewer.library.home import Home
from mirviewer.project.kinds import ONSET_MARKS
from mirviewer.project.records import Address
from mirviewer.project.workspace.file_with_spare import FileWithSpare
from mirviewer.project.workspace.model import FORMAT_VERSION, ListedFile, Workspace
from mirviewer.project.workspace.reading import read_workspace
from mirviewer.project.workspace.recovery import Recovery
from mirviewer.project.workspace.saving import ClashError, save_workspace
from mirviewer.project.workspace.writing import write_workspace


def work(folder, *times, **others):
    records = {Address(ONSET_MARKS.name, ("a",)): times} | {
        Address(kind, ("a",)): each for kind, each in others.items()
    }
    return Workspace((ListedFile(folder / "a.wav", "a"),), records)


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
        file, latest = FileWithSpare(tmp_path / str(seed) / "w.mirviewer"), work(tmp_path, *range(50))
        file.write(latest)
        damage(file.path if seed % 3 else file.spare, random.Random(seed))
        read, message = file.read()
        assert (read, "back from its spare" in message) == (latest, bool(seed % 3))
        assert file.read()[0] == latest


def test_a_garbled_version_is_not_taken_for_a_newer_one(tmp_path):
    (file := FileWithSpare(tmp_path / "w.mirviewer")).write(work(tmp_path, 1))
    file.path.write_bytes(file.path.read_bytes().replace(b'"version": %d' % FORMAT_VERSION, b'"version": 9'))
    assert file.read()[0] == work(tmp_path, 1)


def test_a_kill_between_the_two_writes_is_no_damage(tmp_path):
    (file := FileWithSpare(tmp_path / "w.mirviewer")).write(work(tmp_path, 1))
    former = file.path.read_bytes()
    file.write(work(tmp_path, 2))
    file.path.write_bytes(former)
    os.utime(file.path, (10**9, 10**9))
    assert file.read() == (work(tmp_path, 1), "")


def test_without_a_spare_a_bad_item_costs_itself_and_the_file_is_kept(tmp_path):
    (file := FileWithSpare(tmp_path / "w.mirviewer")).write(work(tmp_path, 1, 22, 33))
    file.spare.unlink()
    file.path.write_text(damaged := file.path.read_text().replace("22", '"x"'))
    read, message = file.read()
    assert read.records == work(tmp_path, 1, 33).records
    assert "value[1] must be a number" in message
    assert next(tmp_path.glob("*.damaged-*")).read_text() == damaged
    assert file.read() == (work(tmp_path, 1, 33), "")


def test_unsaved_changes_belong_to_their_window_until_it_has_gone(tmp_path):
    home, path, saved = Home.at(tmp_path), tmp_path / "w.mirviewer", work(tmp_path, 1)
    one, other, idle = (Recovery(home, path) for _ in range(3))
    one.write(work(tmp_path, 1, 2), saved)
    other.write(work(tmp_path, 3), saved)
    assert idle.take_over(saved) == (None, "")
    idle.delete()
    one.release()
    other.release()
    assert idle.take_over(work(tmp_path, 1, 4)) == (work(tmp_path, 2, 3, 4), "")
    idle.delete()
    assert (idle.take_over(saved), list((tmp_path / "unsaved").iterdir())) == ((None, ""), [])


def test_saving_takes_in_what_another_has_saved_and_asks_where_both_differ(tmp_path):
    home, path, base = Home.at(tmp_path), tmp_path / "w.mirviewer", work(tmp_path, 1)
    write_workspace(path, work(tmp_path, 1, 2, tuning=415.0))
    assert (
        save_workspace(home, path, work(tmp_path, 3), base) == read_workspace(path) == work(tmp_path, 2, 3, tuning=415)
    )
    with pytest.raises(ClashError, match="other tunings"):
        save_workspace(home, path, work(tmp_path, 1, tuning=430.0), base)
    assert save_workspace(home, path, work(tmp_path, 1, tuning=430.0), base, overrules=True) == work(
        tmp_path, 2, 3, tuning=430
    )


def test_a_recording_that_both_have_learnt_the_sound_of_is_merged_under_that(tmp_path):
    def under(subject, *times):
        alias = {Address("alias", (subject,), "file"): True} if subject != "file" else {}
        return Workspace((), {Address(ONSET_MARKS.name, (subject,)): times} | alias)

    write_workspace(path := tmp_path / "w.mirviewer", under("theirs", 2, 3))
    assert save_workspace(Home.at(tmp_path), path, under("ours", 1, 2, 4), under("file", 1, 2)).records[
        Address(ONSET_MARKS.name, ("ours",))
    ] == (2, 3, 4)
