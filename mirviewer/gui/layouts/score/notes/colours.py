"""Note heads coloured by how they are played, and the key to those colours."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.gui.base.theme import Theme
from mirviewer.gui.layouts.score.ink import paint_heads
from mirviewer.score.engraving.model import System
from mirviewer.score.notes.quantities import Quantity

# From blue to red through the ink's own colour, on light and on dark paper.
_ON_LIGHT = ("#0a7cff", "#1f62c4", "#2c4470", "#2b2b2b", "#7a3526", "#c73d18", "#ff4800")
_ON_DARK = ("#2b8cff", "#6badff", "#aecdf5", "#e6e6e6", "#f5c3a8", "#ff9460", "#ff5a1f")
_MIDDLE = len(_ON_LIGHT) // 2
_UNSURE = "doubtful or not measured"
_MOST_KEPT = 12


@dataclass(frozen=True, eq=False)
class NoteColours:
    quantity: Quantity
    values: Doubles  # for each of the score's notes; NaN if it is doubtful or not measured
    _pictures: dict[tuple[System, float, Theme], QImage] = field(default_factory=dict)

    @cached_property
    def reach(self) -> float:
        """Where the colours end: further out for a performance in which most notes would lie beyond."""
        known = np.abs(self.values[np.isfinite(self.values)])
        usual = float(np.percentile(known, 80)) if len(known) else 0
        return self.quantity.reach * next((each for each in (1, 2, 4) if usual <= each * self.quantity.reach), 8)

    def print_on(self, painter: QPainter, system: System, theme: Theme, scale: float = 1) -> None:
        steps = np.rint((self.values[system.notes] / self.reach).clip(-1, 1) * _MIDDLE) + _MIDDLE
        paint_heads(painter, system, np.flatnonzero(np.isnan(steps)), scale, _pale(theme))
        for step, colour in enumerate(_scale(theme)):
            paint_heads(painter, system, np.flatnonzero(steps == step), scale, colour)

    def paint(self, painter: QPainter, system: System, theme: Theme, scale: float) -> None:
        """From a picture, as it is asked for with every step of the playhead."""
        if (key := (system, scale, theme)) not in self._pictures:
            if len(self._pictures) >= _MOST_KEPT:
                del self._pictures[next(iter(self._pictures))]
            size = math.ceil(system.width * scale), math.ceil(system.height * scale)
            picture = self._pictures[key] = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            picture.fill(Qt.GlobalColor.transparent)
            with QPainter(picture) as own:
                self.print_on(own, system, theme, scale)
        painter.drawImage(0, 0, self._pictures[key])

    def paint_key(self, painter: QPainter, room: QRectF, theme: Theme) -> None:
        """In a line."""
        (low, high), metrics, reach = self.quantity.poles or ("", ""), painter.fontMetrics(), self.reach
        left, size = room.left() + metrics.height() / 2, 0.7 * metrics.height()
        painter.fillRect(room, QColor(theme.base))
        for part in (
            f"{reach:g} {self.quantity.unit} {low}",
            _scale(theme),
            f"{reach:g} {self.quantity.unit} {high}     ",
            (_pale(theme),),
            _UNSURE,
        ):
            if isinstance(part, str):
                painter.setPen(QColor(theme.text))
                painter.drawText(QPointF(left, room.center().y() + metrics.capHeight() / 2), part)
                left += metrics.horizontalAdvance(part)
            for colour in () if isinstance(part, str) else part:
                painter.fillRect(QRectF(left, room.center().y() - size / 2, size, size), QColor(colour))
                left += size + 1
            left += size / 2


def _scale(theme: Theme) -> tuple[str, ...]:
    return _ON_LIGHT if QColor(theme.base).lightness() > 128 else _ON_DARK


def _pale(theme: Theme) -> str:
    return "#c2c6cc" if _scale(theme) is _ON_LIGHT else "#555b66"
