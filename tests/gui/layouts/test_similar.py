"""The Similar layout and the table of recordings."""

import shutil

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mirviewer.gui.layouts.find.similar import collection_map
from mirviewer.gui.recordings.columns import COLUMNS
from mirviewer.gui.recordings.likeness.descriptions import DescribedCollection
from mirviewer.gui.widgets.menus import submenu_of
from mirviewer.similar import boltzmann
from tests.support.dances import write_dances
from tests.support.user import LEFT, lists_below


@pytest.fixture(scope="module")
def dances(tmp_path_factory):
    return write_dances(tmp_path_factory.mktemp("dances"))


@pytest.fixture
def user(start, dances):
    opened = start()
    opened.open(dances)
    return opened


def answer_dialog(user, fill=lambda dialog: None):
    dialog = QApplication.activeModalWidget()
    fill(dialog)
    dialog.accept()
    user.settle()
    return dialog


def choose_below(user, title, entry):
    """In a menu that is filled as it opens. Returns all its entries."""
    actions = (each for group in lists_below(user.window.menus.of_layout.actions()) for each in group)
    menu = next(submenu_of(each) for each in actions if each.iconText().startswith(title))
    menu.aboutToShow.emit()
    next(each for each in menu.actions() if each.text().startswith(entry)).trigger()
    user.settle()
    return [each.text() for each in menu.actions()]


def test_neighbours_are_ranked_heard_and_mapped(user, home, monkeypatch):
    assert not (home / "cache" / "descriptions-v1").exists()
    user.press(Qt.Key.Key_M)
    work, panel, plot = user.app.controller(DescribedCollection), user.view.list, user.view.map
    user.app.cancel_work()
    assert user.app.can_resume
    assert "not described" in panel.coverage.text()
    user.app.resume_work()
    user.wait(lambda: work.described.results)
    shutil.rmtree(home / "cache" / "descriptions-v1", ignore_errors=True)
    panel.sliders["timbre"].setValue(0)
    user.settle()
    assert [label.text() for label in panel.weight_labels.values()] == ["full", "off", "off"]
    listed = user.rows(panel.list)
    assert [name[:5] for name in listed] == 4 * ["march"] + 4 * ["waltz"]
    assert panel.coverage.text() == "Among 8 recordings; 1 cannot be compared."

    user.click_row(panel.list, 5)
    user.settle()
    assert (user.state.path.stem, user.state.playing, user.rows(panel.list)) == (listed[5], True, listed)
    user.click(panel.again)
    user.settle()
    assert [name[:5] for name in user.rows(panel.list)] == 4 * ["waltz"] + 4 * ["march"]

    assert [(group.name, len(group.own)) for group in plot.groups] == [("March", 3), ("unsorted", 2), ("Waltz", 3)]
    sides = {(each.path.stem[:5], x > 0.5) for each, x in zip(plot.recordings, plot.places[:, 0], strict=True)}
    assert len(sides) == len({side for _, side in sides}) == 2
    monkeypatch.setattr(collection_map, "_MOST_NAMED", 2)
    plot.redraw()
    assert 0 < len(plot.names) <= 2
    assert not any(room.contains(QPointF(*point)) for room in plot.names.values() for point in plot.pixels())
    user.wheel(plot, QPointF(*plot.pixels()[1]), 3)
    user.click(plot.viewport(), QPointF(*plot.pixels()[1]).toPoint())
    user.settle()
    assert (user.state.path.stem, user.state.playing, user.rows(panel.list)[0]) == ("march 2", True, "march 2")

    panel.sliders["rhythm"].setValue(0)
    assert "weight" in panel.headline.text()
    user.click_row(user.panels["Recordings"].list, 3)
    assert panel.headline.text().startswith("blip.wav: it is too short")


