import random
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QLineEdit, QMenu

from mirviewer.annotations.bars import numbered
from mirviewer.annotations.exchange import FORMATS, read_layers
from mirviewer.annotations.layers import Item, Layer
from mirviewer.gui.lanes.exchange.file_dialogs import ExportDialog, ImportDialog, OffsetDialog
from mirviewer.gui.lanes.exchange.transfer_dialog import TransferDialog
from mirviewer.gui.lanes.numbering_dialog import NumberingDialog
from mirviewer.gui.lanes.table.item_table import END, LABEL, START, ItemModel
from mirviewer.gui.plots.paper import Paper
from mirviewer.gui.timeline.layer_marks import layer_colour
from mirviewer.works import alignment
from tests.support.grooves import groove, steady_beats
from tests.support.music import RATE, music, sine, write
from tests.support.user import LEFT, PLAIN
from tests.support.work import all_layers, hidden_layers, set_layers

Key = Qt.Key
CTRL, SHIFT, ALT = (getattr(Qt.KeyboardModifier, f"{name}Modifier") for name in ("Control", "Shift", "Alt"))
FORM = Layer("Form", "regions", (Item(1, 4, "A"), Item(4, 9, "B")))


def beats(times):
    layer = Layer("Beats", "points", tuple(Item(float(time), float(time)) for time in times))
    return numbered(layer, range(len(times)), 4).layer


def begin(start, *paths):
    user = start()
    user.open(*paths)
    user.choose("Table of the Lanes")
    user.choose("Tempo Curve of the Lanes")
    user.settle()
    user.annotator, user.store, panels = user.app.annotator, user.app.annotator.store, user.panels
    user.views = SimpleNamespace(lanes=panels["Lanes"], panel=panels["Annotations"], tempo_curve=panels["Tempo Curve"])
    return user


@pytest.fixture
def user(start, tmp_path):
    return begin(start, write(tmp_path / "a.wav", sine(440, 12)), write(tmp_path / "b.wav", sine(330, 3)))


def choose(user, text):
    actions = [action for menu in user.window.findChildren(QMenu) for action in menu.actions()]
    next(action for action in actions if action.iconText().startswith(text)).trigger()


def give(user, *layers):
    set_layers(user, layers)
    user.state.histories.clear()
    user.store.choose(0)
    user.settle()


def items(user):
    return [(item.start, item.end, item.label) for item in user.store.current.layer.items]


def starts(user):
    return user.store.current.starts.tolist()


def labels(user):
    return [item.label for item in user.store.current.layer.items]


def enter(user, text):
    field = QApplication.focusWidget()
    assert isinstance(field, QLineEdit)
    user.type(field, text)
    user.press(Key.Key_Return)
    QApplication.processEvents()


def in_strip(panel, place, time):
    strip = next(each for each in panel.strips() if each.place == place)
    return QPoint(round(panel.pixel_x(time)), round(strip.rect.center().y()))


def drag(panel, place, start, end):
    QTest.mousePress(panel.viewport(), LEFT, pos=in_strip(panel, place, start))
    QTest.mouseMove(panel.viewport(), in_strip(panel, place, end))
    QTest.mouseRelease(panel.viewport(), LEFT, pos=in_strip(panel, place, end))


def dialog(user, kind):
    return next(each for each in user.window.findChildren(kind) if each.isVisible())


def pick(file_dialog, path):
    file_dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    file_dialog.accept()


def notice(user):
    user.settle()
    return user.window.notice.label.text()


