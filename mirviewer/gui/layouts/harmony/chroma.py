"""The chroma, with the notes of the chord that is being explained."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.harmony.spelling import pitch_class_names

HELP = (
    "How strongly each of the twelve pitch classes sounds, whatever its octave. Bright is strong. The frames mark the "
    "notes of the chord under the playhead: a bright row outside them is a passing note, an overtone, or a sign that "
    "the chord is wrong."
)


class ChromaPanel(PicturePlot[Look]):
    left_title = "Pitch class"
    line_strength = 0.3

    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "chroma", Look())
        self._work = app.controller(HarmonyAnalysis)
        self._names = list(PITCH_CLASSES)
        self._work.changed.connect(self.redraw_soon)
        self._work.explained_changed.connect(self.redraw_soon)

    def waiting_message(self) -> str:
        return self._work.status

    def redraw(self) -> None:
        found, span = self._work.found, self._work.span
        if found and span:
            self._names = pitch_class_names(span.key or found.harmony.key, self._work.explained)
            self.left_axis.relabel(self._ticks)
            (low, high), picture = found.chroma.limits, found.chroma.picture
            self.draw(picture, picture.extent, (-255 * low / (high - low), picture.bright), 0.8)
        else:
            self.draw(None, (0, 1), (0, 255))

    def paint_marks(self, painter: QPainter) -> None:
        super().paint_marks(painter)
        if (span := self._work.span) and (chord := self._work.explained):
            band = self.band(span.start, span.end)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in ((self.mark_theme.base, 4), (self.mark_theme.beat, 2)):
                painter.setPen(QPen(QColor(colour), width))
                for row in chord.pitch_classes:
                    top, bottom = self.pixel_y(row + 0.5), self.pixel_y(row - 0.5)
                    painter.drawRect(QRectF(band.left(), top, band.width(), bottom - top))

    def describe(self, point: QPointF) -> str:
        return f"{super().describe(point)}   {self._names[round(self.y_at(point.y())) % 12]}"

    def _labels_layers(self) -> bool:
        """Their strips would hide the highest pitch classes."""
        return self.for_print

    def _ticks(self, low: float, high: float, room: float) -> list[tuple[float, str]]:
        """If not all fit, the chord's own."""
        chord = self._work.explained
        rows = range(12) if room >= 10.8 else chord.pitch_classes if chord and room >= 4 else (0, 7)
        return [(row, self._names[row]) for row in rows]
