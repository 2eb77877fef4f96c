"""Bars, beats, chords, keys and the user's layers, each in a lane of its own."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QMouseEvent, QPainter
from PySide6.QtWidgets import QDockWidget

from mirviewer.gui.base.theme import Theme, translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.boxes import paint_boxes, paint_parts
from mirviewer.gui.lanes.found import FoundLanes
from mirviewer.gui.lanes.label_field import LabelField
from mirviewer.gui.timeline.bar_marks import paint_holds
from mirviewer.gui.timeline.layer_marks import Strip, strip_colour
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.project.lanes.bars import BarLane
from mirviewer.project.lanes.form import FormLane
from mirviewer.project.lanes.harmony import HarmonyLane

HELP = (
    "What the program has found, and your own layers. Double-click an item to name it, and drag it or its edge to move "
    "it; with Shift it does not snap. Y says that it is right. Delete gives it back to the program, or removes it from "
    "a layer of yours. Pale and dashed with a question mark is doubtful, and underlined is corrected. Major is orange "
    "and minor blue. Click a part of the form to hear it and see those that are like it; V splits it at the playhead, "
    "and U merges. A box among the bars is a fermata or a pause; drag its edges.\n\n"
    "Press ; to add a point at the playhead, also while the music plays, and Ctrl+B to make the selected passage a "
    "region. Drag from an empty place to select the items there."
)
_LINES, _OWN_LINES = {"bar line": 1.4, "beat": 1.7, "chord": 3.6, "key": 1.9}, 2.5  # of a lane's height
_FORM_LINES = 4.2  # for all its levels
_CURVE_LINES = 4.5
_MOST_SHARE = 0.4  # of the window's height
_NAME_SCALES = (1, 0.92, 0.85, 0.78, 0.72)


class LanesPanel(TimePlot):
    """It is as high as its lanes need, and without any takes no room."""

    has_lanes = True
    _has_ruler = False
    selection_opacity = 0.05  # more would muddy the colours

    def __init__(self, app: AppContext) -> None:
        self._store, self._found = app.annotator.store, app.controller(FoundLanes)
        super().__init__(app)
        self.field = LabelField(app, self)
        for signal in (self._store.changed, self._found.changed):
            signal.connect(self._make_room)
        self._make_room()

    def edit_label(self) -> None:
        store = self._store
        if store.current and (strip := next((each for each in self.strips() if each.place == store.place), None)):
            item = store.current.layer.items[store.chosen[0]]
            if item.end < self.state.view[0] or item.start > self.state.view[1]:
                self.state.scroll(item.start - sum(self.state.view) / 2)
            self.redraw()
            band = self.band(max(item.start, self.state.view[0]), item.end)
            self.field.open(QRectF(band.left(), strip.rect.top(), band.width(), strip.rect.height()))

    def show_ruler(self, shown: bool) -> None:
        if not self.for_print:
            self._has_ruler, shown = shown, shown and bool(self._store.lanes)
        super().show_ruler(shown)
        if not self.for_print:
            self._fit_height()

    def redraw(self) -> None:
        self.set_ranges(self.state.view, (0, 1))
        self.message = "There are no lanes." if self.for_print and not self._store.lanes else ""

    def strips(self) -> list[Strip]:
        return [
            each._replace(rect=each.rect.adjusted(0, self._caption_height(each) or 1, 0, -2)) for each in self._lanes()
        ]

    def paint_strip(self, painter: QPainter, strip: Strip, theme: Theme) -> None:
        if isinstance(lane := self._store.found.get(strip.place), HarmonyLane):
            painter.save()
            paint_boxes(painter, self, strip, lane)
            painter.restore()
        elif isinstance(lane, FormLane):
            painter.save()
            paint_parts(painter, self, strip, lane, self._store.chosen.tolist() * (lane is self._store.lane))
            painter.restore()
        elif isinstance(lane, BarLane):
            paint_holds(painter, self, strip.rect, lane.holds, lane.bar_lines.starts)
            lines = strip._replace(timeline=lane.bar_lines, is_corrected=lane.is_corrected[lane.is_bar_line])
            super().paint_strip(painter, lines, theme)
        else:
            super().paint_strip(painter, strip, theme)

    def describe(self, point: QPointF) -> str:
        grip, words = self.grip_at(point), ""
        if grip and (lane := self._store.found.get(grip.place)):
            is_doubtful = (
                lane.is_doubtful(grip.row) if isinstance(lane, HarmonyLane) else grip.timeline.is_doubtful[grip.row]
            )
            how = "corrected" if lane.is_corrected[grip.row] else "doubtful" if is_doubtful else "as found"
            subject = lane.subject(grip.row)
            words = f"   {subject[0].upper()}{subject[1:]}, {how}. Double-click to name it; Y if it is right."
        return super().describe(point) + words

    def fit_for_print(self) -> None:
        """Its strips need no margin."""

    def paint_marks(self, painter: QPainter) -> None:
        theme = self.state.theme
        painter.save()
        painter.setClipping(False)
        axis_line = QRectF(self.area.left() - 2, 0, 3, self.area.bottom() + 1)  # it would cross the names
        painter.fillRect(axis_line, QColor(theme.base))
        for strip in self._lanes():
            place, lane, colour, caption = (
                strip.place,
                strip.rect,
                strip_colour(theme, strip),
                self._caption_height(strip),
            )
            whole = QRectF(2, lane.top(), lane.right() - 2, lane.height())
            is_current = place == self._store.place and not self.for_print
            if is_current:
                painter.fillRect(whole, translucent(colour, 0.08))
            painter.fillRect(QRectF(2, lane.top() + 1, 5 if is_current else 2, lane.height() - 2), colour)
            painter.fillRect(QRectF(2, lane.bottom() - 1, whole.width(), 1), translucent(theme.line, 0.6))
            room = QRectF(8, lane.top(), (lane.right() if caption else lane.left()) - 8, caption or lane.height())
            font, name = fitted_name(strip.timeline.layer.name, self.left_axis.style["tickFont"], int(room.width()))
            painter.setFont(font)
            painter.setPen(QColor(theme.text if is_current else theme.dim))
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, name)
        painter.restore()
        painter.setPen(QColor(theme.dim))
        if (heights := self._heights())[0] and not self._waits:
            room = QRectF(
                self.area.topLeft(), QSizeF(self.area.width(), self.area.height() * heights[0] / sum(heights))
            )
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, self._found.form.status)
        if self._waits:
            room = self.area.adjusted(
                0, self._lanes()[-1].rect.bottom() - self.area.top() if self._store.lanes else 0, 0, 0
            )
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter, self._found.harmony.status)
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
        takes_points = lane and lane.timeline.layer.shape == "points" and lane.place not in self._store.found
        if is_free and takes_points and event.button() == Qt.MouseButton.LeftButton:
            self.app.annotator.marking.add(self.x_at(point.x()), self.x_at(point.x()))
        else:
            super().mouseDoubleClickEvent(event)

    def passage_dragged(self) -> None:
        super().passage_dragged()
        self.app.annotator.marking.choose_in_passage()

    @property
    def _waits(self) -> bool:
        """For the chords, whose room is kept so that the panels stay where they are."""
        return "harmony" in self.app.annotator.wanted and not self._found.harmony.lanes and not self.for_print

    def _heights(self) -> list[float]:
        """In lines: the room that is kept for the form, each lane, and the room for the chords."""
        store, form = self._store, self._found.form
        lines = _LINES | {"part": _FORM_LINES / max(len(form.lanes), 1)}
        heights = [
            lines[store.found[place].noun] if place in store.found else _CURVE_LINES if each.is_curve else _OWN_LINES
            for place, each in store.lanes.items()
        ]
        return [
            _FORM_LINES * (form.active and not form.lanes and not self.for_print),
            *heights,
            (_LINES["chord"] + _LINES["key"]) * self._waits,
        ]

    def _make_room(self) -> None:
        self.show_ruler(self._has_ruler)
        self.redraw_soon()

    def _fit_height(self) -> None:
        dock, wanted = self.parentWidget(), sum(self._heights()) * self.left_axis.metrics.height()
        if wanted:
            wanted = min(wanted, _MOST_SHARE * max(self.window().height(), 600))
            wanted += self._margins[0] + 2 + self.ruler_height * self.bottom_axis.isVisible()
        if isinstance(dock, QDockWidget) and dock.isFloating():
            self.setMinimumHeight(round(wanted))
            self.setMaximumHeight(10_000)
        else:
            self.setFixedHeight(round(wanted))

    def _caption_height(self, lane: Strip) -> int:
        """0 if the name stands in the margin: a short one, or that of a lane too low for a line of its own."""
        line = self.left_axis.metrics.height()
        return line if lane.place not in self._store.found and lane.rect.height() >= 2.1 * line else 0

    def _lanes(self) -> list[Strip]:
        area, store, heights = self.area, self._store, self._heights()
        tops = np.floor(area.top() + np.cumsum([0, *heights]) * area.height() / (sum(heights) or 1)).tolist()
        return [
            Strip(
                place,
                timeline,
                QRectF(area.left(), tops[number], area.width(), tops[number + 1] - tops[number]),
                store.found[place].is_corrected if place in store.found else None,
            )
            for number, (place, timeline) in enumerate(store.lanes.items(), 1)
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
