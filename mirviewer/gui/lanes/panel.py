"""The layers, each in a lane of its own."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QMouseEvent, QPainter

from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.timeline.layer_marks import Strip, layer_colour
from mirviewer.gui.timeline.time_plot import TimePlot

HELP = (
    "Your layers of points and regions. Press ; to add a point at the playhead, also while the music plays, and Ctrl+B "
    "to make the selected passage a region. Drag an item or a region's edge to move it; with Shift it does not snap. "
    "Double-click an item to label it, or an empty place to add a point. Drag from an empty place to select the "
    "items there. Zoomed out, beats show only their bar's number."
)
_ADVICE = (
    "The ; key adds a point at the playhead. Tap along on it while the music plays.\n"
    "Ctrl+B makes the selected passage a region.\n"
    "Annotate ▸ New Layer starts from the detected beats, onsets or sections."
)
_TALLEST_LINES = 3
_NAME_SCALES = (1, 0.92, 0.85, 0.78, 0.72)


class LanesPanel(TimePlot):
    has_lanes = True
    selection_opacity = 0.1

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._store = app.annotator.store
        self._store.changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        self.set_ranges(self.state.view, (0, 1))
        if not self._store.recording_id:
            self.message = self.waiting_message()
        else:
            self.message = _ADVICE if self.for_print and not self._store.shown else ""

    def strips(self) -> list[Strip]:
        caption = self._caption_height
        return [strip._replace(rect=strip.rect.adjusted(0, caption or 1, 0, -2)) for strip in self._lanes()]

    def fit_for_print(self) -> None:
        """Its strips need no margin."""

    def paint_marks(self, painter: QPainter) -> None:
        if not self._store.shown:
            self.paint_advice(painter, "All layers are hidden." if self._store.timelines else _ADVICE)
            return
        theme, caption = self.state.theme, self._caption_height
        painter.save()
        painter.setClipping(False)
        axis_line = QRectF(self.area.left() - 2, 0, 3, self.area.bottom() + 1)  # it would cross the names
        painter.fillRect(axis_line, QColor(theme.base))
        for place, timeline, lane in self._lanes():
            whole = QRectF(2, lane.top(), lane.right() - 2, lane.height())
            is_current = place == self._store.place and not self.for_print
            if is_current:
                painter.fillRect(whole, translucent(layer_colour(theme, place), 0.08))
            painter.fillRect(
                QRectF(2, lane.top() + 1, 5 if is_current else 2, lane.height() - 2), layer_colour(theme, place)
            )
            painter.fillRect(QRectF(2, lane.bottom() - 1, whole.width(), 1), translucent(theme.line, 0.6))
            room = QRectF(8, lane.top(), (lane.right() if caption else lane.left()) - 8, caption or lane.height())
            font, name = fitted_name(timeline.layer.name, self.left_axis.style["tickFont"], int(room.width()))
            painter.setFont(font)
            painter.setPen(QColor(theme.text if is_current else theme.dim))
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, name)
        painter.restore()
        super().paint_marks(painter)

    def pans_at(self, point: QPointF) -> bool:
        return super().pans_at(point) and point.x() >= self.area.left()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        lane = self._lane_at(event.position())
        if lane and not self.grip_at(event.position()) and event.button() == Qt.MouseButton.LeftButton:
            self._store.choose(lane.place)
        if event.position().x() >= self.area.left():
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point, lane = event.position(), self._lane_at(event.position())
        is_free = lane and self.area.contains(point) and not self.grip_at(point)
        if lane and is_free and lane.timeline.layer.shape == "points" and event.button() == Qt.MouseButton.LeftButton:
            self.app.annotator.marking.add(self.x_at(point.x()), self.x_at(point.x()))
        else:
            super().mouseDoubleClickEvent(event)

    def passage_dragged(self) -> None:
        super().passage_dragged()
        self.app.annotator.marking.choose_in_passage()

    @property
    def _caption_height(self) -> int:
        """0 if the lanes are too low for a line of their own; the names then stand in the margin."""
        line = self.left_axis.metrics.height()
        return line if self.area.height() >= 2.1 * line * len(self._store.shown) else 0

    def _lanes(self) -> list[Strip]:
        area, shown = self.area, self._store.shown
        tallest = area.height() if self.for_print else _TALLEST_LINES * self.left_axis.metrics.height()
        height = min(area.height() // max(1, len(shown)), tallest)
        return [
            Strip(place, timeline, QRectF(area.left(), area.top() + number * height, area.width(), height))
            for number, (place, timeline) in enumerate(shown.items())
        ]

    def _lane_at(self, point: QPointF) -> Strip | None:
        return next((lane for lane in self._lanes() if lane.rect.top() <= point.y() < lane.rect.bottom()), None)


def fitted_name(name: str, font: QFont, width: int) -> tuple[QFont, str]:
    """The margin is as narrow as the other panels', so a name gets smaller type before it is cut short."""
    for scale in _NAME_SCALES:
        smaller = QFont(font)
        smaller.setPointSizeF(font.pointSizeF() * scale)
        if (text := QFontMetrics(smaller).elidedText(name, Qt.TextElideMode.ElideRight, width)) == name:
            break
    return smaller, text