def test_points_regions_and_layers_from_the_keyboard(user):
    user.click_row(user.panels["Recordings"].list, 0)
    user.state.set_playhead(2)
    for key in (Key.Key_Semicolon, Key.Key_Semicolon, Key.Key_I):
        user.press(key)
    user.state.set_playhead(5)
    user.press(Key.Key_M, CTRL)
    enter(user, "Oboe <b>in</b>")
    assert items(user) == [(2, 2, ""), (5, 5, "Oboe <b>in</b>")]
    assert "&lt;b&gt;" in user.views.panel.table.model().index(1, LABEL).data(Qt.ItemDataRole.ToolTipRole)
    user.press(Key.Key_O)
    user.press(Key.Key_B, CTRL)
    enter(user, "Theme")
    assert items(user) == [(2, 5, "Theme")]
    assert user.state.result is None and not user.app.searcher.busy  # Enter went to the label, not to the search

    for key, modifier in ((Key.Key_Up, ALT), (Key.Key_Left, ALT), (Key.Key_Right, CTRL)):
        user.press(key, modifier)
    assert (user.state.playhead, starts(user)) == (2, [2.01, 5])
    user.click_row(user.panels["Recordings"].list, 0)
    user.press(Key.Key_Right, ALT)
    user.press(Key.Key_Delete)
    assert (starts(user), len(user.app.importer.entries)) == ([5], 2)

    choose(user, "Rename the Layer")
    enter(user, "Regions")
    user.press(Key.Key_H, SHIFT)
    assert hidden_layers(user.app.project) == {user.store.recording_id: {"Regions 2"}}
    assert [strip.place for strip in user.views.lanes.strips()] == [1]
    user.press(Key.Key_Delete)  # in the list of layers
    assert user.rows(user.views.panel.layers) == ["Regions"]

    done = all_layers(user.app.project)
    user.click_row(user.panels["Recordings"].list, 1)
    assert user.rows(user.views.panel.layers) == []
    while user.state.history.canUndo():
        choose(user, "Undo")
    assert (all_layers(user.app.project), hidden_layers(user.app.project), user.state.path.name) == ({}, {}, "a.wav")
    while user.state.history.canRedo():
        choose(user, "Redo")
    assert all_layers(user.app.project) == done


def test_times_are_typed_in_the_table(user):
    give(user, Layer("Form", "regions", (Item(1.23456, 4, "A"), Item(4, 9, "B"))))
    table = user.views.panel.table

    def retype(row, column, text):
        user.click(table.viewport(), table.visualRect(table.model().index(row, column)).center())
        user.press(Key.Key_Return)
        enter(user, text)

    retype(0, START, "0:01.235")
    assert not user.state.history.canUndo() and user.state.selection == (1.23456, 4)
    retype(1, START, "0,5")
    assert items(user) == [(0.5, 9, "B"), (1.23456, 4, "A")] and table.currentIndex().row() == 0
    retype(1, END, "0:00:10.25")
    for text, advice in (("soon", "'soon' is not a time"), ("1", "must end after"), ("1:00", "only 0:12.000 long")):
        retype(1, END, text)
        assert advice in notice(user)
    assert items(user) == [(0.5, 9, "B"), (1.23456, 10.25, "A")]


def test_a_label_being_typed_stays_with_its_item(user):
    for time, text in ((5, "late"), (2, "early")):
        user.state.set_playhead(time)
        user.press(Key.Key_M, CTRL)
        user.type(QApplication.focusWidget(), text)
    user.press(Key.Key_Tab)
    assert items(user) == [(2, 2, "early"), (5, 5, "late")]
    user.store.choose(0, [0])
    user.press(Key.Key_F2)
    user.type(QApplication.focusWidget(), "never mind")
    for _ in range(2):
        user.state.history.undo()
    user.views.lanes.setFocus()
    assert items(user) == [(5, 5, "late")]


def test_dragging_in_the_lanes_and_over_a_picture(user):
    give(user, FORM, beats([1, 2, 3, 6]))
    lanes, near = user.views.lanes, {"abs": 0.03}  # two pixels
    drag(lanes, 0, 4, 5)
    assert items(user) == [(1, pytest.approx(5, **near), "A"), (items(user)[0][1], 9, "B")]
    user.views.panel.snap.setCurrentText("Beats")
    drag(lanes, 0, 5, 5.9)
    drag(lanes, 0, 7, 11.5)
    assert items(user) == [(1, 6, "A"), (9, 12, "B")]
    user.views.panel.snap.setCurrentText("Nothing")
    drag(lanes, 1, 1.5, 3.5)
    assert user.store.chosen.tolist() == [1, 2]
    drag(lanes, 1, 2, 7)
    assert starts(user) == pytest.approx([1, 6, 7, 8], **near)
    QTest.mouseDClick(lanes.viewport(), LEFT, pos=in_strip(lanes, 1, 10))
    assert labels(user) == ["1.1", "1.4", "1.2", "1.3", "1.4"]
    assert user.panels["Spectrogram"].strips() == []

    give(user, FORM)
    user.panels.docks["Lanes"].close()
    user.panels.docks["Annotations"].close()
    user.app.select_nothing()
    user.settle()
    picture = user.panels["Spectrogram"]
    assert user.panels["Feature"].strips() == []
    drag(picture, 0, 5, 7)
    assert items(user)[1] == (4, 9, "B") and user.state.selection == pytest.approx((5, 7), **near)
    drag(picture, 0, 9, 10)
    assert items(user)[1] == (4, pytest.approx(10, **near), "B")
    user.press(Key.Key_F2)
    asked = dialog(user, QInputDialog)
    asked.setTextValue("Trio")
    asked.accept()
    assert labels(user) == ["A", "Trio"]


