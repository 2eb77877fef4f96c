"""A panel over the work's axis, with names at its right. All of them share one view, selection and playhead."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPixmap

from mirviewer.gui.base.state import zoomed
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.panel import WorkPanel
from mirviewer.gui.plots.axes import time_ticks
from mirviewer.works.comparing.axis import STEP_SECONDS

_BAR_STEPS = (1, 2, 4, 8, 20, 50, 100, 200, 500)
_NARROWEST_STEPS, _LEAST_DRAG_PIXELS = 4, 4
_NAME_LINES = 11
_NAME_SHARE_ON_SCREEN, _NAME_SHARE_IN_PRINT = 0.2, 0.36  # of the width, at most


class AxisPanel(WorkPanel):
    top_lines = 0.0  # of room above the data

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._pressed: QPointF | None = None
        self._is_dragging = False
        self._picture: QPixmap | None = None  # all but the selection and the playhead
        self.display.view_changed.connect(self.redraw_soon)
        for signal in (self.display.dragged, self.display.selected, self.state.playhead_changed):
            signal.connect(self.viewport().update)
        self.bottom_axis.relabel(self._ticks)
        self._make_room(_NAME_LINES * self.line)

    @property
    def names_left(self) -> float:
        return self.area.right() + self.line / 2

    def prepare(self) -> tuple[float, float]:
        """For painting. Gives the range of the left axis."""
        raise NotImplementedError

    def paint_data(self, painter: QPainter) -> None:
        raise NotImplementedError

    def click(self, point: QPointF) -> None:
        raise NotImplementedError

    def advice(self) -> str:
        return self.display.comparer.advice

    def redraw(self) -> None:
        self._picture = None
        self.message = "" if self.display.compared else self.advice()
        if not self.message:
            if not self.for_print:
                self._make_room(max(_NAME_LINES * self.line, self._room_for_names(_NAME_SHARE_ON_SCREEN)))
            self.bottom_axis.picture = None  # the same range may have other bars now
            self.set_ranges(self.display.view, self.prepare())

    def paint_marks(self, painter: QPainter) -> None:
        theme, selection = self.state.theme, self.display.selection
        if self.for_print:
            self.paint_data(painter)
        else:
            painter.setClipping(False)
            painter.drawPixmap(0, 0, self._picture or self._painted())
        painter.setClipRect(self.area)
        if selection and (self.state.selection or not self.for_print):
            painter.fillRect(self.band(*selection), translucent(theme.query, 0.1))
            for edge in selection:
                painter.fillRect(self.band(edge, edge).adjusted(-1, 0, 0, 0), QColor(theme.query))
        if not self.for_print and (position := self.display.position) is not None:
            painter.fillRect(self.band(position, position).adjusted(0, 0, 0.5, 0), QColor(theme.text))

    def bottom_axis_title(self) -> str:
        axis = self.display.comparison.axis
        if axis.basis == "time" and self.display.hits:
            return "Time in the query (min:s)"
        if axis.basis == "time":
            return f"Time in the reference, {self.display.names[0]} (min:s)"
        return "Bar" if axis.basis == "score" else f"Bar, from the layer “{axis.source}”"

    def fit_for_print(self) -> None:
        self._make_room(self._room_for_names(_NAME_SHARE_IN_PRINT))

    def name_heights(self, rows: list[int], width: int, indent: float) -> list[float]:
        """In a figure of that width."""
        room = self._room_for_names(_NAME_SHARE_IN_PRINT, width) - self.line / 2 - indent
        return [self.height_of(self.name_of(row), room) for row in rows]

    def step_at(self, point: QPointF) -> int:
        """Of those in view, also for a drag that ends beyond them."""
        first, stop = self.display.view
        return min(max(math.floor(self.x_at(point.x())), math.floor(first)), math.ceil(stop) - 1)

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        if self.display.compared:
            limits = (0, len(self.display.comparison.axis))
            self.display.set_view(*zoomed(self.x_range, factor, self.x_at(point.x()), _NARROWEST_STEPS, limits))

    def pan(self, share: float) -> None:
        if self.display.compared:
            start, end = self.display.view
            self.display.set_view(start + share * (end - start), end + share * (end - start))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.display.compared and event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._is_dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._pressed is not None and self.display.compared and self.area.contains(self._pressed):
            self._is_dragging |= abs(event.position().x() - self._pressed.x()) > _LEAST_DRAG_PIXELS
            if self._is_dragging:
                self.display.drag(self._snapped(*sorted(map(self.step_at, (self._pressed, event.position())))))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed, display = self._pressed, None, self.display
        if pressed is None or not display.compared:
            return
        if self._is_dragging:
            display.select(display.selection)
            return
        if self.area.contains(pressed) and display.selection and self.step_at(pressed) not in range(*display.selection):
            display.select(None)
        self.click(pressed)

    def _snapped(self, first: int, last: int) -> tuple[int, int]:
        """To whole bars, unless beats are shown."""
        axis = self.display.comparison.axis
        if self.display.level == "beat":
            return first, last + 1
        lines = np.union1d(axis.bar_lines, [0, len(axis)])
        return int(lines[lines <= first][-1]), int(lines[lines > last][0])

    def _room_for_names(self, most_share: float, width: int = 0) -> float:
        names, width_of = (
            [*map(self.name_of, self.display.rows), "Middle half"],
            self.left_axis.metrics.horizontalAdvance,
        )
        whole, word = (1.05 * max(map(width_of, each)) + 3 * self.line for each in (names, " ".join(names).split()))
        width = width or self.width()
        most = max(most_share * width, min(word, width / 2) * self.for_print)  # a word should not have to be broken
        return float(min(whole, most))

    def _make_room(self, for_names: float) -> None:
        if (margins := (4 + self.top_lines * self.line, for_names)) != self._margins:
            self.set_margins(top=margins[0], right=margins[1])
            self._grid.activate()

    def _painted(self) -> QPixmap:
        ratio = self.devicePixelRatioF()
        self._picture = picture = QPixmap(self.viewport().size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(Qt.GlobalColor.transparent)
        self.shortened.clear()
        with QPainter(picture) as painter:
            painter.setClipRect(QRectF(self.area))
            self.paint_data(painter)
        return picture

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        """Bars 1, 5, 9 and so on, where phrases usually begin, or round numbers. They stand under their values."""
        if not self.display.compared:
            return []
        axis = self.display.comparison.axis
        if axis.basis == "time":
            ticks = time_ticks(axis.seconds_at(low), axis.seconds_at(high), room)
            return [((time - axis.origin) / STEP_SECONDS, label) for time, label in ticks]
        firsts, stops = axis.groups("bar")
        seen = (stops > low) & (firsts <= high)
        places = (firsts + stops) / 2 if self.display.level == "bar" else firsts
        room *= 2  # a bar's number is shorter than a time
        every = next((each for each in _BAR_STEPS if seen.sum() / each <= room), _BAR_STEPS[-1])
        ticks = []
        for step, at in zip(firsts[seen].tolist(), places[seen].tolist(), strict=True):
            bar = axis.bars[step]
            is_round = every == 1 or (bar.isdecimal() and int(bar) % every == (every < 10))
            if is_round and low <= at <= high and (not ticks or at - ticks[-1][0] > (high - low) / room / 2):
                ticks.append((at, bar))
        return ticks
