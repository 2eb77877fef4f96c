"""The drum pattern as a step grid."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.gui.layouts.rhythm.groove.drum_colours import drum_colour
from mirviewer.gui.plots.axes import no_ticks
from mirviewer.gui.plots.plot import Plot
from mirviewer.rhythm.groove.kit import INSTRUMENTS
from mirviewer.rhythm.groove.pattern import Pattern

HELP = (
    "All bars of the recording, or of the selection, laid over each other. A full cell is struck in most of them. A "
    "smaller, fainter cell is a variation or a fill, and the fainter, the rarer. The numbers below count the beats.\n\n"
    "The grid rests on the beats that were found. If it runs at half or double speed, press H or D, or tap the tempo "
    "on the T key. Where a piece changes its groove, select one section."
)
_SYLLABLES = {2: ("", "&"), 3: ("", "·", "·"), 4: ("", "e", "&", "a"), 6: ("", "·", "·", "&", "·", "·")}
_TALLEST_ROW = 44


class DrumPatternPanel(Plot):
    bottom_title = "Beat"

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._work = app.controller(GrooveAnalysis)
        self._pattern: Pattern | None = None
        self._step: int | None = None
        self.bottom_axis.relabel(no_ticks)
        self._work.changed.connect(self.redraw_soon)
        for signal in (self.state.playhead_changed, self.state.playing_changed):
            signal.connect(self._follow_playhead)

    def redraw(self) -> None:
        groove = self._work.shown
        self._pattern = groove.pattern if groove else None
        for axis in (self.left_axis, self.bottom_axis):
            axis.setPen(self.state.theme.base)  # the grid has its own frame
        self.message = (
            "" if self._pattern else f"No pattern: {groove.pattern_problem}." if groove else self._work.status
        )

    def cell(self, row: int, step: int) -> QRectF:
        rows, steps = self._pattern.fold.counts.shape if self._pattern else (1, 1)
        width, height = self.area.width() / steps, min(self.area.height() / rows, _TALLEST_ROW)
        top = self.area.top() + (self.area.height() - rows * height) / 2
        return QRectF(self.area.left() + step * width, top + row * height, width, height)

    def paint_marks(self, painter: QPainter) -> None:
        if (pattern := self._pattern) is None:
            return
        theme, fold = self.state.theme, pattern.fold
        painter.setClipping(False)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.left_axis.style["tickFont"])
        for row, (instrument, shares) in enumerate(zip(fold.instruments, fold.shares, strict=True)):
            first = self.cell(row, 0)
            painter.setPen(QColor(theme.text))
            name = QRectF(0, first.top(), first.left() - 2, first.height())
            painter.drawText(name, Qt.AlignmentFlag.AlignCenter, INSTRUMENTS[instrument].title)
            for step, share in enumerate(shares):
                is_beat = step % pattern.steps_per_beat == 0
                self._paint_cell(painter, self.cell(row, step), drum_colour(theme, instrument), share, is_beat)
        self._paint_count(painter, pattern)

    def describe(self, point: QPointF) -> str:
        if (pattern := self._pattern) is None:
            return ""
        origin, fold = self.cell(0, 0), pattern.fold
        row, step = (
            int((point.y() - origin.top()) // origin.height()),
            int((point.x() - origin.left()) // origin.width()),
        )
        if not (0 <= row < len(fold.instruments) and 0 <= step < pattern.length):
            return ""
        beat, part = divmod(step, pattern.steps_per_beat)
        place = f"beat {beat % pattern.beats_per_bar + 1}" + (f" + {part}/{pattern.steps_per_beat}" if part else "")
        title = INSTRUMENTS[fold.instruments[row]].title
        return f"{title}, {place}: in {fold.counts[row, step]} of {fold.repeats} repeats"

    def _paint_cell(self, painter: QPainter, cell: QRectF, colour: str, share: float, is_beat: bool) -> None:
        gap = min(1.5, cell.width() / 10)
        cell = cell.adjusted(gap, 1.5, -gap, -1.5)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(
            QColor(colour) if share > 0.5 else translucent(self.state.theme.line, 0.55 if is_beat else 0.25)
        )
        painter.drawRoundedRect(cell, 3, 3)
        if 0 < share <= 0.5:
            across, down = 0.2 * cell.width(), 0.2 * cell.height()
            painter.setBrush(translucent(colour, 0.12 + share))
            painter.drawRoundedRect(cell.adjusted(across, down, -across, -down), 2, 2)

    def _paint_count(self, painter: QPainter, pattern: Pattern) -> None:
        theme, metrics = self.state.theme, painter.fontMetrics()
        for step in range(pattern.length):
            column = self.cell(0, step).united(self.cell(len(pattern.fold.instruments) - 1, step))
            beat, part = divmod(step, pattern.steps_per_beat)
            if step and step % (pattern.steps_per_beat * pattern.beats_per_bar) == 0:
                painter.fillRect(QRectF(column.left() - 1, column.top(), 2, column.height()), QColor(theme.text))
            if not part or column.width() > metrics.height():
                painter.setPen(QColor(theme.dim if part else theme.text))
                label = QRectF(column.left() - 5, column.bottom() + 1, column.width() + 10, metrics.height())
                text = _SYLLABLES[pattern.steps_per_beat][part] or str(beat % pattern.beats_per_bar + 1)
                painter.drawText(label, Qt.AlignmentFlag.AlignCenter, text)
            if step == self._step and not self.for_print:
                painter.setPen(QColor(theme.query))
                painter.setBrush(translucent(theme.query, 0.2))
                painter.drawRoundedRect(column, 3, 3)

    def _follow_playhead(self) -> None:
        step = self._pattern.step_at(self.state.playhead) if self._pattern and self.state.playing else None
        if step != self._step:
            self._step = step
            self.viewport().update()
