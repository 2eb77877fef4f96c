"""The tempo of the selected bars against the year of recording."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.panel import WorkPanel
from mirviewer.gui.plots.axes import multiples, number_ticks
from mirviewer.works.comparing.statistics import Statistics, statistics_of_passage

HELP = (
    "The mean tempo of the selected bars, or else of the whole work, against the year in each recording's tags or file "
    "name. All are measured over the same bars, which are named above: those that are sure in every performance. A "
    "hollow dot is mostly doubtful, or lacks many of these bars. Those without a year stand at the right; give them "
    "one under Names and Labels (Ctrl+L). Click a dot to hear it. If only a fermata is selected, the dots are its "
    "seconds."
)
_ADVICE = "Ctrl+L sets the years."
_MOST_NAMES = 15
_LABEL_GAP, _LABEL_REACH = 0.9, 3  # in lines of type
_UNDATED_SHARE = 0.2  # of the years' range


class YearsPanel(WorkPanel):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self.points: dict[int, tuple[float, float]] = {}  # by row
        self.labels: dict[int, QRectF] = {}
        self.parts: dict[int, str] = {}  # the caveats of those that are not measured over the same bars
        self.passage, self._first = "", 0  # the bars that are compared, and their first step
        self._measures: Statistics | None = None
        self._is_held, self._hollow = False, set[int]()  # all of the passage, so that seconds stand in for tempi; rows
        for signal in (self.display.changed, self.display.selected):
            signal.connect(self._forget)
        self.left_axis.relabel(lambda low, high, room: number_ticks(low, high, room / 1.3))
        self.set_margins(top=1.4 * self.line)

    def redraw(self) -> None:
        display, self.points = self.display, {}
        self.message = "" if display.compared else "Here each performance's tempo will stand over its year."
        if not display.compared:
            return
        if not self._measures:
            self._measures = statistics_of_passage(display.comparison, *display.passage)
            (shared,) = self._measures.shared
            self.passage, self._first = shared.text, int(shared.steps.argmax())
            self.parts = {row: shared.caveat(row) for row in display.rows}
        tempi = {row: tempo for row in display.rows if np.isfinite(tempo := float(self._measures.tempo[row, 0]))}
        self._is_held = not tempi and bool(self._measures.holds)
        self._hollow = {row for row in tempi if self._measures.is_doubtful[row, 0]}
        if self._is_held:
            holds = {row: own for (row, _), own in self._measures.holds.items()}
            tempi = {row: sum(each.seconds for each in own) for row, own in holds.items()}
            self._hollow = {row for row, own in holds.items() if any(each.is_doubtful for each in own)}
            self.passage, self._first = display.comparison.axis.describe(*display.passage), display.passage[0]
            self.parts = dict.fromkeys(display.rows, "")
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
        theme, radius, display = self.state.theme, self.line / 4.5, self.display
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        places = {row: self._pixel(row) for row in self.points}
        self.shortened.clear()
        for row in sorted(places, key=lambda row: row != self.heard):  # the larger dot lies under the others
            painter.setPen(QPen(QColor(self.colour_of(row)), 1.2))
            painter.setBrush(QColor(theme.base if row in self._hollow else self.colour_of(row)))
            painter.drawEllipse(places[row], *[radius * (1.4 if row == self.heard else 1)] * 2)
        self.labels = self._place_labels(places, radius)
        for row, room in self.labels.items():
            start = QPointF(room.left(), room.center().y())
            if abs(start.y() - places[row].y()) > 1:
                side = 1 if room.left() > places[row].x() else -1
                painter.setPen(QPen(QColor(self.colour_of(row)), 0.8))
                end = QPointF(room.left() - 2 if side > 0 else room.right(), start.y())
                painter.drawLine(places[row] + QPointF(side * radius, 0), end)
            self.write(painter, start, room.width(), self._label(row), theme.text)
        painter.setClipping(False)
        if not (self.for_print or any(display.years)):
            start = QPointF(self.pixel_x(0) + 2.5 * self.line, self.area.bottom() + 0.5 * self.line + 4)
            self.write(painter, start, self.width() - start.x(), _ADVICE, theme.dim)
        caption = self._caption()
        middle = (self.height_of(caption, self.area.width()) + self.line / 2) / 2
        self.write(painter, QPointF(self.area.left(), middle), self.area.width(), caption, theme.dim)

    def fit_for_print(self) -> None:
        self.redraw()
        if not self.message:
            self.set_margins(top=self.height_of(self._caption(), self.width() - self.area.left() - 8) + self.line / 2)

    def axis_titles(self) -> tuple[str, str]:
        return (
            "Year of recording",
            "" if not self.display.compared else "Held (s)" if self._is_held else self.tempo_title(),
        )

    def describe(self, point: QPointF) -> str:
        assert self._measures
        row = self._nearest(point)
        year, part = self.display.years[row] or "no year", self.parts[row].removesuffix("doubtful")
        return f"{self.display.names[row]}   {year}   {self.figures(self._measures, row, 0)}   {part}".strip()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.points:
            self.display.hear(self._nearest(event.position()), self._first)

    def _forget(self) -> None:
        self._measures = None
        self.redraw_soon()

    def _caption(self) -> str:
        passage, unit = self.passage.capitalize(), "seconds held" if self._is_held else self.tempo_unit()
        key = "; hollow dots are doubtful or of other bars" * bool(self._hollow)
        return self.state.wording(passage + key) if self.for_print else f"{passage} · {unit}"

    def _pixel(self, row: int) -> QPointF:
        return QPointF(self.pixel_x(self.points[row][0]), self.pixel_y(self.points[row][1]))

    def _nearest(self, point: QPointF) -> int:
        """Dots that coincide can be told apart by their names."""
        named = [row for row, room in self.labels.items() if row in self.points and room.contains(point)]
        return min(named or self.points, key=lambda row: (self._pixel(row) - point).manhattanLength())

    def _label(self, row: int) -> str:
        return f"{self.name_of(row)} ({self.parts[row]})" if self.parts[row] else self.name_of(row)

    def _place_labels(self, places: dict[int, QPointF], radius: float) -> dict[int, QRectF]:
        """Beside its dot, or else a little higher or lower. Among many, those that find no room are left out."""
        taken = [QRectF(each.x() - radius, each.y() - radius, 2 * radius, 2 * radius) for each in places.values()]
        rows = sorted(places, key=lambda row: (row != self.heard, row not in self.display.ticked))
        rows, labels = rows[: None if self.for_print else _MOST_NAMES], {}
        if len(places) <= _MOST_NAMES:  # so that names stand in the order of their dots, whoever is heard
            rows.sort(key=lambda row: places[row].y())
        for row in rows:
            rooms = self._rooms_beside(places[row], self._label(row))
            if room := next((each for each in rooms if not any(map(each.intersects, taken))), None):
                labels[row] = room
                taken.append(room)
        return labels

    def _rooms_beside(self, dot: QPointF, text: str) -> Iterator[QRectF]:
        """Level with it, then lower, then higher. A name is cut short or wrapped only if it fits on neither side."""
        area, gap = self.area, _LABEL_GAP * self.line
        right, left = area.right() - dot.x() - gap, dot.x() - gap - area.left()
        width = min(1.05 * self.left_axis.metrics.horizontalAdvance(text) + 2, max(right, left))
        height = self.height_of(text, width)
        lefts = [dot.x() + gap] * (width <= right) + [dot.x() - gap - width] * (width <= left)
        for shift in sorted(np.arange(-_LABEL_REACH, _LABEL_REACH + 0.1, 0.25), key=lambda each: (each < 0, abs(each))):
            top = dot.y() + shift * self.line - height / 2
            if area.top() - 2 <= top <= area.bottom() - height + 2:
                yield from (QRectF(each, top, width, height) for each in lefts)
