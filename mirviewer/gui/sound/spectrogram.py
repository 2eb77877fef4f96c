"""Spectrogram or constant-Q transform."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import Span
from mirviewer.common.words import signed
from mirviewer.features.notes import STANDARD_TUNING_HZ, hz_to_pitch, note_name, pitch_to_hz, tuning_cents
from mirviewer.features.settings import setting
from mirviewer.features.spectrogram import DB_PER_STEP, FLOOR_DB, SpectrogramSettings
from mirviewer.gui.base.state import zoomed
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import TIME_TITLE, multiples
from mirviewer.gui.sound.score_notes import ScoreNotes
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.settings_form import Section, title_chooser

HELP = (
    "Which frequencies sound when: time runs to the right, pitch upwards, and bright is loud. Each note is a "
    "horizontal stroke with its overtones stacked above it. “Notes” (the constant-Q transform) gives every semitone "
    "the same height; the spectrogram has one window length for all frequencies. The wheel zooms in time; over the "
    "left axis, or with Ctrl, it zooms in pitch."
)
_FIRST_LINEAR_HZ = 5000
_LOG_TICKS_HZ = (50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000)


@dataclass(frozen=True)
class SpectrogramLook(Look):
    range_db: int = setting(
        45, "Range", "How far below the loud passages a sound is still seen", limits=(20, 110), unit="dB"
    )
    notes: str = setting(
        "hidden",
        "Score's notes",
        "The notes of a linked score, in the recording's key and tuning",
        choices={"hidden": "Hidden", "shown": "Shown"},
    )


class SpectrogramPanel(PicturePlot[SpectrogramLook]):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app, "spectrogram", SpectrogramLook())
        self._extent: Span = SpectrogramSettings().extent(44100)
        self._heights = self._extent
        self._labelled: tuple[object, ...] = ()
        self._printed_columns = (self.state.view, 0)  # what a figure of that view has asked for
        self._notes = ScoreNotes()
        app.bars.notes_toggled.connect(self._load_look)

    def set_look(self, look: SpectrogramLook) -> None:
        is_toggled = look.notes != self.look.notes
        super().set_look(look)
        if is_toggled:
            self.app.bars.notes_toggled.emit()

    def paint_marks(self, painter: QPainter) -> None:
        if self.look.notes == "shown":
            self._notes.follow(self.app.scores.followings_of(self.state.recording))
            self._notes.paint(painter, self, self._heights_of)
        super().paint_marks(painter)

    def redraw(self) -> None:
        overview = self.app.viewer.pictures.overview
        if overview and overview.spectrogram.extent != self._extent:
            self._extent = low, high = overview.spectrogram.extent
            self._heights = (low, min(high, _FIRST_LINEAR_HZ))  # the wheel shows the rest
        self._label_axis()
        brightest = overview.spectrogram.bright if overview else 255
        levels = (max(brightest - self.look.range_db / DB_PER_STEP, 1), brightest)
        self.draw(self.app.viewer.pictures.sharpest_spectrogram(self.state.view), self._heights, levels, gamma=1.5)
        if overview and self.isVisible() and not self.for_print:
            view, columns = self._printed_columns
            self.app.viewer.want_detail(max(self.device_size[0], columns if view == self.state.view else 0))

    def want_columns(self, count: int) -> None:
        self._printed_columns = (self.state.view, count)
        self.app.viewer.want_detail(count)

    def axis_titles(self) -> tuple[str, str]:
        return TIME_TITLE, "Pitch" if self._settings.axis == "piano" else "Frequency (Hz)"

    def name_levels(self, low: float, high: float) -> tuple[str, str]:
        return signed(round(FLOOR_DB + low * DB_PER_STEP)), f"{signed(round(FLOOR_DB + high * DB_PER_STEP))} dB"

    def zoom(self, factor: float, point: QPointF, vertically: bool) -> None:
        if vertically:
            narrowest = (self._extent[1] - self._extent[0]) / (40 if self._settings.is_linear else 8)
            self._heights = zoomed(self._heights, factor, self.y_at(point.y()), narrowest, self._extent)
            self.redraw_soon()
        else:
            super().zoom(factor, point, vertically)

    def describe(self, point: QPointF) -> str:
        height, picture = self.y_at(point.y()), self.app.viewer.pictures.sharpest_spectrogram(self.state.view)
        cell = picture.value_at(self.x_at(point.x()), height) if picture else None
        hz = height if self._settings.is_linear else float(pitch_to_hz(height))
        pitch = float(hz_to_pitch(hz, self._tuning_at(self.x_at(point.x()))))
        note = f"{note_name(round(pitch))} {signed(round(100 * (pitch - round(pitch))))} cents" if hz > 16 else ""
        level = "" if cell is None else f"{signed(round(FLOOR_DB + cell * DB_PER_STEP))} dB" if cell else "silence"
        return "   ".join(filter(None, [super().describe(point), note, f"{hz:.0f} Hz", level]))

    @property
    def _settings(self) -> SpectrogramSettings:
        """Those of the picture on screen, which may lag behind the user's choice."""
        overview = self.app.viewer.pictures.overview
        return overview.recipe.settings if overview else SpectrogramSettings()

    def _tuning_at(self, time: float) -> float:
        return self.state.recording.tuning_at(time) if self.state.recording else STANDARD_TUNING_HZ

    def _heights_of(self, pitches: Doubles) -> Doubles:
        pitches = pitches + tuning_cents(self._tuning_at(sum(self.state.view) / 2)) / 100
        return np.asarray(pitch_to_hz(pitches)) if self._settings.is_linear else pitches

    def _label_axis(self) -> None:
        settings, offset = self._settings, round(tuning_cents(self._tuning_at(sum(self.state.view) / 2)) / 100, 2)
        if self._labelled == (settings, offset):
            return
        self._labelled = (settings, offset)

        def note_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
            pitches = multiples(low - offset, high - offset - (high - low) / room / 3, room / 1.1, (1, 12, 24, 36))
            return [(pitch + offset, note_name(round(pitch))) for pitch in pitches]

        if settings.axis == "piano":
            self.left_axis.relabel(note_ticks, offset)
        else:
            self.left_axis.relabel(_linear_ticks if settings.is_linear else _log_ticks)


def _hz_label(hz: float) -> str:
    return f"{hz / 1000:g} kHz" if hz >= 1000 and hz % 1000 == 0 else f"{hz:g}"


def _linear_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    return [(hz, _hz_label(hz)) for hz in multiples(low, high, room / 1.5, _LOG_TICKS_HZ)]


def _log_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
    if high - low < 36:
        frequencies = multiples(
            float(pitch_to_hz(low)), float(pitch_to_hz(high)), room / 3, (5, 10, 20, *_LOG_TICKS_HZ)
        )
    else:
        frequencies = list(_LOG_TICKS_HZ if (high - low) / 12 <= room else _LOG_TICKS_HZ[1::3])
    return [(pitch, _hz_label(hz)) for hz in frequencies if low <= (pitch := float(hz_to_pitch(hz))) <= high]


def make_dock(app: AppContext, commands: Commands) -> Dock:
    viewer, panel = app.viewer, SpectrogramPanel(app)

    def settings() -> list[Section]:
        return [(viewer.spectrogram_settings, viewer.set_spectrogram_settings), (panel.look, panel.set_look)]

    method = title_chooser(
        "method", lambda: viewer.spectrogram_settings, viewer.set_spectrogram_settings, viewer.changed
    )
    return Dock("Spectrogram", panel, HELP, choice=method, settings=settings)
