"""Spectrogram or constant-Q transform."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from mirviewer.common.arrays import Doubles
from mirviewer.common.times import Span
from mirviewer.common.words import signed
from mirviewer.features.notes import STANDARD_TUNING_HZ, hz_to_pitch, note_name, pitch_to_hz, tuning_cents
from mirviewer.features.settings import setting
from mirviewer.features.spectrogram import DB_PER_STEP, FLOOR_DB, SpectrogramSettings
from mirviewer.gui.base.state import fitted, zoomed
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.axes import TIME_TITLE, multiples
from mirviewer.gui.sound.notes import NoteAnalysis
from mirviewer.gui.sound.pitch.analysis import PitchAnalysis
from mirviewer.gui.sound.pitch.marks import PitchMarks, describe_hz
from mirviewer.gui.sound.score_notes import ScoreNotes
from mirviewer.gui.timeline.picture_plot import Look, PicturePlot
from mirviewer.gui.widgets.buttons import menu_button
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.settings_form import Section, title_chooser

HELP = (
    "Which frequencies sound when: time runs to the right, pitch upwards, and bright is loud. Each note is a "
    "horizontal stroke with its overtones stacked above it. “Notes” (the constant-Q transform) gives every semitone "
    "the same height; the spectrogram has one window length for all frequencies. The wheel zooms in time; over the "
    "left axis, or with Ctrl, it zooms in pitch, down to cents.\n\n"
    "Pitch draws the curve of the strongest line, or of one part of a score. To correct it, select a passage and erase "
    "it or move it by an octave, or draw a box in which it is sought again. Corrected stretches are underlined."
)
_FIRST_LINEAR_HZ = 5000
_NOTE_SEMITONES, _CURVE_ROOM = 14, 1.25
_SOME_KEYS = {2: (0, 2, 4, 7, 9), 3: (0, 4, 7), 5: (0, 7)}  # that are named, by the least semitones between them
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
        self._measured, self._pitch = app.controller(NoteAnalysis), app.controller(PitchAnalysis)
        self._notes = ScoreNotes(self, self._heights_of)
        self._curves = PitchMarks(self, self._heights_of_hz, self._hz_at)
        self._tool: ScoreNotes | PitchMarks | None = None  # that has the mouse
        self._pointer = QPointF()
        app.bars.notes_toggled.connect(self._load_look)
        for signal in (self._measured.changed, self._measured.chosen_changed, self._pitch.changed):
            signal.connect(self._repaint)
        self._measured.visited.connect(self._show_note)
        self._pitch.found.connect(self._show_curves)
        self._follow_look()

    def set_look(self, look: SpectrogramLook) -> None:
        is_toggled = look.notes != self.look.notes
        super().set_look(look)
        self._follow_look()
        if is_toggled:
            self.app.bars.notes_toggled.emit()

    def paint_marks(self, painter: QPainter) -> None:
        self._curves.paint_grid(painter, self._heights_of(np.arange(128.0)))
        self._notes.paint(painter)
        self._curves.paint(painter)
        super().paint_marks(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer, tools = event.position(), (self._curves, self._notes)
        is_free = event.button() == Qt.MouseButton.LeftButton and not self.message
        self._tool = next((each for each in tools if is_free and each.press(event.position())), None)
        if self._tool:
            self.window().setFocus()  # in the list of recordings, Delete would remove one
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._tool:
            self._tool.move(event.position())
            self._repaint()
            return
        super().mouseMoveEvent(event)
        if self._pitch.awaits_box:
            self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        elif not event.buttons() and (note := self._notes.describe(event.position())):
            self.state.pointed.emit(note)
            is_at_onset = self._notes.is_at_onset(event.position())
            self.viewport().setCursor(Qt.CursorShape.SplitHCursor if is_at_onset else Qt.CursorShape.ArrowCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        tool, self._tool = self._tool, None
        if tool:
            tool.release()
            self._repaint()
        else:
            super().mouseReleaseEvent(event)

    def clicked(self, time: float) -> None:
        if not self._notes.click(self._pointer):
            self._measured.choose(None)
            super().clicked(time)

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
            narrowest = (self._extent[1] - self._extent[0]) / (400 if self._settings.is_linear else 40)
            self._heights = zoomed(self._heights, factor, self.y_at(point.y()), narrowest, self._extent)
            self.redraw_soon()
        else:
            super().zoom(factor, point, vertically)

    def describe(self, point: QPointF) -> str:
        height, picture = self.y_at(point.y()), self.app.viewer.pictures.sharpest_spectrogram(self.state.view)
        cell = picture.value_at(self.x_at(point.x()), height) if picture else None
        hz, tuning = self._hz_at(height), self._tuning_at(self.x_at(point.x()))
        note = describe_hz(hz, tuning) if hz > 16 else ""
        level = "" if cell is None else f"{signed(round(FLOOR_DB + cell * DB_PER_STEP))} dB" if cell else "silence"
        return "   ".join(
            filter(
                None,
                [
                    super().describe(point),
                    note,
                    f"{hz:.0f} Hz",
                    level,
                    self._curves.describe(self.x_at(point.x()), tuning),
                ],
            )
        )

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

    def _heights_of_hz(self, hz: Doubles) -> Doubles:
        return hz if self._settings.is_linear else hz_to_pitch(hz)

    def _hz_at(self, height: float) -> float:
        return height if self._settings.is_linear else float(pitch_to_hz(height))

    def _follow_look(self) -> None:
        self._notes.shows_all = self.look.notes == "shown"
        self._measured.want_shown("spectrogram", self._notes.shows_all)

    def _show_note(self) -> None:
        if (notes := self._measured.shown) and self._measured.chosen is not None:
            pitch = notes.measured.pitches[self._measured.chosen]
            low, high = self._heights_of(pitch + np.array([-1.0, 1]))
            is_close = (high - low) / (self._heights[1] - self._heights[0]) > 1 / _NOTE_SEMITONES
            if not (is_close and self._heights[0] < low and high < self._heights[1]):
                self._show_heights(self._heights_of(pitch + _NOTE_SEMITONES * np.array([-0.5, 0.7])))

    def _show_curves(self) -> None:
        if band := self._curves.range_in_view():
            self._show_heights(self._heights_of_hz(np.array(band) * [1 / _CURVE_ROOM, _CURVE_ROOM]))

    def _show_heights(self, heights: Doubles) -> None:
        self.redraw()  # which starts afresh with a new picture
        self._heights = fitted(float(heights[0]), float(np.ptp(heights)), *self._extent)
        self.redraw_soon()

    def _label_axis(self) -> None:
        settings, offset = self._settings, round(tuning_cents(self._tuning_at(sum(self.state.view) / 2)) / 100, 2)
        if self._labelled == (settings, offset):
            return
        self._labelled = (settings, offset)

        def note_ticks(low: float, high: float, room: float) -> list[tuple[float, str]]:
            span = low - offset, high - offset - (high - low) / room / 3
            pitches = multiples(*span, room / 1.1, (0.1, 0.25, 0.5, 1, 12, 24, 36))
            if classes := next((own for gap, own in _SOME_KEYS.items() if 1 < 1.1 * (high - low) / room <= gap), None):
                pitches = [each for each in multiples(*span, math.inf, (1,)) if each % 12 in classes]
            return [(pitch + offset, _pitch_label(pitch)) for pitch in pitches]

        if settings.axis == "piano":
            self.left_axis.relabel(note_ticks, offset)
        else:
            self.left_axis.relabel(_linear_ticks if settings.is_linear else _log_ticks)


def _pitch_label(pitch: float) -> str:
    """Between the notes, the cents from the nearer."""
    note = math.ceil(pitch - 0.5 - 1e-6)
    return signed(cents) if (cents := round(100 * (pitch - note))) else note_name(note)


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
    return Dock(
        "Spectrogram", panel, HELP, choice=method, extra=menu_button("Pitch", commands.pitch.entries), settings=settings
    )
