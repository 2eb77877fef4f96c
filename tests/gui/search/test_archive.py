import gc
import shutil

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QDialog

from mirviewer.audio.reader import AudioReader
from mirviewer.gui.layouts.find.match import evaluation
from mirviewer.gui.layouts.find.match.evaluation import Evaluation
from mirviewer.gui.search.folder_choice import FolderChoice
from mirviewer.gui.sound.feature import FeatureLook
from mirviewer.library.cache.storage import Usage
from mirviewer.library.importing import extraction
from mirviewer.library.search import passages, shortlist
from tests.support.music import sine, write


@pytest.fixture
def shelves(folder, tmp_path):
    """The faster version and one other piece are on a drive."""
    root = shutil.copytree(folder, tmp_path / "all" / "home")
    (root.parent / "drive").mkdir()
    for name in ("b-faster-higher.flac", "e-another.wav"):
        (root / name).rename(root.parent / "drive" / name)
    return root, root.parent / "drive"


def clear_hits(user):
    return sorted(hit.file.name[0] for hit in user.state.result.hits if hit.verdict == "clear")


def test_an_unplugged_drive_is_offline_still_searched_and_comes_back(start, shelves, monkeypatch):
    home, drive = shelves
    first = start()
    first.open(home, drive)
    first.window.close()
    away = drive.rename(drive.with_name("away"))
    drive.mkdir()  # the mount point
    monkeypatch.setattr(extraction, "AudioReader", None)
    monkeypatch.setattr(extraction, "Analysis", None)

    user = start()
    assert user.panels["Recordings"].summary.text() == "5 recordings, 3 min; 2 offline"
    user.search(10, 20)
    assert clear_hits(user) == ["a", "b", "c"]
    user.state.show(drive / "b-faster-higher.flac")
    user.settle()
    assert "offline" in user.panels["Spectrogram"].message

    drive.rmdir()
    away.rename(drive)
    user.wait(lambda: not user.app.importer.totals.offline)
    user.settle()
    assert (user.panels["Recordings"].summary.text(), user.panels["Spectrogram"].message) == ("5 recordings, 3 min", "")


def test_one_missing_file_reveals_that_its_whole_drive_has_gone(start, shelves):
    user = start()
    user.open(*shelves)
    shelves[1].rename(shelves[1].with_name("away"))
    user.click_row(user.panels["Recordings"].list, 4)
    user.settle()
    assert user.panels["Recordings"].summary.text().endswith("; 2 offline")


def test_searching_chosen_folders(start, shelves):
    user = start()
    user.open(*shelves)
    user.search(10, 20)
    user.choose("Search in Folders")
    dialog = user.window.findChild(FolderChoice)
    root = dialog.tree.topLevelItem(0)
    assert [(root.child(at).text(0), root.child(at).text(1)) for at in (0, 1)] == [("home", "3"), ("drive", "2")]
    root.child(1).setCheckState(0, Qt.CheckState.Checked)
    dialog.accept()
    user.settle()
    assert clear_hits(user) == ["b"]
    assert user.panels["Hits"].coverage.text().startswith("Searched 2 of 5 recordings")
    user.app.open_demo()
    user.settle()
    assert user.panels["Hits"].headline.text().startswith("5 clear")
    user.window.close()
    assert start().panels.docks["Hits"].extra.text().strip() == "1 folder"


@pytest.mark.parametrize("way", ["Coarse Scan", "Index of Chords", "Trained Index"])
def test_the_curve_owns_up_to_its_gaps_and_fills_in_the_shown_recording(user, monkeypatch, way):
    monkeypatch.setattr(passages, "BREADTHS", [0])
    monkeypatch.setattr(shortlist, "_LEAST_CANDIDATES", 3)
    user.choose(way)
    user.search(6, 26)
    curves, panel = user.state.result.curves, user.panels["Matching Curve"]
    assert clear_hits(user) == ["a", "b", "c"]
    assert [curves.is_whole(number) for number in range(5)] == [True, True, True, False, False]
    place = user.point(panel, (panel.places[3] + panel.places[4]) / 2)
    assert "not computed" in panel.describe(QPointF(place))
    user.click(panel.viewport(), place)
    user.settle()
    assert (user.state.path.name, curves.is_whole(3)) == ("d-other.wav", True)
    assert "% (cost" in panel.describe(QPointF(place))


def test_in_an_archive_features_are_compared_on_the_recordings_with_hits(user, monkeypatch):
    monkeypatch.setattr(evaluation, "_ARCHIVE_SECONDS", 60)
    monkeypatch.setattr(evaluation, "_MOST_HITS_FROM_AN_ARCHIVE", 3)
    user.search(6, 26)
    user.window.docks.switch_to("Why It Matched")
    user.settle()
    assert [len(outcome.recordings) for outcome in user.app.controller(Evaluation).outcomes.values()] == [3, 3, 3]


@pytest.mark.parametrize(("codebook", "name"), [("notes", "C E G"), ("trained", "no. ")])
def test_the_quantised_sequence_is_shown(start, tmp_path, codebook, name):
    chord = sum(0.2 * 0.6**k * sine(hz * (k + 1), 8) for hz in (261.6, 329.6, 392) for k in range(4))
    user = start()
    user.open(write(tmp_path / "chord.wav", chord))
    panel = user.panels["Feature"]
    panel.set_look(FeatureLook(codebook=codebook))
    user.settle()
    assert f"codeword {name}" in panel.describe(QPointF(user.point(panel, 4)))
    panel.set_look(FeatureLook())
    user.settle()
    assert "codeword" not in panel.describe(QPointF(user.point(panel, 4)))


def test_clearing_the_cache_keeps_the_index_and_removing_shrinks_it(user, monkeypatch):
    storage = user.app.library.storage
    user.app.features.search_with("cens")
    user.search(6, 26)
    user.choose("Storage")
    user.settle()
    dialog, before = user.window.findChild(QDialog), storage.usage()
    assert (dialog.limit.value(), dialog.cache_size.text()) == (2, f"{before.cache_bytes / 1e6:.1f} MB")
    dialog.limit.setValue(0.5)
    user.settle()
    user.click(dialog.clear)
    user.settle()
    assert storage.usage() == Usage(before.index_bytes, 0, 0, 5 * 10**8)
    dialog.reject()

    user.app.searcher.repeat()
    user.settle()
    assert clear_hits(user)[:1] == ["a"]
    monkeypatch.setattr(AudioReader, "__init__", None)
    user.app.features.search_with("robust")
    user.settle()
    assert clear_hits(user) == ["a", "b", "c"]
    user.app.opener.remove(list(user.app.importer.entries)[1:])
    user.settle()
    gc.collect()  # as the window does from time to time; Windows deletes no file that is still mapped
    assert storage.usage().index_bytes < before.index_bytes / 4
