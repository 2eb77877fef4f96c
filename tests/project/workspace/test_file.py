import json
import os
import random
import re
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import pytest
import soundfile

from mirviewer.annotations.layers import Item
from mirviewer.common.errors import FileError
from mirviewer.common.progress import no_progress
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.search.hits import Passage
from mirviewer.project.records import Address, Unread
from mirviewer.project.values import Judgement, LayerHead, Query, View
from mirviewer.project.workspace import reading, relocation
from mirviewer.project.workspace.model import ListedFile, Workspace, described
from mirviewer.project.workspace.reading import read_workspace
from mirviewer.project.workspace.writing import write_workspace
from mirviewer.rhythm.methods import Corrections
from tests.support.music import write

TEXTS = ["", "1.1", 'say "A"', "Dvořák\n♯", "=1+1", "<b>", "\\u", "\udce9"]


def made_up(folder, seed=0):
    chance = random.Random(seed)

    def item(start):
        end = start + chance.choice([0, chance.random()])
        return Item(
            start,
            end,
            chance.choice(TEXTS),
            chance.choice([None, 0.0, -2.5]),
            None,
            chance.choice([None, (None, 80.0)]),
        )

    one, other = folder / "audio" / "caf\udce9.wav", folder.parent / "b.wav"
    query = Passage(one, chance.random(), 20.0)
    records = {Address("query", ("aa",), "0 20"): Query(query.start, query.end, 1)}
    for rank, name in enumerate(TEXTS):
        records[Address("items", ("aa",), f"{rank} 0")] = tuple(map(item, sorted(chance.random() for _ in range(5))))
        records[Address("layer", ("aa",), str(rank))] = LayerHead(name, "regions", rank, is_hidden=name == "1.1")
    records |= {
        Address("location", ("aa",)): one,
        Address("tuning", ("aa",)): 415.0,
        Address("rhythm", ("aa",)): Corrections(90.0, 3),
        Address("mark", ("aa", "bb"), "any"): Judgement((0, 20), (3, 22), False),
        Address("view", ()): View(other, (1.0, 9.0), None, 2.0, query),
        Address("of a later release", ("aa",), "x"): Unread('{"kept": [1, 2]}'),
    }
    return Workspace(
        (ListedFile(one, "aa", "ff", 10, 30.0), ListedFile(other)),
        records,
        (folder / "audio",),
        {"search/feature": "cens", "features/cens": {"window": 41}},
    )


@pytest.mark.parametrize("seed", range(10))
def test_all_comes_back_and_moves_with_its_folder(tmp_path, seed):
    (first := tmp_path / "old" / "work").mkdir(parents=True)
    write_workspace(first / "w.mirviewer", made_up(first, seed))
    assert str(tmp_path) not in (first / "w.mirviewer").read_text(encoding="utf-8")
    moved = first.parent.rename(tmp_path / "new") / "work"
    assert read_workspace(moved / "w.mirviewer") == made_up(moved, seed)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_an_editor(tmp_path, encoding):
    content = {"format": "mirviewer workspace", "version": 1, "recordings": [{"path": "Träumerei.wav"}], "new": 1}
    (path := tmp_path / "w.mirviewer").write_text(
        json.dumps(content, ensure_ascii=False, indent=1), encoding, newline="\r\n"
    )
    assert read_workspace(path).recordings == (ListedFile(tmp_path / "Träumerei.wav"),)


def test_an_encoding_other_than_unicode_is_named(tmp_path):
    write_workspace(path := tmp_path / "w.mirviewer", Workspace((ListedFile(tmp_path / "Träumerei.wav"),)))
    assert not read_workspace(path).losses
    path.write_bytes(path.read_text("utf-8").encode("cp1252"))
    assert "it was read as Windows-1252, which gives 'Träumerei.wav'" in read_workspace(path).losses[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 4', '"version": 99', "newer mirviewer"),
        ("mirviewer workspace", "other", "not a workspace"),
        ('"records": [', '"records" [', "line [0-9]+"),
    ],
)
def test_what_is_wrong_is_named(tmp_path, old, new, cause):
    write_workspace(path := tmp_path / "w.mirviewer", made_up(tmp_path))
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(FileError, match=f"w.mirviewer: .*{cause}"):
        read_workspace(path)


