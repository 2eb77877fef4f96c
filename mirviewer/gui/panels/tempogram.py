"""The tempogram."""

import math

from PySide6.QtCore import QPointF

from mirviewer.gui.plots.picture_plot import Look, PicturePlot
from mirviewer.gui.workbench import Workbench
from mirviewer.rhythm.tempogram import OCTAVES, SLOWEST_BPM

HELP = (
    "How strongly the music pulses at each tempo, in beats per minute (BPM). A straight bright line is a steady "
    "pulse and a wavy one is rubato. The Fourier tempogram also shows a pulse's multiples (quavers, semiquavers); "
    "autocorrelation shows its fractions (half bars, bars)."
)
# Keeps music without a pulse dark instead of stretching its noise over all the colours.
_DIMMEST_PEAK = 90


class TempogramPanel(PicturePlot[Look]):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, "tempogram", Look())
        self.left_axis.relabel(_tempo_ticks)

    def redraw(self) -> None:
        picture = self.bench.viewer.pictures.tempogram
        brightest = max(picture.bright if picture else 255, _DIMMEST_PEAK)
        self.draw(picture, (0, OCTAVES), (0, brightest), gamma=1.3)

    def describe(self, point: QPointF) -> str:
        picture, height = self.bench.viewer.pictures.tempogram, self.y_at(point.y())
        cell = picture.value_at(self.x_at(point.x()), height) if picture else None
        strength = "" if cell is None else f"   strength {cell / 255:.2f}"
        return f"{super().describe(point)}   {SLOWEST_BPM * 2**height:.0f} BPM{strength}"


def _tempo_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    tempi = (40, 60, 80, 120, 160, 240, 360) if room >= 11 else (60, 120, 240) if room >= 3.5 else (120,)
    ticks = [(math.log2(bpm / SLOWEST_BPM), str(bpm)) for bpm in tempi]
    return [*ticks, (OCTAVES - 0.5 * OCTAVES / max(room, 1), "BPM")] if 4.5 <= room < 11 or room > 14 else ticks
