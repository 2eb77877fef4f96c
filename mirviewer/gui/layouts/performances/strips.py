"""A strip for each performance, coloured by its tempo or loudness."""

import math
import re
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.common.arrays import Bytes
from mirviewer.common.times import Span, format_time
from mirviewer.common.words import signed
from mirviewer.gui.base.state import fitted, zoomed
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.axis_panel import AxisPanel
from mirviewer.gui.plots.drawing import colour_map
from mirviewer.gui.plots.images import PlacedImage, colour_table
from mirviewer.gui.plots.paper import ColourKey
from mirviewer.works.comparing.axis import Section

HELP = (
    "A strip for each performance, with the same music one above the other. Brighter is faster, or louder. A repeat "
    "that anyone takes is written out, and is blank for those who leave it out. Where the alignment is doubtful, a "
    "strip has only a grey line and counts in no statistic. A fermata or pause is pale, and has no tempo. "
    "Click to hear a performance there, and press the arrow "
    "keys to go on in another. Drag to select bars, and turn the wheel to zoom; with Ctrl it enlarges the strips. "
    "Click a name to give it a curve or take that away."
)
_BARS = re.compile(r"bars? ((\w+)(?:–\w+)?)")
_SHADES = 253
_DOUBTFUL, _BLANK, _HELD = range(_SHADES, _SHADES + 3)
_ROW_PARTS = 5  # of which the middle one shows doubt
_VALUE_LINES = 2.6  # the width of a cell that shows its value, in lines of type