@pytest.mark.parametrize("wrong", ["x", float("nan"), 10**400])
def test_a_bad_item_costs_that_item_alone_and_is_named(tmp_path, wrong):
    write_workspace(path := tmp_path / "w.mirviewer", whole := made_up(tmp_path))
    content = json.loads(path.read_bytes())
    content["records"][1]["value"][0]["start"] = content["records"][0]["value"]["end"] = wrong
    content["records"][2]["value"]["shape"] = "blobs"
    path.write_text(json.dumps(content))
    (_, (items, first), *others), read = whole.records.items(), read_workspace(path)
    assert replace(read, losses=()) == replace(whole, records={items: first[1:], **dict(others)})
    assert re.search(
        r"w.mirviewer: .*3 damaged parts \(records\[0\].value.end must be a number.*value\[0\].start must.*"
        r"records\[2\].value.shape must be one of points, regions",
        reading.account_of_losses(path, read),
    )


def test_any_field_of_the_wrong_kind_is_read_or_named(tmp_path):
    write_workspace(path := tmp_path / "w.mirviewer", made_up(tmp_path))
    original, chance, named = path.read_bytes(), random.Random(0), 0
    for _ in range(300):
        holder = content = json.loads(original)
        while True:
            key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and chance.random() < 0.8):
                break
            holder = holder[key]
        holder[key] = chance.choice([None, True, -1, 10**400, "x\0", "\ud800", [], [[]], {}])
        path.write_text(json.dumps(content))
        try:
            named += bool(read_workspace(path).losses)
        except FileError:
            assert key in ("format", "version")
    assert 100 < named < 300


def test_the_size_limit_does_not_hold_for_what_the_program_wrote(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "LARGEST_BYTES", 1000)
    write_workspace(path := tmp_path / "w.mirviewer", made_up(tmp_path))
    assert (path.stat().st_size > 1000, read_workspace(path)) == (True, made_up(tmp_path))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "w.mirviewer").open("wb") as file:
        file.truncate(reading.LARGEST_BYTES + 1)
    with pytest.raises(FileError, match="too large"):
        read_workspace(path)


def test_a_disk_that_fills_up_leaves_the_old_file_whole(tmp_path):
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of a process's files")
    write_workspace(path := tmp_path / "w.mirviewer", Workspace())
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(FileError, match="cannot be written"):
            write_workspace(path, made_up(tmp_path))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_read_only_folder_leaves_the_old_file_whole(tmp_path, monkeypatch):
    write_workspace(path := tmp_path / "w.mirviewer", Workspace())

    def refuse(*arguments):  # as permissions do not hold for root
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch, pytest.raises(FileError, match=r"w\.mirviewer: .*permission denied"):
        patch.setattr(Path, "open", refuse)
        write_workspace(path, made_up(tmp_path))
    assert read_workspace(path) == Workspace()


def test_moved_audio_is_known_by_its_content_not_its_name(folder, tmp_path):
    audio = shutil.copytree(folder, tmp_path / "audio")
    files = sorted(audio.iterdir())
    with Library(Home.at(tmp_path / "one"), print) as library:
        library.prepare_all(files, choose_feature())
        saved = described(files, library.catalogue)
    (elsewhere := tmp_path / "deep" / "er").mkdir(parents=True)
    assert os.path.getsize(files[0]) == os.path.getsize(files[3])  # noqa: PTH202
    files[0].rename(elsewhere / "renamed.wav")
    files[3].rename(elsewhere / files[0].name)
    files[1].unlink()
    files[4].unlink()
    write(
        elsewhere / "tagged.flac", *soundfile.read(folder / files[4].name, dtype="int16"), title="Tagged and converted"
    )
    with Library(Home.at(tmp_path / "another computer"), print) as library:
        moves = relocation.find_again(relocation.missing(saved), library, [tmp_path], no_progress)
    assert moves == {
        files[0]: elsewhere / "renamed.wav",
        files[3]: elsewhere / files[0].name,
        files[4]: elsewhere / "tagged.flac",
    }
