"""What the panels of the Performances layout have in common."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QPainter, QPen, qGray
from PySide6.QtWidgets import QToolTip

from mirviewer.common.arrays import Bytes
from mirviewer.common.words import signed
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances.display import QUERY_COLOUR, Display
from mirviewer.gui.plots.drawing import wrapped
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.widgets.names import tooltip
from mirviewer.works.comparing.statistics import Statistics

_ELIDE = Qt.TextElideMode.ElideRight
_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: 1, Qt.Key.Key_Right: 1}


class WorkPanel(Plot):
    """While one has the focus, the arrow keys change the performance instead of the hit."""

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self.display = app.controller(Display)
        self.shortened: list[tuple[QRectF, str]] = []  # where a text has been cut short, and all of it
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for signal in (self.display.changed, self.display.heard_changed):
            signal.connect(self.redraw_soon)
        self.display.comparer.changed.connect(self._renew_advice)

    @property
    def line(self) -> int:
        """The height of a line of type."""
        return int(self.left_axis.metrics.height())

    @property
    def wrapped_line(self) -> float:
        return 0.9 * self.line

    @property
    def heard(self) -> int | None:
        return None if self.for_print else self.display.heard

    def subject(self) -> str:
        return self.display.comparer.title

    def name_of(self, row: int) -> str:
        return self.state.wording(self.display.names[row])

    def colour_of(self, row: int) -> str:
        theme, number = self.state.theme, self.display.ticked.get(row, QUERY_COLOUR if row == self.heard else None)
        return theme.curve if number is None else theme.query if number == QUERY_COLOUR else theme.series[number]

    def tempo_title(self) -> str:
        return f"Tempo ({self.tempo_unit()})"

    def tempo_unit(self) -> str:
        """For where the panel's title says "Tempo" already."""
        counted = self.display.comparison.axis.counted
        return f"{counted} per minute" if counted else "% of the mean"

    def place_of(self, measures: Statistics, row: int, group: int) -> str:
        """For the read-out. Of a section, the bars that are measured."""
        if measures.shared:
            return measures.shared[group].caveat(row).removesuffix("doubtful") or measures.shared[group].text
        return self.display.comparison.axis.describe(measures.firsts[group], measures.stops[group])

    def figures(self, measures: Statistics, row: int, group: int) -> str:
        """For the read-out."""
        tempo, axis = measures.tempo[row, group], self.display.comparison.axis
        words = [axis.describe_tempo(tempo)] if np.isfinite(tempo) else []
        if not measures.shared or not words:
            words += map(str, measures.holds.get((row, group), ()))
        words.append(f"{signed(round(measures.loudness[row, group]))} dB")
        return "   ".join(words + ["doubtful"] * bool(measures.is_doubtful[row, group]))

    def write(self, painter: QPainter, start: QPointF, width: float, text: str, colour: str) -> float:
        """`start` is at the left and halfway up. Gives the width taken."""
        painter.setFont(self.bottom_axis.style["tickFont"])
        painter.setPen(QColor(colour))
        metrics = painter.fontMetrics()
        lines = self.lines_of(text, width) if self.for_print else [metrics.elidedText(text, _ELIDE, int(width))]
        if lines != [text] and not self.for_print:
            self.shortened.append((QRectF(start.x(), start.y() - self.line / 2, width, self.line), text))
        for number, line in enumerate(lines):
            down = (number - (len(lines) - 1) / 2) * self.wrapped_line
            painter.drawText(start + QPointF(0, down + metrics.capHeight() / 2), line)
        return max(map(metrics.horizontalAdvance, lines))

    def lines_of(self, text: str, width: float) -> list[str]:
        """On screen a text has one, and is cut short. In a figure it has as many as it takes."""
        return wrapped(text, self.left_axis.metrics, width) if self.for_print else [text]

    def height_of(self, text: str, width: float) -> float:
        return len(self.lines_of(text, width)) * self.wrapped_line

    def write_on(self, painter: QPainter, cell: QRectF, text: str, ground: Bytes) -> None:
        """In its middle, in black or white, whichever shows better on that colour."""
        start = cell.center() - QPointF(self.left_axis.metrics.horizontalAdvance(text) / 2, 0)
        self.write(painter, start, cell.width(), text, "#ffffff" if qGray(*ground[:3].tolist()) < 128 else "#000000")

    def paint_dot(
        self,
        painter: QPainter,
        centre: QPointF,
        radius: float,
        colour: str,
        *,
        is_hollow: bool = False,
        is_square: bool = False,
    ) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), 1))
        painter.setBrush(QColor(self.state.theme.base if is_hollow else colour))
        room = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
        (painter.drawRect if is_square else painter.drawEllipse)(room)

    def tip_at(self, point: QPointF) -> str:
        texts = (text for room, text in self.shortened if room.contains(point) and not self.message)
        return tooltip(*text.split("; ")) if (text := next(texts, "")) else ""

    def cell(self, left: float, right: float, low: float, high: float) -> QRectF:
        return QRectF(QPointF(self.pixel_x(left), self.pixel_y(high)), QPointF(self.pixel_x(right), self.pixel_y(low)))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._step_of(event):
            event.accept()
            return True
        return bool(super().event(event))

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), self.tip_at(QPointF(event.pos())), self)
            return True
        return bool(super().viewportEvent(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := self._step_of(event):
            self.display.step(step)
        else:
            event.ignore()

    def _step_of(self, event: QKeyEvent) -> int:
        is_plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        return _STEPS.get(Qt.Key(event.key()), 0) if is_plain else 0

    def _renew_advice(self) -> None:
        if not self.display.compared:
            self.redraw_soon()