class StripsPanel(AxisPanel):
    top_lines = 1.2

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._cells: Bytes | None = None  # (strips, steps), the lowest strip first
        self._limits: Span = (0, 1)  # of the colours
        self._rows_in_view: Span | None = None
        self.display.changed.connect(self._forget_cells)
        self.display.heard_changed.connect(self._scroll_to_heard)

    def lines_in_print(self, width: int) -> int:
        """So that every name fits."""
        heights = self.name_heights(self.display.rows, width, 0)
        return max(2, math.ceil(len(heights) * (max(heights, default=0) / self.line + 0.25)) - 5)

    def fit_for_print(self) -> None:
        super().fit_for_print()
        heights = [self.height_of(self._name_of_mark(mark, room), room) for mark, _, room in self._rooms_of_marks()]
        self.set_margins(
            top=self._margins[0] + max(heights, default=0) - self.wrapped_line * bool(heights), right=self._margins[1]
        )

    def prepare(self) -> tuple[float, float]:
        if self._cells is None:
            self._cells = self._coloured()
        count = len(self.display.rows)
        if count == 1 and not self.for_print:
            return -0.5, 1.5  # or it would be a wall of colour
        low, high = self._rows_in_view or (0, count)
        return fitted(low, high - low, 0, count)

    def paint_data(self, painter: QPainter) -> None:
        (self._print_cells if self.for_print else self._paint_cells)(painter)
        theme, area, height = self.state.theme, self.area, self._row_height
        if height >= 6:
            for edge in range(math.ceil(self.y_range[0]), math.floor(self.y_range[1]) + 1):
                gap = min(height / 8, 4)
                painter.fillRect(
                    QRectF(area.left(), self.pixel_y(edge) - gap / 2, area.width(), gap), QColor(theme.base)
                )
        self._paint_values(painter)
        self._paint_holds(painter)
        self._paint_sections(painter)
        self._paint_names(painter)

    def axis_titles(self) -> tuple[str, str]:
        return self.bottom_axis_title() if self.display.compared else "", ""

    def colour_key(self) -> ColourKey:
        (low, high), axis = self._limits, self.display.comparison.axis
        if self.display.quantity == "loudness":
            return ColourKey(self._shades, f"Loudness: {signed(round(low))}", f"{signed(round(high))} dB")
        unit = f"{axis.counted}/min" if axis.counted else "% of the mean"
        return ColourKey(self._shades, f"Tempo: {low:.0f}", f"{high:.0f} {unit}")

    def describe(self, point: QPointF) -> str:
        display, row, step = self.display, self._row_at(point), self.step_at(point)
        comparison, measures = display.comparison, display.measures
        if (group := measures.group_of[row, step]) >= 0:
            place = self.place_of(measures, row, group)
            return f"{display.names[row]}   {place}   {self.figures(measures, row, group)}"
        lack = "   not played" * bool(np.isnan(comparison.starts[row, step]))
        return f"{display.names[row]}   {comparison.axis.describe(step, step + 1)}{lack}"

    def click(self, point: QPointF) -> None:
        marks = [each for each in self._marks if each.first <= self.step_at(point) < each.stop]
        if point.x() > self.area.right():
            self.display.toggle_tick(self._row_at(point))
        elif self.area.contains(point):
            self.display.hear(self._row_at(point), self.x_at(point.x()))
        elif point.y() < self.area.top() and marks:
            self.display.select(marks[-1][:2])

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        if not vertically:
            super().zoom(factor, point, vertically)
        elif self.display.compared:
            self._rows_in_view = zoomed(self.y_range, factor, self.y_at(point.y()), 2, (0, len(self.display.rows)))
            self.redraw_soon()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.display.compared and event.position().x() > self.area.right():
            row = self._row_at(event.position())
            self.state.pointed.emit(f"{self.display.names[row]}   {self._facts(row)}")

    @property
    def _row_height(self) -> float:
        return self.area.height() / (self.y_range[1] - self.y_range[0])

    @property
    def _shades(self) -> Bytes:
        colours = colour_map("ink")[30:] if self.is_grey else colour_map("viridis")
        return np.asarray(colours[np.linspace(0, len(colours) - 1, _SHADES).astype(int)])

    @property
    def _marks(self) -> list[Section]:
        assert self.display.compared
        return self.display.compared.marks or list(self.display.comparison.axis.sections)

    @property
    def _shows_holds(self) -> bool:
        return self.display.quantity == "tempo" and self.display.level != "section"

    @property
    def _colours(self) -> Bytes:
        """For each kind of cell."""
        theme = self.state.theme
        others = colour_table(theme.line, theme.base, theme.window if self.is_grey else theme.notice)
        return np.vstack([self._shades, others])

    def _forget_cells(self) -> None:
        self._cells = None
        if self._rows_in_view and not self.display.compared:
            self._rows_in_view = None

    def _scroll_to_heard(self) -> None:
        if self._rows_in_view and (row := self.display.heard) is not None:
            (low, high), place = self._rows_in_view, self.display.rows[::-1].index(row)
            shift = min(0, place - low) + max(0, place + 1 - high)
            self._rows_in_view = low + shift, high + shift

    def _row_at(self, point: QPointF) -> int:
        rows = self.display.rows
        return rows[::-1][min(max(math.floor(self.y_at(point.y())), 0), len(rows) - 1)]

    def _facts(self, row: int) -> str:
        comparison = self.display.comparison
        account = comparison.accounts[row].removeprefix("from start to end").removeprefix("; ")
        return ", ".join(filter(None, [format_time(comparison.durations[row]), account]))

    def _coloured(self) -> Bytes:
        """Tempi are spread by their ratios. The extremes share the ends of the scale."""
        measures, quantity = self.display.measures, self.display.quantity
        values = measures.sure(quantity)
        known = values[np.isfinite(values)]
        low, high = np.percentile(known, [2, 98]) if len(known) else (1, 2)
        self._limits = low, high = max(math.floor(low), 1 if quantity == "tempo" else -200), math.floor(high) + 1
        if quantity == "tempo":
            values, low, high = np.log(values), math.log(low), math.log(max(high, low + 1))
        shades = np.nan_to_num(((values - low) / (high - low)).clip(0, 1) * (_SHADES - 1), nan=_DOUBTFUL)
        cells = np.where(measures.group_of >= 0, np.take_along_axis(shades, measures.group_of, axis=1), _BLANK)
        cells[self.display.comparison.is_held & self._shows_holds] = _HELD
        return np.asarray(cells[self.display.rows[::-1]], np.uint8)

    def _paint_cells(self, painter: QPainter) -> None:
        assert self._cells is not None
        first, stop = math.floor(self.x_range[0]), math.ceil(self.x_range[1])
        cells = self._cells[:, first:stop].repeat(_ROW_PARTS, axis=0)
        is_aside = (np.arange(len(cells)) % _ROW_PARTS != _ROW_PARTS // 2)[:, None] & (self._row_height >= _ROW_PARTS)
        cells[(cells == _DOUBTFUL) & is_aside] = _BLANK
        colours, ranges = self._colours, (0, len(self._cells))
        painter.drawImage(self.cell(first, stop, *ranges), PlacedImage(cells, colours, (first, stop), ranges).image)

    def _print_cells(self, painter: QPainter) -> None:
        """As shapes, which stay sharp. Each reaches under the next, or viewers would show seams."""
        assert self._cells is not None
        shades, first, stop = self._colours.tolist(), math.floor(self.x_range[0]), math.ceil(self.x_range[1])
        for place, cells in enumerate(self._cells[:, first:stop].astype(int)):
            heads = np.flatnonzero(np.diff(cells, prepend=-1)).tolist()
            for head, tail in zip(heads, [*heads[1:], len(cells)], strict=True):
                cell = self.cell(first + head, first + tail, place, place + 1)
                if cells[head] == _DOUBTFUL:
                    inset = cell.height() * (_ROW_PARTS // 2) / _ROW_PARTS
                    painter.fillRect(cell.adjusted(0, inset, 0, -inset), QColor(self.state.theme.line))
                elif cells[head] != _BLANK:
                    painter.fillRect(cell.adjusted(0, 0, 0.5, 0), QColor(*shades[cells[head]]))

    def _paint_values(self, painter: QPainter) -> None:
        """Where there is room, as no number can be read off a colour."""
        assert self._cells is not None
        display, measures, (start, end) = self.display, self.display.measures, self.x_range
        lefts, rights = measures.firsts.clip(start, end), measures.stops.clip(start, end)
        roomy = np.flatnonzero((rights - lefts) / (end - start) * self.area.width() > _VALUE_LINES * self.line)
        if self._row_height < self.line or not len(roomy):
            return
        values, shades = measures.sure(display.quantity), self._shades
        for place, row in enumerate(display.rows[::-1]):
            for group in roomy[np.isfinite(values[row, roomy])]:
                own = np.flatnonzero((measures.group_of[row] == group) & (self._cells[place] != _HELD))
                left, right = max(lefts[group], own[0]), min(rights[group], own[-1] + 1)
                if (cell := self.cell(left, right, place, place + 1)).width() > _VALUE_LINES * self.line:
                    value = round(values[row, group])
                    text = str(value) if display.quantity == "tempo" else signed(value)
                    self.write_on(painter, cell, text, shades[self._cells[place, own[0]]])

    def _paint_holds(self, painter: QPainter) -> None:
        """Their seconds, where there is room."""
        if not self._shows_holds or self._row_height < self.line:
            return
        (start, end), rows = self.x_range, self.display.rows[::-1]
        for row, first, stop, hold in self.display.comparison.placed_holds:
            cell = self.cell(max(first, start), min(stop, end), rows.index(row), rows.index(row) + 1)
            if cell.width() > self.left_axis.metrics.horizontalAdvance(hold.short) + 2:
                self.write_on(painter, cell, hold.short, self._colours[_HELD])

    def _rooms_of_marks(self) -> list[tuple[Section, float, float]]:
        """With the pixel at which each begins, and the width that its name may have."""
        area, marks = self.area, self._marks
        lefts = [max(self.pixel_x(each.first), area.left()) for each in marks]
        rooms = [min(following, area.right()) - left - 5 for left, following in pairwise([*lefts, area.right()])]
        return list(zip(marks, lefts, rooms, strict=True))

    def _name_of_mark(self, mark: Section, room: float) -> str:
        """Of bars, the first number says more than the first letters. A figure has a name whole or not at all."""
        name, width_of = self.state.wording(mark.name), self.left_axis.metrics.horizontalAdvance
        if found := _BARS.match(name):
            return next((each for each in (name, *found.groups()) if width_of(each) < room - 1), "")
        needed = max(map(width_of, name.split()), default=0) if self.for_print else min(width_of(name), 2 * self.line)
        return name if needed < room - 1 else ""

    def _paint_sections(self, painter: QPainter) -> None:
        theme, area, marks = self.state.theme, self.area, self._marks
        painter.setClipping(False)
        is_whole = len(marks) == 1 and marks[0][:2] == (0, len(self.display.comparison.axis))
        for mark, left, room in self._rooms_of_marks():
            right = min(self.pixel_x(mark.stop), area.right())
            if right < left or is_whole:
                continue
            painter.setPen(QPen(QColor(theme.dim), 1))
            painter.drawLine(QLineF(left, area.top() - self.line, left, area.top()))
            painter.drawLine(QLineF(left, area.top() - 1, max(left, right - 3), area.top() - 1))
            if name := self._name_of_mark(mark, room):
                middle = area.top() - 0.15 * self.line - self.height_of(name, room) / 2
                self.write(painter, QPointF(left + 3, middle), room, name, theme.dim)
        if not self.for_print:
            self._paint_key(painter)

    def _paint_key(self, painter: QPainter) -> None:
        """Under the names, beside the ruler."""
        (low, high), axis, theme = self._limits, self.display.comparison.axis, self.state.theme
        texts = (
            f"{axis.counted * (len(axis.counted) <= 5)} {low:.0f}".strip(),
            f"{high:.0f}{'' if axis.counted else ' %'}",
        )
        if self.display.quantity == "loudness":
            texts = signed(round(low)), f"{signed(round(high))} dB"
        start = QPointF(self.names_left, self.area.bottom() + 0.5 * self.line + 4)
        start += QPointF(self.write(painter, start, 5 * self.line, texts[0], theme.dim) + 4, 0)
        bar = QRectF(start.x(), start.y() - self.line / 4, 4 * self.line, self.line / 2)
        painter.drawImage(bar, self.colour_key().image())
        self.write(painter, QPointF(bar.right() + 4, start.y()), 4 * self.line, texts[1], theme.dim)

    def _paint_names(self, painter: QPainter) -> None:
        """Where they cannot all stand: the one that is heard, those with a curve, and as many others as fit."""
        theme, display, height, heard = self.state.theme, self.display, self._row_height, self.heard
        middles = {row: self.pixel_y(place + 0.5) for place, row in enumerate(display.rows[::-1])}
        taken: list[float] = []
        tallest = max(self.name_heights(display.rows, self.width(), 0))
        has_facts = height >= tallest + 1.1 * self.line
        for row in sorted(display.rows, key=lambda row: (row != heard, row not in display.ticked)):
            middle = middles[row]
            if not self.area.top() <= middle <= self.area.bottom():
                continue
            if row == heard:
                side = QRectF(self.area.left() - 6, middle - max(height, 4) / 2 + 1, 3, max(height, 4) - 2)
                painter.fillRect(side, QColor(theme.query))
            if all(abs(middle - each) >= 0.8 * self.line for each in taken) or self.for_print:
                taken.append(middle)
                start = QPointF(self.names_left, middle - has_facts * self.line / 2)
                if row in display.ticked and not self.for_print:
                    painter.fillRect(QRectF(start.x(), start.y() - 1.5, 8, 3), QColor(self.colour_of(row)))
                start += QPointF(12 * (not self.for_print), 0)
                room = self.width() - start.x()
                self.write(painter, start, room, self.name_of(row), theme.query if row == heard else theme.text)
                if has_facts:
                    facts = format_time(display.comparison.durations[row]) if self.for_print else self._facts(row)
                    below = (self.height_of(self.name_of(row), room) + 1.1 * self.line) / 2
                    self.write(painter, start + QPointF(0, below), room, facts, theme.dim)