def test_layers_are_painted_in_every_panel_and_figures_have_no_handles(user):
    give(user, FORM)
    user.state.set_playhead(7)

    def column(panel, time):
        image = panel.viewport().grab().toImage()
        return [image.pixelColor(round(panel.pixel_x(time)), y).name() for y in range(image.height())]

    panels = (user.panels["Waveform"], user.panels["Spectrogram"], user.views.lanes)
    painted = [column(panel, 4) for panel in panels]
    assert QColor(layer_colour(user.state.theme, 0)).name() in painted[-1]
    user.store.choose(0, [1])
    lanes = user.views.lanes
    assert column(lanes, 6) != column(lanes, 3) and column(lanes, 7) != column(lanes, 6)
    lanes.for_print = True
    assert column(lanes, 3) == column(lanes, 6) == column(lanes, 7)
    lanes.for_print = False
    user.store.toggle_hidden(0)
    assert all(column(panel, 4) != former for panel, former in zip(panels, painted, strict=True))

    user.store.toggle_hidden(0)
    user.panels.docks["Lanes"].close()
    picture = user.panels["Spectrogram"]
    assert picture.area.contains(picture.strips()[0].rect)
    with picture.set_for_print(QSize(600, 200), Paper(1, False), has_ruler=True):
        assert 0 <= picture.strips()[0].rect.top() < picture.strips()[0].rect.bottom() <= picture.area.top()


def test_taps_are_numbered_heard_and_give_the_tempo(user):
    user.press(Key.Key_Space)
    for moment in (0.2, 0.4):
        user.wait(lambda moment=moment: user.state.playhead > moment)
        earliest = user.state.playhead
        user.press(Key.Key_Semicolon)
        assert earliest <= starts(user)[-1] <= 1e-6 + user.app.transport.player.mixer.voice.time
    user.press(Key.Key_Space)
    assert len(starts(user)) == 2

    give(user, Layer("Taps", "points", tuple(Item(time, time) for time in (1, 1.5, 2, 2.5, 3, 3.5))))
    user.press(Key.Key_N)
    numbering = dialog(user, NumberingDialog)
    numbering.beats_per_bar.setValue(3)
    numbering.upbeats.setValue(1)
    assert numbering.preview.text().split()[:2] == ["0.3", "1.1"]
    numbering.accept()
    assert labels(user) == ["0.3", "1.1", "1.2", "1.3", "2.1", "2.2"]
    user.store.choose(0, [2])
    choose(user, "This Beat Is One")
    assert labels(user) == ["0.2", "0.3", "1.1", "1.2", "1.3", "2.1"]

    curve = user.views.tempo_curve
    user.settle()
    assert "Taps: 120.0 BPM" in curve.describe(user.point(curve, 1.7))
    user.state.set_playhead(2.1)
    choose(user, "Move Items to the Playhead")
    assert "Taps: 100.0 BPM" in curve.describe(user.point(curve, 1.7))

    choose(user, "Hear the Layer as Clicks")
    mixer, sound = user.app.transport.player.mixer, np.zeros((4 * RATE, 2), np.float32)
    mixer.clicks.add_to(sound, 0, 0, RATE)
    assert sound[[RATE, round(2.1 * RATE), 2 * RATE], 0] == pytest.approx([0.45, 0.65, 0])
    choose(user, "Tempo of These Beats")
    assert [item.value for item in user.store.current.layer.items] == [120, 100, 150, 120, 120]
    user.click(user.views.panel.clicks, QPoint(6, 8))
    assert mixer.clicks is None


