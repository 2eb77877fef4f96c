"""The confusion matrix: the user's labels against the classifier's answers."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from mirviewer.common.words import counted
from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.plots.drawing import wrapped
from mirviewer.gui.plots.paper import COLOUR_PRINT, GREY_PRINT
from mirviewer.similar.verdict import Verdict

_LARGEST_CELL = 48
_MARGIN = 6
_SMALLEST_TYPE = 3  # pixels


class ConfusionMatrix(QWidget):
    chosen_changed = Signal()

    def __init__(self, state: State) -> None:
        super().__init__(mouseTracking=True)
        self.setAccessibleName("Confusion matrix")
        self._state = state
        self.verdict: Verdict | None = None
        self.chosen: tuple[str, str] | None = None
        self._rows: list[str] = []
        self._columns: list[str] = []
        self._counts: list[list[int]] = []
        state.theme_changed.connect(self.update)

    def show_verdict(self, verdict: Verdict | None) -> None:
        if verdict is not self.verdict:
            self.verdict, self.chosen = verdict, None
            self._rows, self._columns, self._counts = (
                (verdict.rows, verdict.columns, verdict.confusion) if verdict else ([], [], [])
            )
            self.update()

    def choose(self, cell: tuple[str, str] | None) -> None:
        self.chosen = cell
        self.update()
        self.chosen_changed.emit()

    def cell_rect(self, row: int, column: int) -> QRectF:
        """Names take at most a third of the room."""
        metrics = self.fontMetrics()
        left, top = (
            metrics.height() + 2 * _MARGIN + min(max(map(metrics.horizontalAdvance, names)) + 2, room / 3)
            for names, room in ((self._rows, self.width()), (self._columns, self.height()))
        )
        fitting = (
            (self.width() - left - _MARGIN) / len(self._columns),
            (self.height() - top - _MARGIN) / len(self._rows),
        )
        size = max(2, min(_LARGEST_CELL, *fitting))
        return QRectF(left + column * size, top + row * size, size, size)

    def sizeHint(self) -> QSize:
        return QSize(420, 360)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.verdict:
            return
        theme, first = self._state.theme, self.cell_rect(0, 0)
        with QPainter(self) as painter:
            self._paint_names(painter, self._rows, "Your label", first, upright=False)
            self._paint_names(painter, self._columns, "The classifier's answer", first, upright=True)
            for row, counts in enumerate(self._counts):
                for column, count in enumerate(counts):
                    cell = first.translated(column * first.width(), row * first.height()).adjusted(0, 0, -1, -1)
                    names = self._rows[row], self._columns[column]
                    painter.fillRect(cell, QColor(theme.base))
                    if count:
                        colour = theme.hit if self.verdict.is_right(*names) else theme.warning
                        painter.fillRect(cell, translucent(colour, 0.15 + 0.4 * count / sum(counts)))
                        painter.setPen(QColor(theme.text))
                        if painter.fontMetrics().horizontalAdvance(str(count)) <= cell.width():
                            painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, str(count))
                    if names == self.chosen:
                        painter.setPen(QPen(QColor(theme.query), 2))
                        painter.drawRect(cell.adjusted(1, 1, -1, -1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self._cell_at(event.position())
        self.choose(found[:2] if found and found[2] and found[:2] != self.chosen else None)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        found = self._cell_at(event.position())
        self._state.pointed.emit(
            f"{counted(found[2], 'recording')} labelled {found[0]}, answer: {found[1]}" if found else ""
        )

    def leaveEvent(self, event: QEvent) -> None:
        self._state.pointed.emit("")

    def _cell_at(self, point: QPointF) -> tuple[str, str, int] | None:
        if self.verdict:
            first = self.cell_rect(0, 0)
            row, column = (
                int((point.y() - first.top()) // first.height()),
                int((point.x() - first.left()) // first.width()),
            )
            if 0 <= row < len(self._rows) and 0 <= column < len(self._columns):
                return self._rows[row], self._columns[column], self._counts[row][column]
        return None

    def _fitted(self, painter: QPainter, name: str, room: QRectF) -> str:
        """Wrapped. If that is not enough, the screen cuts it short, and a figure sets it smaller."""
        font, pixels = painter.font(), painter.fontInfo().pixelSize()
        while len(lines := wrapped(name, metrics := painter.fontMetrics(), room.width())) > 1:
            if len(lines) * metrics.lineSpacing() <= room.height():
                break
            if self._state.theme not in (COLOUR_PRINT, GREY_PRINT):
                return metrics.elidedText(name, Qt.TextElideMode.ElideRight, int(room.width()))
            if (pixels := pixels - 1) < _SMALLEST_TYPE:
                break
            font.setPixelSize(pixels)
            painter.setFont(font)
        return "\n".join(lines)

    def _paint_names(self, painter: QPainter, names: list[str], title: str, first: QRectF, *, upright: bool) -> None:
        """Beside the rows, or turned to stand on the columns."""
        theme, metrics, size = self._state.theme, self.fontMetrics(), first.width()
        room = (first.top() if upright else first.left()) - metrics.height() - 2 * _MARGIN
        painter.save()
        painter.setPen(QColor(theme.text))
        painter.translate(first.topLeft())
        if upright:
            painter.rotate(-90)
        side = Qt.AlignmentFlag.AlignLeft if upright else Qt.AlignmentFlag.AlignRight
        if size < metrics.height():
            font = painter.font()
            font.setPixelSize(max(2, int(size) - 1))
            painter.setFont(font)
        font = painter.font()
        for place, name in enumerate(names):
            painter.setFont(font)
            line = QRectF(_MARGIN if upright else -room - _MARGIN, place * size, room, size)
            painter.drawText(line, side | Qt.AlignmentFlag.AlignVCenter, self._fitted(painter, name, line))
        painter.restore()
        painter.save()
        painter.setPen(QColor(theme.dim))
        length = len(names) * size
        painter.translate(*((first.left(), 0) if upright else (0, first.top() + length)))
        painter.rotate(0 if upright else -90)
        painter.drawText(
            QRectF(0, 0, length, metrics.height()), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, title
        )
        painter.restore()
