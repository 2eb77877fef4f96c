"""The rhythm of the shown recording, the listener's corrections to it, and the clicks."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QTimer

from mirviewer.audio.clicks import Clicks
from mirviewer.audio.mixer import Mixer
from mirviewer.common.arrays import Doubles
from mirviewer.common.imports import import_lock
from mirviewer.common.sharing import Memo
from mirviewer.common.times import Span
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Job, Jobs, Result
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.lanes.bar_sources import BarSources
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.sound.overview import accent_picture
from mirviewer.gui.sound.viewer import Viewer
from mirviewer.project.answers.beats import GivenBeats
from mirviewer.project.kinds import ONSET_MARKS, ONSET_THRESHOLD, RHYTHM
from mirviewer.project.records import Kind, Value
from mirviewer.rhythm.fitting import FEWEST_MARKS, OnsetFit, fit_onsets
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.methods import ONSET_METHODS, Corrections, RhythmMethods, SpanCorrection
from mirviewer.rhythm.metric.grid import tatum_confidences
from mirviewer.rhythm.metric.tatum import Tatum
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM, Beats, Meter, OnsetCurve, Rhythm, Tempo
from mirviewer.rhythm.scope import changed, made_for, scope_of
from mirviewer.rhythm.sections import Sections

if TYPE_CHECKING:
    from mirviewer.rhythm.analysis import RhythmAnalysis

CLICK_CHOICES = {"": "None", "beats": "On the beats", "tatums": "On the subdivisions", "onsets": "On the onsets"}
_SELECTION_DELAY_MS = 150


@dataclass(eq=False)
class FoundRhythm:
    curve: OnsetCurve | None = None
    threshold: float = 0.0
    onsets: Doubles = field(default_factory=lambda: np.zeros(0))
    rhythm: Rhythm | None = None
    sections: Sections | None = None
    accents: Picture | None = None
    passage: tuple[Span, Tempo, Meter] | None = None
    tatum: tuple[Span | None, Tatum] | None = None  # of the selection, or of the whole
    tatum_confidences: Doubles = field(default_factory=lambda: np.zeros(0))  # of the rhythm's tatums, once known


class BeatAnalysis(BackgroundWork):
    """Does nothing until it is made active."""

    def __init__(
        self,
        state: State,
        editor: Editor,
        bars: BarSources,
        viewer: Viewer,
        mixer: Mixer,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__(jobs)
        self.clicks = ""
        self.found = FoundRhythm()
        self.prefers_given = True  # else the user wants to see what is found without a score or a layer
        self.methods = preferences.get_settings("rhythm/methods", RhythmMethods())
        self.frame_settings = preferences.get_settings("rhythm/frames", FrameOnsetSettings())
        self._state, self._viewer, self._mixer, self._preferences = state, viewer, mixer, preferences
        self._editor, self._project, self._bars = editor, editor.project, bars
        self._used: tuple[Corrections, dict[str, float]] = (Corrections(), {})
        editor.watch(self._follow_edits, RHYTHM, ONSET_MARKS, ONSET_THRESHOLD)
        state.facts_changed.connect(self._follow_edits)
        bars.changed.connect(lambda: self._after_task() if self.active else None)
        self._memo: Memo | None = None
        self._selection_timer = QTimer(self, interval=_SELECTION_DELAY_MS, singleShot=True)
        self._selection_timer.timeout.connect(self._describe_selection)
        state.selection_changed.connect(lambda: self.active and self._selection_timer.start())
        preferences.replaced.connect(self._load_settings)
        viewer.changed.connect(self._follow_viewer)

    @property
    def corrections(self) -> Corrections:
        return self._project.get(RHYTHM, self._state.recording) if self._state.recording else Corrections()

    @property
    def thresholds(self) -> dict[str, float]:
        """Those that the user has set, by method."""
        return self._project.group(ONSET_THRESHOLD, self._state.recording) if self._state.recording else {}

    @property
    def marks(self) -> tuple[float, ...]:
        """The onsets that the user has marked."""
        return self._project.get(ONSET_MARKS, self._state.recording) if self._state.recording else ()

    @property
    def scope(self) -> Span | None:
        """What corrections apply to; None is the whole recording."""
        return scope_of(self._state.selection, self._state.duration)

    @property
    def given(self) -> GivenBeats | None:
        """By a score or a layer, to be seen and heard in place of the beats that were found."""
        return self._bars.beats if self.active and self.prefers_given else None

    @property
    def rhythm(self) -> Rhythm | None:
        return given.rhythm if (given := self.given) else self.found.rhythm

    @property
    def shown_beats(self) -> Beats | None:
        return rhythm.beats if (rhythm := self.rhythm) else None

    def set_prefers_given(self, prefers_given: bool) -> None:
        self.prefers_given = prefers_given
        self._after_task()

    def set_active(self, active: bool) -> None:
        self.clicks = self.clicks if active else ""
        super().set_active(active)

    def set_methods(self, methods: RhythmMethods) -> None:
        former, history, text = self.methods, self._state.history, "Change the Rhythm Method"
        if methods != former:
            with history.as_one_step(text):
                if methods.tempo != former.tempo:  # a tempo set by hand would hide the method's
                    self.correct(replace(self.corrections, bpm=None, at=None))
                history.do(text, partial(self._take_methods, methods), partial(self._take_methods, former))

    def set_frame_settings(self, settings: FrameOnsetSettings) -> None:
        if settings != self.frame_settings:
            change, revert = (partial(self._take_frame_settings, each) for each in (settings, self.frame_settings))
            self._state.history.do("Change the Onset Settings", change, revert)

    def set_threshold(self, threshold: float | None) -> None:
        """None returns to the method's own."""
        if self.found.curve:
            self._change_threshold(self.methods.onsets, threshold)

    def toggle_mark(self, time: float, reach: float) -> None:
        """Removes a mark within `reach` seconds, or else adds one."""
        marks = self.marks
        kept = [mark for mark in marks if abs(mark - time) > reach]
        self._change_marks("Mark an Onset", kept if len(kept) < len(marks) else sorted([*marks, time]))

    def fit_to_marks(self) -> None:
        marks = np.array(self.marks)
        if len(marks) < FEWEST_MARKS:
            advice = f"Shift-click every onset of a short passage in the Onsets panel, at least {FEWEST_MARKS}."
            self._state.noticed.emit(f"There is nothing to fit to yet. {advice}")
            return

        def take(fit: OnsetFit) -> None:
            with self._state.history.as_one_step("Fit the Onsets"):
                self._change_threshold(fit.method, fit.threshold)
                self.set_frame_settings(fit.settings)
                self.set_methods(replace(self.methods, onsets=fit.method))
            quality = f"F-measure {fit.f_measure:.2f} on your {len(marks)} marks"
            self._state.reported.emit(
                f"Best fit: {ONSET_METHODS[fit.method]}, threshold {fit.threshold:.2g}; {quality}."
            )

        self._start("fit", lambda analysis: fit_onsets(analysis.onsets, marks), take)

    def correct(self, corrections: Corrections) -> None:
        bpm = corrections.bpm and min(max(corrections.bpm, SLOWEST_BPM), FASTEST_BPM)
        self._change("Correct the Rhythm", RHYTHM, replace(corrections, bpm=bpm))

    def scaled_tempo(self, faster: bool) -> float | None:
        """Double or half, if that is within the limits."""
        rhythm, own = self.found.rhythm, made_for(self.corrections, self.scope)
        if self.given or rhythm is None:
            return None
        if isinstance(own, SpanCorrection):
            times = rhythm.beats.times
            now = own.bpm or typical_bpm(times[(times >= own.start) & (times <= own.end)])
        else:
            now = rhythm.tempo.bpm and ((own.bpm if own.at is None else None) or rhythm.tempo.bpm)
        bpm = (now or 0) * (2 if faster else 0.5)
        return bpm if SLOWEST_BPM <= bpm <= FASTEST_BPM else None

    def scale_tempo(self, faster: bool) -> None:
        if bpm := self.scaled_tempo(faster):
            self._set_tempo(bpm, None)

    def set_tapped_tempo(self, bpm: float) -> None:
        self._set_tempo(min(max(bpm, SLOWEST_BPM), FASTEST_BPM), self._state.playhead)

    def set_meter(self, beats_per_bar: int | None, subdivision: int | None = None) -> None:
        self.correct(changed(self.corrections, self.scope, beats_per_bar=beats_per_bar, subdivision=subdivision))

    def set_downbeat(self) -> None:
        """At the playhead."""
        time, scope = self._state.playhead, self.scope
        self.correct(
            changed(self.corrections, scope if scope and scope[0] <= time <= scope[1] else None, downbeat=time)
        )

    def clear_onsets(self) -> None:
        self._change_marks("Clear the Marked Onsets", [])

    def set_clicks(self, choice: str) -> None:
        self.clicks = choice
        self._after_task()

    def want_accents(self) -> None:
        if self.found.accents is None and not ("accents" in self._tasks.running or self.stopped or self.problem):

            def take(picture: Picture) -> None:
                self.found.accents = picture

            self._start("accents", lambda analysis: accent_picture(analysis.accent_features()), take)

    def resume(self) -> None:
        self._tasks.cancel_all()
        self.found, self._used = FoundRhythm(), (self.corrections, self.thresholds)
        self.problem, self.stopped = "", False
        self._memo = self._viewer.pictures.memo
        self._find_onsets()
        self._find_rhythm()
        self._after_task()

    def _set_tempo(self, bpm: float, at: float | None) -> None:
        self.correct(changed(self.corrections, self.scope, bpm=bpm, **({} if self.scope else {"at": at})))

    def _load_settings(self) -> None:
        if (methods := self._preferences.get_settings("rhythm/methods", RhythmMethods())) != self.methods:
            self._take_methods(methods)
        if (settings := self._preferences.get_settings("rhythm/frames", FrameOnsetSettings())) != self.frame_settings:
            self._take_frame_settings(settings)

    def _take_methods(self, methods: RhythmMethods) -> None:
        former, self.methods = self.methods, methods
        self._preferences.set_settings("rhythm/methods", methods)
        if methods.onsets != former.onsets:
            self.found.curve, self.found.onsets = None, np.zeros(0)  # the old curve must not stand under the new name
            self._tasks.cancel("pick")
            self._retry_or(self._find_onsets)
        if replace(methods, onsets=former.onsets) != former:
            self._retry_or(self._find_rhythm)
        self._after_task()

    def _take_frame_settings(self, settings: FrameOnsetSettings) -> None:
        self.frame_settings = settings
        self._preferences.set_settings("rhythm/frames", settings)
        self._find_onsets()
        self.changed.emit()

    def _change(self, text: str, kind: Kind[Value], value: Value, key: str = "", gesture: object = None) -> None:
        if recording := self._state.recording:
            change = self._project.change(kind, value, recording, key=key)
            self._editor.do(text, [change], gesture=gesture and (gesture, recording.id))
        elif self._state.path:
            self._state.noticed.emit("The recording is still being read. Please try again in a moment.")

    def _change_threshold(self, method: str, threshold: float | None) -> None:
        self._change("Set the Onset Threshold", ONSET_THRESHOLD, threshold, method, (method, threshold is None))

    def _change_marks(self, text: str, marks: list[float]) -> None:
        self._change(text, ONSET_MARKS, tuple(marks))

    def _follow_edits(self) -> None:
        if self._viewer.pictures.memo is not self._memo:  # another recording, for which all begins anew
            return
        (corrections, thresholds), curve = self._used, self.found.curve
        self._used = self.corrections, self.thresholds
        if self.thresholds != thresholds:
            if curve and "onsets" not in self._tasks.running:
                self.found.threshold = value = self.thresholds.get(self.methods.onsets, curve.threshold)
                self._tasks.start("pick", lambda job: curve.pick(value), self._take_onsets)
            else:
                self._find_onsets()
        if self.corrections != corrections:
            self.found.rhythm = self.found.rhythm if self.active else None
            self._retry_or(self._find_rhythm)
        self.changed.emit()

    def _retry_or(self, step: Callable[[], None]) -> None:
        """After an error or a cancellation, whatever the user asks for starts everything again."""
        (self.resume if self.problem or self.stopped else step)()

    def _follow_viewer(self) -> None:
        """The viewer begins a new memo for another recording, and for a file that has changed."""
        if self._viewer.pictures.memo is not self._memo:
            self.resume()

    def _find_onsets(self) -> None:
        methods, settings = self.methods, self.frame_settings
        chosen = self.thresholds.get(methods.onsets)

        def work(analysis: "RhythmAnalysis") -> tuple[OnsetCurve, float, Doubles]:
            curve = analysis.onsets(methods, settings)
            threshold = curve.threshold if chosen is None else chosen
            return curve, threshold, curve.pick(threshold)

        def take(outcome: tuple[OnsetCurve, float, Doubles]) -> None:
            self._tasks.cancel("pick")
            self.found.curve, self.found.threshold, self.found.onsets = outcome

        self._start("onsets", work, take)

    def _take_onsets(self, onsets: Doubles) -> None:
        self.found.onsets = onsets

    def _find_rhythm(self) -> None:
        methods, corrections = self.methods, self.corrections

        def take(outcome: tuple[Rhythm, Sections]) -> None:
            self.found.rhythm, self.found.sections = outcome
            self.found.tatum_confidences = np.zeros(0)
            self._describe_selection()

        self._start("rhythm", lambda each: (each.rhythm(methods, corrections), each.first_pass().sections), take)

    def _describe_selection(self) -> None:
        span, rhythm, methods, corrections = self._state.selection, self.found.rhythm, self.methods, self.corrections
        if span and rhythm and not self.problem:

            def take(outcome: tuple[Tempo, Meter]) -> None:
                self.found.passage = (span, *outcome)

            self._start("passage", lambda each: each.passage(methods, corrections, rhythm.beats, span), take)
        if rhythm and not self.problem:
            self._weigh_tatum(rhythm, span)

    def _weigh_tatum(self, rhythm: Rhythm, span: Span | None) -> None:
        def work(analysis: "RhythmAnalysis") -> tuple[Tatum, Doubles]:
            return analysis.tatum(span), tatum_confidences(analysis.accents(), rhythm.beats.tatums)

        def take(outcome: tuple[Tatum, Doubles]) -> None:
            self.found.tatum, self.found.tatum_confidences = (span, outcome[0]), outcome[1]

        self._start("tatum", work, take)

    def _start(self, name: str, work: Callable[["RhythmAnalysis"], Result], take: Callable[[Result], None]) -> None:
        path, memo = self._state.path, self._memo
        if self.active and path and not self._viewer.problem:

            def run(job: Job) -> Result:
                with import_lock:
                    from mirviewer.rhythm.analysis import RhythmAnalysis

                return work(RhythmAnalysis(path, memo, job.progress))

            self._tasks.start(name, run, take, "Analysing the rhythm")

    def _after_task(self) -> None:
        beats = self.shown_beats
        clicks = Clicks(self.found.onsets, np.zeros(0)) if self.clicks == "onsets" else None
        if beats and self.clicks in ("beats", "tatums"):
            clicks = (
                Clicks(beats.times, beats.downbeats) if self.clicks == "beats" else Clicks(beats.tatums, beats.times)
            )
        self._mixer.clicks = clicks
        self.changed.emit()
