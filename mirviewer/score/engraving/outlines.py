"""Outlines from SVG's path data, and those of the musical symbols that Verovio brings along."""

import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from mirviewer.score.engraving.model import Outline, Shape, Step

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_COUNTS = {"m": 2, "l": 2, "h": 1, "v": 1, "c": 6, "s": 4, "q": 4}
_FONTS = ("Leipzig", "Bravura")  # Verovio's usual one, and the one that has every symbol
_CIRCLE = 0.5523  # how far out the control points of a quarter circle lie


def numbers(text: str) -> list[float]:
    return [float(each) for each in _NUMBER.findall(text)]


def outline_of(data: str) -> Outline:
    contours: list[list[Step]] = []
    x = y = 0.0
    for letter, arguments in re.findall(r"([MLHVCSQZ])([^MLHVCSQZ]*)", data, re.IGNORECASE):
        kind, values = letter.lower(), numbers(arguments)
        if kind == "z":
            x, y = contours[-1][0]
            contours[-1].append((x, y))
            continue
        for first in range(0, len(values), _COUNTS[kind]):
            step, origin = values[first : first + _COUNTS[kind]], (x, y) if letter == kind else (0, 0)
            if kind in "hv":
                step = [step[0] + origin[0], y] if kind == "h" else [x, step[0] + origin[1]]
            else:
                step = [value + origin[number % 2] for number, value in enumerate(step)]
            if kind == "s":
                before = contours[-1][-1]
                step[:0] = (2 * x - before[2], 2 * y - before[3]) if len(before) == 6 else (x, y)
            elif kind == "q":
                ends = (x, y, *step[2:])
                step[:2] = [(end + 2 * step[number % 2]) / 3 for number, end in enumerate(ends)]
            if kind == "m" and not first:
                contours.append([])
            contours[-1].append(tuple(step))
            x, y = step[-2:]
    return tuple(map(tuple, contours))


def ellipse(x: float, y: float, across: float, down: float) -> Outline:
    a, d = _CIRCLE * across, _CIRCLE * down
    left, top, right, bottom = x - across, y - down, x + across, y + down
    return (
        (
            (right, y),
            (right, y + d, x + a, bottom, x, bottom),
            (x - a, bottom, left, y + d, left, y),
            (left, y - d, x - a, top, x, top),
            (x + a, top, right, y - d, right, y),
        ),
    )


def bounds(outline: Outline) -> tuple[float, float, float, float]:
    """Left, top, right and bottom. A slur's control points lie far outside it, so curves count by their middles."""
    points: list[Step] = []
    for step in (step for contour in outline for step in contour):
        if len(step) == 6:
            points.append(tuple((points[-1][i] + 3 * step[i] + 3 * step[i + 2] + step[i + 4]) / 8 for i in (0, 1)))
        points.append(step[-2:])
    xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
    return min(xs), min(ys), max(xs), max(ys)


@cache
def symbol(code: str) -> tuple[Shape, float] | None:
    """By SMuFL's code in hexadecimal: its shape and its advance, for a size of 1000."""
    for font in _FONTS:
        if code in _advances(font):
            paths = ElementTree.parse(_resources() / font / f"{code}.xml").iter("path")
            upside_down = (contour for path in paths for contour in outline_of(path.get("d", "")))
            outline = tuple(tuple(_flipped(step) for step in contour) for contour in upside_down)
            return Shape(outline), _advances(font)[code]
    return None


def _flipped(step: Step) -> Step:
    return tuple((np.reshape(step, (-1, 2)) * (1, -1)).ravel().tolist())


@cache
def _advances(font: str) -> dict[str, float]:
    glyphs = ElementTree.parse(_resources() / f"{font}.xml").getroot()
    return {each.attrib["c"]: float(each.get("h-a-x") or each.get("w", 0)) for each in glyphs if "c" in each.attrib}


def _resources() -> Path:
    import verovio

    return Path(verovio.__file__).with_name("data")
