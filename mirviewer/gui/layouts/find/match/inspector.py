"""The cost matrix of one hit, with the warping path and both passages' features."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter

from mirviewer.common.arrays import Floats
from mirviewer.common.times import format_time
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.gui.base.theme import DARK
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.drawing import image_of, paint_line, similarity_key
from mirviewer.gui.plots.filled_curve import column_maxima
from mirviewer.gui.plots.paper import ColourKey, Paper
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.library.search.inspection import Inspection
from mirviewer.score.bar_map import BarMap

HELP = (
    "Why this hit matched. The query runs to the right and the hit upwards; their features lie along the top and the "
    "right edge, the query's moved to the hit's key. Each point of the square compares two moments: bright is alike "
    "(the cost matrix). The green line is the path that the search found: steep where the hit is slower. The bars at "
    "the very top are the cost along it: where they are tall, the two disagree. Point at one, and the status bar "
    "names the strongest notes of each.\n\n"
    "Click to hear the hit from that moment; right-click, or click above the square, to hear the query."
)
_GAP = 4
_MOST_NOTES, _FLAT = 4, 1e-3


class InspectorPanel(Plot):
    is_square = True

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._work, self._listening, self._searcher = app.controller(HitComparison), app.listening, app.searcher
        self._bars = app.bars
        self._drawn: Inspection | None = None
        self._images: list[QImage] = []
        self._image_paper: Paper | None = None
        self._strip = 4 * self.left_axis.metrics.height()
        self.set_margins(top=1.7 * self._strip + 2 * _GAP, right=self._strip + 2 * _GAP)
        self.left_axis.show_times()
        for signal in (self._work.changed, app.bars.changed):
            signal.connect(self.redraw_soon)
        self.state.playhead_changed.connect(self.viewport().update)

    def redraw(self) -> None:
        found, work = self._work.inspection, self._work
        self.message = "" if found else work.problem or work.advice("Inspecting…")
        if found and (found is not self._drawn or self.paper is not self._image_paper):
            similarity = (1 - found.costs - np.median(1 - found.costs)) / max(float(np.median(found.costs)), 1e-3)
            self._images = [
                image_of(each, self) for each in (similarity, _scaled(found.query_values), _scaled(found.hit_values.T))
            ]
            self.set_ranges(found.query_span, found.hit_span)
        self._drawn, self._image_paper = found, self.paper

    def paint_marks(self, painter: QPainter) -> None:
        found, area, theme = self._drawn, self.area, self.state.theme
        if found is None:
            return
        painter.setClipping(False)
        above = QRectF(area.left(), area.top() - _GAP - self._strip, area.width(), self._strip)
        beside = QRectF(area.right() + _GAP, area.top(), self._strip, area.height())
        for place, image in zip((area, above, beside), self._images, strict=True):
            painter.drawImage(place, image)
        bars = QRectF(area.left(), _GAP, area.width(), above.top() - 2 * _GAP)
        self._paint_costs(painter, found, bars)
        painter.setFont(self.bottom_axis.style["tickFont"])
        rank = self._searcher.rank_of(self._listening.hit) if self._listening.hit else 0
        for text, colour, place in (
            ("Cost", theme.dim, QRectF(0, bars.top(), area.left() - _GAP, bars.height())),
            ("Query", theme.query, QRectF(0, above.top(), area.left() - _GAP, above.height())),
            (f"Hit {rank}", theme.hit, QRectF(beside.left(), above.center().y(), beside.width(), above.height() / 2)),
        ):
            painter.setPen(QColor(colour))
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)
        paint_line(painter, self, found.path_query_times, found.path_hit_times, "#000000", 3.5)
        paint_line(
            painter, self, found.path_query_times, found.path_hit_times, "white" if self.is_grey else DARK.hit, 1.8
        )
        if self.for_print:
            return
        self._name_axes(painter)
        if (moment := self._listening.query_time(self.state.playhead)) is not None:
            x, y = (
                self.pixel_x(moment),
                self.pixel_y(float(np.interp(moment, found.path_query_times, found.path_hit_times))),
            )
            painter.setPen(QColor(255, 255, 255, 190))
            painter.drawLines([QLineF(x, above.top(), x, y), QLineF(x, y, beside.right(), y)])

    def axis_titles(self) -> tuple[str, str]:
        query, hit = (f", {cited}" if cited else "" for cited in self._citations())
        return f"Time in the query (min:s){query}", f"Time in the hit (min:s){hit}"

    def colour_key(self) -> ColourKey:
        return similarity_key(self)

    def describe(self, point: QPointF) -> str:
        found, choice, hit = self._drawn, self._searcher.result_choice, self._listening.hit
        if found is None:
            return ""
        rows, columns = found.costs.shape
        row = min(int((self.area.bottom() - point.y()) / self.area.height() * rows), rows - 1)
        column = min(int((point.x() - self.area.left()) / self.area.width() * columns), columns - 1)
        in_query, in_hit = map(_moment, (self.x_at(point.x()), self.y_at(point.y())), self._bar_maps())
        if choice.kind.is_chroma and hit:
            in_query += _strongest(found.query_values[:, column]) + " in the hit's key" * bool(hit.shift % 12)
            in_hit += _strongest(found.hit_values[:, row])
        return f"query {in_query}   hit {in_hit}   cost {found.costs[row, column]:.2f}"

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Above the square, the two moments that the path joins."""
        found, area, x = self._drawn, self.area, event.position().x()
        if found and event.position().y() < area.top() and area.left() <= x <= area.right():
            y = self.pixel_y(float(np.interp(self.x_at(x), found.path_query_times, found.path_hit_times)))
            self.state.pointed.emit(self.describe(QPointF(x, y)))
        else:
            super().mouseMoveEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._drawn is None:
            return
        if point.y() < self.area.top() or event.button() == Qt.MouseButton.RightButton:
            self._listening.hear(None, self.x_at(point.x()))
        else:
            self._listening.hear(self._listening.hit, self.y_at(point.y()))

    def _bar_maps(self) -> tuple[BarMap | None, BarMap | None]:
        """Of the query and the hit."""
        result, hit = self.state.result, self._listening.hit
        found = result.recording_of(hit) if result and hit else None
        return self._bars.of(self._searcher.query_recording), self._bars.of(found)

    def _citations(self) -> list[str]:
        query = self.state.result.query if self.state.result else None
        pairs = zip(self._bar_maps(), (query, self._listening.hit), strict=True)
        return [bars.cite(each.start, each.end, short=True) if bars and each else "" for bars, each in pairs]

    def _name_axes(self, painter: QPainter) -> None:
        """In the two corners that the path leaves free."""
        align, (query, hit) = Qt.AlignmentFlag, self._citations()
        for text, colour, corner in (
            (f" ↑ the hit, {hit} " if hit else " ↑ time in the hit ", DARK.hit, align.AlignLeft | align.AlignTop),
            (
                f" the query, {query} → " if query else " time in the query → ",
                DARK.query,
                align.AlignRight | align.AlignBottom,
            ),
        ):
            painter.fillRect(painter.boundingRect(self.area, corner, text), Qt.GlobalColor.black)
            painter.setPen(QColor(colour))
            painter.drawText(self.area, corner, text)

    def _paint_costs(self, painter: QPainter, found: Inspection, room: QRectF) -> None:
        """The full height is the cost of unrelated music."""
        typical = self.state.result.chance.typical_cost if self.state.result else 1
        count = max(1, int(room.width() / 3))
        edges = np.interp(
            np.linspace(*found.query_span, count + 1), found.path_query_times, np.arange(len(found.path_costs))
        )
        for place, cost in enumerate((column_maxima(found.path_costs, edges) / typical).clip(0.02, 1).tolist()):
            bar = QRectF(
                room.left() + place * room.width() / count,
                room.bottom(),
                room.width() / count + 0.5,
                -cost * room.height(),
            )
            painter.fillRect(
                bar.normalized(), QColor(self.state.theme.warning if cost > 0.7 else self.state.theme.curve)
            )


def _moment(time: float, bars: BarMap | None) -> str:
    position = bars and bars.position_at(time)
    return f"{format_time(time, 1)}, {position}" if position else format_time(time, 1)


def _strongest(chroma: Floats) -> str:
    """Nothing in silence, where all are equal."""
    strong = [row for row in np.argsort(-chroma)[:_MOST_NOTES] if chroma[row] > (chroma.max() + chroma.mean()) / 2]
    return ": " + " ".join(PITCH_CLASSES[row] for row in sorted(strong)) if np.ptp(chroma) > _FLAT else ""


def _scaled(values: Floats) -> Floats:
    return values / max(float(np.percentile(values, 99)), 1e-6)
