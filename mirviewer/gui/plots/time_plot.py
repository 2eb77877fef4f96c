"""A plot over the shown recording's time: drag selects, click seeks, the wheel zooms."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.plots.rhythm_marks import paint_rhythm
from mirviewer.gui.theme import Theme, translucent
from mirviewer.gui.workbench import Workbench
from mirviewer.times import format_time

_GRIP_PIXELS = 5
_DRAG_PIXELS = 4


@dataclass
class _Drag:
    origin: float  # pixel of the press
    anchor: float  # the time that stays put
    pans: bool
    moved: bool = False


class TimePlot(Plot):
    selection_opacity = 0.16

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench.state)
        self.bench = bench
        self._drag: _Drag | None = None
        self._playhead_pixel = 0
        for signal in (self.state.view_changed, self.state.facts_changed, bench.viewer.changed):
            signal.connect(self.redraw_soon)
        for signal in (self.state.selection_changed, self.state.result_changed, self.state.hit_changed):
            signal.connect(self._repaint)
        self._has_side = False
        bench.rhythm.changed.connect(self._follow_rhythm)
        self.state.playhead_changed.connect(self._move_playhead)

    def waiting_message(self) -> str:
        if self.state.path is None:
            return "Choose a recording in the list."
        is_stopped = self.bench.viewer.stopped or self.bench.rhythm.stopped
        return self.bench.viewer.problem or ("Stopped. Press Resume." if is_stopped else "Analysing…")

    @property
    def mark_theme(self) -> Theme:
        """The theme whose colours stand out against this plot's content."""
        return self.state.theme

    def selection_colour(self) -> str:
        hit = self.state.hit
        return (
            self.mark_theme.hit if hit and not hit.is_query and self.state.is_selected(hit) else self.mark_theme.query
        )

    def pans_at(self, point: QPointF) -> bool:
        return point.y() > self.area.bottom()

    def drag_view(self, anchor: float, time: float) -> float:
        """Move the view with the pointer, and give the new anchor."""
        self.state.scroll(anchor - time)
        return anchor

    def clicked(self, time: float) -> None:
        self.bench.transport.seek(time)

    def describe(self, point: QPointF) -> str:
        return format_time(self.x_at(point.x()), 2)

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        self.state.zoom(factor, max(self.state.view[0], min(self.x_at(point.x()), self.state.view[1])))

    def pan(self, share: float) -> None:
        self.state.scroll(share * (self.state.view[1] - self.state.view[0]))

    def paint_marks(self, painter: QPainter) -> None:
        paint_rhythm(painter, self, self.bench.rhythm.found, self.mark_theme)
        if self.state.selection:
            band, colour = self.band(*self.state.selection), self.selection_colour()
            painter.fillRect(band.intersected(self.area), translucent(colour, self.selection_opacity))
            painter.fillRect(QRectF(band.left(), band.top(), band.width(), 3), QColor(colour))
            for edge in (band.left(), band.right()):
                painter.fillRect(QRectF(round(edge) - 1, band.top(), 2, band.height()), QColor(colour))
        self._playhead_pixel = round(self.pixel_x(self.state.playhead))
        line = QRectF(self._playhead_pixel, self.area.top(), 1, self.area.height())
        painter.fillRect(line.adjusted(-1, 0, 1, 0), QColor(0, 0, 0, 170))
        painter.fillRect(line, QColor("white"))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = event.position().x()
        if self.state.duration == 0 or event.button() not in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            return
        pans = event.button() == Qt.MouseButton.MiddleButton or self.pans_at(event.position())
        other_edge = None if pans else self._edge_opposite(pixel)
        self._drag = _Drag(pixel, self.x_at(pixel) if other_edge is None else other_edge, pans)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        pixel, drag = event.position().x(), self._drag
        if drag is None:
            at_edge = Qt.CursorShape.ArrowCursor if self._edge_opposite(pixel) is None else Qt.CursorShape.SizeHorCursor
            self.viewport().setCursor(Qt.CursorShape.OpenHandCursor if self.pans_at(event.position()) else at_edge)
        elif drag.moved or abs(pixel - drag.origin) >= _DRAG_PIXELS:
            drag.moved = True
            if drag.pans:
                drag.anchor = self.drag_view(drag.anchor, self.x_at(pixel))
            else:
                self._select_to(drag.anchor, self.x_at(pixel))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        if drag and not drag.moved:
            self.clicked(self.x_at(event.position().x()))
        elif drag and not drag.pans and self.state.selection:
            self.bench.select(self.state.selection)

    def _select_to(self, anchor: float, time: float) -> None:
        self.state.select((round(anchor, 2), round(time, 2)))
        beyond = time - max(self.x_range[0], min(time, self.x_range[1]))
        if beyond:
            self.state.scroll(beyond / 4)

    def _edge_opposite(self, pixel: float) -> float | None:
        """If the pixel is on one edge of the selection, the time of the other."""
        if selection := self.state.selection:
            for edge, other in (selection[::-1], selection):
                if abs(self.pixel_x(edge) - pixel) <= _GRIP_PIXELS:
                    return other
        return None

    def _follow_rhythm(self) -> None:
        if self._has_side != self.bench.rhythm.active:
            self._has_side = self.bench.rhythm.active
            self.show_side(self._has_side)
        self._repaint()

    def _repaint(self) -> None:
        self.viewport().update()

    def _move_playhead(self) -> None:
        """Only the two thin strips concerned are painted again."""
        pixel = round(self.pixel_x(self.state.playhead))
        if pixel != self._playhead_pixel:
            for strip in (pixel, self._playhead_pixel):
                self.viewport().update(QRect(strip - 2, 0, 5, self.height()))
