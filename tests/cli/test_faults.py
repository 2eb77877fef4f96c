"""The commands on a full disk, with a damaged search index, and with an output that fails."""

import io
import json
import os
import sys

import pytest

from mirviewer.cli.guarded_output import guarded_output
from mirviewer.cli.main import main
from mirviewer.common import systems
from mirviewer.library.cache.segment_files import SegmentFiles
from tests.support.music import music, write


@pytest.fixture(scope="module")
def audio(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audio")
    for number, name in enumerate(("a", "b", "Dvořák")):
        write(folder / f"{name}.wav", music(number, chords=12 - number))
    return folder


@pytest.mark.parametrize("command", ["index {0}", "match {0}/a.wav --in {0}", "similar {0}/a.wav --in {0}"])
def test_a_full_disk_ends_the_command_and_the_next_goes_on(run, audio, monkeypatch, command):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    run("index", audio / "a.wav")
    with monkeypatch.context() as patch:
        patch.setattr(SegmentFiles, "write", full)
        status, out, errors = run(*(word.format(audio) for word in command.split()))
    assert (status, out, errors.count("\n")) == (1, "", 1)
    assert "the search index cannot be written (no space left on device)" in errors
    assert run("index", audio)[1].startswith("3 recordings")


@pytest.mark.parametrize("plane", ["values", "coarse8", "notes"])
def test_index_repairs_damage_inside_a_segment(run, audio, home, plane):
    for name in ("a", "b"):
        run("index", audio / f"{name}.wav")
    (path,) = home.rglob(f"*.{plane}")
    whole = path.read_bytes()
    middle = len(whole) * 3 // 4
    path.write_bytes(whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :])
    status, _, errors = run("index", audio)
    assert (status, "was damaged: b.wav must be analysed again" in errors) == (0, True)
    assert whole[len(whole) // 2 :] in path.read_bytes()
    assert run("index", audio)[2] == ""


def test_index_also_has_the_stores_of_other_features_checked(run, audio, home):
    search = ("match", audio / "a.wav", "--in", audio, "--feature", "cens", "--json")
    expected = run(*search)[1]
    path = min(home.rglob("*.values"), key=lambda path: path.stat().st_size)
    path.write_bytes(path.read_bytes()[:-400] + bytes(400))
    run("index", audio)
    _, out, errors = run(*search)
    assert (out, "The search index was damaged" in errors) == (expected, True)


def test_damage_deep_in_the_list_of_places_heals(run, audio, home):
    run("index", audio)
    (path,) = home.rglob("places.sqlite")
    path.write_bytes(path.read_bytes()[:4096].ljust(path.stat().st_size, b"\xff"))
    status, out, errors = run("index", audio, "--json")
    assert (status, json.loads(out)["recordings"], "all recordings must be analysed again" in errors) == (0, 3, True)
    assert run("index", audio)[2] == ""


def test_a_pipe_gets_utf_8_on_windows(monkeypatch):
    monkeypatch.setattr(systems, "SYSTEM", "win32")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    with guarded_output():
        print("♩ −3", end="")
        print("Dvořák", end="", file=sys.stderr)
    assert [each.buffer.getvalue().decode() for each in (sys.stdout, sys.stderr)] == ["♩ −3", "Dvořák"]


def test_a_console_shows_the_code_of_a_letter_that_it_lacks(audio, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["analyze", str(audio / "Dvořák.wav")]) == 0
    assert r"Dvo\u0159ák.wav" in sys.stdout.buffer.getvalue().decode("cp1252")


@pytest.mark.parametrize("words", [["features", "--list"], ["index", "--help"]])
@pytest.mark.parametrize("buffering", [1, -1])
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
def test_a_full_output_gives_one_line(capsys, monkeypatch, words, buffering):
    with open("/dev/full", "w", buffering) as full:  # noqa: PTH123
        monkeypatch.setattr(sys, "stdout", full)
        assert main(words) == 1
    assert capsys.readouterr().err == "mirviewer: the output is incomplete (no space left on device)\n"


def test_a_reader_that_has_seen_enough_is_no_failure(capsys, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(["features", "--list"]) == 0
    assert capsys.readouterr().err == ""
