"""Reading what a figure says."""

from xml.etree import ElementTree

SVG = "{http://www.w3.org/2000/svg}"


def drawn(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def texts_of(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter(f"{SVG}text")]
