import shutil
import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument

from mirviewer.features import analysis
from tests.support.music import music, sine, write
from tests.support.work import all_layers


@pytest.fixture
def own_folder(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "own")


@pytest.fixture
def gate(monkeypatch):
    """Until it is set, every recording but the first is analysed without end, though it can be cancelled."""
    opened, real = threading.Event(), analysis.Analysis.excerpts

    def held_excerpts(self):
        while not self._path.name.startswith("a-") and not opened.wait(0.01):
            self._progress(0.5)
        return real(self)

    monkeypatch.setattr(analysis.Analysis, "excerpts", held_excerpts)
    return opened


def test_collection_is_remembered_and_new_files_join(start, own_folder):
    first = start()
    controls = (first.window.toolbar, first.window.menu_row.tabs)
    assert first.window.welcome.isVisible() and not any(each.isVisible() for each in controls)
    first.open(own_folder)
    assert all(each.isVisible() for each in controls)
    first.click_row(first.panels["Recordings"].list, 4)
    first.press(Qt.Key.Key_Delete)
    first.settle()
    first.click_row(first.panels["Recordings"].list, 2)
    first.window.close()
    write(own_folder / "f-new.wav", sine(440, 2))

    second = start()
    assert [name[0] for name in second.rows(second.panels["Recordings"].list)] == list("abcdf")
    assert second.state.path.name == "c-slower-detuned.ogg"
    assert (own_folder / "e-another.wav").exists()
    second.window.menus.recent.aboutToShow.emit()
    second.window.menus.recent.actions()[0].trigger()
    second.settle()
    assert len(second.rows(second.panels["Recordings"].list)) == 6


def test_demo_leaves_the_collection_alone(start, folder):
    user = start()
    user.click(user.window.welcome.demo)
    user.settle()
    assert user.state.selection is not None
    assert user.panels["Hits"].headline.text().startswith("5 clear matches")
    user.open(folder)
    assert (len(user.rows(user.panels["Recordings"].list)), user.state.result) == (5, None)


def test_filter_ignores_case_and_accents_and_markup_stays_text(start, tmp_path):
    title = "<b>Dvořák</b> & <img src=x>"
    user = start()
    user.open(write(tmp_path / "1.flac", sine(440, 1), title=title), write(tmp_path / "2.flac", sine(330, 1)))
    recordings = user.panels["Recordings"]
    user.type(recordings.filter, "DVORAK")
    assert user.rows(recordings.list) == [title]
    shown = QTextDocument()
    shown.setHtml(recordings.list.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole))
    assert title in shown.toPlainText()


def test_bad_files_are_marked_and_do_not_stop_the_folder(start, own_folder):
    (own_folder / "0-empty.wav").touch()
    write(own_folder / "0-tiny.wav", sine(440, 0.001))
    write(own_folder / "0-silent.wav", 0 * sine(440, 5))
    user = start()
    user.open(own_folder)
    assert "0-empty.wav: the file is empty" in user.panels["Spectrogram"].message
    assert user.panels["Recordings"].summary.text() == "8 recordings, 3 min; 1 cannot be read"
    for row in (1, 2, 3):
        user.click_row(user.panels["Recordings"].list, row)
        user.settle()
        assert (
            not user.panels["Spectrogram"].message + user.panels["Feature"].message + user.panels["Tempogram"].message
        )


def test_opening_nothing_usable_says_so(start, tmp_path):
    (tmp_path / "bare").mkdir()
    user = start()
    user.open(tmp_path / "bare")
    assert "bare: no recordings found" in user.window.notice.label.text()
    assert user.window.welcome.isVisible()


def test_hit_whose_file_has_vanished(start, own_folder):
    user = start()
    user.open(own_folder)
    user.search(10, 20)
    gone = user.state.result.hits[1].file
    gone.unlink()
    user.click_row(user.panels["Hits"].list, 1)
    user.wait(lambda: not user.state.playing)
    user.settle()
    assert f"{gone.name}: no such file" in user.panels["Spectrogram"].message
    assert gone not in [hit.file for hit in user.state.result.hits]


