"""The window on a full disk, and with a search index that is damaged under it."""

import os

import pytest
from PySide6.QtCore import Qt

from mirviewer.gui.recordings.safekeeping import Safekeeping
from mirviewer.library.cache.segment_files import SegmentFiles
from mirviewer.library.repair.backup import read_backup
from tests.support.music import music, write


@pytest.fixture
def audio(tmp_path):
    (tmp_path / "audio").mkdir()
    for number, name in enumerate("abc"):
        write(tmp_path / "audio" / f"{name}.wav", music(1, chords=24, shift=number))
    return tmp_path / "audio"


def test_a_full_disk_stops_the_import_and_blames_no_file(start, audio, monkeypatch, qapp):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    user = start()
    with monkeypatch.context() as patch:
        patch.setattr(SegmentFiles, "write", full)
        user.open(audio)
    importer = user.app.importer
    assert "(no space left on device). The import has stopped" in user.window.notice.label.text()
    assert (importer.paused, [entry.problem for entry in importer.entries.values()]) == (True, [""] * 3)
    user.app.resume_work()
    user.settle()
    assert [entry.analysed for entry in importer.entries.values()] == [True] * 3

    keeper = Safekeeping(user.app, qapp)
    keeper.timer.timeout.emit()
    user.settle()
    keeper.deleteLater()
    assert b"c.wav" in read_backup(user.app.library.database.path).image


def test_the_hits_come_back_after_damage_to_a_segment(start, audio, home):
    def found():
        user.settle()
        return {(hit.file.name, hit.start, hit.cost) for hit in user.state.result.hits[:3]}

    user = start()
    user.open(audio)
    user.search(1, 11)
    expected = found()
    (path,) = home.rglob("*.values")
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2)
        file.write(bytes(4096))
    user.app.searcher.repeat()
    assert found() != expected
    user.press(Qt.Key.Key_F5)
    assert found() == expected
    assert "The search index was damaged" in user.window.notice.label.text()

    if os.name != "nt":  # which lets nobody shorten a mapped file
        os.truncate(path, 0)
        user.app.searcher.repeat()
        assert (found(), user.app.searcher.problem, path.exists()) == (expected, "", False)
