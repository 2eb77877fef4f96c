"""The systems of a score one below the other, to be scrolled and zoomed."""

import math
import time
from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRect, QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.layouts.score.ink import picture_of, strips_of
from mirviewer.gui.layouts.score.typesetter import Gap, Typesetter
from mirviewer.score.engraving.model import SPACE, System
from mirviewer.score.model import Score

ZOOM_STEP = 1.2

_SPACE_PER_LINE = 0.42  # a staff's space, for the height of a line of the window's type
_SPACE_PIXELS = (2, 30)
_LEAST_USUAL_PIXELS = 3  # smaller notes are for an overview, and have to be asked for
_MANY_STAVES, _SPACES_PER_STAFF = 5, 8.5  # with the room below it
_NARROWEST = 40 * SPACE
_STRIP_PIXELS = 48
_DRAWING_SECONDS = 0.006  # of one paint; the strips that are left follow in the next
_REFLOW_MS = 150
_HANDS_OFF_SECONDS = 4


class Scroller(QWidget):
    """Its own measures are in device pixels, a whole number of which lie between two staff lines."""

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self.state, self.typesetter = state, Typesetter(jobs, self)
        self.empty_text = ""
        self.footer = 0.0  # room under each system, in its units
        self.scroll_bar = QScrollBar(self)
        self.scroll_bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # by which F6 finds the panel
        self.scroll_bar.setFocusProxy(self)
        self._zoom = 1.0
        self._tops = np.zeros(1, np.int64)
        self._anchor = 0, 0.0  # a measure, and how far below the top of its system the view begins
        self._handled_at = -math.inf
        self._strips: dict[tuple[System, range], QImage] = {}
        self._look: tuple[float, str] = (0, "")  # of the strips
        self._reflow_timer = QTimer(self, singleShot=True, interval=_REFLOW_MS)
        self._ahead_timer = QTimer(self, singleShot=True, interval=1)
        self._reflow_timer.timeout.connect(self._order)
        self._ahead_timer.timeout.connect(self._draw_ahead)
        self.scroll_bar.valueChanged.connect(self._scrolled)
        self.typesetter.changed.connect(self._arrange)
        state.theme_changed.connect(self.update)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(240, 80)

    @property
    def scale(self) -> float:
        """Device pixels for each of the engraving's units."""
        return max(1, round(self._usual_space * self._zoom * self.devicePixelRatioF())) / SPACE

    @property
    def is_being_handled(self) -> bool:
        return self.scroll_bar.isSliderDown() or time.monotonic() - self._handled_at < _HANDS_OFF_SECONDS

    def show_score(self, score: Score | None) -> None:
        self._anchor, self._handled_at = (0, 0), -math.inf
        self.typesetter.set_score(score)

    def note_handling(self) -> None:
        self._handled_at = time.monotonic()

    def zoom(self, factor: float) -> None:
        """Above 1 the notes grow."""
        least, most = (pixels / self._usual_space for pixels in _SPACE_PIXELS)
        former = self.scale
        while self.scale == former and factor != 1:  # among few pixels, one step may not make a whole one
            self._zoom = max(least, min(self._zoom * factor, most))
            if self._zoom in (least, most) or abs(math.log(factor)) < math.log(ZOOM_STEP) / 2:
                break
        self._reflow_timer.start()
        self._arrange()

    def go_to(self, measure: int, offset: float = 0) -> None:
        self._anchor, self._handled_at = (measure, offset), -math.inf
        self._arrange()

    def bring_into_view(self, measure: int) -> None:
        """A system that is taller than the panel keeps the same part in view as the one before it."""
        rows, view = self.typesetter.rows, self._view()
        index = self.typesetter.row_of(measure)
        row, top, bottom = rows[index], int(self._tops[index]), int(self._tops[index + 1])
        if isinstance(row, Gap):
            if self._anchor != (measure, 0):
                self.go_to(measure)
        elif bottom - top <= len(view):
            if top < view.start or bottom > view.stop:
                self.go_to(measure)
        elif not top <= view.start + len(view) / 2 < bottom:
            offset, (former, y) = 0.0, self.system_at(QPointF()) or (row, QPointF())
            if former is not row and y.y() > former.staff_spans[0, 0]:
                staff = former.staff_at(y.y() + 4 * SPACE)
                offset = row.staff_spans[np.abs(row.staves - staff).argmin(), 0] - 3 * SPACE
            self.go_to(measure, min(offset, row.height - len(view) / self.scale))

    def systems_in_view(self, margin: float = 0) -> Iterator[tuple[System, int]]:
        """With the pixel of the widget at which each begins."""
        for index in self._rows_in(self._view(margin)):
            if isinstance(row := self.typesetter.rows[index], System):
                yield row, int(self._tops[index]) - self.scroll_bar.value()

    def system_at(self, point: QPointF) -> tuple[System, QPointF] | None:
        """The nearest in view, and the point in its units."""
        pixel, found = point * self.devicePixelRatioF(), None
        for system, top in self.systems_in_view():
            if not found or top <= pixel.y():
                found = system, (pixel - QPointF(0, top)) / self.scale
        return found

    def paint_under(self, painter: QPainter, system: System) -> None:
        """In device pixels from the system's corner."""

    def paint_over(self, painter: QPainter, system: System) -> None:
        pass

    def sizeHint(self) -> QSize:
        return QSize(800, 400)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, deadline = self.state.theme, time.monotonic() + _DRAWING_SECONDS
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.base))
            shown = list(self.systems_in_view())
            for system, top in shown:
                painter.save()
                painter.scale(*[1 / self.devicePixelRatioF()] * 2)
                painter.translate(0, top)
                self.paint_under(painter, system)
                for rows in strips_of(system, self.scale, -top, len(self._view()) - top, _STRIP_PIXELS):
                    if self._has_strip(system, rows) or time.monotonic() < deadline:
                        painter.drawImage(0, rows.start, self._strip(system, rows))
                    else:
                        self.update()
                self.paint_over(painter, system)
                painter.restore()
            if not shown:
                painter.setPen(QColor(theme.dim))
                text = "Engraving the score…" if self.typesetter.score else self.empty_text
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = self.scroll_bar.sizeHint().width()
        self.scroll_bar.setGeometry(QRect(self.width() - width, 0, width, self.height()))
        if not self.typesetter.has_width(self._sheet_width) and event.oldSize() != self.size():
            self._reflow_timer.start()
        self._arrange()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.DevicePixelRatioChange):
            self._arrange()
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta().y() / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(ZOOM_STEP**notches)
        else:
            self.scroll_by(-event.pixelDelta().y() or -notches * 4 * self.fontMetrics().height())

    def scroll_by(self, pixels: float) -> None:
        self.scroll_bar.setValue(self.scroll_bar.value() + round(pixels * self.devicePixelRatioF()))

    @property
    def _usual_space(self) -> float:
        """Smaller for an orchestra, so that all its staves fit the panel."""
        score, usual = self.typesetter.score, _SPACE_PER_LINE * self.fontMetrics().height()
        if not score or len(score.parts) < _MANY_STAVES:
            return usual
        ratio = self.devicePixelRatioF()
        fitting = self.height() * ratio // (_SPACES_PER_STAFF * len(score.parts)) / ratio
        return min(usual, max(fitting, _LEAST_USUAL_PIXELS))

    @property
    def _sheet_width(self) -> float:
        pixels = (self.width() - self.scroll_bar.width()) * self.devicePixelRatioF()
        return max(float(pixels // self.scale), _NARROWEST)

    def _view(self, margin: float = 0) -> range:
        """`margin` is in heights of the panel, above and below."""
        top, height = self.scroll_bar.value(), round(self.height() * self.devicePixelRatioF())
        return range(top - round(margin * height), top + round((1 + margin) * height))

    def _rows_in(self, pixels: range) -> range:
        first, stop = np.searchsorted(self._tops, (pixels.start + 1, pixels.stop)).tolist()
        return range(max(first - 1, 0), min(stop, len(self._tops) - 1))

    def _measure_at(self, index: int, pixel: int) -> int:
        measures, (top, bottom) = self.typesetter.rows[index].measures, self._tops[index : index + 2]
        return measures[int(np.clip((pixel - top) / (bottom - top) * len(measures), 0, len(measures) - 1))]

    def _arrange(self) -> None:
        """After any change of rows or size, the anchor is where it was."""
        rows, scale, height = self.typesetter.rows, self.scale, len(self._view())
        self._tops = np.cumsum([0, *(math.ceil((row.height + self.footer) * scale) for row in rows)])
        with QSignalBlocker(self.scroll_bar):
            self.scroll_bar.setRange(0, max(0, int(self._tops[-1]) - height))
            self.scroll_bar.setPageStep(round(0.9 * height))
            self.scroll_bar.setSingleStep(round(4 * SPACE * scale))
            self.scroll_bar.setVisible(bool(rows))
            if rows:
                measure, offset = self._anchor
                row = rows[index := self.typesetter.row_of(measure)]
                if isinstance(row, Gap):
                    offset = row.height * (measure - row.measures.start) / len(row.measures)
                self.scroll_bar.setValue(int(self._tops[index]) + round(min(offset, row.height + self.footer) * scale))
        self._moved()

    def _scrolled(self, value: int) -> None:
        self.note_handling()
        if shown := next(self.systems_in_view(), None):
            self._anchor = shown[0].measures.start, -shown[1] / self.scale
        elif rows := self._rows_in(self._view()):
            self._anchor = self._measure_at(rows[0], value), 0
        if value == 0:
            self._anchor = 0, 0
        elif value == self.scroll_bar.maximum():
            self._anchor = self.typesetter.rows[-1].measures[-1], math.inf
        self._moved()

    def _moved(self) -> None:
        near = {system for system, _ in self.systems_in_view(2)}
        self._strips = {key: image for key, image in self._strips.items() if key[0] in near}
        self._order()
        self._ahead_timer.start()
        self.update()

    def _order(self) -> None:
        """What is in view first, then what lies just below and above."""
        rows, view = self.typesetter.rows, self._view()
        if not (rows and self.isVisible()) or self._reflow_timer.isActive():
            return
        width, measure = self._sheet_width, self._anchor[0]
        if self.typesetter.has_width(width) and isinstance(rows[self.typesetter.row_of(measure)], System):
            below, above = range(view.start, view.stop + 2 * len(view)), self._view(1)
            lacking = (
                self._measure_at(index, pixel)
                for pixels in (view, below, above)
                for index in self._rows_in(pixels)
                for pixel in [view.stop if self._tops[index] <= view.start else 0]
                if isinstance(rows[index], Gap)
            )
            self.typesetter.want(width, next(lacking, None))
        else:
            self.typesetter.want(width, measure)

    def _has_strip(self, system: System, rows: range) -> bool:
        if (look := (self.scale, self.state.theme.text)) != self._look:
            self._look, self._strips = look, {}
        return (system, rows) in self._strips

    def _strip(self, system: System, rows: range) -> QImage:
        if not self._has_strip(system, rows):
            scale, ink = self._look
            self._strips[system, rows] = picture_of(system, scale, rows, range(math.ceil(system.width * scale)), ink)
        return self._strips[system, rows]

    def _draw_ahead(self) -> None:
        """A strip in each turn of the event loop, so that a page is ready when it is turned."""
        height = len(self._view())
        for system, top in self.systems_in_view(1) if self.isVisible() else ():
            for rows in strips_of(system, self.scale, -top - height, 2 * height - top, _STRIP_PIXELS):
                if not self._has_strip(system, rows):
                    self._strip(system, rows)
                    self._ahead_timer.start()
                    return
