"""Windows and macOS, as their documentation describes them."""

import os
import unicodedata
from pathlib import Path
from types import SimpleNamespace

import pytest

from mirviewer.audio.reader import AudioReader
from mirviewer.audio.warm_readers import WarmReaders
from mirviewer.common import systems
from mirviewer.common.files import file_stamp
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from tests.support import needs
from tests.support.music import sine, write


@pytest.fixture
def windows(monkeypatch):
    """Its `changed` is the change time of every file."""
    kernel = SimpleNamespace(changed=1, handles=[], GetDriveTypeW=lambda root: 4 if root == "H:\\" else 3)
    kernel.CreateFileW = lambda *arguments: kernel.handles.append(7) or 7
    kernel.CloseHandle = lambda handle: kernel.handles.remove(handle.value)
    kernel.GetFileInformationByHandleEx = lambda handle, kind, times, size: times.__setitem__(3, kernel.changed)
    monkeypatch.setattr(systems, "SYSTEM", "win32")
    monkeypatch.setattr(systems, "_kernel32", lambda: kernel)
    return kernel


@pytest.fixture
def any_case(monkeypatch):
    """As on macOS: any spelling finds a file, and `realpath` leaves it as typed."""
    listdir = os.listdir
    if os.name == "nt":  # where case does not count as it is
        return

    def folded(name):
        return unicodedata.normalize("NFD", name).casefold()

    def found(path):
        if isinstance(path, int):
            return path
        place = ""
        for name in Path(os.fsdecode(path)).absolute().parts[1:]:
            try:
                name = next((each for each in listdir(place or "/") if folded(each) == folded(name)), name)
            except OSError:
                return path
            place += f"/{name}"
        return place or "/"

    def lenient(real):
        return lambda path, **options: real(found(path), **options)

    for name in ("stat", "lstat", "listdir"):
        monkeypatch.setattr(os, name, lenient(getattr(os, name)))


def test_a_tag_editor_that_restores_the_modified_time_is_noticed_on_windows(tmp_path, windows):
    (path := tmp_path / "a.mp3").touch()
    before = file_stamp(path)  # all that `stat` gives stays as it is
    windows.changed = 2
    assert file_stamp(path) != before
    assert windows.handles == []
    windows.CreateFileW = lambda *arguments: -1
    assert file_stamp(path).endswith(f":{path.stat().st_ctime_ns}")


def test_network_drives_of_windows(windows, monkeypatch):
    monkeypatch.setattr(os.path, "realpath", str)
    assert [systems.is_on_network(each) for each in (r"\\server\home", r"H:\data", r"C:\Users")] == [True, True, False]


@needs.posix_paths
def test_network_drives_of_macos(monkeypatch):
    table = b"/dev/disk3s1 on / (apfs, local)\n//me@server/home on /Volumes/My Home (smbfs, nodev, mounted by me)\n"
    monkeypatch.setattr(systems, "SYSTEM", "darwin")
    monkeypatch.setattr(systems.subprocess, "check_output", lambda *arguments, **options: table)
    assert [systems.is_on_network(Path(each)) for each in ("/Volumes/My Home/a", "/Volumes/My Homework")] == [
        True,
        False,
    ]


def test_windows_keeps_no_recording_open_while_the_user_is_in_another_program(tmp_path, windows, monkeypatch):
    path, readers, closed, close = write(tmp_path / "a.wav", sine(440, 1)), WarmReaders(), [], AudioReader.close
    monkeypatch.setattr(AudioReader, "close", lambda reader: (closed.append(reader), close(reader)))
    readers.warm_up(path, 0.5)
    with readers.borrow(path):
        assert closed == []
        readers.set_in_front(False)
        assert len(closed) == 1
    assert len(closed) == 2
    readers.set_in_front(True)
    readers.warm_up(path, 0.5)
    assert len(closed) == 2
    readers.close()


def test_a_place_has_one_spelling_where_case_does_not_count(tmp_path, any_case):
    form = "NFC" if os.name == "nt" else "NFD"  # Windows tells the forms of an accent apart
    path = tmp_path / "Music" / unicodedata.normalize(form, "Dvořák.wav")
    path.parent.mkdir()
    path.touch()
    typed = tmp_path / "MUSIC" / "dvořák.WAV"
    assert str(absolute(typed)) == str(path)
    assert scan([tmp_path / "music", tmp_path / "Music", typed]).files == [path]


@needs.letter_case
def test_names_that_differ_in_case_stay_apart_where_it_counts(tmp_path):
    paths = [tmp_path / name for name in ("a.wav", "A.WAV")]
    for path in paths:
        path.touch()
    assert [absolute(path) for path in (*paths, tmp_path / "A.wav")] == [*paths, tmp_path / "A.wav"]


def test_a_collection_that_lists_a_folder_twice_is_mended(tmp_path, home, any_case):
    right, typed = tmp_path / "Music", tmp_path / "music"
    right.mkdir()
    with Library(Home.at(home), pytest.fail) as library:
        library.collection.add([typed / "a.wav", typed / "b.wav", right / "b.wav"], [typed, right])
        library.collection.unify_spellings()
        assert (library.collection.files(), library.collection.folders()) == (
            [right / "a.wav", right / "b.wav"],
            [right],
        )
