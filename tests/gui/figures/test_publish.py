import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPainter
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.figures.dialog import FigureDialog
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_image, draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.widgets.dock import Dock
from mirviewer.matching.sweeps import matching_curves
from tests.support.figures import SVG, drawn, texts_of
from tests.support.music import music, write

CONTROL = Qt.KeyboardModifier.ControlModifier
MARKUP = "<b>R&B</b> \x01"


def pixels_of(image):
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def parts_in(user):
    return [part for part in parts_of(user.panels.docks.values()) if part.is_in_sight and not part.lack]


def answer(user, path):
    dialog = next(each for each in user.window.findChildren(QFileDialog) if each.isVisible())
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.accept()


def finish(user):
    user.wait(lambda: not user.window.findChildren(ExportProgress))


def save(user, path):
    answer(user, path)
    finish(user)


def test_a_figure_has_the_chosen_size_and_real_text_and_leaves_the_window_as_it_was(start, tmp_path):
    def looks():
        """The spectrogram keeps the finer picture that print has asked for."""
        panels = {part.name: part.widget for part in parts_in(user)}
        return {name: each.area if name == "Spectrogram" else each.grab().toImage() for name, each in panels.items()}

    user = start()
    user.open(write(tmp_path / "a.flac", music(1), title=MARKUP))
    user.app.set_theme("dark")
    user.search(10, 20)
    before = looks()
    user.press(Qt.Key.Key_P, CONTROL)
    dialog = user.window.findChild(FigureDialog)
    dialog.form.editors["width"].setValue(127)
    dialog.form.editors["height"].setValue(254)
    user.wait(lambda: not dialog.busy)
    assert dialog.preview.image.height() == pytest.approx(2 * dialog.preview.image.width(), abs=2)
    for name in ("f.png", "f.svg", "f.pdf", "No. 3"):
        dialog.save.click()
        save(user, tmp_path / name)
    assert dialog.note.text().endswith("No. 3.pdf")

    image = QImage(str(tmp_path / "f.png"))
    assert (image.width(), image.height(), round(image.dotsPerMeterX() * 0.0254)) == (1500, 3000, 300)
    assert (pixels_of(image)[:, -3:] == 255).all()
    pdf = (tmp_path / "f.pdf").read_bytes()
    assert re.search(rb"/MediaBox \[0 0 360(\.0*)? 720", pdf)
    assert b"/FontFile" in pdf
    svg = (tmp_path / "f.svg").read_bytes()
    assert ElementTree.fromstring(svg).get("width") == "127mm"
    assert {"Time (min:s)", "Pitch", "Pitch class", "Tempo (BPM)", "C4", "0:10", "(c) Chroma"} <= set(texts_of(svg))
    assert any("<b>R&B</b>" in text for text in texts_of(svg))

    dialog.form.editors["height"].setValue(20)
    user.wait(lambda: not dialog.busy)
    assert "do not fit" in dialog.preview.problem
    assert not dialog.save.isEnabled()
    dialog.form.editors["height"].setValue(0)
    user.wait(lambda: not dialog.busy)
    dialog.save.click()
    answer(user, tmp_path / "late.svg")
    dialog.reject()
    finish(user)
    assert (tmp_path / "late.svg").exists()
    assert not user.window.findChild(FigureDialog)
    user.window.notice.hide()
    user.settle()
    assert looks() == before

    (part,) = (each for each in parts_in(user) if each.name == "Tempogram")
    part.widget.axis_titles = lambda: ("Time", "Tempo (beats per minute)")
    for height in range(36, 50, 2):
        figure = Figure(user.state, [part], FigureSettings(height=height, headings="none"))
        # A title that is longer than its axis keeps out of the 3 mm in which a heading would begin.
        assert (pixels_of(drawn(draw_image(figure, 100)))[:12, :12] == 255).all()


def test_the_panels_of_every_layout_can_be_printed(user):
    user.search(10, 20)
    for layout in user.window.docks.layouts:
        user.window.docks.switch_to(layout)
        user.settle()
        for part in parts_in(user):
            figure = Figure(user.state, [part], FigureSettings(resolution=150))
            assert {part.heading, *part.axis_titles} - {""} <= set(texts_of(drawn(draw_svg(figure))))
            assert part.axis_titles[0] or not isinstance(part.widget, Plot), part.name


