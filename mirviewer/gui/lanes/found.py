"""Keeping the lanes of form, bars, beats, chords and keys up with what has been found."""

from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.form import FormAnalysis
from mirviewer.gui.lanes.harmony import HarmonyAnalysis
from mirviewer.project.lanes.bars import BarLane
from mirviewer.project.lanes.beats import BeatLane


class FoundLanes(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.harmony = app.controller(HarmonyAnalysis)
        self.form = app.controller(FormAnalysis)
        self._app, self._needs_harmony = app, False
        self._bars: tuple[object, BarLane | None] = (None, None)  # with what it was made from
        self._beats: tuple[object, BeatLane | None] = (None, None)
        app.annotator.wanted_changed.connect(self._activate)
        for signal in (app.bars.changed, app.beats.changed, self.harmony.changed, self.form.changed):
            signal.connect(self._show)
        self._activate()

    def need_harmony(self, is_needed: bool) -> None:
        """For another panel, even without its lanes."""
        self._needs_harmony = is_needed
        self._activate()

    def _activate(self) -> None:
        wanted = self._app.annotator.wanted
        self._app.beats.set_active("beats" in wanted)
        self.harmony.set_active("harmony" in wanted or self._needs_harmony)
        self.form.set_active("form" in wanted)
        self._show()

    def _show(self) -> None:
        app, recording = self._app, self._app.state.recording
        if recording is None or recording.id != app.annotator.store.recording_id:
            return
        aligned = app.bars.aligned if app.bars.is_from_score else None
        if aligned is not self._bars[0]:
            followings = app.scores.followings_of(recording)
            self._bars = aligned, BarLane(app.layers, recording, followings) if aligned else None
        rhythm = app.beats.found.rhythm if app.beats.active and not app.beats.given else None
        if rhythm is not self._beats[0]:
            self._beats = rhythm, BeatLane(app.layers, recording, rhythm) if rhythm else None
        harmony = self.harmony.lanes if "harmony" in app.annotator.wanted else None
        lanes = (*self.form.lanes, self._bars[1], self._beats[1], *(harmony or ()))
        app.annotator.store.show_found([each for each in lanes if each and each.layer.items])
        self.changed.emit()
