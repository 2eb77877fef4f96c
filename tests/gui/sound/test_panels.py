import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from mirviewer.features import analysis
from mirviewer.gui.base import state
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.sound import overview, viewer
from mirviewer.gui.widgets.settings_form import SettingsForm
from tests.support.music import RATE, music, sine, write


@pytest.fixture
def beep(start, tmp_path):
    """E5 from 6 to 8 s of 20."""
    user = start()
    user.open(write(tmp_path / "beep.wav", np.concatenate([np.zeros(6 * RATE), sine(659.26, 2), np.zeros(12 * RATE)])))
    return user


def brightest_row(panel, time):
    image, x = panel.viewport().grab().toImage(), round(panel.pixel_x(time))
    rows = range(round(panel.area.top()) + 1, round(panel.area.bottom()) - 1)
    lightness = np.array([image.pixelColor(x, y).lightness() for y in rows])
    return QPoint(x, rows[round(np.flatnonzero(lightness == lightness.max()).mean())]), lightness.max()


def read_out(user, panel, place):
    QTest.mouseMove(panel.viewport(), place + QPoint(3, 0))
    QTest.mouseMove(panel.viewport(), place)
    return user.window.status.readout.text()


def test_the_bright_spot_is_where_the_read_out_names_its_note(beep):
    spectrogram = beep.panels["Spectrogram"]
    beep.wheel(spectrogram, beep.point(spectrogram, 7, 76), 6, Qt.KeyboardModifier.ControlModifier)
    for panel, note in ((spectrogram, " E5 "), (beep.panels["Feature"], " E ")):
        place, lightness = brightest_row(panel, 7)
        assert lightness > 200 > 20 > brightest_row(panel, 12)[1]
        assert note in read_out(beep, panel, place)
        assert read_out(beep, panel, place).startswith(("0:07.0", "0:06.9"))


def test_wheel_zooms_at_the_pointer_in_all_panels_and_sharpens(beep):
    panels = beep.panels
    place = beep.point(panels["Feature"], 7)
    time = panels["Feature"].x_at(place.x())
    beep.wheel(panels["Feature"], place, 8)
    beep.settle()
    assert beep.state.view[1] - beep.state.view[0] < 4
    for panel in (panels["Spectrogram"], panels["Feature"], panels["Tempogram"]):
        assert panel.pixel_x(time) == pytest.approx(place.x())
        assert panel.mapToGlobal(QPoint()).x() == panels["Feature"].mapToGlobal(QPoint()).x()
    detail = beep.app.viewer.pictures.detail
    assert detail.column_rate > 150
    assert detail.value_at(5.9, 76) < 100 < 220 < detail.value_at(6.1, 76)


@pytest.mark.parametrize(("span", "view"), [((6, 10), (4, 12)), ((1, 10.5), (0, 20))])
def test_a_framed_span_gets_context_and_nearly_all_becomes_all(beep, span, view):
    beep.state.frame(*span)
    assert beep.state.view == pytest.approx(view)


def test_an_edge_of_the_selection_can_be_dragged(beep):
    beep.drag(beep.panels["Waveform"], 9, 3)
    beep.drag(beep.panels["Spectrogram"], 9, 14)
    assert beep.state.selection == pytest.approx((3, 14), abs=0.05)


def test_settings_layout_and_theme_are_remembered(start, beep):
    dock = beep.panels.docks["Spectrogram"]
    dock.choice.setCurrentText("Spectrogram")
    beep.click(dock.settings_button)
    form = dock.findChild(SettingsForm)
    form.editors["axis"].setCurrentText("Hz, linear")
    form.editors["range_db"].setValue(70)
    form.window().close()
    beep.panels.docks["Tempogram"].close()
    beep.panels.docks["Hits"].setFloating(True)
    beep.choose("Dark")
    beep.window.close()

    again = start()
    panel = again.panels["Spectrogram"]
    assert panel.y_at(brightest_row(panel, 7)[0].y()) == pytest.approx(659, abs=120)  # two pixels
    assert (panel.look.range_db, again.app.theme_name) == (70, "dark")
    assert again.panels.docks["Hits"].isFloating()
    assert not again.panels["Tempogram"].isVisible()
    assert again.panels["Feature"].bottom_axis.isVisible()
    again.choose("Reset the Layout")
    docked = {name for name, dock in again.panels.docks.items() if dock.isVisible() and not dock.isFloating()}
    assert docked == {
        "Recordings",
        "Waveform",
        "Spectrogram",
        "Feature",
        "Tempogram",
        "Matching Curve",
        "Hits",
        "Lanes",
    }


