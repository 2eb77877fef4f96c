"""A plot over the shown recording's time, with its bars and layers: drag selects, click seeks, the wheel zooms."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget

from mirviewer.annotations.timeline import Timeline
from mirviewer.common.times import format_span, format_time
from mirviewer.gui.base.theme import Theme, translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import TIME_TITLE
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline import layer_marks
from mirviewer.gui.timeline.bar_marks import CALM_SPACING_PIXELS, paint_bar_lines, paint_bar_ruler
from mirviewer.gui.timeline.layer_marks import Strip, layer_colour
from mirviewer.gui.timeline.layer_mouse import DRAG_PIXELS, GRIP_PIXELS, Grip, ItemDrag, bar_line_at, grip_at
from mirviewer.gui.timeline.rhythm_marks import paint_bars, paint_rhythm, pixels_in_view

_STRIPS_SHARE = 0.34  # of the height, at most
_MOST_PRINTED_STRIPS = 4
_BAR_LINE_OPACITY = 0.3
_DRAG_ADVICE = "Drag the bar line to correct it"


@dataclass
class _Drag:
    origin: float  # pixel of the press
    anchor: float  # the time that stays put
    pans: bool
    moved: bool = False


class TimePlot(Plot):
    bottom_title = TIME_TITLE
    selection_opacity = 0.16
    line_strength = 1.0  # of the layers' lines
    has_lanes = False  # it is there for the layers
    is_overview, shares_ruler = False, True

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self.app = app
        self._drag: _Drag | None = None
        self._item_drag: ItemDrag | None = None
        self._playhead_pixel = 0
        for signal in (self.state.view_changed, self.state.facts_changed, app.viewer.changed):
            signal.connect(self.redraw_soon)
        for signal in (self.state.selection_changed, self.state.result_changed, self.state.hit_changed):
            signal.connect(self._repaint)
        store = app.annotator.store
        for signal in (store.changed, store.chosen_changed, store.dragged):
            signal.connect(self._repaint)
        self._has_side = False
        app.beats.changed.connect(self._follow_rhythm)
        self._follow_rhythm()
        app.bars.changed.connect(self._follow_bars)
        self._follow_bars()
        self.state.playhead_changed.connect(self._move_playhead)

    def waiting_message(self) -> str:
        if self.state.path is None:
            return "Choose a recording in the list."
        is_stopped = self.app.viewer.stopped or self.app.beats.stopped
        return self.app.viewer.problem or ("Stopped. Press Resume." if is_stopped else "Analysing…")

    @property
    def is_sharpening(self) -> bool:
        return self.app.viewer.busy

    @property
    def mark_theme(self) -> Theme:
        """The theme whose colours stand out against this plot's content."""
        return self.state.theme

    @property
    def bar_ruler(self) -> QRectF:
        """Empty if it is not shown."""
        height = self.bar_ruler_room if self.bottom_axis.isVisible() and not self.message else 0
        return QRectF(self.area.left(), self.area.bottom(), self.area.width(), height)

    def strips(self) -> list[Strip]:
        """Along the top edge: over the data, but in a figure above them."""
        area, height, layers = self.area, self._strip_height, self._stripped_layers()
        top = area.top() - (len(layers) * height + 1) * self.for_print
        return [
            Strip(place, timeline, QRectF(area.left(), top + number * height, area.width(), height))
            for number, (place, timeline) in enumerate(layers.items())
        ]

    def fit_for_print(self) -> None:
        top, right = self._margins
        self.set_margins(top=top + len(self._stripped_layers()) * self._strip_height, right=right)

    def grip_at(self, point: QPointF) -> Grip | None:
        strip = None if self.message else next((each for each in self.strips() if each.rect.contains(point)), None)
        return grip_at(self, strip, point.x()) if strip else self._bar_line_at(point)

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
        self.app.transport.seek(time)

    def passage_dragged(self) -> None:
        if self.state.selection:
            self.app.select(self.state.selection)

    def describe(self, point: QPointF) -> str:
        time, bars = self.x_at(point.x()), self.app.bars.shown
        position = bars and bars.position_at(time)
        holds = [each for each in bars.holds if each.time <= time < each.end] if bars else []
        return "   ".join(map(str, filter(None, (format_time(time, 2), position, *holds))))

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        self.state.zoom(factor, max(self.state.view[0], min(self.x_at(point.x()), self.state.view[1])))

    def pan(self, share: float) -> None:
        self.state.scroll(share * (self.state.view[1] - self.state.view[0]))

    def paint_marks(self, painter: QPainter) -> None:
        if not self.has_lanes:  # where lines would pass for items
            paint_rhythm(painter, self, self.app.beats, self.mark_theme)
            self._paint_bar_lines(painter)
        self._paint_layers(painter)
        if self.state.selection:
            band, colour = self.band(*self.state.selection), self.selection_colour()
            painter.fillRect(band.intersected(self.area), translucent(colour, self.selection_opacity))
            painter.fillRect(QRectF(band.left(), band.top(), band.width(), 3), QColor(colour))
            for edge in (band.left(), band.right()):
                painter.fillRect(QRectF(round(edge) - 1, band.top(), 2, band.height()), QColor(colour))
        if self.for_print:
            return
        self._playhead_pixel = round(self.pixel_x(self.state.playhead))
        line = QRectF(self._playhead_pixel, self.area.top(), 1, self.area.height())
        painter.fillRect(line.adjusted(-1, 0, 1, 0), QColor(0, 0, 0, 170))
        painter.fillRect(line, QColor("white"))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            self._paint_bar_ruler(painter)

    def print_on(self, painter: QPainter) -> None:
        super().print_on(painter)
        painter.save()
        self._paint_bar_ruler(painter)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = event.position().x()
        grip = self.grip_at(event.position())
        if grip and event.button() == Qt.MouseButton.RightButton and not self._is_chosen(grip):
            self.app.annotator.store.choose(grip.place, [grip.row])
        if grip and event.button() == Qt.MouseButton.LeftButton and self._may_drag(grip):
            self._item_drag = ItemDrag(self, self.app.annotator, grip, event.position(), event.modifiers())
            return
        if self.state.duration == 0 or event.button() not in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            return
        pans = event.button() == Qt.MouseButton.MiddleButton or self.pans_at(event.position())
        other_edge = None if pans else self._edge_opposite(pixel)
        self._drag = _Drag(pixel, self.x_at(pixel) if other_edge is None else other_edge, pans)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        pixel, drag = event.position().x(), self._drag
        if self._item_drag:
            self._item_drag.move(event.position(), event.modifiers())
        elif drag is None:
            self._hover(event.position())
        elif drag.moved or abs(pixel - drag.origin) >= DRAG_PIXELS:
            drag.moved = True
            if drag.pans:
                drag.anchor = self.drag_view(drag.anchor, self.x_at(pixel))
            else:
                self._select_to(drag.anchor, self.x_at(pixel))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, self._drag = self._drag, None
        item_drag, self._item_drag = self._item_drag, None
        if item_drag:
            item_drag.release()
        elif drag and not drag.moved and (grip := self.grip_at(event.position())):
            self.app.annotator.store.choose(grip.place, [grip.row])
            self.app.annotator.marking.visit(grip.row)
        elif drag and not drag.moved:
            self.clicked(self.x_at(event.position().x()))
        elif drag and not drag.pans:
            self.passage_dragged()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (grip := self.grip_at(event.position())):
            self.app.annotator.store.choose(grip.place, [grip.row])
            self.app.annotator.marking.label_wanted.emit()
        else:
            super().mouseDoubleClickEvent(event)

    def paint_strip(self, painter: QPainter, strip: Strip, theme: Theme) -> None:
        layer_marks.paint_strip(painter, self, strip, theme)

    def show_ruler(self, shown: bool) -> None:
        self.folds_bar_ruler = any(panel.has_lanes for panel, _ in self._column())  # the lanes number the bars
        super().show_ruler(shown)

    def paint_advice(self, painter: QPainter, advice: str) -> None:
        """Unlike `message`, it leaves the ruler in sight, which the panels above may depend on."""
        painter.setPen(QColor(self.state.theme.dim))
        painter.drawText(self.area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, advice)

    @property
    def _strip_height(self) -> int:
        return int(self.left_axis.metrics.height() + 2)

    def _stripped_layers(self) -> dict[int, Timeline]:
        """The current one and those with labels, as room allows. The overview has one, of regions if it can."""
        store = self.app.annotator.store
        current = None if self.for_print else store.current
        shown = {place: each for place, each in store.shown.items() if each is current or each.is_labelled.any()}
        if not (shown and self._labels_layers()):
            return {}
        wanted = sorted(shown, key=lambda place: place != store.place)
        if self.is_overview:
            wanted = [min(wanted, key=lambda place: shown[place].layer.shape == "points")]
        room = _MOST_PRINTED_STRIPS if self.for_print else int(_STRIPS_SHARE * self.area.height() / self._strip_height)
        return {place: shown[place] for place in sorted(wanted[: max(1, room)])}

    def _labels_layers(self) -> bool:
        """Of a stack of time panels only the top one does, and none if the lanes are there."""
        return not any(
            panel.has_lanes or (is_above and not (panel.is_overview or self.is_overview))
            for panel, is_above in self._column()
        )

    def _column(self) -> list[tuple["TimePlot", bool]]:
        """The time panels in line with it, and whether each lies above."""
        dock = self.parentWidget()
        if not (isinstance(dock, QDockWidget) and (docks := dock.parent())) or dock.isFloating():
            return []
        return [
            (panel, other.y() < dock.y())
            for other in docks.findChildren(QDockWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
            if other.isVisible() and other.x() == dock.x() and isinstance(panel := other.widget(), TimePlot)
        ]

    def _paint_bar_lines(self, painter: QPainter) -> None:
        """A layer draws its own lines, and so do the beats."""
        bars, theme, top, bottom = self.app.bars, self.mark_theme, self.area.top(), self.area.bottom()
        if bars.shown and bars.is_from_score:
            if not self.app.beats.active:
                paint_bar_lines(painter, self, bars.shown, theme.text, _BAR_LINE_OPACITY)
            if not self.for_print:
                paint_bars(painter, pixels_in_view(self, self._corrected), top, bottom, translucent(theme.warning, 0.7))

    def _paint_bar_ruler(self, painter: QPainter) -> None:
        bars, room = self.app.bars, self.bar_ruler
        if bars.shown and not room.isEmpty():
            paint_bar_ruler(painter, self, room, bars.shown, self._corrected[: 0 if self.for_print else None])

    def _bar_line_at(self, point: QPointF) -> Grip | None:
        """An edge of the selection goes first."""
        bars, is_inside = self.app.bars.shown, self.area.contains(point) or self.bar_ruler.contains(point)
        if not (bars and is_inside) or self.has_lanes or self.message or self._edge_opposite(point.x()) is not None:
            return None
        return bar_line_at(self, self.app.annotator, bars.source, point.x(), CALM_SPACING_PIXELS)

    def _follow_bars(self) -> None:
        bars = self.app.bars
        self._corrected = np.array(sorted(bars.shown.corrected) if bars.shown and bars.is_from_score else [])
        self.show_bar_ruler(bars.shown is not None and not (self.is_overview or self.has_lanes))
        self._repaint()

    def _paint_layers(self, painter: QPainter) -> None:
        store, theme, shown = self.app.annotator.store, self.mark_theme, self.app.annotator.store.shown
        if not store.timelines:
            return
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self.for_print)
        painter.setFont(self.left_axis.style["tickFont"])
        for place, timeline in shown.items() if not self.has_lanes else ():
            layer_marks.paint_lines(painter, self, timeline, layer_colour(theme, place), self.line_strength)
        held = None
        if (current := store.lanes.get(store.place)) and len(store.chosen) and not self.for_print:
            held = store.ghosts or (current.starts[store.chosen], current.ends[store.chosen])
            if store.ghosts or not self.has_lanes:
                colour = theme.warning if store.ghosts and store.lane else layer_colour(theme, store.place)
                layer_marks.paint_edges(painter, self, *held, theme.beat if store.lane and not store.ghosts else colour)
        for strip in self.strips():
            if self.for_print:
                theme = self.state.theme
                painter.setClipRect(strip.rect)
            elif not self.has_lanes:
                painter.fillRect(strip.rect, translucent(theme.base, 0.75))
            if held and strip.place == store.place:
                layer_marks.paint_handles(painter, self, strip.rect, *held, theme)
            self.paint_strip(painter, strip, theme)
        painter.restore()

    def _is_chosen(self, grip: Grip) -> bool:
        store = self.app.annotator.store
        return grip.place == store.place and grip.row in store.chosen

    def _may_drag(self, grip: Grip) -> bool:
        """Over a picture, a drag that begins within a region is meant to select a passage, until that is clicked."""
        return self.has_lanes or grip.part != "body" or self._is_chosen(grip)

    def _hover(self, point: QPointF) -> None:
        shape, grip = Qt.CursorShape, self.grip_at(point)
        if grip and grip.place not in self.app.annotator.store.found:
            item = grip.timeline.layer.items[grip.row]
            times = format_span(item.start, item.end, 3) if item.end > item.start else format_time(item.start, 3)
            value = "" if item.value is None else f"{item.value:g}"
            self.state.pointed.emit("   ".join(filter(None, (grip.timeline.layer.name, times, value, item.label))))
        if grip and self._bar_line_at(point):
            self.state.pointed.emit(f"{TimePlot.describe(self, point)}   {_DRAG_ADVICE}")
        if grip and self._may_drag(grip):
            cursor = shape.SizeAllCursor if grip.part == "body" else shape.SplitHCursor
        elif self.pans_at(point):
            cursor = shape.OpenHandCursor
        else:
            cursor = shape.ArrowCursor if self._edge_opposite(point.x()) is None else shape.SizeHorCursor
        self.viewport().setCursor(cursor)

    def _select_to(self, anchor: float, time: float) -> None:
        self.state.select((round(anchor, 2), round(time, 2)))
        beyond = time - max(self.x_range[0], min(time, self.x_range[1]))
        if beyond:
            self.state.scroll(beyond / 4)

    def _edge_opposite(self, pixel: float) -> float | None:
        """If the pixel is on one edge of the selection, the time of the other."""
        if selection := self.state.selection:
            for edge, other in (selection[::-1], selection):
                if abs(self.pixel_x(edge) - pixel) <= GRIP_PIXELS:
                    return other
        return None

    def _follow_rhythm(self) -> None:
        if self._has_side != self.app.beats.active:
            self._has_side = self.app.beats.active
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
