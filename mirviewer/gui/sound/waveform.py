"""The whole recording at a glance, with the part that the other panels show."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.common.arrays import Floats
from mirviewer.common.errors import printable
from mirviewer.features.envelope import ENVELOPE_RATE
from mirviewer.gui.base.theme import hit_colour, translucent
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.drawing import paint_line
from mirviewer.gui.plots.filled_curve import column_maxima
from mirviewer.gui.plots.images import PlacedImage, colour_table
from mirviewer.gui.sound.overview import Overview
from mirviewer.gui.sound.tuning import TuningButton
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.gui.widgets.buttons import follow
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.names import tooltip

HELP = (
    "The whole recording: tall is loud. The framed part is what the panels below show; drag the time ruler to move "
    "it, or turn the wheel to zoom. Drag across the wave to select a passage. Green bars mark the hits in this "
    "recording. In the Rhythm layout, the yellow curve is how much the sound changes; its peaks are the borders of "
    "sections. Other lines and labels are your layers."
)
_NOVELTY_POINTS = 200


class WaveformPanel(TimePlot):
    left_title = "Amplitude"
    is_overview, shares_ruler = True, False
    line_strength = 0.7

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self.setMinimumHeight(4 * self.left_axis.metrics.height())  # a layer's labels, the wave and the ruler
        self._drawn: tuple[object, ...] = ()
        app.listening.changed.connect(self.viewport().update)

    def redraw(self) -> None:
        overview, theme = self.app.viewer.pictures.overview, self.state.theme
        self.message = "" if overview else self.waiting_message()
        self.set_ranges((0, self.state.duration or 1), (-1, 1))
        self.image = self.image if overview else None
        size = (self.area.size() * self.devicePixelRatioF()).toSize()
        preview = self.app.viewer.pictures.preview
        wanted = (overview, preview, theme, size, self.state.duration)
        if overview and (wanted != self._drawn or not self.image) and not size.isEmpty():
            self._drawn, seconds = wanted, self.state.duration or overview.duration
            peak, mean = _outline([preview.overview, overview] if preview else [overview], seconds, size.width())
            heights = np.abs(np.linspace(-1, 1, size.height() | 1))[:, None]
            cells = (heights <= peak).view(np.uint8) + (heights <= mean)
            self.image = PlacedImage(cells, colour_table(theme.base, theme.line, theme.curve), (0, seconds), (-1, 1))

    def paint_marks(self, painter: QPainter) -> None:
        theme, area = self.state.theme, self.area
        for hit in self.app.searcher.listed_hits:
            if hit.file == self.state.path:
                bar = self.band(hit.start, hit.end)
                bar.setTop(area.bottom() - 4)
                painter.fillRect(bar, QColor(hit_colour(theme, hit)))
        view = self.band(*self.state.view)
        if view.width() < area.width() - 1:
            for outside in (self.band(0, self.state.view[0]), self.band(self.state.view[1], self.x_range[1])):
                painter.fillRect(outside, translucent(theme.window, 0.6))
            painter.setPen(QColor(theme.dim))
            painter.drawRect(view.adjusted(0, 0, -1, -1))
        self._paint_novelty(painter)
        super().paint_marks(painter)
        if label := self._selection_label():
            self._paint_label(painter, label)

    def describe(self, point: QPointF) -> str:
        overview, frame = self.app.viewer.pictures.overview, round(self.x_at(point.x()) * ENVELOPE_RATE)
        if overview is None or not 0 <= frame < overview.envelope.shape[1]:
            return ""
        peak = overview.envelope[0, frame]
        level = f"{20 * np.log10(peak):.0f} dB".replace("-", "−") if peak > 0 else "silence"
        return f"{super().describe(point)}   {level}"

    def drag_view(self, anchor: float, time: float) -> float:
        self.state.scroll(time - anchor)
        return time

    def clicked(self, time: float) -> None:
        start, end = self.state.view
        if not start <= time <= end:
            self.state.scroll(time - (start + end) / 2)
        super().clicked(time)

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        time, (start, end) = self.x_at(point.x()), self.state.view
        if factor < 1 and not start <= time <= end:
            self.state.scroll(time - (start + end) / 2)
        super().zoom(factor, point, vertically)

    def _paint_novelty(self, painter: QPainter) -> None:
        sections = self.app.beats.found.sections
        if sections and sections.novelty.values.any():
            values = sections.novelty.values[0]
            tops = column_maxima(values, np.linspace(0, len(values), _NOVELTY_POINTS + 1)) / max(values.max(), 0.3)
            times = (np.arange(_NOVELTY_POINTS) + 0.5) * self.x_range[1] / _NOVELTY_POINTS
            paint_line(painter, self, times, 1.9 * tops - 0.95, self.state.theme.section, 1)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _selection_label(self) -> str:
        state, listening = self.state, self.app.listening
        if listening.hit and self.app.transport.duet:
            return f"Query left, hit {self.app.searcher.rank_of(listening.hit)} right"
        if state.result and (state.is_selected(state.result.query) or (state.is_selected(state.hit))):
            return f"Hit {rank}" if state.hit and (rank := self.app.searcher.rank_of(state.hit)) else "Query"
        return ""

    def _paint_label(self, painter: QPainter, label: str) -> None:
        metrics = painter.fontMetrics()
        tag = self.band(*self.state.selection or (0, 0))
        tag.setWidth(metrics.horizontalAdvance(label) + 10)
        tag.setHeight(metrics.height() + 1)
        tag.moveRight(min(tag.right(), self.area.right()))
        painter.fillRect(tag, QColor(self.selection_colour()))
        painter.setPen(QColor(self.state.theme.base))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, label)


def _outline(parts: list[Overview], seconds: float, columns: int) -> Floats:
    """Peak and mean level per column, scaled to fill the height. What has not been read stays empty."""
    levels = np.full((2, columns), -1, np.float32)
    for part in parts:
        firsts = ((np.arange(columns) * seconds / columns - part.start) * ENVELOPE_RATE).astype(int)
        is_read = (firsts >= 0) & (firsts < part.envelope.shape[1])
        if len(firsts := firsts[is_read]):
            counts = np.diff(firsts, append=part.envelope.shape[1]).clip(min=1)
            levels[0, is_read] = np.maximum.reduceat(part.envelope[0], firsts)
            levels[1, is_read] = np.add.reduceat(part.envelope[1], firsts) / counts
    scaled: Floats = levels / max(levels[0].max(), 1e-6)
    return scaled


def make_dock(app: AppContext, commands: Commands) -> Dock:
    state, tuning = app.state, TuningButton(app)
    dock = Dock("Waveform", WaveformPanel(app), HELP, extra=tuning)

    def name_recording() -> None:
        dock.heading.setText(state.names.full(state.path, state.recording) if state.path else "Waveform")
        sound = f"{state.recording.sample_rate} Hz, {state.recording.channels} ch." if state.recording else ""
        dock.heading.setToolTip(tooltip(printable(state.path), sound) if state.path else "")

    commands.set_tuning.triggered.connect(tuning.edit)
    follow(dock, name_recording, state.facts_changed, state.names_changed)
    name_recording()
    return dock