def test_labels_are_given_learned_accepted_and_kept(user, start, tmp_path, monkeypatch):
    user.choose("Similar Recordings")
    user.choose("Train and Suggest")
    user.settle()
    labelling, panel = user.app.controller(DescribedCollection).labelling, user.view.learning
    assert "none is labelled yet" in panel.summary.text()

    user.type(panel.field.field, "<b>Polka")
    user.press(Qt.Key.Key_Return)
    assert user.window.docks.current.name == "Similar Recordings"
    assert list(labelling.labels["dance"].values()) == ["<b>Polka"]
    user.choose("Label the Dance by Folder")
    answer_dialog(user)
    assert panel.counts.text() == "6 of 9 recordings labelled: Waltz 3, March 2, <b>Polka 1"
    (tmp_path / "labels.csv").write_text("File;Dance\nmarch 1;MARCH\nlost;Jig\n")
    labelling.import_table(tmp_path / "labels.csv")
    user.settle()
    assert "replaced 1 of yours" in user.window.notice.label.text()
    assert "line 3: 'lost' is not among" in user.window.notice.label.text()

    user.click(panel.train)
    user.settle()
    assert panel.summary.text().startswith("100 % right")
    assert user.rows(panel.list) == ["march 4: March?", "waltz 4: Waltz?"]
    assert len(labelling.labels["dance"]) == 6
    user.click(panel.matrix, panel.matrix.cell_rect(1, 1).center().toPoint())
    assert user.rows(panel.list) == ["waltz 1: ", "waltz 2: ", "waltz 3: "]
    user.click(panel.back)
    user.click(panel.accept)
    assert (user.rows(panel.list), len(labelling.labels["dance"])) == ([], 8)
    assert "changed since" in panel.summary.text()
    for step, count in (("Undo", 6), ("Redo", 8), ("Undo", 6)):
        user.choose(f"{step} Labelling")
        assert len(labelling.labels["dance"]) == count

    monkeypatch.setattr(boltzmann, "_UPDATES", 5)
    places = user.view.map.places
    choose_below(user, "Code for Map", "Restricted")
    assert "train again for RBM" in panel.summary.text()
    assert user.view.map.places != pytest.approx(places, abs=1e-3)
    user.click(panel.train)
    user.settle()
    assert "Code: RBM" in panel.summary.text()
    assert choose_below(user, "Hear the Rhythm", "Waltz") == ["March", "Waltz"]
    user.speaker.blocks.clear()
    user.wait(lambda: user.speaker.heard().max(initial=0) > 0.1)
    assert not user.state.playing
    user.window.close()

    again = start()
    panel = again.view.learning
    assert again.app.controller(DescribedCollection).learner.code == "rbm"
    assert panel.counts.text() == "6 of 9 recordings labelled: March 3, Waltz 3"
    assert again.rows(panel.list) == ["march 4: March?", "waltz 4: Waltz?"]


def test_the_table_measures_sorts_and_labels(user):
    table, titles = user.panels["Recordings"].table, [column.title for column in COLUMNS]

    def cells(title):
        return [table.model().index(row, titles.index(title)).data() for row in range(9)]

    def sort_by(title):
        header = table.horizontalHeader()
        user.click(header.viewport(), QPointF(header.sectionViewportPosition(titles.index(title)) + 20, 8).toPoint())

    user.window.commands.collection.as_table.trigger()
    assert set(cells("Tempo")) == {"…"}
    sort_by("Tempo")
    user.settle()
    assert cells("Tempo") == ["112", "113", "114", "115", "168", "169", "170", "171", "–"]
    assert cells("Meter")[3:5] == ["in 4", "in 3"]

    user.click_row(table, 4)
    QTest.mouseClick(
        table.viewport(), LEFT, Qt.KeyboardModifier.ShiftModifier, table.visualRect(table.model().index(5, 0)).center()
    )
    sort_by("Tempo")
    assert (cells("Title")[0], cells("Title")[-1]) == ("waltz 4", "blip")
    assert (user.state.path.stem, [path.stem for path in table.selected_paths()]) == ("waltz 2", ["waltz 2", "waltz 1"])

    table.ask_for_labels("tempo")
    dialog = answer_dialog(user, lambda dialog: dialog.fields["tempo"].setEditText("brisk"))
    assert "'brisk' is not a tempo" in dialog.advice.text()
    answer_dialog(user, lambda dialog: dialog.fields["tempo"].setEditText("56,5"))
    assert cells("My tempo") == ["", "", "56.5", "56.5", "", "", "", "", ""]
    table.selectAll()
    table.ask_for_labels("tempo")
    answer_dialog(user, lambda dialog: dialog.fields["dance"].setEditText("Jig"))
    assert (cells("My tempo").count("56.5"), set(cells("My dance"))) == (2, {"Jig"})
    table.ask_for_labels("tempo")
    answer_dialog(user, lambda dialog: dialog.fields["tempo"].setEditText(""))
    assert set(cells("My tempo")) == {""}

    for layout in user.window.docks.layouts:
        user.window.docks.switch_to(layout)
        user.wait(lambda: not user.window.docks.busy)
        assert user.window.minimumSizeHint().width() <= 1366, layout
