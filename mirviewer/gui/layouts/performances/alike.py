"""Which performers shape the selected bars alike."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.common.arrays import Bytes, Doubles
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.panel import WorkPanel
from mirviewer.gui.plots.images import PlacedImage, colour_table, enlarged
from mirviewer.gui.plots.paper import ColourKey
from mirviewer.works.comparing.axis import Level
from mirviewer.works.comparing.correlation import Correlation, correlate

HELP = (
    "How alike two performers shape the selected bars: the correlation (Pearson's r) of their tempo or loudness, "
    "whichever colours the strips. At 1 they rise and fall together, however fast or loud each is overall; at 0 they "
    "have nothing in common. The tree joins the most alike first. Few bars are compared beat by beat. Without bars, "
    "what is correlated is how each departs from the mean tempo, which gives lower values. Click a cell to hear its "
    "row, and again to hear its column."
)
_FEWEST_GROUPS, _FRAME_MS = 12, 20
_SHADES, _TREE_LINES = 255, 2.2


class AlikePanel(WorkPanel):
    is_square = True

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self.correlation: Correlation | None = None
        self._caption = ""
        self.display.changed.connect(self._forget)
        # In a frame of its own: together with the other panels it would take too long for one.
        self.later = QTimer(self, singleShot=True, interval=_FRAME_MS)
        self.later.timeout.connect(self._forget)
        self.display.selected.connect(self.later.start)
        self.left_axis.setWidth(self.line / 2)
        self._make_room(8.5 * self.line)

    def redraw(self) -> None:
        self.image, self.message = None, self._lack()
        if self.message or not (found := self.correlation):
            return
        count = len(found.order)
        shades = np.nan_to_num(self._shade_of(found.values), nan=_SHADES).astype(np.uint8)[::-1]
        colours = np.vstack([self._shades, colour_table(self.state.theme.base)])
        cells = enlarged(shades, *self.device_size) if self.for_print else shades
        self.image = PlacedImage(cells, colours, (0, count), (0, count))
        self.bottom_axis.relabel(
            lambda low, high, room: [(at + 0.5, str(at + 1)) for at in range(0, count, math.ceil(count / room / 3.5))]
        )
        self.set_ranges((0, count), (0, count))

    def paint_marks(self, painter: QPainter) -> None:
        assert self.correlation
        found, theme, area = self.correlation, self.state.theme, self.area
        count = len(found.order)
        self.shortened.clear()
        painter.setClipping(False)
        if area.width() / count > 2.2 * self.line and area.height() / count > self.line:
            self._paint_values(painter, found)
        taken: list[float] = []
        for place in sorted(range(count), key=lambda place: found.order[place] != self.heard):
            row, middle = found.order[place], self.pixel_y(count - place - 0.5)
            if all(abs(middle - each) >= 0.8 * self.line for each in taken) or self.for_print:
                taken.append(middle)
                colour, text = theme.query if row == self.heard else theme.text, f"{place + 1}  {self.name_of(row)}"
                self.write(painter, QPointF(area.right() + 4, middle), self.width() - area.right() - 4, text, colour)
        scale = (_TREE_LINES * self.line - 4) / max(0.01, *(each.distance for each in found.joins))
        painter.setPen(QPen(QColor(theme.dim), 0.8 if self.for_print else 1))
        for join in found.joins:
            top = area.top() - 2 - scale * join.distance
            painter.drawLine(QLineF(self.pixel_x(join.left[0]), top, self.pixel_x(join.right[0]), top))
            for x, distance in join[:2]:
                painter.drawLine(QLineF(self.pixel_x(x), top, self.pixel_x(x), area.top() - 2 - scale * distance))
        caption = self.state.wording(self._caption)
        room = self.width() - area.left()
        self.write(
            painter, QPointF(area.left(), self.height_of(caption, room) / 2 + self.line / 4), room, caption, theme.dim
        )

    def axis_titles(self) -> tuple[str, str]:
        return "Performance", ""

    def colour_key(self) -> ColourKey:
        return ColourKey(self._shades, f"r = {_number(self._lowest)}", "1")

    def fit_for_print(self) -> None:
        widest = max(self.left_axis.metrics.horizontalAdvance(f"00  {self.name_of(row)}") for row in self.display.rows)
        self._lack()
        caption = self.height_of(self.state.wording(self._caption), self.width() - self.area.left())
        self._make_room(min(1.05 * widest + 8, 0.5 * self.width()), caption - self.wrapped_line)

    def lines_in_print(self, width: int) -> int:
        tallest = max(self.height_of(f"00  {self.name_of(row)}", width / 2 - 4) for row in self.display.rows)
        return math.ceil(len(self.display.rows) * (tallest / self.line + 0.25) + _TREE_LINES) + 4

    def describe(self, point: QPointF) -> str:
        assert self.correlation
        found, cell = self.correlation, self._cell_at(point)
        names = " and ".join(self.display.names[found.order[each]] for each in cell)
        if np.isnan(found.values[cell]):
            return f"{names}   too little in common"
        return f"{names}   r = {_number(found.values[cell])}, from {found.counts[cell]:.0f} values"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.correlation and not self.message:
            row, column = (self.correlation.order[each] for each in self._cell_at(event.position()))
            is_again = row == self.display.heard and self.state.playing and self.area.contains(event.position())
            self.display.hear(column if is_again else row)

    @property
    def _shades(self) -> Bytes:
        stops = colour_table(*("#f4f4f4", "#a0a0a0", "#202020") if self.is_grey else ("#eaf1f8", "#7fabd4", "#123f70"))
        shares = np.linspace(0, 2, _SHADES)
        return np.column_stack([np.interp(shares, range(3), channel) for channel in stops.T]).astype(np.uint8)

    @property
    def _lowest(self) -> float:
        """Of the colours. Performances of one work mostly correlate, so a fixed scale would show them all alike."""
        assert self.correlation
        return min(0.5, math.floor(10 * np.nanmin(self.correlation.values)) / 10)

    def _shade_of(self, values: Doubles) -> Doubles:
        return np.round((values - self._lowest) / (1 - self._lowest) * (_SHADES - 1))

    def _make_room(self, for_names: float, for_caption: float = 0) -> None:
        self.set_margins(top=(_TREE_LINES + 1.4) * self.line + for_caption, right=for_names)

    def _forget(self) -> None:
        self.correlation = None
        self.redraw_soon()

    def _lack(self) -> str:
        """Correlates, if that is still to do."""
        display = self.display
        if not display.compared:
            return "Here you will see which performers shape a passage alike."
        axis, (first, stop), quantity = display.comparison.axis, display.passage, display.quantity
        if quantity == "tempo" and not axis.counted and len(display.rows) < 3:
            return "Without bars, this takes three performances. Link a score, or number the beats of one."
        if self.correlation is None:
            levels: tuple[Level, ...] = (display.level, "beat" if display.level == "beat" else "bar", "beat")
            for level in levels:
                measures = display.compared.measures[level]
                if (inside := (measures.firsts >= first) & (measures.stops <= stop)).sum() >= _FEWEST_GROUPS:
                    break
            values = measures.sure(quantity)[:, inside]
            self.correlation = correlate(np.log(values) if quantity == "tempo" else values)
            what = quantity if axis.counted or quantity == "loudness" else "relative tempo"
            self._caption = f"{what.capitalize()} {axis.describe_level(level)}, {axis.describe(first, stop)}"
        return "" if self.correlation.order else "Too little of this passage is sure in two performances. Select more."

    def _cell_at(self, point: QPointF) -> tuple[int, int]:
        last = int(self.x_range[1]) - 1
        down, across = (min(max(math.floor(each), 0), last) for each in (self.y_at(point.y()), self.x_at(point.x())))
        return last - down, across

    def _paint_values(self, painter: QPainter, found: Correlation) -> None:
        count, shades, places = len(found.order), self._shades, self._shade_of(found.values)
        for (row, column), value in np.ndenumerate(found.values):
            if row != column and np.isfinite(value):
                cell = self.cell(column, column + 1, count - row - 1, count - row)
                self.write_on(painter, cell, _number(value), shades[int(places[row, column])])


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")
