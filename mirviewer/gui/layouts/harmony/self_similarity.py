"""The self-similarity matrix of the shown recording."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPen

from mirviewer.common.times import Span, format_time
from mirviewer.gui.base.state import fitted, zoomed
from mirviewer.gui.base.theme import DARK, translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.harmony.repeats import Repeats
from mirviewer.gui.plots.axes import TIME_TITLE
from mirviewer.gui.plots.drawing import image_of, similarity_key
from mirviewer.gui.plots.paper import ColourKey, Paper
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline.rhythm_marks import pixels_in_view
from mirviewer.matching.self_similarity import SelfSimilarity

HELP = (
    "The recording against itself, with time running to the right and upwards; bright is alike. The diagonal is each "
    "moment with itself. A stripe beside it is a repeat, and a bent one a repeat in another tempo. Click a stripe to "
    "hear the repeat (its span on the left axis); right-click to hear the passage that it repeats. Yellow lines are "
    "the borders of sections. The wheel zooms, which long recordings need."
)
_NARROWEST_SECONDS = 10
_REACH_PIXELS = 6
_DARKEST = 0.25


class SelfSimilarityPanel(Plot):
    is_square = True

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._app, self._work = app, app.controller(Repeats)
        self._drawn: SelfSimilarity | None = None
        self._image = QImage()
        self._image_paper: Paper | None = None
        self._spans: tuple[Span, Span] | None = None  # None: the whole recording
        self.stripe: tuple[Span, Span] | None = None
        self.left_axis.show_times()
        self._work.changed.connect(self.redraw_soon)
        for signal in (self.state.shown_changed, self.state.all_shown):
            signal.connect(self._start_afresh)
        self.state.playhead_changed.connect(self.viewport().update)

    def redraw(self) -> None:
        work, whole = self._work, (0.0, self.state.duration or 1.0)
        self.set_ranges(*self._spans or (whole, whole))
        work.want(self.x_range, self.y_range)
        waiting = (
            "Stopped. Press Resume."
            if work.stopped
            else "Finding repeats…"
            if self.state.path
            else "Choose a recording."
        )
        self.message = "" if work.similarity else work.problem or self._app.viewer.problem or waiting
        if work.similarity and (work.similarity is not self._drawn or self.paper is not self._image_paper):
            self._image = image_of(((work.similarity.values - _DARKEST) / (1 - _DARKEST)).clip(min=0) ** 1.3, self)
        self._drawn, self._image_paper = work.similarity, self.paper

    def paint_marks(self, painter: QPainter) -> None:
        if self._drawn is None:
            return
        area, marks = self.area, self.state.theme if self.is_grey else DARK
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(self._rectangle(self._drawn.across, self._drawn.down), self._image)
        if (borders := self._work.sections) is not None and (columns := pixels_in_view(self, borders)):
            rows = [self.pixel_y(time) for time in borders.tolist() if self.y_range[0] <= time <= self.y_range[1]]
            painter.setPen(translucent(marks.section, 0.6))
            painter.drawLines([QLineF(x, area.top(), x, area.bottom()) for x in columns])
            painter.drawLines([QLineF(area.left(), y, area.right(), y) for y in rows])
        if self.stripe and (self.state.selection or not self.for_print):
            painter.setPen(QPen(QColor(marks.hit), 2))
            painter.drawRect(self._rectangle(*self.stripe))
        if self.for_print:
            return
        x, y = self.pixel_x(self.state.playhead), self.pixel_y(self.state.playhead)
        painter.setPen(QColor(255, 255, 255, 130))
        painter.drawLines([QLineF(x, area.top(), x, area.bottom()), QLineF(area.left(), y, area.right(), y)])

    @property
    def is_sharpening(self) -> bool:
        return self._work.busy

    def axis_titles(self) -> tuple[str, str]:
        return TIME_TITLE, TIME_TITLE

    def colour_key(self) -> ColourKey:
        return similarity_key(self)

    def describe(self, point: QPointF) -> str:
        across, down = self.x_at(point.x()), self.y_at(point.y())
        similarity = (
            f"   {100 * self._drawn.values[self._drawn.cell_at(across, down)]:.0f} % alike" if self._drawn else ""
        )
        return f"{format_time(across, 1)} and {format_time(down, 1)}{similarity}"

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        limits = (0.0, self.state.duration or 1.0)
        across = zoomed(self.x_range, factor, self.x_at(point.x()), _NARROWEST_SECONDS, limits)
        self._spans = across, zoomed(self.y_range, factor, self.y_at(point.y()), _NARROWEST_SECONDS, limits)
        self.x_range, self.y_range = self._spans
        self.redraw_soon()

    def pan(self, share: float) -> None:
        width = self.x_range[1] - self.x_range[0]
        self._spans = fitted(self.x_range[0] + share * width, width, 0, self.state.duration or 1.0), self.y_range
        self.redraw_soon()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._drawn is None or not self.area.contains(point):
            return
        reach = max(1, round(_REACH_PIXELS * len(self._drawn.values) / self.area.width()))
        self.stripe = self._drawn.stripe_at(self.x_at(point.x()), self.y_at(point.y()), reach)
        if abs(point.x() - self.pixel_x(self.y_at(point.y()))) <= _REACH_PIXELS:  # each moment with itself
            self.stripe = None
            self._app.select_nothing()
            self._app.transport.seek(self.x_at(point.x()))
        elif self.stripe:
            self._app.select(self.stripe[event.button() != Qt.MouseButton.RightButton])
            self._app.transport.play()
        else:
            self.state.pointed.emit("No repeat here. Click on a bright stripe.")
        self.viewport().update()

    def _rectangle(self, across: Span, down: Span) -> QRectF:
        return QRectF(
            QPointF(self.pixel_x(across[0]), self.pixel_y(down[1])),
            QPointF(self.pixel_x(across[1]), self.pixel_y(down[0])),
        )

    def _start_afresh(self) -> None:
        self._spans = self.stripe = None
        self.redraw_soon()
