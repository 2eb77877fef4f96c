"""The notes that were heard during one chord, with the chord's own in colour."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.gui.plots.axes import label_font
from mirviewer.harmony.spelling import pitch_class_names


class NoteBars(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._state, self._work = app.state, app.controller(HarmonyAnalysis)
        self.setAccessibleName("Notes of the Chord")
        self.setToolTip("For how much of the chord's time each note seems to be played")
        self.setFixedHeight(5 * self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        found, span, chord, theme = self._work.found, self._work.span, self._work.explained, self._state.theme
        if not (found and span):
            return
        frames = found.harmony.notes_in(span)
        shares, names = frames.sum(axis=0) / max(len(frames), 1), pitch_class_names(span.key, chord)
        with QPainter(self) as painter:
            font = label_font()
            painter.setFont(font)
            line, width = painter.fontMetrics().height(), self.width() / 12
            floor = self.height() - line - 2
            for place, (share, name) in enumerate(zip(shares.tolist(), names, strict=True)):
                is_own = chord is not None and place in chord.pitch_classes
                left, colour = place * width + 2, theme.beat if is_own else theme.curve
                painter.fillRect(QRectF(left, 0, width - 4, floor), translucent(colour, 0.2 if is_own else 0.07))
                painter.fillRect(QRectF(left, floor * (1 - share), width - 4, floor * share), QColor(colour))
                if is_own or len(name) == 1 or share > 0.2:  # twelve names would run into each other
                    font.setBold(is_own)
                    painter.setFont(font)
                    painter.setPen(QColor(theme.text if is_own else theme.dim))
                    room = QRectF(place * width, floor + 2, width, line)
                    painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, name)
