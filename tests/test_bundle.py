"""The parts of the bundle that can be tried without building it."""

import ctypes.util
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QImage

BUNDLE = Path(__file__).parents[1] / "packaging" / "bundle"


def test_the_icons_for_windows_and_macos_can_be_read_back(tmp_path, qapp):
    runpy.run_path(BUNDLE / "make_bundle.py")["draw_icons"](tmp_path)
    for name, pixels in (("mirviewer.ico", 256), ("mirviewer.icns", 1024)):
        image = QImage(str(tmp_path / name))
        assert image.width() == pixels
        assert (image.pixelColor(0, 0).alpha(), image.pixelColor(pixels // 2, 9).name()) == (0, "#1d1147")


def test_a_bundled_library_is_found_where_the_system_has_none(tmp_path, monkeypatch):
    monkeypatch.setattr(ctypes.util, "find_library", lambda name: None)
    (tmp_path / "libportaudio.so.2").touch()
    runpy.run_path(shutil.copy(BUNDLE / "launch.py", tmp_path))["find_bundled_libraries_first"]()
    assert ctypes.util.find_library("portaudio") == str(tmp_path / "libportaudio.so.2")
    assert ctypes.util.find_library("other") is None


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_menu_entry_names_the_program_wherever_it_lies(tmp_path):
    folder = shutil.copytree(BUNDLE, tmp_path / 'my "100%" $tools')
    shutil.copy(BUNDLE.parents[1] / "resources/mirviewer.svg", folder)
    share = tmp_path / "share"
    environment = os.environ | {"XDG_DATA_HOME": str(share)}
    subprocess.run([folder / "add-to-menu.sh"], env=environment, check=True)
    lines = (share / "applications/mirviewer.desktop").read_text().splitlines()
    assert [line for line in lines if line.startswith("Exec=")] == [
        rf'Exec="{tmp_path}/my \\"100%%\\" \\$tools/mirviewer" %F'
    ]
    assert list(share.rglob("mirviewer.svg"))
    subprocess.run([folder / "add-to-menu.sh", "--remove"], env=environment, check=True)
    assert not list(share.rglob("mirviewer.*"))