def test_findings_become_layers_to_snap_to(start, tmp_path):
    truth = steady_beats(112, 16)
    user = begin(start, write(tmp_path / "waltz.wav", groove(truth, 3, ())))
    give(user, beats(truth[:6] + np.array([0.06, -0.05, 0.04, 0.25, 0.07, -0.06])))
    choose(user, "Snap Items to Onsets")
    assert notice(user) == "1 item with no onset within 100 ms stayed put."
    assert starts(user) == pytest.approx(truth[:6] + np.array([0, 0, 0, 0.25, 0, 0]), abs=0.02)
    for kind in ("Onsets", "Sections", "Beats"):
        choose(user, f"Copy of the Detected {kind}")
    assert user.rows(user.views.panel.layers) == ["Beats", "Onsets", "Sections", "Beats 2"]
    assert starts(user) == pytest.approx(truth, abs=0.03) and labels(user)[:4] == ["1.1", "1.2", "1.3", "2.1"]

    user.window.docks.switch_to("Rhythm")
    user.app.beats.set_prefers_given(False)
    user.settle()
    choose(user, "Double the Tempo")
    user.settle()
    user.window.docks.switch_to("Find")
    choose(user, "Copy of the Detected Beats")
    assert np.median(np.diff(starts(user))) == pytest.approx(30 / 112, abs=0.02)


def test_import_with_an_offset_and_export_in_every_format(user, tmp_path):
    good, bad = tmp_path / "form.txt", tmp_path / "bad.lab"
    good.write_text("1\t4\tA\n4\t9\tB\n60\t70\tCoda\n")
    bad.write_text("1 2 A\nsoon 4 B\n")
    choose(user, "Import Annotations")
    pick(dialog(user, ImportDialog), good)
    asked = dialog(user, OffsetDialog)
    for text in ("early", "-0,5"):
        assert asked.isVisible()
        asked.offset.setText(text)
        asked.accept()
    assert "form.txt: 1 item after the recording's end" in notice(user)
    assert items(user) == [(0.5, 3.5, "A"), (3.5, 8.5, "B"), (59.5, 69.5, "Coda")]
    user.annotator.import_files([bad, good])
    assert "bad.lab: line 2" in notice(user) and len(user.store.timelines) == 2

    give(user, beats([1, 2]), FORM)
    for number, each in enumerate(FORMATS.values()):
        choose(user, "Export This Layer")
        asked = dialog(user, ExportDialog)
        asked.selectNameFilter(asked.nameFilters()[number])
        pick(asked, tmp_path / f"{each.name} op. 1")
        user.wait(lambda: not user.app.busy)
        (layer,) = read_layers(tmp_path / f"{each.name} op. 1{each.endings[0]}")
        assert [item.start for item in layer.items] == [1, 2]
    assert (tmp_path / "fmp op. 1.csv").read_text().count(";") > 0
    for name, report in (("all.lab", "to all.lab, all-Form.lab"), ("all.jams", "2 layers to all.jams in")):
        choose(user, "Export All Layers")
        pick(dialog(user, QFileDialog), tmp_path / name)
        assert report in notice(user)
    user.annotator.files.export(tmp_path / "gone" / "x.lab", [FORM], "lab")
    assert "x.lab: it cannot be written" in notice(user)


def test_hits_become_layers_and_beats_are_carried_across(start, tmp_path, monkeypatch):
    pieces = {"a": music(1), "b-other": music(2), "c-cut": music(1, tempo=1.25, chords=40)}
    user = begin(start, *(write(tmp_path / f"{name}.wav", samples) for name, samples in pieces.items()))
    cut = user.app.importer.recording_at(tmp_path / "c-cut.wav").id
    give(user, beats(np.arange(1, 28)))
    user.app.search_for((4, 14))
    user.settle()
    choose(user, "Back to the Query")
    choose(user, "Hits of the Search")
    (hit,) = all_layers(user.app.project)[cut][0].items
    assert (hit.start, hit.end, hit.label) == (pytest.approx(3.2, abs=0.6), pytest.approx(11.2, abs=0.6), "Hit 1")
    choose(user, "Undo")

    def carry():
        choose(user, "Carry to Other")
        asked = dialog(user, TransferDialog)
        assert [row.split()[0] for row in user.rows(asked.list)] == ["c-cut", "b-other"]
        user.click_row(asked.list, 1)
        assert asked.ok.text() == "Carry to 2 Recordings"
        asked.accept()

    carry()
    summary, losses, refusal = notice(user).splitlines()
    assert summary == "Carried “Beats” to 1 of 2 recordings."
    assert "c-cut" in losses and "had no counterpart" in losses and losses.endswith("to 7.3).")
    assert "b-other.wav do not seem to be the same music" in refusal
    (layer,) = all_layers(user.app.project)[cut]
    assert [item.start for item in layer.items[:18]] == pytest.approx(np.arange(1, 19) / 1.25, abs=0.15)
    choose(user, "Undo")
    assert cut not in all_layers(user.app.project)

    align, reached = alignment.align_recordings, threading.Event()

    def stall_on_the_second(library, source, target, progress):
        while target.name == "b-other.wav":
            reached.set()
            progress(0)
            threading.Event().wait(0.01)
        return align(library, source, target, progress)

    monkeypatch.setattr(alignment, "align_recordings", stall_on_the_second)
    carry()
    user.wait(reached.is_set)
    QApplication.processEvents()
    user.app.cancel_work()
    assert "1 of 2 recordings" in notice(user) and all_layers(user.app.project)[cut] == (layer,)


