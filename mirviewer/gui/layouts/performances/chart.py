"""Values over the work's axis, with a grid and a legend."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.gui.base.theme import translucent
from mirviewer.gui.layouts.performances.axis_panel import AxisPanel
from mirviewer.gui.plots.axes import number_ticks

Entry: TypeAlias = tuple[str, Callable[[QRectF], None]]  # of a legend: the text, and what paints its sample


class ChartPanel(AxisPanel):
    extra_lines_in_print = 3

    @property
    def drawn(self) -> list[int]:
        """The rows that have a line."""
        heard, ticked = self.heard, self.display.ticked
        return [row for row in self.display.rows if row in ticked or row == heard]

    def lines_in_print(self, width: int) -> int:
        """For a legend that is taller than a plot usually is."""
        heights = self.name_heights(self.drawn, width, 1.5 * self.line + 4)
        return max(0, math.ceil(sum(heights) / self.line + 0.2 * len(heights)) - 5)

    def value_ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        return number_ticks(low, high, room / 1.3)

    def paint_grid(self, painter: QPainter) -> None:
        area, theme = self.area, self.state.theme
        painter.setPen(QPen(translucent(theme.line, 0.45), 0.5 if self.for_print else 1))
        for value, _ in self.value_ticks(*self.y_range, area.height() / (0.85 * self.line)):
            painter.drawLine(QLineF(area.left(), self.pixel_y(value), area.right(), self.pixel_y(value)))
        painter.setPen(QPen(QColor(theme.line), 0.7 if self.for_print else 1))
        for edge in {edge for each in self.display.comparison.axis.sections for edge in each[:2]} - set(self.x_range):
            painter.drawLine(QLineF(self.pixel_x(edge), area.top(), self.pixel_x(edge), area.bottom()))

    def paint_legend(self, painter: QPainter, unit: str, entries: Sequence[Entry]) -> None:
        theme, line = self.state.theme, self.line
        painter.setClipping(False)
        top, left, sample = self.area.top() + line / 2, self.names_left, 1.5 * line
        room = self.width() - left - sample - 4
        if not self.for_print:  # a figure names its axes
            self.write(painter, QPointF(left, top), room + sample, unit, theme.dim)
            top += 1.3 * line
        for text, paint_sample in entries:
            further = (self.height_of(text, room) - self.wrapped_line) / 2
            paint_sample(QRectF(left, top - line / 4, sample, line / 2))
            self.write(painter, QPointF(left + sample + 4, top + further), room, text, theme.text)
            top += 1.1 * line + 2 * further
