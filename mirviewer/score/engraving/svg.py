"""From Verovio's SVG to a `System`. Qt's own SVG loses thin lines, nested text and the symbols within text."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.score.engraving.model import MARGIN, SPACE, Outline, Shape, System, Text, TextRun
from mirviewer.score.engraving.outlines import bounds, ellipse, numbers, outline_of, symbol
from mirviewer.score.model import SAME_PLACE, Score

SVG = "{http://www.w3.org/2000/svg}"

_HREF = "{http://www.w3.org/1999/xlink}href"
_BOLD, _ITALIC = {"ending", "fing", "reh", "tempo"}, {"dir", "dynam", "mNum"}  # as its style sheet has it
_HIDDEN = {"placeholder", "problem"}  # the second is an encoder's note in Humdrum
_ANCHORS: dict[str, Literal["middle", "end"]] = {"middle": "middle", "end": "end"}
_PADDING = 1.2 * SPACE  # above and below all that is drawn

_Matrix = tuple[float, float, float, float, float, float]
_Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class SvgLegend:
    """What the SVG's ids and staff numbers stand for in the score."""

    score: Score
    measures: Mapping[str, range]
    notes: Mapping[str, int]
    staves: Mapping[str, int]


class SystemReader:
    def __init__(self, names: SvgLegend, width: float) -> None:
        self._names, self._width = names, width
        self._rules: list[_Box] = []
        self._marks: list[tuple[Shape | Text, _Matrix, _Box]] = []
        self._heads: list[tuple[int, int]] = []  # note and mark
        self._staves: dict[int, tuple[float, float]] = {}
        self._measures: list[range] = []
        self._sides: dict[int, tuple[float, float]] = {}  # by first measure
        self._first_xs: dict[int, float] = {}  # of the first note or rest, likewise

    def read(self, system: Element) -> System:
        self._walk(system, (1, 0, 0, 1, MARGIN, 0), TextRun(""), None)
        rules = np.reshape(self._rules, (-1, 4))
        matrices = np.reshape([matrix for _, matrix, _ in self._marks], (-1, 6)).astype(float)
        boxes = np.reshape([box for *_, box in self._marks], (-1, 4)).astype(float)
        staff_spans = np.reshape(list(self._staves.values()), (-1, 2)).astype(float)
        ys = np.concatenate([rules[:, 1::2], boxes[:, 1::2], staff_spans + (-2 * SPACE, SPACE)])  # noqa: RUF005
        top = ys.min() - _PADDING
        for each in (rules[:, 1::2], boxes[:, 1::2], matrices[:, 5], staff_spans):
            each -= top
        notes, head_marks = np.reshape(self._heads, (-1, 2)).astype(np.int64).T
        spans = [self._names.score.borders[each.start : each.stop + 1] for each in self._measures]
        sides = [np.interp(s, s[[0, -1]], self._sides[m.start]) for s, m in zip(spans, self._measures, strict=True)]
        borders = np.concatenate([*(each[:-1] for each in sides), sides[-1][-1:]])
        measures, heads = range(self._measures[0].start, self._measures[-1].stop), boxes[head_marks]
        return System(
            measures,
            self._width,
            float(ys.max() + _PADDING - top),
            borders,
            np.array(list(self._staves)),
            staff_spans,
            *self._time_axis(measures, borders, self._names.score.notes.starts[notes], heads[:, 0]),
            np.column_stack([rules, np.ones(len(rules))]),
            tuple(mark for mark, *_ in self._marks),
            matrices,
            boxes[:, 1::2],
            notes,
            heads,
            head_marks,
        )

    def _time_axis(self, measures: range, borders: Doubles, starts: Doubles, xs: Doubles) -> tuple[Doubles, Doubles]:
        places = self._names.score.borders[measures.start : measures.stop + 1]
        anchors = {float(start): float(np.median(xs[starts == start])) for start in np.unique(starts)}
        for number, index in enumerate(measures):
            anchors[places[number]] = self._first_xs.get(index, borders[number])
            anchors[places[number + 1] - 2 * SAME_PLACE] = borders[number + 1]
        rising = np.array(sorted(item for item in anchors.items() if places[0] <= item[0] < places[-1]))
        return rising[:, 0], np.maximum.accumulate(rising[:, 1])

    def _walk(self, group: Element, outer: _Matrix, font: TextRun, note: int | None) -> None:
        for element in group:
            tag, classes = element.tag.removeprefix(SVG), set(element.get("class", "").split())
            if classes & _HIDDEN or element.get("visibility") == "hidden":
                continue
            matrix = _transformed(outer, element.get("transform", ""))
            if tag == "g":
                self._enter(element, classes, matrix, font, note)
            elif tag == "use":
                if found := symbol(element.get(_HREF, "")[1:5]):
                    if note is not None:
                        self._heads.append((note, len(self._marks)))
                    self._add(found[0], matrix, _symbol_bounds(found[0]))
            elif tag == "text":
                self._add_text(element, matrix, font)
            elif outline := _outline(tag, element):
                self._add_shape(element, outline, matrix)

    def _enter(self, group: Element, classes: set[str], matrix: _Matrix, font: TextRun, note: int | None) -> None:
        if classes & (_BOLD | _ITALIC):
            font = replace(font, is_bold=bool(classes & _BOLD), is_italic=bool(classes & _ITALIC))
        if "measure" in classes:
            self._measures.append(self._names.measures[group.attrib["id"]])
        if "note" in classes:
            note = self._names.notes.get(group.get("id", ""))
        elif "notehead" not in classes:
            note = None
        first_rule, first_mark = len(self._rules), len(self._marks)
        self._walk(group, matrix, _styled(font, group), note)
        if "staff" in classes and (lines := self._rules[first_rule:][: len(group.findall(f"{SVG}path"))]):
            self._sides[self._measures[-1].start] = lines[0][0], lines[0][2]
            top, bottom = ((line[1] + line[3]) / 2 for line in (lines[0], lines[-1]))
            lack = 2 * SPACE * (top == bottom)  # a drum's single line
            self._staves.setdefault(self._names.staves.get(group.get("data-n", ""), 0), (top - lack, bottom + lack))
        elif "beam" in classes and len(self._marks) - first_mark == len(group.findall(f"{SVG}polygon")):
            del self._marks[first_mark:]  # its notes are hidden, as are those that spell out a trill
        elif classes & {"note", "rest"} and len(self._marks) > first_mark:
            measure, x = self._measures[-1].start, self._marks[first_mark][2][0]
            self._first_xs[measure] = min(x, self._first_xs.get(measure, x))
        elif "measure" in classes:  # its staves may have no lines
            left = max((right for _, right in self._sides.values()), default=MARGIN)
            right = max((rule[2] for rule in self._rules[first_rule:]), default=left + SPACE)
            self._sides.setdefault(self._measures[-1].start, (left, right))
            if not self._staves:
                ys = [y for *_, box in self._marks for y in box[1::2]] or [0]
                self._staves[0] = min(ys), max(ys)

    def _add(self, mark: Shape | Text, matrix: _Matrix, box: _Box) -> None:
        self._marks.append((mark, matrix, _mapped(box, matrix)))

    def _add_shape(self, element: Element, outline: Outline, matrix: _Matrix) -> None:
        stroke, dashes = float(element.get("stroke-width", 0)), tuple(numbers(element.get("stroke-dasharray", "")))
        is_filled = element.get("fill") != "none" and float(element.get("fill-opacity", 1)) > 0
        left, top, right, bottom = box = bounds(outline)
        is_straight = len(outline) == 1 and [len(step) for step in outline[0]] == [2, 2]
        if element.tag == f"{SVG}rect" and is_filled:
            self._rules.append(_mapped(box, matrix))
        elif is_straight and not dashes and (left == right or top == bottom):
            across, down = (stroke / 2, 0) if left == right else (0, stroke / 2)
            self._rules.append(_mapped((left - across, top - down, right + across, bottom + down), matrix))
        else:
            self._add(Shape(outline, is_filled and not is_straight, stroke, dashes), matrix, box)

    def _add_text(self, element: Element, matrix: _Matrix, font: TextRun) -> None:
        lines: list[tuple[float, float, str, list[TextRun]]] = []
        x, y, anchor = 0.0, 0.0, ""
        for span, style in _spans(element, font):
            x, y, anchor = float(span.get("x", x)), float(span.get("y", y)), span.get("text-anchor", anchor)
            if not lines or "x" in span.attrib:
                lines.append((x, y, anchor, []))
            if span.text and not len(span):
                lines[-1][3].extend(_runs(span.text, replace(style, drop=y - lines[-1][1])))
        for x, y, anchor, runs in lines:
            if size := max((run.size for run in runs if not run.symbol), default=0) or (len(runs) and 2 * SPACE):
                text = Text(tuple(runs), _ANCHORS.get(anchor, "start"))
                self._add(text, _transformed(matrix, f"translate({x} {y})"), (0, -0.9 * size, 0, 0.3 * size))


