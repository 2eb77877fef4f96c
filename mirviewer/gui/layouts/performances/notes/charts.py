"""The selected notes as dots: along the bars, or in a row for each performance."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.common.times import Span
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.chart import ChartPanel, Entry
from mirviewer.gui.layouts.performances.notes.selection import NoteSelection
from mirviewer.gui.layouts.performances.panel import WorkPanel
from mirviewer.gui.plots.axes import multiples
from mirviewer.score.notes.wording import describe_note

_STEPS = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000)
_MOST_DOTS, _MANY_DOTS, _FEW_DOTS, _REACH_LINES = 2500, 400, 20, 0.8


class _Dot(NamedTuple):
    row: int
    note: int
    centre: QPointF
    is_doubtful: bool


class NotesAlongBars(ChartPanel):
    def __init__(self, app: AppContext) -> None:
        self._notes, self._dots = app.controller(NoteSelection), list[_Dot]()
        super().__init__(app)
        self.top_lines = 1.1
        self.left_axis.relabel(self.value_ticks)
        self._notes.changed.connect(self.redraw_soon)

    def advice(self) -> str:
        return self._notes.advice

    def value_ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        return _ticks(self._notes, low, high, room / 2)

    def redraw(self) -> None:
        super().redraw()
        self.message = self._notes.advice

    def prepare(self) -> tuple[float, float]:
        return _range_of(self._notes)

    def paint_data(self, painter: QPainter) -> None:
        theme, notes = self.state.theme, self._notes
        self.paint_grid(painter)
        lines = self.display.comparison.axis.bar_lines
        lines = lines[(lines > self.x_range[0]) & (lines < self.x_range[1])]
        for step in lines.tolist() if len(lines) < self.area.width() / self.line else ():
            painter.fillRect(self.band(step, step), translucent(theme.line, 0.6))
        if (neutral := notes.quantity.neutral) is not None:
            painter.setPen(QPen(QColor(theme.dim), 0.7 if self.for_print else 1))
            painter.drawLine(QLineF(self.area.left(), self.pixel_y(neutral), self.area.right(), self.pixel_y(neutral)))
        self._dots = list(self._in_view())
        is_thinned = _paint_dots(painter, self, self._dots)
        entries = [self._entry(painter, self._label(row), self.colour_of(row)) for row in self.drawn]
        if any(each.is_doubtful for each in self._dots):
            entries.append(self._entry(painter, self.state.wording("Doubtful"), theme.dim, is_hollow=True))
        self.paint_legend(painter, f"Median, in {notes.quantity.unit}", entries)
        caption = (
            self.state.wording(notes.caption + "; medians at the right" * self.for_print)
            + "; zoom in to see every note" * is_thinned
        )
        self.write(
            painter, QPointF(self.area.left(), self.area.top() - 0.6 * self.line), self.area.width(), caption, theme.dim
        )

    def axis_titles(self) -> tuple[str, str]:
        return ("", "") if self._notes.advice else (self.bottom_axis_title(), _title(self._notes))

    def describe(self, point: QPointF) -> str:
        return _described(self, self._notes, _nearest(self, self._dots, point))

    def click(self, point: QPointF) -> None:
        if dot := _nearest(self, self._dots, point):
            self._notes.hear(dot.row, dot.note)

    def _label(self, row: int) -> str:
        """There is only the room that the other panels have, so that the bars stay in line."""
        return f"{self._notes.summary(row, short=True)}  {self.name_of(row)}"

    def _entry(self, painter: QPainter, text: str, colour: str, *, is_hollow: bool = False) -> Entry:
        return text, lambda room: self.paint_dot(painter, room.center(), self.line / 4.5, colour, is_hollow=is_hollow)

    def _in_view(self) -> Iterator[_Dot]:
        drawn = self.drawn
        aside = min(self.line / 2.5, 0.1 * (self.pixel_x(1 + self.x_range[0]) - self.area.left()))
        for place, row in enumerate(drawn):
            if own := self._notes.rows.get(row):
                is_seen = (
                    np.isfinite(own.values) & (own.positions >= self.x_range[0]) & (own.positions < self.x_range[1])
                )
                for each in np.flatnonzero(is_seen).tolist():
                    x = self.pixel_x(own.positions[each]) + self.line / 4 + place * aside
                    centre = QPointF(x, self.pixel_y(np.clip(own.values[each], *self.y_range)))
                    yield _Dot(row, int(own.chosen[each]), centre, bool(own.is_doubtful[each]))


class NotesByPerformance(WorkPanel):
    def __init__(self, app: AppContext) -> None:
        self._notes, self._dots = app.controller(NoteSelection), list[_Dot]()
        super().__init__(app)
        self.bottom_axis.relabel(self.value_ticks)
        self._notes.changed.connect(self.redraw_soon)

    def value_ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        return _ticks(self._notes, low, high, room)

    def lines_in_print(self, width: int) -> int:
        return max(0, 2 * len(self.display.rows) - 6)

    def redraw(self) -> None:
        self.message = self._notes.advice
        if not self.message:
            widest = max(self.left_axis.metrics.horizontalAdvance(self._label(row)) for row in self.display.rows)
            self.set_margins(top=1.4 * self.line, right=min(1.05 * widest + self.line, 0.45 * self.width()))
            self._grid.activate()
            self.set_ranges(_range_of(self._notes), (len(self.display.rows) - 0.5, -0.5))

    def paint_marks(self, painter: QPainter) -> None:
        theme, notes, area = self.state.theme, self._notes, self.area
        half = min(0.35 * area.height() / len(self.display.rows), 0.7 * self.line)
        if (neutral := notes.quantity.neutral) is not None:
            painter.fillRect(self.band(neutral, neutral), QColor(theme.dim))
        self._dots = []
        self.shortened.clear()
        for place, row in enumerate(self.display.rows):
            y, own, colour = self.pixel_y(place), notes.rows.get(row), self.colour_of(row)
            painter.fillRect(
                QRectF(area.left(), y, area.width(), 0.7 if self.for_print else 1), translucent(theme.line, 0.6)
            )
            if own and (spread := own.spread):
                if spread.notes > 1:
                    left, right, middle = map(self.pixel_x, (spread.low, spread.high, spread.median))
                    painter.fillRect(QRectF(left, y - half, right - left, 2 * half), translucent(colour, 0.18))
                    painter.fillRect(QRectF(middle - 1, y - half, 2, 2 * half), QColor(theme.text))
                for count, each in enumerate(np.flatnonzero(np.isfinite(own.values)).tolist()):
                    scatter = 1.6 * half * ((0.5 + count * 0.618) % 1 - 0.5)
                    centre = QPointF(self.pixel_x(np.clip(own.values[each], *self.x_range)), y + scatter)
                    self._dots.append(_Dot(row, int(own.chosen[each]), centre, bool(own.is_doubtful[each])))
        _paint_dots(painter, self, self._dots)
        painter.setClipping(False)
        left = area.right() + self.line / 2
        for row in self.display.rows[:: 1 + int(0.9 * self.line * len(self.display.rows) / area.height())]:
            start = QPointF(left, self.pixel_y(self.display.rows.index(row)))
            self.write(painter, start, self.width() - left, self._label(row), theme.text)
        key = "; the box is the middle half" * any(
            each.spread and each.spread.notes > 1 for each in notes.rows.values()
        )
        key += "; hollow dots are doubtful" * any(each.is_doubtful for each in self._dots)
        caption = self.state.wording(notes.caption + key) + f" · {notes.quantity.unit}" * (not self.for_print)
        self.write(painter, QPointF(area.left(), 0.7 * self.line), self.width() - area.left(), caption, theme.dim)

    def axis_titles(self) -> tuple[str, str]:
        return _title(self._notes), ""

    def describe(self, point: QPointF) -> str:
        return _described(self, self._notes, _nearest(self, self._dots, point))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.message and (dot := _nearest(self, self._dots, event.position())):
            self._notes.hear(dot.row, dot.note)

    def _label(self, row: int) -> str:
        return f"{self.name_of(row)}: {self._notes.summary(row)}"


def _title(notes: NoteSelection) -> str:
    return f"{notes.quantity.title} ({notes.quantity.unit})"


def _ticks(notes: NoteSelection, low: float, high: float, room: float) -> list[tuple[float, str]]:
    steps = [each for each in _STEPS if each >= 10**-notes.quantity.decimals]
    return [(value, notes.quantity.text(value)) for value in multiples(low, high, room, steps)]


def _range_of(notes: NoteSelection) -> Span:
    """The few that lie far out stand at its edge."""
    values = np.concatenate([np.zeros(0), *(each.values for each in notes.rows.values())])
    if not len(values := values[np.isfinite(values)]):
        return 0, 1
    ends = np.percentile(values, [0.5, 99.5] if len(values) > _MANY_DOTS else [0, 100]).tolist()
    ends += [] if notes.quantity.neutral is None else [notes.quantity.neutral]
    pad = 0.08 * (max(ends) - min(ends)) + 2 * 10**-notes.quantity.decimals
    return min(ends) - pad, max(ends) + pad


def _paint_dots(painter: QPainter, panel: WorkPanel, dots: list[_Dot]) -> bool:
    """Whether some are left out."""
    radius = panel.line / (3 if len(dots) < _FEW_DOTS else 4.5 if len(dots) < _MANY_DOTS else 8)
    every = 1 if panel.for_print else 1 + len(dots) // _MOST_DOTS
    colours = {row: panel.colour_of(row) for row in panel.display.rows}
    for dot in sorted(dots[::every], key=lambda each: not each.is_doubtful):
        panel.paint_dot(painter, dot.centre, radius, colours[dot.row], is_hollow=dot.is_doubtful)
    return every > 1


def _nearest(panel: WorkPanel, dots: list[_Dot], point: QPointF) -> _Dot | None:
    dot = min(dots, key=lambda each: (each.centre - point).manhattanLength(), default=None)
    return dot if dot and (dot.centre - point).manhattanLength() < _REACH_LINES * panel.line else None


def _described(panel: WorkPanel, notes: NoteSelection, dot: _Dot | None) -> str:
    if dot is None or (own := notes.rows.get(dot.row)) is None:
        return ""
    value = notes.quantity.described(notes.quantity.values(own.notes)[dot.note])
    return f"{panel.display.names[dot.row]}: {value}   {describe_note(own.notes, dot.note)}"