def test_changed_file_is_drawn_and_searched_anew(start, own_folder):
    user = start()
    user.open(own_folder)
    user.click_row(user.panels["Recordings"].list, 3)
    user.settle()
    write(own_folder / "a-original.wav", music(2, chords=40))
    user.click_row(user.panels["Recordings"].list, 0)
    user.settle()
    assert user.state.duration == user.app.viewer.pictures.overview.duration == 20
    user.search(5, 15)
    assert {hit.file.name for hit in user.state.result.hits[:2]} == {"a-original.wav", "d-other.wav"}


def test_search_during_import_then_cancel_and_resume(start, folder, gate):
    user = start()
    user.drop(folder)
    user.wait(lambda: user.state.recording)
    user.window.grab()
    user.drag(user.panels["Waveform"], 10, 20)
    user.press(Qt.Key.Key_Return)
    user.wait(lambda: user.state.result)
    assert user.panels["Hits"].coverage.text() == "Searched only 1 of 5 recordings (30 s)."
    status = user.window.status
    user.wait(lambda: status.work.text() == "Analysing: 1 of 5 done")
    user.click(status.button)
    user.settle()
    user.wait(lambda: status.button.text() == "Resume")
    gate.set()
    user.click(status.button)
    user.settle()
    assert user.panels["Hits"].coverage.text() == "Searched 5 recordings (3 min)."


def test_quitting_in_mid_work_ends_the_workers(start, folder, gate):
    user = start()
    user.drop(folder)
    user.wait(lambda: any(entry.job and entry.job.share == 0.5 for entry in user.app.importer.entries.values()))
    assert user.window.close()
    assert user.app.jobs._pool.activeThreadCount() == 0


def test_f5_follows_a_changed_and_a_renamed_recording(start, own_folder):
    user = start()
    user.open(own_folder)
    write(own_folder / "a-original.wav", music(1, chords=50))
    user.press(Qt.Key.Key_F5)
    user.settle()
    assert user.state.duration == 25
    user.search(10, 20)
    renamed = (own_folder / "a-original.wav").rename(own_folder / "z.wav")
    user.press(Qt.Key.Key_F5)
    user.settle()
    assert (user.state.path, user.state.result.query.file, user.app.viewer.problem) == (renamed, renamed, "")
    assert len(user.rows(user.panels["Recordings"].list)) == 5
    assert user.panels["Hits"].headline.text().startswith("2 clear matches")


def test_down_in_the_filter_leads_to_the_list_not_to_a_hit(user):
    user.search(10, 20)
    user.type(user.panels["Recordings"].filter, "another")
    user.press(Qt.Key.Key_Down)
    assert (user.state.path.name, user.state.playing) == ("e-another.wav", False)


def test_the_demo_has_its_own_history_and_ignores_a_leftover_filter(user):
    user.press(Qt.Key.Key_Semicolon)
    user.type(user.panels["Recordings"].filter, "another")
    user.choose("Open the Demo")
    user.settle()
    assert (len(user.rows(user.panels["Recordings"].list)), user.state.histories.canUndo()) == (12, False)
    user.press(Qt.Key.Key_Semicolon)
    own, in_demo = all_layers(user.app.project)
    user.click(user.panels["Recordings"].leave_demo)
    user.settle()
    assert user.state.recording.id == own
    user.choose("Undo Add a Point")
    assert (list(all_layers(user.app.project)), user.state.histories.canUndo()) == ([in_demo], False)


def test_the_panels_return_from_the_welcome_page_as_they_were(start, tmp_path):
    user, path = start(), write(tmp_path / "a.wav", sine(440, 1))
    user.open(path)
    areas = {name: user.panels[name].area for name in ("Waveform", "Spectrogram", "Tempogram")}
    user.click_row(user.panels["Recordings"].list, 0)
    user.press(Qt.Key.Key_Delete)
    user.settle()
    assert user.window.welcome.isVisible() and not user.panels["Spectrogram"].bottom_axis.isVisible()
    user.open(path)
    assert {name: user.panels[name].area for name in areas} == areas
