"""Chords, keys and parts, painted as boxes with their names."""

from collections import Counter
from collections.abc import Sequence
from itertools import count

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.form.model import Part, letter_number
from mirviewer.gui.base.theme import Theme
from mirviewer.gui.lanes.captions import Caption, write_captions
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline.layer_marks import Strip, paint_box, pixels_of
from mirviewer.project.lanes.form import FormLane
from mirviewer.project.lanes.harmony import HarmonyLane

_LEAST_PIXELS = 3
_LARGEST_TYPE = {"chords": 2.0, "keys": 1.25}  # times that of the axes; on the screen, large enough for a class


def triad_colour(theme: Theme, triad: str) -> str:
    return {"maj": theme.series[0], "min": theme.series[5]}.get(triad, theme.curve)


def family_colours(theme: Theme, parts: Sequence[Part]) -> dict[str, str]:
    """A letter keeps its colour, and names take those that are left. Past the last, what never returns is grey."""
    counts = Counter(each.family for each in parts if each.is_music)
    numbers = {family: letter_number(family) for family in counts}
    free = (each for each in count() if each not in numbers.values())
    colours = {}
    for family, own in numbers.items():
        number = next(free) if own is None else own
        is_grey = number >= len(theme.series) and counts[family] == 1
        colours[family] = theme.dim if is_grey else theme.series[number % len(theme.series)]
    return colours


def paint_parts(painter: QPainter, plot: Plot, strip: Strip, lane: FormLane, chosen: Sequence[int]) -> None:
    """Those that are like the `chosen` stand out."""
    timeline, rect, theme = strip.timeline, strip.rect, plot.state.theme
    rows, captions, colours = timeline.rows_touching(*plot.x_range), [], family_colours(theme, lane.parts)
    siblings = set() if plot.for_print else {each for row in chosen for each in lane.siblings(row)}
    lefts, rights = (pixels_of(plot, each[rows]).tolist() for each in (timeline.starts, timeline.ends))
    for row, left, right in zip(rows.tolist(), lefts, rights, strict=True):
        part, box = lane.parts[row], QRectF(left, rect.top(), max(right - left - 2, 1), rect.height()).intersected(rect)
        for _ in range((1 + (row in siblings)) * (part.is_music or part.is_corrected)):
            is_marked = part.is_corrected and not plot.for_print
            paint_box(painter, box, colours.get(part.family, theme.dim), theme, False, is_marked)
        names = [part.printed, f"{part.family[:3]}.", part.family[:1]] if part.is_music else [part.label]
        captions.append(Caption(box, names, theme.text if part.is_music else theme.dim))
    write_captions(painter, captions, plot.left_axis.style["tickFont"], 1.25)


def paint_boxes(painter: QPainter, plot: Plot, strip: Strip, lane: HarmonyLane) -> None:
    timeline, rect, theme = strip.timeline, strip.rect, plot.state.theme
    rows, captions = timeline.rows_touching(*plot.x_range), []
    if len(rows) > rect.width() / _LEAST_PIXELS:
        painter.setPen(QColor(theme.dim))
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, f"Zoom in to see the {lane.role}.")
        return
    lefts, rights = (pixels_of(plot, each[rows]).tolist() for each in (timeline.starts, timeline.ends))
    for row, left, right in zip(rows.tolist(), lefts, rights, strict=True):
        box = QRectF(left, rect.top(), max(right - left - 1, 1), rect.height()).intersected(rect)
        triad, names = lane.triad(row), lane.names(row)
        is_doubtful, is_corrected = bool(triad) and lane.is_doubtful(row), bool(lane.is_corrected[row])
        if triad or is_corrected:
            paint_box(painter, box, triad_colour(theme, triad), theme, is_doubtful, is_corrected and not plot.for_print)
        if box.width() > 2 * _LEAST_PIXELS:
            marked = [*(f"{name}?" for name in names), names[-1]] if is_doubtful else names
            captions.append(
                Caption(box, marked, theme.text if is_corrected or (triad and not is_doubtful) else theme.dim)
            )
    largest = 1.25 if plot.for_print else _LARGEST_TYPE[lane.role]
    write_captions(painter, captions, plot.left_axis.style["tickFont"], largest)
