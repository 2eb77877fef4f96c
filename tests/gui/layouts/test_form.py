"""The form's lanes and the chord chart."""

import json

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import mirviewer
from mirviewer.gui.lanes.form import FormAnalysis
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from tests.support.figures import figure_texts
from tests.support.music import write
from tests.support.songs import song
from tests.support.user import LEFT


@pytest.fixture
def user(start, tmp_path):
    opened = start()
    opened.open(write(tmp_path / "song.wav", song("ABAC")[0]))
    opened.choose("Harmony")
    opened.settle()
    return opened


def click_part(user, row):
    """On the finest level, which it returns."""
    lane, panel = user.app.controller(FormAnalysis).lanes[-1], user.panels["Lanes"]
    strip, part = panel.strips()[lane.level - 1], lane.parts[row]
    place = user.point(panel, (part.start + part.end) / 2)
    place.setY(round(strip.rect.center().y()))
    user.click(panel.viewport(), place)
    return lane


def labels(user):
    user.settle()
    return [each.label for each in user.app.controller(FormAnalysis).form[-1]]


def test_a_part_is_heard_named_split_merged_and_given_back(user, tmp_path):
    found, lane = labels(user), click_part(user, 2)
    assert (user.state.playing, lane.siblings(2)) == (True, [0, 2])
    assert user.state.playhead == pytest.approx(lane.parts[2].start, abs=1)
    user.app.transport.pause()
    user.press(Qt.Key.Key_F2)
    user.type(user.panels["Lanes"].field, "<b>verse")
    user.press(Qt.Key.Key_Return)
    assert labels(user) == (named := ["<b>verse", found[1], "<b>verse", found[3]])
    assert user.app.annotator.store.shown == {}

    user.app.transport.seek(lane.parts[2].start + 5)
    user.press(Qt.Key.Key_V)
    assert len(labels(user)) == 5
    user.view.form.write(tmp_path / "form.jams")
    user.settle()
    (annotation,) = json.loads((tmp_path / "form.jams").read_text())["annotations"]
    exported = [(each["value"]["level"] + 1, each["time"], each["value"]["label"]) for each in annotation["data"]]
    assert sorted(exported) == [(e.level, e.start, e.label) for e in mirviewer.analyze_form(user.state.path)]

    click_part(user, 2)
    user.press(Qt.Key.Key_U)
    assert labels(user) == named
    for row in (0, 2):
        click_part(user, row)
        user.press(Qt.Key.Key_Delete)
        user.settle()
    assert (labels(user), user.app.layers.of(user.state.recording)) == (found, [])
    user.choose("Undo")
    assert labels(user)[2] == "<b>verse"


def test_a_dragged_border_moves_and_its_lane_stays_the_current_one(user):
    lane, panel = click_part(user, 1), user.panels["Lanes"]
    first, last = (user.point(panel, lane.parts[1].start + each) for each in (0, 3))
    for each in (first, last):
        each.setY(round(panel.strips()[lane.level - 1].rect.center().y()))
    QTest.mousePress(panel.viewport(), LEFT, pos=first)
    QTest.mouseMove(panel.viewport(), last)
    QTest.mouseRelease(panel.viewport(), LEFT, pos=last)
    current = user.app.annotator.store.lane
    assert current.level == lane.level and current.parts[0].end == pytest.approx(lane.parts[1].start + 3, abs=0.3)


def test_the_chart_has_every_bar_once_under_its_part_and_makes_a_figure(user):
    bars = [mirviewer.Item(time, time, f"{n + 1}.1") for n, time in enumerate(range(0, int(user.state.duration), 2))]
    user.app.annotator.store.add_here("Add", mirviewer.Layer("Bars", "points", tuple(bars), "beats"))
    dock = next(each for each in user.view.docks if each.windowTitle() == "Chord Chart")
    dock.bring_up()
    user.settle()
    click_part(user, 0)
    user.app.annotator.marking.set_label("verse")
    user.settle()
    chart = user.view.chart
    assert [each.part.label for each in chart.parts] == labels(user)
    assert [bar.number for each in chart.parts for bar in each.bars] == [str(n + 1) for n in range(len(bars))]
    printed, chords = figure_texts(user, "Chord Chart"), user.app.controller(HarmonyAnalysis).lanes[0]
    assert "verse" in printed and "verse" in figure_texts(user, "Lanes")
    names = {chords.text(place) for each in chart.parts for bar in each.bars for place in bar.chords}
    assert names <= {each.rstrip("?") for each in printed.split()}