def test_grey_selection_and_type_size(user):
    user.state.select((3, 6))
    chroma = [part for part in parts_in(user) if part.name == "Feature"]
    settings = FigureSettings(resolution=150, colours="grey", selection="hidden", headings="none")
    pixels = pixels_of(drawn(draw_image(Figure(user.state, chroma, settings))))
    assert np.ptp(pixels, axis=2).max() == 0
    user.state.select(None)
    np.testing.assert_array_equal(pixels_of(drawn(draw_image(Figure(user.state, chroma, settings)))), pixels)

    svg = ElementTree.fromstring(drawn(draw_svg(Figure(user.state, chroma, FigureSettings(type_size=12)))))
    group = next(each for each in svg.iter(f"{SVG}g") if any(child.text == "0:10" for child in each))
    scale = float(group.get("transform").removeprefix("matrix(").split(",")[0])
    points_per_unit = 170 / 25.4 * 72 / float(svg.get("viewBox").split()[2])
    assert float(group.get("font-size")) * scale * points_per_unit == pytest.approx(12, abs=0.05)


def test_a_printed_curve_shows_what_was_not_computed(user):
    user.search(10, 20)
    curve = [part for part in parts_in(user) if part.name == "Matching Curve"]
    assert " not computed " not in texts_of(drawn(draw_svg(Figure(user.state, curve, FigureSettings()))))
    result, first = user.state.result, np.array([0])
    curves = matching_curves(result.variants, result.corpus.archive, result.corpus.archive.whole(first))
    user.state.set_result(replace(result, curves=curves))
    assert " not computed " in texts_of(drawn(draw_svg(Figure(user.state, curve, FigureSettings()))))


def test_limits_and_empty_panels_are_refused_in_words(user):
    with pytest.raises(MirviewerError, match="the limit is 40"):
        Figure(user.state, parts_in(user), FigureSettings(width=600, height=600, resolution=600))
    with pytest.raises(MirviewerError, match="Matching Curve has nothing to show"):
        Figure(user.state, parts_of([user.panels.docks["Matching Curve"]]), FigureSettings())
    steps = draw_image(Figure(user.state, parts_in(user), FigureSettings(resolution=150)))
    next(steps)
    user.panels.docks["Tempogram"].close()
    with pytest.raises(MirviewerError, match="It has been closed"):
        drawn(steps)


def test_a_widget_that_paints_itself_is_a_picture_too(user, qtbot):
    class Chart(QWidget):
        def paintEvent(self, event):
            with QPainter(self) as painter:
                painter.setPen(QColor(user.state.theme.text))
                painter.drawText(QRect(0, 0, 200, 40), 0, "waltz")

    user.app.set_theme("dark")
    dock = Dock("Chart", Chart(), "")
    qtbot.addWidget(dock)
    dock.resize(300, 200)
    dock.show()
    svg = ElementTree.fromstring(drawn(draw_svg(Figure(user.state, parts_of([dock]), FigureSettings()))))
    assert [each.get("fill") for each in svg.iter(f"{SVG}text") if each.text == "waltz"] == ["#000000"]


def test_copying_and_the_exports_of_a_search(user, tmp_path):
    table = next(
        action for action in user.window.menus.publish.exports if action.iconText().startswith("Table of Hits")
    )
    assert not table.isEnabled()
    user.search(10, 20)
    user.press(Qt.Key.Key_C, CONTROL | Qt.KeyboardModifier.ShiftModifier)
    finish(user)
    stack = QGuiApplication.clipboard().image()
    user.panels.docks["Tempogram"].titleBarWidget().actions()[1].trigger()
    finish(user)
    assert stack.width() == QGuiApplication.clipboard().image().width() == 2008
    assert stack.height() > 3 * QGuiApplication.clipboard().image().height()
    QGuiApplication.clipboard().clear()

    out, hits = tmp_path / "out", user.app.searcher.listed_hits
    out.mkdir()
    user.app.judging.toggle_mark(hits[1], True)
    table.trigger()
    save(user, out / "hits")
    with (out / "hits.csv").open(encoding="utf-8-sig") as file:
        assert [row["marked"] for row in csv.DictReader(file)] == ["", "right", *[""] * (len(hits) - 2)]
    user.choose("Audio Excerpts")
    save(user, out)
    assert len(list(out.glob("a-original * hits/*.wav"))) == len(hits)
    features = user.window.menus.publish.exports[-1].menu()
    features.aboutToShow.emit()
    next(action for action in features.actions() if action.text() == "MFCC…").trigger()
    save(user, out / "f.npz")
    with np.load(out / "f.npz") as stored:
        assert stored["labels"][0].startswith("c")
        assert stored["times"][-1] == pytest.approx(user.state.duration, abs=0.2)

    user.choose("Web Page")
    answer(user, out / "cancelled.html")
    user.window.findChild(ExportProgress).canceled.emit()
    finish(user)
    user.settle()
    assert not (out / "cancelled.html").exists()
    user.choose("Web Page")
    save(user, out / "page.html")
    assert (out / "page.html").read_text(encoding="utf-8").count("<audio") == len(hits)
    assert user.window.notice.label.text() == f"The web page is in {out / 'page.html'}."
