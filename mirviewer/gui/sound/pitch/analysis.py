"""The shown recording's pitch curve, correcting it, and hearing it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Signal

from mirviewer.annotations.pitch_tracks import broken_at_gaps
from mirviewer.annotations.timeline import Timeline
from mirviewer.audio.pitch_tone import PitchTone
from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import MirviewerError
from mirviewer.common.times import Span
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.sound.notes import NoteAnalysis
from mirviewer.library.recording import Recording
from mirviewer.melody.curve import EditKind, PitchCurve, PitchEdit
from mirviewer.melody.stored import curve_of_part, edited_curve, tracked_curve
from mirviewer.project import pitch_edits
from mirviewer.project.kinds import PITCH_EDIT
from mirviewer.score.notes.choosing import staff_names
from mirviewer.score.notes.performed import PerformedNotes

_LOOK, _BY_SOUND = "pitch/look", -1
_STEPS = {
    "erased": "Erase the Pitch",
    "octave up": "Move the Pitch",
    "octave down": "Move the Pitch",
    "sought": "Seek the Pitch",
    None: "Give Back the Pitch",
}


class Line(NamedTuple):
    times: Doubles
    hz: Doubles  # NaN where it is silent


class PitchAnalysis(BackgroundWork):
    found = Signal()  # a curve that is new, and not merely corrected

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.curve: PitchCurve | None = None
        self.line: Line | None = None  # the same, for drawing
        self.tracks: dict[int, tuple[Timeline, Line]] = {}  # the user's layers of pitch, by place
        self.sounds = self.awaits_box = False
        self._app, self._notes = app, app.controller(NoteAnalysis)
        self._asked: tuple[object, ...] = ()
        self._subject: object = None  # whose curve it is
        self._sounding: Line | None = None
        self._is_done = False
        for signal in (
            app.state.facts_changed,
            app.state.result_changed,
            app.preferences.replaced,
            self._notes.changed,
        ):
            signal.connect(self._after_task)
        app.annotator.store.changed.connect(self._after_task)
        self._notes.visited.connect(self._follow_note)
        app.editor.watch(self._after_task, PITCH_EDIT)

    @property
    def is_shown(self) -> bool:
        """A tune that was searched for always has its curve."""
        return self._look("shown") is True or self._is_sung

    @property
    def parts(self) -> list[str]:
        return staff_names(pair[1].score) if (pair := self._notes.shown_pair) and not self._is_sung else []

    @property
    def staff(self) -> int | None:
        """That it follows."""
        staff = self._look("staff")
        return None if staff == _BY_SOUND or not self.parts else staff if staff in range(len(self.parts)) else 0

    @property
    def title(self) -> str:
        return "Pitch" if self.staff is None else f"Pitch of {self.parts[self.staff]}"

    @property
    def status(self) -> str:
        if self.curve:
            return self.title + ": no line is heard" * (not self.curve.hz.any())
        if self.staff is not None and not self._notes.shown:
            return self._notes.status(self._notes.shown_pair)
        return self.problem or ("Stopped. Press Resume." if self.stopped else "Tracking the pitch…")

    def set_shown(self, shown: bool) -> None:
        self._set_look(shown=shown)

    def follow_staff(self, staff: int | None) -> None:
        self._set_look(shown=True, staff=_BY_SOUND if staff is None else staff)

    def set_sounds(self, sounds: bool) -> None:
        self.sounds = sounds
        self._set_look(shown=self.is_shown or (sounds and not self.tracks))

    def await_box(self, awaits: bool) -> None:
        self.awaits_box = awaits
        self.changed.emit()

    def edit(self, kind: EditKind | None, span: Span, band: tuple[float, float] | None = None) -> None:
        if recording := self._app.state.recording:
            changes = pitch_edits.editing(self._app.project, recording, self.staff, kind, span, band)
            self._app.editor.do(_STEPS[kind], changes)

    def resume(self) -> None:
        self._asked = ()
        super().resume()

    @property
    def _is_sung(self) -> bool:
        state = self._app.state
        return bool(state.result and state.result.sung and state.result.query.file == state.path)

    def _look(self, name: str) -> bool | int | None:
        value = self._app.preferences.get(_LOOK, dict[str, object]()).get(name)
        return value if isinstance(value, int) else None

    def _set_look(self, **changes: object) -> None:
        self._app.preferences.set(_LOOK, self._app.preferences.get(_LOOK, {}) | changes)
        self.resume()

    def _follow_note(self) -> None:
        if self.is_shown and self.staff is not None and self._notes.written:
            self.follow_staff(int(self._notes.written.score.notes.staves[self._notes.written.row]))

    def _after_task(self) -> None:
        recording, staff = self._app.state.recording if self.is_shown else None, self.staff
        self._notes.want_shown("pitch", recording is not None and staff is not None)
        notes = None if staff is None else self._notes.shown
        edits = pitch_edits.edits_of(self._app.project, recording, staff) if recording else ()
        if (recording, staff) != self._subject:
            self._subject, self.curve, self.line, self.awaits_box = (recording, staff), None, None, False
        if (asked := (recording, staff, notes and notes.measured, edits)) != self._asked:
            self._tasks.cancel_all()
            self._asked, self._is_done, self.problem = asked, False, ""
        is_due = not (self._is_done or self.stopped or self._tasks.running)
        if recording and is_due and (notes or staff is None):
            self._tasks.start(
                "pitch", partial(self._track, recording, notes, staff, edits), self._take, "Tracking the pitch"
            )
        self._follow_layers()
        self.changed.emit()

    def _track(
        self,
        recording: Recording,
        notes: PerformedNotes | None,
        staff: int | None,
        edits: Sequence[PitchEdit],
        job: Job,
    ) -> PitchCurve:
        library = self._app.library
        curve = tracked_curve(library, recording, job.progress) if notes is None else curve_of_part(notes, {staff or 0})
        return edited_curve(library, recording, curve, edits, job.progress)

    def _take(self, curve: PitchCurve) -> None:
        is_new, self.curve, self._is_done = self.curve is None, curve, True
        self.line = Line(curve.times, np.where(curve.hz > 0, curve.hz.astype(float), np.nan))
        if is_new:
            self.found.emit()

    def _follow_layers(self) -> None:
        store, known = self._app.annotator.store, dict(self.tracks.values())
        self.tracks = {
            place: (each, known.get(each) or Line(*broken_at_gaps(each.starts, each.values)))
            for place, each in store.pitch_tracks.items()
            if each.values is not None
        }
        if len(self.tracks) > len(known):
            self.found.emit()
        heard = self._heard()
        if heard is not self._sounding:
            self._sounding, self._app.transport.player.mixer.melody = heard, heard and PitchTone(*heard)

    def _heard(self) -> Line | None:
        """The found curve, or without it the current track."""
        current = self.tracks.get(self._app.annotator.store.place) or next(iter(self.tracks.values()), None)
        return (self.line or (current[1] if current else None)) if self.sounds else None

    def _fail(self, error: MirviewerError) -> None:
        self._is_done = True
        super()._fail(error)
