"""The base of every panel: pyqtgraph's view and axes, with a picture and marks painted between them in pixels."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsGridLayout

from mirviewer.common.arrays import Floats
from mirviewer.common.times import Span
from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import Theme, translucent
from mirviewer.gui.plots.axes import PlotAxis, time_ticks
from mirviewer.gui.plots.filled_curve import filled_image, filled_path
from mirviewer.gui.plots.images import PlacedImage
from mirviewer.gui.plots.paper import ColourKey, Paper, resized

_RIGHT_MARGIN = 8
_ZOOM_PER_NOTCH = 0.8
_SCROLL_PER_NOTCH = 0.1


class Plot(pg.GraphicsView):
    """Mouse events stop here instead of entering the scene; subclasses give them meaning."""

    bottom_title = left_title = ""
    is_square = False  # in a figure, unless the user gives a height
    extra_lines_in_print = 0  # what `fit_for_print` usually takes from the data

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self.message = ""  # shown in place of missing content
        self.for_print = False  # while it is drawn into a figure, which has no playhead
        self.paper: Paper | None = None  # of that figure
        self.area = QRectF(0, 0, 1, 1)  # the data's rectangle in the widget
        self.folds_bar_ruler = False  # on the screen
        self.bar_ruler_height = 0  # between the data and the ruler, and shown with that
        self._is_stale = True
        self.x_range: Span = (0.0, 1.0)
        self.y_range: Span = (0.0, 1.0)
        self.left_axis, self.bottom_axis = PlotAxis("left"), PlotAxis("bottom", time_ticks)
        self.image: PlacedImage | None = None
        self._printed_curve: tuple[QPainterPath, QColor] | None = None
        self._box = pg.GraphicsWidget()  # only takes room: a ViewBox and an ImageItem would cost half of a frame
        frame = pg.GraphicsWidget()
        self._grid = grid = QGraphicsGridLayout(frame)
        self.set_margins()
        grid.setSpacing(0)
        for item, row, column in ((self.left_axis, 0, 0), (self._box, 0, 1), (self.bottom_axis, 1, 1)):
            grid.addItem(item, row, column)
        grid.setRowStretchFactor(0, 1)
        grid.setColumnStretchFactor(1, 1)
        self.setCentralItem(frame)
        self.setAcceptDrops(False)  # so that dropped files reach the window
        self.viewport().setAcceptDrops(False)
        self.setMinimumSize(240, 44)
        # Left to itself the scene asks for a second paint after each change.
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self._box.geometryChanged.connect(self._resized)
        state.theme_changed.connect(self._restyle)
        self._colour_frame(state.theme)

    @property
    def device_size(self) -> tuple[int, int]:
        ratio = self.devicePixelRatioF()
        return max(1, round(self.area.width() * ratio)), max(1, round(self.area.height() * ratio))

    @property
    def ruler_height(self) -> int:
        return int(self.bottom_axis.metrics.height() + 4 + self.bar_ruler_height)

    @property
    def bar_ruler_room(self) -> int:
        return 0 if self.folds_bar_ruler and not self.for_print else self.bar_ruler_height

    @property
    def is_sharpening(self) -> bool:
        """Finer content is on its way, for which a figure waits."""
        return False

    @property
    def is_grey(self) -> bool:
        return self.paper is not None and self.paper.is_grey

    def devicePixelRatioF(self) -> float:
        """The figure's while one is drawn, so that pictures are made at its resolution."""
        return self.paper.ratio if self.paper else float(super().devicePixelRatioF())

    def x_at(self, pixel: float) -> float:
        return self.x_range[0] + (pixel - self.area.left()) / max(self.area.width(), 1) * self._x_span

    def y_at(self, pixel: float) -> float:
        low, high = self.y_range
        return high - (pixel - self.area.top()) / max(self.area.height(), 1) * (high - low)

    def pixel_x(self, x: float) -> float:
        """Kept near the widget, as painting far outside it overflows."""
        area = self.area
        return max(-1e4, min(area.left() + (x - self.x_range[0]) / self._x_span * area.width(), 3e4))

    def pixel_y(self, y: float) -> float:
        low, high = self.y_range
        return self.area.top() + (high - y) / (high - low) * self.area.height()

    def band(self, start: float, end: float) -> QRectF:
        """The full height between two x values, at least a pixel wide."""
        left = self.pixel_x(start)
        return QRectF(left, self.area.top(), max(self.pixel_x(end) - left, 1), self.area.height())

    def set_ranges(self, x_range: Span, y_range: Span) -> None:
        self.x_range, self.y_range = x_range, y_range
        self.bottom_axis.show_range(x_range)
        self.left_axis.show_range(y_range)

    def set_margins(self, *, top: float = 3, right: float = _RIGHT_MARGIN) -> None:
        """Room beside the data, for `paint_marks` to use."""
        self._margins = top, right
        self._grid.setContentsMargins(0, top, right, 3)

    def show_side(self, shown: bool) -> None:
        """All time panels have this room together, so that they stay aligned."""
        self.set_margins(right=4.6 * self.left_axis.metrics.height() if shown else _RIGHT_MARGIN)

    def show_ruler(self, shown: bool) -> None:
        if shown != self.bottom_axis.isVisible():
            self.bottom_axis.setVisible(shown)
            self.bottom_axis.setHeight(self.ruler_height - self.bar_ruler_height if shown else 0)
        if self._grid.rowSpacing(0) != self.bar_ruler_room * shown:
            self._grid.setRowSpacing(0, self.bar_ruler_room * shown)

    def show_bar_ruler(self, shown: bool) -> None:
        """Only its room; the plot paints it."""
        self.bar_ruler_height = self.bottom_axis.metrics.height() + 2 if shown else 0
        self.show_ruler(self.bottom_axis.isVisible())

    def redraw(self) -> None:
        """Bring the content up to date with the size, the theme and the state."""

    def redraw_soon(self) -> None:
        """Just before the next paint: once for many changes, and not at all while hidden."""
        self._is_stale = True
        self.viewport().update()

    def fill_curve(self, tops: Floats | None, opacity: float = 1) -> None:
        """`tops` has a value for each device pixel across the plot."""
        theme, self.image, self._printed_curve = self.state.theme, None, None
        colour = translucent(theme.curve, opacity)
        if tops is not None and self.for_print:
            self._printed_curve = filled_path(tops, self.y_range, self.area), colour
        elif tops is not None:
            self.image = filled_image(tops, self.x_range, self.y_range, self.device_size[1], theme.base, colour)

    def _paint_content(self, painter: QPainter) -> None:
        if self._printed_curve:
            painter.fillPath(*self._printed_curve)
        if placed := self.image:
            (left, right), (low, high), area = placed.x_range, placed.y_range, self.area
            across = area.width() / self._x_span
            corner = QPointF(area.left() + (left - self.x_range[0]) * across, self.pixel_y(high))
            painter.drawImage(
                QRectF(corner, QSizeF((right - left) * across, self.pixel_y(low) - corner.y())), placed.image
            )

    def paint_marks(self, painter: QPainter) -> None:
        """Painted over the content, clipped to `area`."""

    def describe(self, point: QPointF) -> str:
        """The read-out for a pixel."""
        return ""

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        pass

    def pan(self, share: float) -> None:
        """By this share of the visible range."""

    def message_in_print(self) -> str:
        """Empty if it has something to show in a figure, as opposed to mere advice."""
        self.for_print = True
        try:
            self.redraw()
            return self.message
        finally:
            self.for_print = False
            self.redraw_soon()

    def axis_titles(self) -> tuple[str, str]:
        """For a figure: those of the bottom and the left axis, with their units."""
        return self.bottom_title, self.left_title

    def subject(self) -> str:
        """For a figure's title: what it shows, if that is not the shown recording."""
        return ""

    def colour_key(self) -> ColourKey | None:
        """For a figure: what the colours of a picture stand for."""
        return None

    def fit_for_print(self) -> None:
        """Widen the margins or the ruler for what a figure must not shorten. They are put back afterwards."""

    def lines_in_print(self, width: int) -> int:
        """Beyond `extra_lines_in_print`, for its names in a figure of that width; for a square, its least height."""
        return 0

    def want_columns(self, count: int) -> None:
        """A figure will be this many pixels wide; order finer content if there is any to be had."""

    @contextmanager
    def set_for_print(self, size: QSize, paper: Paper, *, has_ruler: bool) -> Iterator[None]:
        """Laid out and drawn for a figure, in the state's theme."""
        had_ruler, theme = self.bottom_axis.isVisible(), self._frame_theme
        margins, ruler_height = self._margins, self.bottom_axis.fixedHeight
        try:
            self._use(paper, has_ruler, self.state.theme)
            with resized(self, size):
                self.fit_for_print()
                self._grid.activate()
                self.redraw()
                yield
        finally:
            self._use(None, had_ruler, theme)
            self.set_margins(top=margins[0], right=margins[1])
            self.bottom_axis.setHeight(ruler_height)
            self._grid.activate()
            self.redraw_soon()

    def print_on(self, painter: QPainter) -> None:
        """As `paintEvent` does, but through any device."""
        painter.save()
        painter.setClipRect(self.area)
        self._paint_content(painter)
        painter.restore()
        for axis in (self.left_axis, self.bottom_axis):
            if axis.isVisible():
                axis.print_on(painter)
        painter.save()
        painter.setClipRect(self.area)
        self.paint_marks(painter)
        painter.restore()

    def sizeHint(self) -> QSize:
        return QSize(800, 120)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._is_stale:
            self._is_stale = False
            self.redraw()
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            if self.message:
                painter.fillRect(self.rect(), QColor(self.state.theme.base))  # axes without content mean nothing
                painter.setPen(QColor(self.state.theme.dim))
                painter.drawText(self.area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
            else:
                painter.setClipRect(self.area)
                self._paint_content(painter)
                self.paint_marks(painter)

    def wheelEvent(self, event: QWheelEvent) -> None:
        across, along = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if abs(across) > abs(along) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.pan(-_SCROLL_PER_NOTCH * (across or along))
        else:
            with_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
            on_axis = event.position().x() < self.area.left()
            self.zoom(_ZOOM_PER_NOTCH**along, event.position(), with_control or on_axis)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._is_stale:  # what it shows may be gone
            return
        inside = self.area.contains(event.position()) and not self.message
        self.state.pointed.emit(self.describe(event.position()) if inside else "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pass

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pass

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.state.pointed.emit("")

    @property
    def _x_span(self) -> float:
        return self.x_range[1] - self.x_range[0]

    def _resized(self) -> None:
        self.area = self._box.geometry()
        self.redraw_soon()

    def _use(self, paper: Paper | None, has_ruler: bool, theme: Theme) -> None:
        self.paper, self.for_print = paper, paper is not None
        self.show_ruler(has_ruler)
        self._colour_frame(theme)
        for axis in (self.left_axis, self.bottom_axis):
            axis.set_for_print(self.for_print)

    def _restyle(self) -> None:
        self._colour_frame(self.state.theme)
        self.redraw_soon()

    def _colour_frame(self, theme: Theme) -> None:
        self._frame_theme = theme
        self.setBackground(theme.base)
        for axis in (self.left_axis, self.bottom_axis):
            axis.setPen(theme.line)
            axis.setTickPen(theme.dim)
            axis.setTextPen(theme.dim)
