"""The tempo of the selected bars against the year of recording."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.works.panel import WorkPanel
from mirviewer.gui.plots.axes import multiples, number_ticks
from mirviewer.library.works.measures import Measures, measure_passage

HELP = (
    "The mean tempo of the selected bars, or of all, against the year in each recording's tags. Those without a year "
    "stand at the right; give them one under Names and Labels (Ctrl+L). A hollow dot is doubtful, or plays too little "
    "of these bars. Click a dot to hear that performance of them."
)
_ADVICE = "Ctrl+L gives a recording its year."
_MOST_NAMES = 15
_UNDATED_SHARE = 0.2  # of the years' range


class YearsPanel(WorkPanel):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self.points: dict[int, tuple[float, float]] = {}  # by row
        self._measures: Measures | None = None
        for signal in (self.display.changed, self.display.selected):
            signal.connect(self._forget)
        self.left_axis.relabel(lambda low, high, room: number_ticks(low, high, room / 1.3))
        self.set_margins(top=1.4 * self.line)

    def redraw(self) -> None:
        display, self.points = self.display, {}
        self.message = "" if display.compared else "Here each performance's tempo will stand over its year."
        if not display.compared:
            return
        self._measures = self._measures or measure_passage(display.comparison, *display.passage)
        tempi = {row: tempo for row in display.rows if np.isfinite(tempo := float(self._measures.tempo[row, 0]))}
        if not tempi:
            self.message = "Too few performances play this passage. Select another."
            return
        years = [year for row in tempi if (year := display.years[row])]
        first, last = (min(years) - 1, max(years) + 1) if years else (0, 0)
        width = max(last - first, 4)
        undated = last + _UNDATED_SHARE * width if years else 0.0
        self.points = {row: (display.years[row] or undated, tempo) for row, tempo in tempi.items()}
        labels = [(undated, "no year")] * (len(years) < len(tempi))

        def ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
            dated = multiples(first, last, 2 * room, (1, 2, 5, 10, 20, 50, 100, 500)) if years else []
            return [(year, f"{year:.0f}") for year in dated] + labels

        self.bottom_axis.relabel(ticks)
        low, high = min(tempi.values()), max(tempi.values())
        pad, right = 0.12 * (high - low) + 1, undated + 0.15 * width if labels else last + 0.05 * width
        self.set_ranges((first - 0.05 * width, right) if years else (-1, 7), (low - pad, high + pad))

    def paint_marks(self, painter: QPainter) -> None:
        assert self._measures
        theme, radius, display = self.state.theme, self.line / 4.5, self.display
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        places = {row: self._pixel(row) for row in self.points}
        for row, place in places.items():
            painter.setPen(QPen(QColor(self.colour_of(row)), 1.2))
            painter.setBrush(QColor(theme.base if self._measures.is_doubtful[row, 0] else self.colour_of(row)))
            painter.drawEllipse(place, *[radius * (1.4 if row == self.heard else 1)] * 2)
        taken = [QRectF(each.x() - radius, each.y() - radius, 2 * radius, 2 * radius) for each in places.values()]
        for row in sorted(places, key=lambda row: (row != self.heard, row not in display.ticked))[
            : None if self.for_print else _MOST_NAMES
        ]:
            name, place = self.name_of(row), places[row]
            width = self.left_axis.metrics.horizontalAdvance(name) * 1.05 + 2
            for left in (place.x() + 2 * radius, place.x() - 2 * radius - width):
                room = QRectF(left, place.y() - 0.4 * self.line, width, 0.8 * self.line)
                if self.area.contains(room) and (row == self.heard or not any(map(room.intersects, taken))):
                    self.write(painter, QPointF(left, place.y()), width, name, theme.text)
                    taken.append(room)
                    break
        if not (self.for_print or any(display.years)):
            room = self.area.adjusted(0.55 * self.area.width(), 0, 0, -4)
            painter.setPen(QColor(theme.dim))
            painter.drawText(room, Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap, _ADVICE)
        painter.setClipping(False)
        passage = display.comparison.axis.describe(*display.passage)
        caption = self.state.wording(passage.capitalize()) if self.for_print else f"{self.tempo_title()}, {passage}"
        self.write(painter, QPointF(self.area.left(), 0.7 * self.line), self.area.width(), caption, theme.dim)

    def axis_titles(self) -> tuple[str, str]:
        return "Year of recording", self.tempo_title() if self.display.compared else ""

    def describe(self, point: QPointF) -> str:
        assert self._measures
        row = self._nearest(point)
        year = self.display.years[row] or "no year"
        return f"{self.display.names[row]}   {year}   {self.figures(self._measures, row, 0)}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.points:
            self.display.hear(self._nearest(event.position()))

    def _forget(self) -> None:
        self._measures = None
        self.redraw_soon()

    def _pixel(self, row: int) -> QPointF:
        return QPointF(self.pixel_x(self.points[row][0]), self.pixel_y(self.points[row][1]))

    def _nearest(self, point: QPointF) -> int:
        return min(self.points, key=lambda row: (self._pixel(row) - point).manhattanLength())
