"""Chords or numerals under the systems."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from mirviewer.gui.base.theme import Theme
from mirviewer.gui.lanes.captions import name_width, write_name
from mirviewer.project.answers.score_chords import PlacedChord
from mirviewer.score.engraving.model import SPACE, System
from mirviewer.score.model import Score

CHORD_ROOM = 5.5 * SPACE  # for two rows
_TYPE_PIXELS, _TYPE_SIZE = 40, 2.1 * SPACE


def paint_chords(
    painter: QPainter, system: System, score: Score, chords: Sequence[PlacedChord], theme: Theme, *, for_print: bool
) -> None:
    """In the system's own units. One that would run into the one before it goes a row lower."""
    font, unit = QFont(), _TYPE_SIZE / _TYPE_PIXELS
    font.setPixelSize(_TYPE_PIXELS)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    metrics, (first, stop) = QFontMetricsF(font), score.borders[[system.measures.start, system.measures.stop]]
    painter.save()
    painter.scale(unit, unit)
    painter.setFont(font)
    free = [0.0, 0.0]
    for chord in (each for each in chords if first <= each.place < stop):
        text = chord.text + "?" * chord.is_doubtful
        width = name_width(text, metrics)
        left = min((system.x_of(chord.place) - SPACE / 2) / unit, system.width / unit - width)
        row = 0 if left >= free[0] else free.index(min(free))
        left, baseline = max(left, free[row]), system.height / unit + (0.8 + 1.15 * row) * _TYPE_PIXELS
        painter.setPen(QColor(theme.dim if chord.is_doubtful else theme.text))
        write_name(painter, QPointF(left, baseline), text, metrics)
        if chord.is_corrected and not for_print:
            painter.fillRect(QRectF(left, baseline + metrics.descent(), width, 4), QColor(theme.warning))
        free[row] = left + width + _TYPE_PIXELS / 4
    painter.restore()