def _spans(element: Element, font: TextRun) -> Iterator[tuple[Element, TextRun]]:
    font = _styled(font, element)
    yield element, font
    for child in element.iterfind(f"{SVG}tspan"):
        yield from _spans(child, font)


def _styled(font: TextRun, element: Element) -> TextRun:
    if size := numbers(element.get("font-size", "")):
        font = replace(font, size=size[0])
    if weight := element.get("font-weight"):
        font = replace(font, is_bold=weight == "bold")
    if style := element.get("font-style"):
        font = replace(font, is_italic=style != "normal")
    return font


def _runs(text: str, font: TextRun) -> Iterator[TextRun]:
    for number, piece in enumerate(re.split("([\ue000-\uf8ff])", re.sub(r"\s+", " ", text))):
        if number % 2 and (found := symbol(f"{ord(piece):04X}")):
            yield replace(font, symbol=found[0], advance=found[1])
        elif piece and not number % 2 and font.size:
            yield replace(font, text=piece, size=font.size if piece.strip() else min(font.size, 2 * SPACE))


def _outline(tag: str, element: Element) -> Outline:
    def values(*names: str) -> list[float]:
        return [float(element.get(name, 0)) for name in names]

    if tag == "rect":
        x, y, width, height = values("x", "y", "width", "height")
        return outline_of(f"M{x} {y}h{width}v{height}H{x}z")
    if tag == "ellipse":
        return ellipse(*values("cx", "cy", "rx", "ry"))
    if points := element.get("points"):
        return outline_of(f"M{points}" + "z" * (tag == "polygon"))
    return outline_of(element.get("d", ""))


