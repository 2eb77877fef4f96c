"""The matching curve: the recordings of the collection side by side."""

import math
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter, QPaintEvent, QPen

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import format_span, format_time
from mirviewer.common.words import describe_shift
from mirviewer.gui.base.state import fitted, zoomed
from mirviewer.gui.base.theme import hit_colour, translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import multiples
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.search.curve_filler import FEATURED_RECORDINGS
from mirviewer.gui.search.curve_names import CurveNames
from mirviewer.gui.search.name_rows import Name
from mirviewer.library.search.hits import Hit, SearchResult

HELP = (
    "All recordings side by side; those with the best hits get more room. "
    "At each moment the curve shows how well a passage that ends there matches the "
    "query: 100 % is identical, 0 % is like unrelated music. (It is the cost of dynamic time warping, turned upside "
    "down.) Dots above the dashed line are clear matches. The hits of a short query are checked again note by note, "
    "which moves their dots off the peaks. Click a dot to hear that hit. The wheel zooms and "
    "dragging moves the curve. Where names are crowded, each begins with the number of its recording's best hit."
    "\n\nIn a large collection only the promising places are compared exactly. The rest is "
    "hatched; click there to have that recording's curve filled in."
)
STRENGTHS = (-0.12, 1.16)
_HIT_REACH_PIXELS = 8
_NARROWEST_FRAMES = 50
_WIDENED_SHARE = 0.14
_HATCH_PIXELS = 8
_NOT_COMPUTED = " not computed "
_MOST_LABELLED_HITS = 30
_MOST_ROWS_IN_PRINT = 12
_SHARE_FOR_NAMES = 0.45  # of the panel's height, at most