def test_a_long_layer_is_never_gone_through_by_the_table(user, monkeypatch):
    asked = []
    flags = ItemModel.flags
    monkeypatch.setattr(ItemModel, "flags", lambda model, index: asked.append(index.row()) or flags(model, index))
    give(user, beats(np.arange(50_000) * 2e-4))
    for key, modifier in ((Key.Key_A, PLAIN), (Key.Key_Right, CTRL)):
        user.press(key, modifier)
        user.settle()
    assert len(user.store.chosen) == 50_000 and starts(user)[0] == 0.01
    assert 0 < len(set(asked)) < 200


def test_any_sequence_of_commands_can_be_undone_and_redone(user):
    give(user, FORM, beats([1, 2, 3, 6]), Layer("Onsets", "points", (Item(2.05, 2.05),), "onsets"))
    rng, a, history, lanes = random.Random(7), user.window.commands.layers, user.state.history, user.views.lanes
    commands = [a.tap, a.tap, a.next_item, a.previous_item, a.choose_all, a.next_layer, a.delete, a.earlier, a.later]
    commands += [a.to_playhead, a.downbeat, a.hide, a.delete_layer, a.new_tempo, a.begin_passage, *a.new_empty]
    states = {0: (all_layers(user.app.project), hidden_layers(user.app.project))}
    for step in range(250):
        time, choice = rng.uniform(0, 12), rng.random()
        user.state.set_playhead(time)
        if choice < 0.1:
            history.undo()
            assert (all_layers(user.app.project), hidden_layers(user.app.project)) == states[history.index()]
        elif choice < 0.2:
            user.annotator.marking.add(time, min(time + rng.uniform(0, 4), 12))
        elif choice < 0.4 and (filled := [each for each in lanes.strips() if each.timeline.layer.items]):
            strip = rng.choice(filled)
            drag(lanes, strip.place, rng.choice([*strip.timeline.starts, *strip.timeline.ends]), time)
        else:
            rng.choice(commands).trigger()
        states[history.index()] = (all_layers(user.app.project), hidden_layers(user.app.project))
        for each in user.store.timelines:
            assert (np.diff(each.starts) >= 0).all()
            assert all(0 <= item.start <= item.end <= 12 for item in each.layer.items)
        selected = user.views.panel.table.selectionModel().selectedRows(LABEL)
        assert sorted(index.row() for index in selected) == user.store.chosen.tolist()
        if step % 40 == 0:
            user.window.grab()
    assert history.count() > 40
    for index in [*range(history.count(), -1, -1), *range(history.count() + 1)]:
        history.setIndex(index)
        assert (all_layers(user.app.project), hidden_layers(user.app.project)) == states[index]


def test_snapping_after_tapping_takes_all_the_taps(start, tmp_path):
    truth = steady_beats(112, 8)
    user = begin(start, write(tmp_path / "waltz.wav", groove(truth, 3, ())))
    for time in truth[:3] + 0.06:
        user.app.transport.seek(time)
        user.press(Key.Key_Semicolon)
    choose(user, "Snap Items to Onsets")
    user.settle()
    assert starts(user) == pytest.approx(truth[:3], abs=0.02)
