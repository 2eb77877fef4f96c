"""How long each performance holds the fermatas and pauses."""

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.chart import ChartPanel, Entry
from mirviewer.works.comparing.comparison import PlacedHold

HELP = (
    "The seconds of each fermata, from where the held chord is struck to where the music goes on. A square is a pause: "
    "a silent bar, or a wait that has no sign. None of this time counts in a tempo. A hollow mark is doubtful. Click a "
    "mark to hear it, and drag its edges in the lane of bars to correct it. Select only the held beats, and Tempo and "
    "Year shows their seconds."
)


class FermatasPanel(ChartPanel):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self.left_axis.relabel(self.value_ticks)

    def advice(self) -> str:
        return "Here you will see how long each performance holds the fermatas."

    def redraw(self) -> None:
        super().redraw()
        if self.display.compared and not self.display.comparison.placed_holds:
            has_score = self.display.comparison.axis.basis == "score"
            self.message = "There is no fermata or pause in these bars." if has_score else "Fermatas take a score."

    def prepare(self) -> tuple[float, float]:
        return 0, 1.2 * max((each.hold.seconds for each in self.display.comparison.placed_holds), default=1)

    def paint_data(self, painter: QPainter) -> None:
        self.paint_grid(painter)
        drawn, radius, free = self.drawn, self.line / 4.5, self.area.left()
        for placed in sorted(self._in_view, key=lambda each: (each.row in drawn, self._centre(each).x())):
            centre, colour, hold = self._centre(placed), self.colour_of(placed.row), placed.hold
            if placed.row in drawn:
                painter.setPen(QPen(QColor(colour), 1))
                painter.drawLine(QLineF(centre, QPointF(centre.x(), self.area.bottom())))
            self.paint_dot(painter, centre, radius, colour, is_hollow=hold.is_doubtful, is_square=hold.kind == "pause")
            width = self.left_axis.metrics.horizontalAdvance(hold.short) + 2
            left = min(max(centre.x() - width / 2, self.area.left()), self.area.right() - width)
            if placed.row in drawn and len(drawn) == 1 and left >= free:
                start = QPointF(left, centre.y() - 0.8 * self.line)
                free = left + self.write(painter, start, 2 * width, hold.short, self.state.theme.text)
        self.paint_legend(painter, "seconds", self._entries(painter, radius))

    def axis_titles(self) -> tuple[str, str]:
        return (self.bottom_axis_title(), "Held (s)") if self.display.compared else ("", "")

    def describe(self, point: QPointF) -> str:
        if not (placed := self._nearest(point)):
            return ""
        place = self.display.comparison.axis.describe(placed.first, placed.stop)
        return f"{self.display.names[placed.row]}   {place}   {placed.hold}"

    def click(self, point: QPointF) -> None:
        if self.area.contains(point) and (placed := self._nearest(point)):
            self.display.hear(placed.row, placed.first)

    @property
    def _in_view(self) -> list[PlacedHold]:
        start, end = self.x_range
        return [each for each in self.display.comparison.placed_holds if start <= (each.first + each.stop) / 2 <= end]

    def _centre(self, placed: PlacedHold) -> QPointF:
        """Those of the chosen performances stand side by side."""
        drawn = self.drawn
        aside = drawn.index(placed.row) - (len(drawn) - 1) / 2 if placed.row in drawn else 0
        middle = self.pixel_x((placed.first + placed.stop) / 2)
        return QPointF(middle + aside * self.line / 2, self.pixel_y(placed.hold.seconds))

    def _nearest(self, point: QPointF) -> PlacedHold | None:
        return min(self._in_view, key=lambda each: (self._centre(each) - point).manhattanLength(), default=None)

    def _entries(self, painter: QPainter, radius: float) -> list[Entry]:
        word, theme, holds = self.state.wording, self.state.theme, self._in_view

        def entry(text: str, colour: str, **look: bool) -> Entry:
            def paint(room: QRectF) -> None:
                self.paint_dot(painter, room.center(), radius, colour, **look)

            return text, paint

        entries = [entry(self.name_of(row), self.colour_of(row)) for row in self.drawn]
        if len(entries) < len(self.display.rows):
            entries.append(entry(word("The others"), theme.curve))
        if any(each.hold.kind == "pause" for each in holds):
            entries.append(entry(word("Pause"), theme.dim, is_square=True))
        if any(each.hold.is_doubtful for each in holds):
            entries.append(entry(word("Doubtful"), theme.dim, is_hollow=True))
        return entries