class CurvePanel(Plot):
    """Its x values are frames, counted through all recordings, except that those with the best hits get more room."""

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._searcher, self._transport = app.searcher, app.transport
        self._result: SearchResult | None = None
        self._gaps: list[list[int]] = []  # runs of device pixels that were not wholly computed
        self._borders: Integers = np.zeros(1, np.int64)
        self.places: Doubles = np.zeros(1)  # the x value of each border
        self._hits: list[tuple[Hit, float]] = []
        self._names: CurveNames | None = None
        self._fitted_for: object = None
        self._press: tuple[float, float] | None = None
        self.left_axis.relabel(_strength_ticks)
        self.bottom_axis.relabel(lambda low, high, room: [])  # its room holds the recordings' names
        self._bars = app.bars
        self.state.result_changed.connect(self._take_result)
        self.state.names_changed.connect(self._take_result)
        self.state.hit_changed.connect(self._reveal_hit)
        self.state.shown_changed.connect(self.viewport().update)
        app.curve_filler.filled.connect(self.redraw_soon)
        self._take_result()

    @property
    def names(self) -> list[Name]:
        return (
            self._names.placed(self._bands(), self._rows_in(self.bottom_axis.height()), self.width())
            if self._names
            else []
        )

    def marker_position(self, hit: Hit) -> QPointF:
        return self._marker(hit, next(frame for each, frame in self._hits if each == hit))

    def redraw(self) -> None:
        self.set_ranges(self.x_range, STRENGTHS)
        self.fill_curve(None)
        if self._result:
            edges = np.interp(np.linspace(*self.x_range, self.device_size[0] + 1), self.places, self._borders)
            costs, computed = self._result.curves.columns(edges)
            self.fill_curve(self._result.chance.strengths(costs))
            self._gaps = np.flatnonzero(np.diff(computed < 1, prepend=False, append=False)).reshape(-1, 2).tolist()

    def paint_marks(self, painter: QPainter) -> None:
        if self._result is None:
            return
        self.paint_gaps(painter)
        self._paint_recordings(painter, self._result)
        level = self.pixel_y(self._result.chance.strength(self._result.chance.clear_cost))
        painter.setPen(QPen(translucent(self.state.theme.hit, 0.7), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QPointF(self.area.left(), level), QPointF(self.area.right(), level))
        self.paint_curves(painter)
        self._paint_hits(painter, self._result)

    def paint_gaps(self, painter: QPainter) -> None:
        area, theme, scale = self.area, self.state.theme, self.area.width() / self.device_size[0]
        gaps = [QRectF(area.left() + a * scale, area.top(), (b - a) * scale, area.height()) for a, b in self._gaps]
        for gap in gaps:
            if self.for_print:
                _hatch(painter, gap, translucent(theme.dim, 0.35))
            else:
                painter.fillRect(gap, QBrush(translucent(theme.dim, 0.35), Qt.BrushStyle.BDiagPattern))
        widest = max(gaps, key=QRectF.width, default=QRectF())
        painter.setFont(self.bottom_axis.style["tickFont"])
        label = painter.boundingRect(widest, Qt.AlignmentFlag.AlignHCenter, _NOT_COMPUTED).translated(0, 2)
        if gaps and label.width() < widest.width():
            painter.fillRect(label, QColor(theme.base))
            painter.setPen(QColor(theme.dim))
            painter.drawText(label, _NOT_COMPUTED)

    def paint_curves(self, painter: QPainter) -> None:
        """For a panel that draws lines in place of the filled curve."""

    def axis_titles(self) -> tuple[str, str]:
        return "Recordings, each from start to end", "Match"

    def fit_for_print(self) -> None:
        self._make_room_for_names()

    def lines_in_print(self, width: int) -> int:
        """For the names, beyond the first."""
        return self._rows_needed(width, _MOST_ROWS_IN_PRINT) - 1

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._fitted_for != (now := (self.size(), self._names)):
            self._fitted_for = now
            self._make_room_for_names()
        super().paintEvent(event)

    def describe(self, point: QPointF) -> str:
        if self._result is None:
            return ""
        index, time = self._place_at(point.x())
        recording = self._result.recordings[index]
        name = self.state.names.full(recording.path, recording)
        if hit := self._hit_near(point):
            name = self.state.names.full(hit.file, self._result.recording_of(hit))
            tempo = hit.tempo_text
            facts = f"{100 * hit.strength:.0f} %   {describe_shift(hit.shift)}   {tempo}"
            bars = self._bars.cite(self._result.recording_of(hit), hit.start, hit.end)
            return "   ".join(filter(None, (name, bars, format_span(hit.start, hit.end), facts)))
        cost = self._result.curves.cost_at(self._frame_at(point.x()))
        if cost is None:
            return f"{name}   {format_time(time, 1)}   not computed; click to fill in this recording"
        value = f"{100 * self._result.chance.strength(cost):.0f} % (cost {cost:.2f})" if np.isfinite(cost) else ""
        return f"{name}   {format_time(time, 1)}   {value}"

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        if not self.message:
            self.x_range = zoomed(self.x_range, factor, self.x_at(point.x()), _NARROWEST_FRAMES, (0, self._frames))
            self.redraw_soon()

    def pan(self, share: float) -> None:
        if not self.message:
            width = self.x_range[1] - self.x_range[0]
            self.x_range = fitted(self.x_range[0] + share * width, width, 0, self._frames)
            self.redraw_soon()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.message or event.button() == Qt.MouseButton.RightButton:
            return
        if hit := self._hit_near(event.position()):
            self._searcher.play_hit(hit)
        else:
            self._press = (event.position().x(), self.x_at(event.position().x()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        over_hit = self._hit_near(event.position()) is not None
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if over_hit else Qt.CursorShape.ArrowCursor)
        if self._press:
            self.pan((self._press[1] - self.x_at(event.position().x())) / (self.x_range[1] - self.x_range[0]))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        if press and self._result and abs(event.position().x() - press[0]) < 4:
            index, time = self._place_at(press[0])
            recording = self._result.recordings[index]
            self.state.show(recording.path, recording)
            self.state.frame(time - (self._result.query.end - self._result.query.start), time)
            self._transport.seek(time)

    def _take_result(self) -> None:
        result = self.state.result
        if result and result.recordings and result is not self._result:
            self._borders = result.curves.borders
            self.places = _widened(result, self._searcher.listed_hits)
            self.x_range = (0, self._frames)
        self._result = result if result and result.recordings else None
        self._hits, self._names = [], None
        if self._result:
            hits, rate, numbers = self._searcher.listed_hits, self._result.curve_rate, self._result.corpus.number_of
            ends = [self._borders[numbers[hit.file]] + hit.end * rate + 0.5 for hit in hits]
            places = np.interp(ends, self._borders, self.places)
            self._hits = list(zip(hits, places.tolist(), strict=True))
            self._names = CurveNames(self, self._result, hits)
        self.message = (
            "" if self._result else "After a search, this shows how well every moment of the collection matches."
        )
        self.redraw_soon()

    def _reveal_hit(self) -> None:
        start, end = self.x_range
        frame = next((frame for hit, frame in self._hits if hit == self.state.hit), start)
        if not start <= frame <= end:
            self.pan((frame - start) / (end - start) - 0.5)
        self.viewport().update()

    @property
    def _frames(self) -> int:
        return int(self._borders[-1])

    def _frame_at(self, pixel: float) -> int:
        """Counted through all recordings."""
        x = self.x_at(pixel)
        first = min(max(int(np.searchsorted(self.places, x)) - 1, 0), len(self.places) - 2)
        frame = np.interp(x, self.places[first : first + 2], self._borders[first : first + 2])
        return min(int(frame), self._frames - 1)

    def _place_at(self, pixel: float) -> tuple[int, float]:
        """Which recording, and the time in it."""
        frame = self._frame_at(pixel)
        index = int(np.searchsorted(self._borders, frame, "right")) - 1
        return index, float(frame - self._borders[index]) / (self._result.curve_rate if self._result else 1)

    def _marker(self, hit: Hit, frame: float) -> QPointF:
        return QPointF(self.pixel_x(frame), self.pixel_y(hit.strength))

    def _hit_near(self, point: QPointF) -> Hit | None:
        """Anywhere on a peak counts; among close neighbours, the nearest dot."""
        offsets = [(self._marker(hit, frame) - point, hit) for hit, frame in self._hits]
        near = [(offset.manhattanLength(), hit) for offset, hit in offsets if abs(offset.x()) <= _HIT_REACH_PIXELS]
        return min(near, key=lambda pair: pair[0])[1] if near else None

    def _rows_in(self, height: float) -> int:
        return max(1, int(height / self.bottom_axis.metrics.height()))

    def _rows_needed(self, width: float, most: int) -> int:
        """On screen with all in view, so that zooming does not move the curve up and down."""
        if self._names is None:
            return 1
        (start, end), left = self.x_range if self.for_print else (0, self._frames), self.area.left()
        room = QRectF(left, 0, width - left - (self.width() - self.area.right()), 1)
        edges = left + (self.places - start) * room.width() / (end - start)
        bands = {each: QRectF(edges[each], 0, edges[each + 1] - edges[each], 1) & room for each in self._names.ranks}
        in_view = {number: band for number, band in bands.items() if band.isValid()}
        return 1 + max((name.row for name in self._names.placed(in_view, most, width)), default=0)

    def _make_room_for_names(self) -> None:
        most = self._rows_in(self.height() * (0.6 if self.for_print else _SHARE_FOR_NAMES))
        rows = self._rows_needed(self.width(), most)
        self.bottom_axis.setHeight(self.ruler_height + (rows - 1) * self.bottom_axis.metrics.height())
        self._grid.activate()

    def _bands(self) -> dict[int, QRectF]:
        """By their numbers, the visible part of the recordings in view."""
        if self._result is None or self._names is None:
            return {}
        area = self.area
        first, last = self._place_at(area.left())[0], self._place_at(area.right())[0]
        # Of an archive's thousands, only those that are wide enough to see or that matter.
        widths = np.diff(self.places[first : last + 2]) * area.width() / (self.x_range[1] - self.x_range[0])
        special = [*self._names.ranks, self._result.corpus.number_of.get(self.state.path or Path(), -1)]
        visible = {
            *(first + np.flatnonzero(widths >= 4)).tolist(),
            *(each for each in special if first <= each <= last),
        }
        return {index: self.band(self.places[index], self.places[index + 1]) & area for index in sorted(visible)}

    def _paint_recordings(self, painter: QPainter, result: SearchResult) -> None:
        theme, area = self.state.theme, self.area
        for index, band in self._bands().items():
            if result.recordings[index].path == self.state.path and not self.for_print:
                painter.fillRect(band, translucent(theme.query, 0.14))
            if band.width() >= 4:
                painter.fillRect(
                    QRectF(round(band.left()), area.top(), 1, area.height()),
                    translucent(theme.dim, 0.3 if band.width() > 30 else 0.12),
                )
        if self._names:
            self._names.paint(painter, self.names)

    def _paint_hits(self, painter: QPainter, result: SearchResult) -> None:
        theme = self.state.theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.bottom_axis.style["tickFont"])
        markers = [(hit, self._marker(hit, frame)) for hit, frame in self._hits]
        taken = [QRectF(centre - QPointF(4, 4), centre + QPointF(4, 4)) for _, centre in markers[:_MOST_LABELLED_HITS]]
        for hit, centre in markers:  # a stem from the peak, where the second stage has moved the hit off it
            if cost := result.curves.cost_at(self._frame_at(centre.x())):
                peak = result.chance.strength(cost)
                painter.setPen(QColor(hit_colour(theme, hit)))
                painter.drawLine(centre, QPointF(centre.x(), self.pixel_y(peak)))
        for hit, centre in reversed(markers):
            colour = QColor(hit_colour(theme, hit))
            painter.setPen(QPen(QColor(theme.text if hit == self.state.hit else theme.base), 1.5))
            painter.setBrush(colour)
            radius = 6 if hit == self.state.hit else 4.5
            painter.drawEllipse(centre, radius, radius)
        painter.setPen(QColor(theme.text))
        for hit, centre in markers[:_MOST_LABELLED_HITS]:
            text = "query" if hit.is_query else str(self._searcher.rank_of(hit))
            width, height = painter.fontMetrics().horizontalAdvance(text), painter.fontMetrics().height()
            for left in (centre.x() + 7, centre.x() - 7 - width):
                label = QRectF(left, max(centre.y() - height / 2, self.area.top()), width, height)
                if self.area.contains(label) and not any(
                    label.adjusted(0, 2, 0, -2).intersects(each) for each in taken
                ):
                    painter.drawText(label, Qt.AlignmentFlag.AlignCenter, text)
                    taken.append(label)
                    break


def _widened(result: SearchResult, hits: list[Hit]) -> Doubles:
    """The borders, moved so that in a large collection the best hits do not shrink to a few pixels."""
    widths = result.corpus.archive.lengths.astype(float)
    total, best = widths.sum(), list(dict.fromkeys(hit.file for hit in hits))[:FEATURED_RECORDINGS]
    is_best = [result.corpus.number_of[path] for path in best]
    widths[is_best] = widths[is_best].clip(min=total * _WIDENED_SHARE)
    return np.concatenate([[0], np.cumsum(widths * total / widths.sum())])


def _hatch(painter: QPainter, gap: QRectF, colour: QColor) -> None:
    """Qt's pattern is made of device pixels, which in print would blur to a tint."""
    painter.setPen(QPen(colour, 0.7))
    first = math.ceil((gap.left() - gap.height()) / _HATCH_PIXELS) * _HATCH_PIXELS
    for foot in range(first, math.ceil(gap.right()), _HATCH_PIXELS):
        left, right = max(foot, gap.left()), min(foot + gap.height(), gap.right())
        painter.drawLine(QLineF(left, gap.bottom() - (left - foot), right, gap.bottom() - (right - foot)))


def _strength_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    return [(value, f"{100 * value:.0f} %") for value in multiples(low, high, room / 1.3, (0.25, 0.5, 1))]
