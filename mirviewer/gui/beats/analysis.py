"""The rhythm of the shown recording, the listener's corrections to it, and the clicks."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QTimer

from mirviewer.audio.clicks import Clicks
from mirviewer.audio.mixer import Mixer
from mirviewer.common.arrays import Doubles
from mirviewer.common.imports import import_lock
from mirviewer.common.sharing import Memo
from mirviewer.common.times import Span
from mirviewer.gui.beats.edits import RhythmEdits, RhythmEditStore
from mirviewer.gui.beats.scope import changed, made_for, scope_of
from mirviewer.gui.pictures.overview import accent_picture
from mirviewer.gui.pictures.viewer import Viewer
from mirviewer.gui.plots.picture import Picture
from mirviewer.gui.shell.jobs import Job, Jobs, Result
from mirviewer.gui.shell.preferences import Preferences
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import BackgroundWork
from mirviewer.rhythm.fitting import FEWEST_MARKS, OnsetFit, fit_onsets
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.grids import beat_grid, typical_bpm
from mirviewer.rhythm.methods import ONSET_METHODS, Corrections, RhythmMethods, SpanCorrection
from mirviewer.rhythm.metric.grid import tatum_confidences
from mirviewer.rhythm.metric.tatum import Tatum
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM, Beats, Meter, OnsetCurve, Rhythm, Tempo
from mirviewer.rhythm.sections import Sections
from mirviewer.score.bar_map import BarMap

if TYPE_CHECKING:
    from mirviewer.rhythm.analysis import RhythmAnalysis

CLICK_CHOICES = {"": "None", "beats": "On the beats", "tatums": "On the subdivisions", "onsets": "On the onsets"}
_SELECTION_DELAY_MS = 150


@dataclass(eq=False)
class Findings:
    curve: OnsetCurve | None = None
    threshold: float = 0.0
    onsets: Doubles = field(default_factory=lambda: np.zeros(0))
    rhythm: Rhythm | None = None
    sections: Sections | None = None
    accents: Picture | None = None
    passage: tuple[Span, Tempo, Meter] | None = None
    tatum: tuple[Span | None, Tatum] | None = None  # of the selection, or of the whole
    tatum_confidences: Doubles = field(default_factory=lambda: np.zeros(0))  # of the rhythm's tatums, once known
    marks: list[float] = field(default_factory=list)  # onsets, by the listener


class BeatAnalysis(BackgroundWork):
    """Does nothing until it is made active."""

    def __init__(self, state: State, viewer: Viewer, mixer: Mixer, jobs: Jobs, preferences: Preferences) -> None:
        super().__init__(jobs)
        self.clicks = ""
        self.found = Findings()
        self.prefers_score = True
        self.given: BarMap | None = None  # by a score, to be seen and heard in place of the beats that were found
        self._given_beats: Beats | None = None
        self.methods = preferences.get_settings("rhythm/methods", RhythmMethods())
        self.frame_settings = preferences.get_settings("rhythm/frames", FrameOnsetSettings())
        self._state, self._viewer, self._mixer, self._preferences = state, viewer, mixer, preferences
        self.edits = RhythmEditStore(state)
        self.edits.shown_changed.connect(self._follow_edits)
        self._memo: Memo | None = None
        self._selection_timer = QTimer(self, interval=_SELECTION_DELAY_MS, singleShot=True)
        self._selection_timer.timeout.connect(self._describe_selection)
        state.selection_changed.connect(lambda: self.active and self._selection_timer.start())
        preferences.replaced.connect(self._load_settings)
        viewer.changed.connect(self._follow_viewer)

    @property
    def corrections(self) -> Corrections:
        return self.edits.shown.corrections

    @property
    def scope(self) -> Span | None:
        """What corrections apply to; None is the whole recording."""
        return scope_of(self._state.selection, self._state.duration)

    @property
    def shown_beats(self) -> Beats | None:
        return self._given_beats or (self.found.rhythm.beats if self.found.rhythm else None)

    def give(self, bars: BarMap | None) -> None:
        if bars is not self.given:
            self.given, self._given_beats = bars, _beats_of(bars) if bars else None
            self._after_task()

    def set_prefers_score(self, prefers_score: bool) -> None:
        self.prefers_score = prefers_score
        self.changed.emit()

    def load(self, edits: dict[Path, RhythmEdits]) -> None:
        """In place of all present ones, as when a workspace is opened."""
        self.edits.load(edits)
        self.resume()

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
        marks = self.found.marks
        kept = [mark for mark in marks if abs(mark - time) > reach]
        self._change_marks("Mark an Onset", kept if len(kept) < len(marks) else sorted([*marks, time]))

    def fit_to_marks(self) -> None:
        marks = np.array(self.found.marks)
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
        self.edits.change("Correct the Rhythm", replace(self.edits.shown, corrections=replace(corrections, bpm=bpm)))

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

    def clear_marks(self) -> None:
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
        self.found = Findings(marks=list(self.edits.shown.onset_marks))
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

    def _change_threshold(self, method: str, threshold: float | None) -> None:
        thresholds = {**self.edits.shown.onset_thresholds, method: threshold}
        edits = replace(self.edits.shown, onset_thresholds={k: v for k, v in thresholds.items() if v is not None})
        self.edits.change("Set the Onset Threshold", edits, gesture=("threshold", method, threshold is None))

    def _change_marks(self, text: str, marks: list[float]) -> None:
        self.edits.change(text, replace(self.edits.shown, onset_marks=tuple(marks)))

    def _follow_edits(self, former: RhythmEdits) -> None:
        edits, curve = self.edits.shown, self.found.curve
        self.found.marks = list(edits.onset_marks)
        if edits.onset_thresholds != former.onset_thresholds:
            if curve and "onsets" not in self._tasks.running:
                self.found.threshold = value = edits.onset_thresholds.get(self.methods.onsets, curve.threshold)
                self._tasks.start("pick", lambda job: curve.pick(value), self._take_onsets)
            else:
                self._find_onsets()
        if edits.corrections != former.corrections:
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
        chosen = self.edits.shown.onset_thresholds.get(methods.onsets)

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


def _beats_of(bars: BarMap) -> Beats:
    """Dotted beats are divided in three and others in two. A doubtful beat has no tempo."""
    is_kept = np.diff(bars.times, prepend=-1) > 0
    beats = beat_grid(bars.times[is_kept], bars.times[bars.downbeats], None)
    is_unknown = (bars.is_doubtful | bars.breaks_off)[is_kept][:-1]
    shares = np.where(bars.units[:, None] % 0.375 == 0, [0, 1 / 3, 2 / 3], [0, 0, 1 / 2])
    tatums = np.unique(bars.times[:, None] + (bars.ends - bars.times)[:, None] * shares)
    return replace(beats, tatums=tatums, curve_bpm=np.where(is_unknown, np.nan, beats.curve_bpm))
