"""A motif on one staff, with a line for what is wrong with its text."""

import math

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame

from mirviewer.gui.base.state import State
from mirviewer.gui.layouts.score.ink import picture_of
from mirviewer.score.engraving.model import SPACE, System

_SPACES_HIGH = 10  # the staff, and two ledger lines on either side
_SPACE_PIXELS = (4, 12)


class MotifPicture(QFrame):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.system: System | None = None
        self.remark = ""
        self.setMinimumHeight(3 * self.fontMetrics().height())
        state.theme_changed.connect(self.update)

    def show_system(self, system: System | None, remark: str = "") -> None:
        self.system, self.remark = system, remark
        self.setAccessibleDescription(remark)
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(400, 4 * self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, room, align = self._state.theme, self.rect().adjusted(8, 0, -8, -1), Qt.AlignmentFlag
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.base))
            if self.system:
                self._paint_staff(painter, self.system)
            remark = self.fontMetrics().elidedText(self.remark, Qt.TextElideMode.ElideRight, room.width())
            place = align.AlignRight | align.AlignBottom if self.system else align.AlignCenter
            painter.fillRect(painter.boundingRect(room, place, remark), QColor(theme.base))
            painter.setPen(QColor(theme.dim))
            painter.drawText(room, place, remark)

    def _paint_staff(self, painter: QPainter, system: System) -> None:
        """It keeps its place unless a note lies far outside it. Of a long motif, the end is shown."""
        ratio, length, (least, most) = self.devicePixelRatioF(), system.borders[-1] + SPACE, _SPACE_PIXELS
        drawn = np.concatenate([system.rules[:, 1:4:2], system.mark_spans])
        spaces = max(_SPACES_HIGH, np.ptp(drawn) / SPACE)
        space = max(least, min(self.height() / spaces, max(self.width() * SPACE / length, least + 1), most))
        scale, height = math.floor(space * ratio) / SPACE, round(self.height() * ratio)
        centred = system.staff_spans.mean() * scale - height / 2
        top = round(min(max(centred, drawn.max() * scale - height), drawn.min() * scale))
        hidden = max(0, math.ceil(length * scale - self.width() * ratio))
        ink, columns = self._state.theme.text, range(hidden, math.ceil(length * scale))
        image = picture_of(system, scale, range(top, top + height), columns, ink)
        image.setDevicePixelRatio(ratio)
        painter.drawImage(0, 0, image)
