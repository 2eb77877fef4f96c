import os
import stat
import sys
from pathlib import Path

import pytest

from mirviewer.audio.safe_export import exported_file, exported_folder
from mirviewer.common import files, systems
from mirviewer.common.errors import FileError
from tests.support import needs


@needs.links
@needs.modes
def test_an_export_keeps_the_mode_and_goes_through_a_link(tmp_path):
    real, link = tmp_path / "elsewhere" / "hits.csv", tmp_path / "link.csv"
    real.parent.mkdir()
    real.write_text("old")
    real.chmod(0o600)
    link.symlink_to(real)
    with exported_file(link) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == 0o600
        file.write(b"new")
    assert (link.is_symlink(), real.read_text(), stat.S_IMODE(real.stat().st_mode)) == (True, "new", 0o600)


@needs.links
@needs.modes
def test_so_does_a_folder(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.mkdir(0o700)
    link.symlink_to(real)
    with exported_folder(link) as folder:
        (folder / "1.wav").touch()
    assert (link.is_symlink(), (real / "1.wav").exists(), stat.S_IMODE(real.stat().st_mode)) == (True, True, 0o700)


def test_the_file_is_synced_before_it_gets_its_name_and_the_folder_after(tmp_path, monkeypatch):
    path, synced = tmp_path / "a.txt", []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append((os.fstat(descriptor).st_ino, path.exists())))
    with files.written_atomically(path) as file:
        file.write(b"a")
    folder = [] if sys.platform == "win32" else [(tmp_path.stat().st_ino, True)]  # Windows cannot sync one
    assert synced == [(path.stat().st_ino, False), *folder]


@pytest.mark.parametrize("refusals", [2, 99])
def test_windows_waits_for_a_reader_and_then_names_the_cause(tmp_path, monkeypatch, refusals):
    path, tries, replace = tmp_path / "hits.csv", [], Path.replace

    def while_open(self, target):
        tries.append(target)
        if len(tries) <= refusals:
            raise PermissionError(13, "Access is denied")
        replace(self, target)

    def export():
        with exported_file(path) as file:
            file.write(b"new")

    path.write_text("old")
    monkeypatch.setattr(systems, "SYSTEM", "win32")
    monkeypatch.setattr(Path, "replace", while_open)
    monkeypatch.setattr(files.time, "sleep", lambda seconds: None)
    if refusals == 2:
        export()
    else:
        with pytest.raises(FileError, match=r"hits\.csv: it cannot be written \(it is open in another program"):
            export()
    assert {each.name: each.read_text() for each in tmp_path.iterdir()} == {
        path.name: "new" if refusals == 2 else "old"
    }
