"""The collection as points, near each other where the recordings are alike."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPixmap, QPolygonF

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.errors import printable
from mirviewer.common.times import Span
from mirviewer.gui.base.state import fitted, zoomed
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import no_ticks
from mirviewer.gui.plots.drawing import wrapped
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.recordings.likeness.descriptions import DescribedCollection
from mirviewer.gui.recordings.likeness.ranking import FEWEST_ON_MAP
from mirviewer.library.recording import Recording
from mirviewer.similar.codes import DEFAULT_CODE
from mirviewer.similar.labels import KINDS, label_order

HELP = (
    "Each point is a recording, and similar ones lie close together. The two directions are those in which the "
    "collection differs most (its principal components); they have no unit. Lines lead from the ringed recording to "
    "its five nearest neighbours, which on a flat map are not always the nearest points.\n\n"
    "Click a point to hear it and see its neighbours. The wheel zooms, which makes room for more names, and "
    "dragging moves the map. Hollow points are coloured by a suggestion, not by a label of yours."
)
COLOURINGS = {"folder": "Colour by folder", **{kind: f"Colour by {title.lower()}" for kind, title in KINDS.items()}}

_LIMITS = (-0.05, 1.05)
_NARROWEST = 0.005
_REACH_PIXELS, _RADIUS = 12, 4.5
_LINKED = 5
_MOST_SYMBOLS = 2500  # more points in view are drawn as dots
_MOST_NAMED, _MOST_TRIED = 40, 120
_CROWD_PIXELS = 48
_TEMPO_BAND = 20
_LEGEND_LETTERS, _MOST_NAMES = 21, 20
_FURTHER_COLOURS = ("#7b61ff", "#e5334b", "#86b300")  # beyond the theme's; they show on light and dark
_OUTLINES = (None, ((-1, -1), (1, -1), (1, 1), (-1, 1)), ((0, -1.3), (1.3, 1), (-1.3, 1)))


@dataclass(frozen=True, eq=False)
class _Group:
    name: str
    style: int | None  # None: grey
    own: Integers  # rows
    suggested: Integers


class CollectionMap(Plot):
    colouring_changed = Signal()

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._work = app.controller(DescribedCollection)
        self._ranking, self._preferences = self._work.ranking, app.preferences
        remembered = app.preferences.get("similar/colours", "")
        self.colouring = remembered if remembered in COLOURINGS else "folder"
        self.recordings: list[Recording] = []
        self.places: Doubles = np.zeros((0, 2))  # 0..1
        self.groups: list[_Group] | None = None
        self.names: dict[int, QRectF] = {}  # where they stand, by row
        self._picture = QPixmap()
        self._pressed: tuple[QPointF, Span, Span] | None = None
        self._has_dragged = False
        self._pointed: int | None = None
        for axis in (self.left_axis, self.bottom_axis):
            axis.relabel(no_ticks)
        self.left_axis.setWidth(8)
        self.set_margins(right=_LEGEND_LETTERS * self.fontMetrics().averageCharWidth())
        self.set_ranges(_LIMITS, _LIMITS)
        self._ranking.mapped.connect(self._take_map)
        self._work.labelling.changed.connect(self._regroup)
        self._work.labelling.labelled_in_bulk.connect(self.set_colouring)
        self._work.learner.finished.connect(self.set_colouring)
        self._work.changed.connect(self._explain_emptiness)
        self.state.all_shown.connect(partial(self._show, _LIMITS, _LIMITS))
        self._ranking.ranked.connect(self.redraw_soon)
        self.state.shown_changed.connect(self.viewport().update)
        self._take_map()

    def set_colouring(self, colouring: str) -> None:
        self.colouring = colouring
        self._preferences.set("similar/colours", colouring)
        self._regroup()
        self.colouring_changed.emit()

    def pixels(self) -> Doubles:
        """Of all points, a row each."""
        area, low = self.area, np.array([self.x_range[0], self.y_range[0]])
        shares = (self.places - low) / (np.array([self.x_range[1], self.y_range[1]]) - low)
        pixels: Doubles = (area.left(), area.bottom()) + shares * (area.width(), -area.height())
        return pixels

    def redraw(self) -> None:
        self._explain_emptiness()
        if self.groups is None:
            self.groups = self._grouped()
        ratio = self.devicePixelRatioF()
        self._picture = QPixmap(self.viewport().size() * ratio)
        self._picture.setDevicePixelRatio(ratio)
        self._picture.fill(Qt.GlobalColor.transparent)
        with QPainter(self._picture) as painter:
            self._paint_points(painter, self.groups)

    def axis_titles(self) -> tuple[str, str]:
        shares = self._ranking.map[1].shares if self._ranking.map else (0, 0)
        across, up = (f"Component {number} ({100 * share:.0f} %)" for number, share in enumerate(shares, 1))
        return across, up

    def _paint_points(self, painter: QPainter, groups: list[_Group]) -> None:
        pixels, area = self.pixels(), self.area
        x, y = pixels.T
        in_view = (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
        is_crowded = np.count_nonzero(in_view) > _MOST_SYMBOLS
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not is_crowded)
        for group in sorted(groups, key=lambda group: group.style is not None):
            for rows, is_own in ((group.suggested, False), (group.own, True)):
                points = pixels[rows[in_view[rows]]]
                if not is_crowded:
                    self._paint_symbols(painter, points, group.style, is_own)
                elif len(points):
                    painter.setPen(QPen(translucent(self._colour(group.style), 0.8 if is_own else 0.4), 3))
                    painter.drawPointsNp(*points.T.copy())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._name_points(painter, np.flatnonzero(in_view), pixels)
        self._paint_legend(painter, groups)

    def _lines_of(self, name: str, width: float) -> list[str]:
        """A figure wraps what the screen cuts short."""
        metrics = self.bottom_axis.metrics
        if self.for_print:
            return wrapped(name, metrics, width)
        return [metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, int(width))]

    def _name_points(self, painter: QPainter, rows: Integers, pixels: Doubles) -> None:
        """To the right or the left, wherever that covers no point and no other name."""
        painter.setFont(self.bottom_axis.style["tickFont"])
        painter.setPen(QColor(self.state.theme.dim))
        metrics, gap, area = painter.fontMetrics(), 2 * _RADIUS + 3, self.area
        points, self.names = pixels[rows], {}
        is_thinned = len(rows) > _MOST_NAMED
        air = metrics.height() if is_thinned else 0
        for row in self._naming_order(rows, points):
            recording, (x, y) = self.recordings[row], pixels[row]
            is_in_clump = np.count_nonzero(np.hypot(*(points - (x, y)).T) < 2 * gap - _RADIUS) > 1
            if is_thinned and is_in_clump and recording.path != self._ranking.query:
                continue  # nobody could tell whose name it is
            title = self.state.wording(self.state.names.distinct(recording.path, recording))
            lines = self._lines_of(title, area.width() / (3 if self.for_print else 4))
            width, height = max(map(metrics.horizontalAdvance, lines)) + 2, len(lines) * metrics.lineSpacing()
            level = points[np.abs(points[:, 1] - y) < height / 2 + _RADIUS, 0]
            for side in (1, -1):
                room = QRectF(x + gap if side > 0 else x - gap - width, y - height / 2, width, height)
                away = side * (level - x)  # a point just past its end would seem to own the name
                is_free = not ((away > gap - _RADIUS) & (away < width + 3 * gap)).any()
                padded = room.adjusted(-air, -air, air, air)
                if is_free and area.contains(room) and not any(map(padded.intersects, self.names.values())):
                    painter.drawText(room, Qt.AlignmentFlag.AlignCenter, "\n".join(lines))
                    self.names[row] = room
                    break
            if len(self.names) == _MOST_NAMED:
                break

    def _naming_order(self, rows: Integers, points: Doubles) -> list[int]:
        """The ringed recording and its neighbours, then those with the most room around them."""
        if not self._ranking.map:
            return []
        cells = (points // _CROWD_PIXELS).astype(np.int64) @ (1, self.width())
        crowds = np.bincount(cells)[cells]
        linked = [self._ranking.query, *(each.path for each, _ in self._ranking.neighbours[:_LINKED])]
        row_of = self._ranking.map[0].rows
        first = [row_of[path] for path in linked if path in row_of and row_of[path] in rows]
        return list(dict.fromkeys([*first, *rows[np.argsort(crowds, kind="stable")[:_MOST_TRIED]].tolist()]))

    def paint_marks(self, painter: QPainter) -> None:
        if not self._ranking.map:
            return
        theme, pixels, rows = self.state.theme, self.pixels(), self._ranking.map[0].rows
        painter.setClipping(False)
        if self.for_print:
            self._paint_points(painter, self.groups or [])
            painter.setBrush(Qt.BrushStyle.NoBrush)
        else:
            painter.drawPixmap(0, 0, self._picture)
        painter.setClipRect(self.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        query, shown = (rows.get(path) if path else None for path in (self._ranking.query, self.state.path))
        painter.setPen(QPen(translucent(theme.query, 0.6), 1.2))
        for recording, _ in self._ranking.neighbours[:_LINKED]:
            if query is not None and recording.path in rows:
                painter.drawLine(QPointF(*pixels[query]), QPointF(*pixels[rows[recording.path]]))
        for row, colour in ((shown, theme.text), (query, theme.query)):
            if row is not None:
                for pen in (QPen(QColor(theme.base), 5), QPen(QColor(colour), 2)):  # stands out of a crowd too
                    painter.setPen(pen)
                    painter.drawEllipse(QPointF(*pixels[row]), 2 * _RADIUS, 2 * _RADIUS)
        if self._pointed is not None and self.underMouse():
            self._paint_name(painter, self._pointed, QPointF(*pixels[self._pointed]))

    def describe(self, point: QPointF) -> str:
        if (row := self._row_at(point)) is None:
            return ""
        recording = self.recordings[row]
        name, is_own = self._name_of(recording)
        label = f"   {name}{'' if is_own else '?'}" if name and self.colouring != "folder" else ""
        return self.state.names.full(recording.path, recording) + label

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        self._show(
            zoomed(self.x_range, factor, self.x_at(point.x()), _NARROWEST, _LIMITS),
            zoomed(self.y_range, factor, self.y_at(point.y()), _NARROWEST, _LIMITS),
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._has_dragged = (event.position(), self.x_range, self.y_range), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self._pressed and (self._has_dragged or (event.position() - self._pressed[0]).manhattanLength() > 5):
            self._has_dragged = True
            moved, (left, right), (low, high) = event.position() - self._pressed[0], *self._pressed[1:]
            self._show(
                fitted(left - moved.x() / self.area.width() * (right - left), right - left, *_LIMITS),
                fitted(low + moved.y() / self.area.height() * (high - low), high - low, *_LIMITS),
            )
        if (row := self._row_at(event.position())) != self._pointed:
            self._pointed = row
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed and not self._has_dragged and (row := self._row_at(event.position())) is not None:
            self._work.hear(self.recordings[row].path)
            self._ranking.ask_for(self.recordings[row].path)
        self._pressed = None

    def _show(self, x_range: Span, y_range: Span) -> None:
        self.set_ranges(x_range, y_range)
        self.redraw_soon()

    def _take_map(self) -> None:
        self.recordings, self.places, self._pointed = [], np.zeros((0, 2)), None
        if self._ranking.map:
            placed, projection = self._ranking.map
            low, span = projection.points.min(axis=0), np.ptp(projection.points, axis=0)
            self.recordings = placed.recordings
            self.places = np.where(span > 0, (projection.points - low) / np.maximum(span, 1e-9), 0.5)
        self._regroup()

    def _regroup(self) -> None:
        self.groups = None
        self.redraw_soon()

    def _explain_emptiness(self) -> None:
        work, message = self._work, ""
        if self.recordings or not work.active:
            pass
        elif self._ranking.placed and len(self._ranking.placed.recordings) >= FEWEST_ON_MAP:
            message = "Drawing the map…" if self._ranking.is_working else "Give rhythm, timbre or harmony a weight."
        elif work.undescribed or self._ranking.is_working:
            message = "Stopped." if work.stopped else "The map fills as the recordings are described."
        else:
            message = f"A map takes at least {FEWEST_ON_MAP} recordings. Open a folder of them."
        if message != self.message:
            self.message = message
            self.viewport().update()

    def _row_at(self, point: QPointF) -> int | None:
        if not (self.recordings and self.area.contains(point)):
            return None
        distances = np.hypot(*(self.pixels() - (point.x(), point.y())).T)
        return int(distances.argmin()) if distances.min() <= _REACH_PIXELS else None

    def _name_of(self, recording: Recording) -> tuple[str, bool]:
        """And whether it is the user's own."""
        if self.colouring == "folder":
            return "".join(recording.path.parts[-2:-1]), True
        labelling, key = self._work.labelling, recording.id
        own = labelling.labels[self.colouring].get(key)
        return own or labelling.suggestions[self.colouring].get(key, ""), own is not None

    def _grouped(self) -> list[_Group]:
        """The commonest names get a colour and a shape, as far as those go."""
        named = [self._name_of(each) for each in self.recordings]
        names, is_own = [name for name, _ in named], np.array([own or not name for name, own in named], bool)
        if self.colouring == "tempo":
            names = [name and str(int(float(name) // _TEMPO_BAND * _TEMPO_BAND)) for name in names]
        common = [name for name, _ in Counter(filter(None, names)).most_common(_MOST_NAMES)]
        common.sort(key=partial(label_order, "dance" if self.colouring == "folder" else self.colouring))
        numbers = {"": len(common) + 1} | {name: number for number, name in enumerate(common)}
        members = np.array([numbers.get(name, len(common)) for name in names])
        if self.colouring == "tempo":
            common = [f"{name}–{int(name) + _TEMPO_BAND - 1} BPM" for name in common]
        return [
            _Group(
                printable(name),
                number if number < len(common) else None,
                *(np.flatnonzero((members == number) & mask) for mask in (is_own, ~is_own)),
            )
            for number, name in enumerate([*common, "others", "no label"])
            if (members == number).any()
        ]

    def _colour(self, style: int | None) -> str:
        theme = self.state.theme
        colours = (*theme.series, *_FURTHER_COLOURS)
        return theme.curve if style is None else colours[style % len(colours)]

    def _paint_symbols(self, painter: QPainter, points: Doubles, style: int | None, is_own: bool) -> None:
        """Neighbouring styles differ in shape too, for those who cannot tell the colours apart."""
        colour, outline = self._colour(style), _OUTLINES[(style or 0) % len(_OUTLINES)]
        radius = 0.6 * _RADIUS if style is None else 0.85 * _RADIUS if outline else _RADIUS
        painter.setPen(Qt.PenStyle.NoPen if is_own else QPen(QColor(colour), 1.4))
        painter.setBrush(translucent(colour, 0.9) if is_own else Qt.BrushStyle.NoBrush)
        shape = QPolygonF([QPointF(*corner) * radius for corner in outline or ()])
        for x, y in points.tolist():
            if outline:
                painter.drawPolygon(shape.translated(x, y))
            else:
                painter.drawEllipse(QPointF(x, y), radius, radius)

    def _paint_legend(self, painter: QPainter, groups: list[_Group]) -> None:
        theme, metrics, left = self.state.theme, self.bottom_axis.metrics, self.area.right() + 12
        painter.setFont(self.bottom_axis.style["tickFont"])
        entries = [(group.name, group.style, True) for group in groups]
        if any(len(group.suggested) for group in groups):
            entries.append(("hollow: suggested", None, False))
        top, width = 6, self.width() - left - 14
        for name, style, is_own in entries:
            row, lines = (
                QRectF(left + 10, top, width, metrics.height()),
                self._lines_of(self.state.wording(name), width),
            )
            self._paint_symbols(painter, np.array([[left, row.center().y()]]), style, is_own)
            painter.setPen(QColor(theme.dim if style is None else theme.text))
            for line in lines:
                painter.drawText(row, Qt.AlignmentFlag.AlignVCenter, line)
                row.translate(0, metrics.height())
            top += len(lines) * metrics.height() + 3
        if self._ranking.map and not self.for_print:
            across, up = (f"{100 * share:.0f} %" for share in self._ranking.map[1].shares)
            painter.setPen(QColor(theme.dim))
            below = QPointF(self.area.left(), self.area.bottom() + 3 + metrics.ascent())
            between = (
                "the recordings" if self._ranking.code == DEFAULT_CODE else f"the {self._ranking.code.upper()} codes"
            )
            painter.drawText(below, f"Of the differences between {between}, → shows {across} and ↑ {up}")

    def _paint_name(self, painter: QPainter, row: int, point: QPointF) -> None:
        recording, metrics, theme = self.recordings[row], painter.fontMetrics(), self.state.theme
        text = metrics.elidedText(
            self.state.names.distinct(recording.path, recording), Qt.TextElideMode.ElideMiddle, self.width() // 2
        )
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 10, metrics.height() + 4)
        box.moveCenter(point + QPointF(0, 22 if point.y() < self.area.top() + 36 else -22))
        box.moveLeft(max(self.area.left(), min(box.left(), self.area.right() - box.width())))
        painter.setPen(QColor(theme.line))
        painter.setBrush(QColor(theme.base))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