@cache
def _symbol_bounds(shape: Shape) -> _Box:
    return bounds(shape.outline)


def _mapped(box: _Box, matrix: _Matrix) -> _Box:
    a, b, c, d, e, f = matrix
    (left, top), (right, bottom) = ((a * x + c * y + e, b * x + d * y + f) for x, y in (box[:2], box[2:]))
    return min(left, right), min(top, bottom), max(left, right), max(top, bottom)


def _transformed(matrix: _Matrix, transform: str) -> _Matrix:
    a, b, c, d, e, f = matrix
    for name, arguments in re.findall(r"(\w+)\(([^)]*)\)", transform):
        values = numbers(arguments)
        if name == "translate":
            e, f = e + a * values[0] + c * values[1], f + b * values[0] + d * values[1]
        elif name == "scale":
            a, b, c, d = a * values[0], b * values[0], c * values[-1], d * values[-1]
        elif name == "rotate":
            cos, sin, (x, y) = (
                math.cos(math.radians(values[0])),
                math.sin(math.radians(values[0])),
                values[1:] or (0, 0),
            )
            e, f = e + a * x + c * y, f + b * x + d * y
            a, b, c, d = a * cos + c * sin, b * cos + d * sin, c * cos - a * sin, d * cos - b * sin
            e, f = e - a * x - c * y, f - b * x - d * y
    return a, b, c, d, e, f
