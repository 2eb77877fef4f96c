"""The tempogram."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.settings_form import Section, title_chooser
from mirviewer.rhythm.results import Beats
from mirviewer.rhythm.tempogram import OCTAVES, SLOWEST_BPM

HELP = (
    "How strongly the music pulses at each tempo, in beats per minute (BPM). A straight bright line is a steady "
    "pulse and a wavy one is rubato. The Fourier tempogram also shows a pulse's multiples (quavers, semiquavers); "
    "autocorrelation shows its fractions (half bars, bars); resonators show both. In the Rhythm layout, the blue "
    "line is the tempo of the beats, and the profile on the right is the mean over the selection or the view."
)
# Keeps music without a pulse dark instead of stretching its noise over all the colours.
_DIMMEST_PEAK = 90
_MOST_CURVE_POINTS = 300


class TempogramPanel(PicturePlot[Look]):
    left_title = "Tempo (BPM)"

    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "tempogram", Look())
        self.left_axis.relabel(_tempo_ticks)

    def redraw(self) -> None:
        picture = self.app.viewer.pictures.shown_tempogram
        brightest = max(picture.bright if picture else 255, _DIMMEST_PEAK)
        self.draw(picture, (0, OCTAVES), (0, brightest), gamma=1.3)

    def paint_marks(self, painter: QPainter) -> None:
        super().paint_marks(painter)
        work, picture = self.app.beats, self.app.viewer.pictures.shown_tempogram
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if (beats := work.shown_beats) and len(beats.curve_times):
            self._paint_tempo_curve(painter, beats)
        if work.active and picture:
            self._paint_profile(painter, picture.mean_column(self.state.selection or self.state.view))

    def _paint_tempo_curve(self, painter: QPainter, beats: Beats) -> None:
        first, last = np.searchsorted(beats.curve_times, self.x_range)
        shown = slice(max(0, first - 1), last + 1, 1 + (last - first) // _MOST_CURVE_POINTS)
        heights = np.log2(beats.curve_bpm[shown] / SLOWEST_BPM)
        paint_line(painter, self, beats.curve_times[shown], heights, self.mark_theme.beat)

    def _paint_profile(self, painter: QPainter, strengths: Doubles) -> None:
        """Beside the picture."""
        area, theme = self.area, self.state.theme
        left, room = area.right() + 3, self.width() - area.right() - 6
        if not strengths.any():
            return
        heights = np.linspace(area.bottom(), area.top(), len(strengths)).tolist()
        widths = (room * strengths / max(strengths.max(), _DIMMEST_PEAK / 3)).tolist()
        outline = [QPointF(left + width, y) for width, y in zip(widths, heights, strict=True)]
        painter.setClipping(False)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.curve))
        painter.drawPolygon([QPointF(left, area.bottom()), *outline, QPointF(left, area.top())])

    def describe(self, point: QPointF) -> str:
        picture, height = self.app.viewer.pictures.shown_tempogram, self.y_at(point.y())
        cell = picture.value_at(self.x_at(point.x()), height) if picture else None
        strength = "" if cell is None else f"   strength {cell / 255:.2f}"
        return f"{super().describe(point)}   {SLOWEST_BPM * 2**height:.0f} BPM{strength}"


def _tempo_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    tempi = (40, 60, 80, 120, 160, 240, 320) if room >= 11 else (60, 120, 240) if room >= 3.5 else (120,)
    ticks = [(math.log2(bpm / SLOWEST_BPM), str(bpm)) for bpm in tempi]
    return [*ticks, (OCTAVES - 0.4 * OCTAVES / room, "BPM")] if 5.5 <= room < 11 or room > 15 else ticks


def make_dock(app: AppContext, commands: Commands) -> Dock:
    viewer, panel = app.viewer, TempogramPanel(app)

    def settings() -> list[Section]:
        return [(viewer.tempogram_settings, viewer.set_tempogram_settings), (panel.look, panel.set_look)]

    method = title_chooser("method", lambda: viewer.tempogram_settings, viewer.set_tempogram_settings, viewer.changed)
    return Dock("Tempogram", panel, HELP, choice=method, settings=settings)
