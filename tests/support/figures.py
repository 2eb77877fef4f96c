"""Reading what a figure says."""

from xml.etree import ElementTree

from mirviewer.gui.figures.figure import Figure
from mirviewer.gui.figures.formats import draw_svg
from mirviewer.gui.figures.parts import parts_of
from mirviewer.gui.figures.settings import FigureSettings

SVG = "{http://www.w3.org/2000/svg}"


def drawn(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def texts_of(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def figure_texts(user, name):
    def figure():
        return Figure(user.state, parts_of([user.panels.docks[name]]), FigureSettings())

    user.wait(lambda: not figure().is_provisional)
    return " ".join(texts_of(drawn(draw_svg(figure()))))
