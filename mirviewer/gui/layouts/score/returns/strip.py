"""Where a motif lies in the whole piece, by part."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mirviewer.gui.base.theme import DARK, LIGHT, translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.score.return_marks import return_colour
from mirviewer.gui.layouts.score.returns.finder import ReturnFinder
from mirviewer.gui.plots.axes import label_font
from mirviewer.score.model import Score
from mirviewer.score.motifs.returns import Return

HELP = (
    "Where the motif comes back in the whole score, with a row for each staff that has it. Blue is the motif itself, "
    "grey is doubtful, and a hollow box is another form, such as upside down. Click a box to hear it.\n\n"
    "In the list of hits, ↑ and ↓ step through the returns, and ← and → through the performances. W rejects a return, "
    "and R confirms it. To add one, select its notes in the score and right-click."
)
_NUMBERING_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_GAP = 6
_ALIGN = Qt.AlignmentFlag


class ReturnStrip(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._state, self._finder = app.state, app.controller(ReturnFinder)
        self.setFont(label_font())
        self.setMinimumSize(240, 44)
        self.setMouseTracking(True)
        for signal in (self._finder.found_changed, self._finder.moved, app.state.theme_changed):
            signal.connect(self.update)

    def sizeHint(self) -> QSize:
        return QSize(800, round(self.fontMetrics().height() * (1.3 * max(len(self._names()), 2) + 1.5)))

    def boxes(self) -> list[tuple[Return, QRectF]]:
        names, area, score = self._names(), self._area(), self._finder.score
        height, boxes = area.height() / max(len(names), 1), []
        for found in self._finder.kept if score else ():
            left, right = self._x(found.start_quarters), self._x(found.end_quarters)
            for row in map(list(names).index, _rows_of(found)):
                top = area.top() + (row + 0.18) * height
                boxes.append((found, QRectF(left, top, max(right - left - 3, 2), 0.64 * height)))
        return boxes

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, score, names, area = self._state.theme, self._finder.score, self._names(), self._area()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.base))
            painter.setPen(QColor(theme.dim))
            if not (score and names):
                painter.drawText(self.rect(), _ALIGN.AlignCenter, "A motif's returns in this score appear here.")
                return
            self._paint_bars(painter, score, area)
            height = area.height() / len(names)
            for row, name in enumerate(names.values()):
                line = QRectF(_GAP, area.top() + row * height, area.left() - 2 * _GAP, height)
                painter.fillRect(QRectF(area.left(), line.center().y(), area.width(), 1), translucent(theme.line, 0.7))
                if height >= 0.75 * self.fontMetrics().height():
                    painter.drawText(line, _ALIGN.AlignRight | _ALIGN.AlignVCenter | Qt.TextFlag.TextDontClip, name)
            for found, box in self.boxes():
                colour = QColor(return_colour(theme, found))
                painter.setPen(
                    QColor(theme.text) if found is self._finder.current and theme in (LIGHT, DARK) else colour
                )
                painter.setBrush(colour if found.form == "plain" else QColor(theme.base))
                painter.drawRect(box)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        found = self._at(event.position())
        self._state.pointed.emit(f"{found.place.capitalize()}, {found.part_name}: {found.difference}" if found else "")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (found := self._at(event.position())):
            self._finder.play(found)

    def _paint_bars(self, painter: QPainter, score: Score, area: QRectF) -> None:
        metrics, word = self.fontMetrics(), self._state.wording
        room = area.width() / metrics.horizontalAdvance("00000000")
        step = next((each for each in _NUMBERING_STEPS if len(score.measures) / each <= room), _NUMBERING_STEPS[-1])
        baseline, free = area.bottom() + metrics.ascent() + 2, 0.0
        painter.drawText(
            QPointF(area.left() - metrics.horizontalAdvance(word("Bar")) - 2 * _GAP, baseline), word("Bar")
        )
        for measure in (each for each in score.measures if each.bar.isdecimal() and not each.offset):
            x, half = self._x(measure.start), metrics.horizontalAdvance(measure.bar) / 2
            if (int(measure.bar) % step == 0 or measure.bar == "1") and x - half > free and x + half < self.width():
                painter.fillRect(QRectF(x, area.top(), 1, area.height() + 2), translucent(self._state.theme.line, 0.6))
                painter.drawText(QPointF(x - half, baseline), measure.bar)
                free = x + half + _GAP

    def _names(self) -> dict[int, str]:
        """Of the staves that have a return."""
        parts = self._finder.score.parts if self._finder.score else ()

        def name(staff: int) -> str:
            own = [each for each, part in enumerate(parts) if part == parts[staff]]
            side = ("upper", "lower")[own.index(staff)] if len(own) == 2 else f"staff {own.index(staff) + 1}"
            return f"{parts[staff]}, {side}".removeprefix(", ") if len(own) > 1 or not parts[staff] else parts[staff]

        staves = sorted({staff for each in self._finder.kept for staff in _rows_of(each)})
        return {staff: self._state.wording(name(staff)) for staff in staves}

    def _area(self) -> QRectF:
        metrics = self.fontMetrics()
        left = max(map(metrics.horizontalAdvance, ["Bar  ", *self._names().values()])) + 2 * _GAP
        self._data = QRectF(self.rect()).adjusted(min(left, self.width() / 2), 3, -2 * _GAP, -metrics.height() - 4)
        return self._data

    def _x(self, place: float) -> float:
        score = self._finder.score
        return self._data.left() + self._data.width() * place / (float(score.borders[-1]) if score else 1)

    def _at(self, point: QPointF) -> Return | None:
        near = [(found, box) for found, box in self.boxes() if box.adjusted(-3, -3, 3, 3).contains(point)]
        return min(near, key=lambda each: abs(each[1].center().x() - point.x()))[0] if near else None


def _rows_of(found: Return) -> set[int]:
    """One that crosses between two staves stands in that which has most of it."""
    return {found.staff - 1, *(each.staff for each in found.doublings)}
