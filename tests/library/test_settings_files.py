import pytest

from mirviewer.library.home import Home
from mirviewer.library.repair.settings_files import back_up_settings, check_settings

SETTINGS = b"[General]\nversion=1\n\n[playback]\nvolume=60\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "settings.ini").write_bytes(SETTINGS)
    back_up_settings(Home.at(tmp_path))
    return tmp_path / "settings.ini"


@pytest.mark.parametrize("content", [b"", SETTINGS[:20], SETTINGS.replace(b"vol", b"\0\0\0"), b"\xff" + SETTINGS])
def test_damaged_settings_come_back(path, content):
    path.write_bytes(content)
    assert "settings.ini: it was damaged, and your settings of" in check_settings(Home.at(path.parent))
    assert (path.read_bytes(), next(path.parent.glob("*.damaged-*")).read_bytes()) == (SETTINGS, content)


def test_what_may_be_an_edit_stays_and_is_named(path):
    path.write_bytes(SETTINGS.replace(b"60", b"70"))
    assert "go back to settings-before.ini" in check_settings(Home.at(path.parent))
    assert (b"70" in path.read_bytes(), path.with_name("settings-before.ini").read_bytes()) == (True, SETTINGS)


def test_after_a_crash_only_plain_damage_is_reported(path):
    home = Home.at(path.parent)
    assert check_settings(home) == ""
    path.write_bytes(SETTINGS.replace(b"60", b"70"))
    assert check_settings(home) == ""
    path.write_bytes(bytes(40))
    assert "back at their defaults" in check_settings(home)
    assert check_settings(home) == ""
