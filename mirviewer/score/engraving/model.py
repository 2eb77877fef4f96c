"""A line of music as shapes that any painter can draw, and where its bars, staves and notes lie."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from mirviewer.common.arrays import Doubles, Integers

# All lengths are in Verovio's units, with y downwards.
SPACE = 180  # between two staff lines
TEXT_SIZE = 405
MARGIN = 3 * SPACE  # to the left of a system, for its brace and its bar number

Step: TypeAlias = tuple[float, ...]  # the end of a line, or two control points and the end of a curve
Outline: TypeAlias = tuple[tuple[Step, ...], ...]  # contours, each beginning with its starting point


@dataclass(frozen=True, eq=False)
class Shape:
    outline: Outline
    is_filled: bool = True
    stroke: float = 0.0
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class TextRun:
    """Letters in one font, or one musical symbol, whose outline and advance are for a size of 1000."""

    text: str
    size: float = TEXT_SIZE
    is_bold: bool = False
    is_italic: bool = False
    drop: float = 0.0  # below the baseline
    symbol: Shape | None = None
    advance: float = 0.0


@dataclass(frozen=True)
class Text:
    runs: tuple[TextRun, ...]
    anchor: Literal["start", "middle", "end"] = "start"


@dataclass(frozen=True, eq=False)
class System:
    measures: range
    width: float
    height: float
    borders: Doubles  # the x of each measure's start, and of the last one's end
    staves: Integers  # those that are shown, from the top
    staff_spans: Doubles  # (staves, 2): top and bottom
    places: Doubles  # rising, in quarters
    place_xs: Doubles
    rules: Doubles  # (n, 5): left, top, right, bottom and opacity of upright rectangles, which a screen keeps sharp
    marks: tuple[Shape | Text, ...]  # all else
    matrices: Doubles  # (marks, 6), as in SVG
    mark_spans: Doubles  # (marks, 2): top and bottom
    notes: Integers  # indices into the score's
    heads: Doubles  # (notes, 4): left, top, right and bottom
    head_marks: Integers  # (notes,): indices into `marks`; -1 for a head that is a rule

    def x_of(self, place: float) -> float:
        return float(np.interp(place, self.places, self.place_xs))

    def place_at(self, x: float) -> float:
        return float(np.interp(x, self.place_xs, self.places))

    def measure_at(self, x: float) -> int:
        return self.measures[int(np.searchsorted(self.borders[1:-1], x))]

    def staff_at(self, y: float) -> int:
        """The nearest."""
        return int(self.staves[np.argmin(_distances(self.staff_spans, y))])

    def note_at(self, x: float, y: float) -> int | None:
        distances = np.hypot(_distances(self.heads[:, ::2], x), _distances(self.heads[:, 1::2], y))
        return int(self.notes[distances.argmin()]) if distances.min(initial=SPACE) < SPACE / 2 else None


def _distances(spans: Doubles, value: float) -> Doubles:
    return np.asarray(np.abs(np.clip(value, spans[:, 0], spans[:, 1]) - value))