def test_damaged_settings_give_the_defaults(start, home):
    home.mkdir()
    (home / "settings.ini").write_bytes(
        b'recent=[1]\n[spectrogram]\nanalysis="{\\"window\\": 7}"\n[window]\nlayout=\xff\0'
    )
    app = start().app
    assert (app.viewer.spectrogram_settings.window, app.opener.recent) == (4096, [])


def test_no_peak_is_lost_at_any_zoom():
    random = np.random.default_rng(0)
    for _ in range(40):
        cells = np.zeros((random.integers(1, 300), random.integers(1, 20000)), np.uint8)
        cells[random.integers(cells.shape[0]), random.integers(cells.shape[1])] = 200
        width, height = random.integers(600, 2000), random.integers(20, 400)
        tile = Picture(cells, 0, 10, (0, 1)).tile((0, cells.shape[1] / 10), (0, 1), width, height)
        assert tile.pixels.max() == 200
        assert tile.pixels.shape[0] <= height
        assert tile.pixels.shape[1] <= 1.1 * width


def test_screenshot_from_the_command_line(folder, tmp_path):
    def run(*words):
        command = [sys.executable, "-m", "mirviewer", *words, "--screenshot", tmp_path / "shot.png"]
        without_screen = {
            name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name
        }
        return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, env=without_screen)

    assert run(folder, "--query", "0:10-0:20").returncode == 0
    image = QImage(str(tmp_path / "shot.png"))
    colours = {image.pixelColor(x, y).name() for x in range(0, image.width(), 2) for y in range(image.height())}
    assert "#0b8a5c" in colours  # the green of a clear hit
    failure = run(tmp_path / "gone.wav")
    assert failure.returncode == 1
    assert "gone.wav: no such file" in failure.stderr


def test_the_left_axis_is_painted_anew_when_its_range_or_the_theme_changes(beep):
    def axis():
        beep.settle()
        return panel.viewport().grab(QRect(0, 0, 25, panel.height())).toImage()

    def axis_from_nothing():
        panel.left_axis.picture = None
        panel.left_axis.update()
        return axis()

    panel = beep.panels["Spectrogram"]
    whole = axis()
    beep.wheel(panel, beep.point(panel, 7, 76), 6, Qt.KeyboardModifier.ControlModifier)
    assert whole != (zoomed := axis()) == axis_from_nothing()
    beep.choose("Dark")
    assert zoomed != axis() == axis_from_nothing()


def test_the_part_in_view_of_a_long_recording_comes_first(start, tmp_path, monkeypatch):
    for module in (state, viewer):
        monkeypatch.setattr(module, "LONGEST_OPENED_WHOLE", 100)
    monkeypatch.setattr(state, "_OPENING_SECONDS", 20)
    go_on = threading.Event()

    def held(read):
        def excerpts(reader, **options):
            for excerpt in read(reader, **options):
                yield excerpt
                if not options.get("start") and excerpt.start >= 30:  # a pass through the whole
                    go_on.wait(60)

        return excerpts

    for module in (overview, analysis):
        monkeypatch.setattr(module, "read_excerpts", held(module.read_excerpts))
    user = start()
    user.drop(write(tmp_path / "long.wav", np.concatenate([music(1, chords=300), sine(659.26, 2), music(2)])))
    try:
        user.wait(lambda: user.app.viewer.pictures.preview)
        assert user.state.view == (0, 20)
        user.state.set_view(140, 160)
        pictures = user.app.viewer.pictures
        user.wait(lambda: pictures.preview.overview.start > 100)
        assert (pictures.feature, pictures.tempogram) == (None, None)
        spectrogram = user.panels["Spectrogram"]
        user.window.grab()
        user.wheel(spectrogram, user.point(spectrogram, 151, 76), 6, Qt.KeyboardModifier.ControlModifier)
        for name, note in (("Spectrogram", " E5 "), ("Feature", " E ")):
            user.window.grab()
            assert note in read_out(user, user.panels[name], brightest_row(user.panels[name], 151)[0])
        early = pictures.shown_tempogram.mean_column((142, 148))
    finally:
        go_on.set()
    user.settle()
    assert pictures.preview is None
    assert np.corrcoef(early, pictures.tempogram.mean_column((142, 148)))[0, 1] > 0.99
