"""The shown recording's chords and keys, which chord is being explained, and hearing them."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import Signal

from mirviewer.annotations.harmony import chord_label
from mirviewer.annotations.layers import Layer
from mirviewer.audio.chord_tones import ChordTones
from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import part_of
from mirviewer.features.catalogue import FEATURES, choose_feature
from mirviewer.features.chroma import RobustSettings, robust_chroma
from mirviewer.features.notes import pitch_to_hz
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.sound.overview import FeaturePicture, feature_picture
from mirviewer.harmony.chords import Chord
from mirviewer.harmony.keys import has_tune
from mirviewer.harmony.results import ChordSpan, Harmony, place_at
from mirviewer.harmony.spelling import in_words
from mirviewer.library.recording import Recording
from mirviewer.project.answers.harmony import choose_harmony
from mirviewer.project.lanes.harmony import ChordLane, KeyLane
from mirviewer.score.following.model import Following

NUMERALS, TIME_SCALE, USES_SCORE = "harmony/numerals", "harmony/time-scale", "harmony/uses-score"
TIME_SCALES = {2: "2 s", 4: "4 s", 8: "8 s", 15: "15 s", 30: "30 s", 60: "1 min", 180: "3 min", 600: "10 min"}
_USUAL_TIME_SCALE = 8
_LEAD_IN_SECONDS = 2


@dataclass(frozen=True, eq=False)
class FoundHarmony:
    harmony: Harmony
    chroma: FeaturePicture
    tones: ChordTones
    scores: tuple[str, ...]  # the titles of those whose notes were used


class HarmonyAnalysis(BackgroundWork):
    """Does nothing until it is made active."""

    explained_changed = Signal()

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.found: FoundHarmony | None = None
        self.lanes: tuple[ChordLane, KeyLane] | None = None
        self.place = 0  # of the chord under the playhead
        self.candidate = 0  # which of its candidates is being explained
        self.sounds = False
        self._state, self._library, self._preferences = app.state, app.library, app.preferences
        self._scores, self._viewer, self._mixer = app.scores, app.viewer, app.transport.player.mixer
        self._layers, self._own = app.layers, list[Layer]()
        self._heard: FoundHarmony | None = None  # before the user's word
        self._asked: tuple[Recording | None, list[Following]] = (None, [])
        for signal in (
            app.state.facts_changed,
            app.scores.aligned,
            app.preferences.replaced,
            app.viewer.changed,
            app.annotator.store.edited,
        ):
            signal.connect(self._update)
        app.state.playhead_changed.connect(self._follow_playhead)

    @property
    def shows_numerals(self) -> bool:
        return self._preferences.get(NUMERALS, False)

    @property
    def time_scale(self) -> int:
        seconds = self._preferences.get(TIME_SCALE, _USUAL_TIME_SCALE)
        return seconds if seconds in TIME_SCALES else _USUAL_TIME_SCALE

    @property
    def uses_score(self) -> bool:
        return self._preferences.get(USES_SCORE, True)

    @property
    def has_score(self) -> bool:
        return bool(self._scores.followings_of(self._state.recording))

    @property
    def has_ended(self) -> bool:
        """Or is not asked for."""
        return bool(self.found or self.problem or not self.active)

    @property
    def status(self) -> str:
        """Why nothing is shown yet."""
        if self._state.path is None:
            return "Choose a recording in the list."
        is_stopped = self.stopped or self._viewer.stopped
        return (
            self._viewer.problem or self.problem or ("Stopped. Press Resume." if is_stopped else "Finding the chords…")
        )

    @property
    def span(self) -> ChordSpan | None:
        return self.found.harmony.chords[self.place] if self.found else None

    @property
    def explained(self) -> Chord | None:
        return self.span.candidates[self.candidate][0] if self.span else None

    def in_words(self, span: ChordSpan) -> str:
        """The chord, or why there is none."""
        if span.chord:
            return in_words(span.chord, span.key)
        if span.is_corrected:
            return "No chord, as you have set it" if chord_label(span) == "N" else f"{span.label}, as you have set it"
        if self.found and has_tune(self.found.harmony.notes_in(span)):
            return "A melody alone: too few notes sound together for a chord"
        return "No clear notes for a chord: silence, drums, speech or noise"

    def choose(self, preference: str, value: int) -> None:
        self._preferences.set(preference, value)
        self._update()

    def explain(self, candidate: int) -> None:
        self.candidate = candidate
        self.explained_changed.emit()

    def set_sounds(self, sounds: bool) -> None:
        self.sounds = sounds
        self._after_task()

    def resume(self) -> None:
        self.problem, self.stopped = "", False
        if not self.active:
            self._tasks.cancel_all()
        self._update()

    def _update(self) -> None:
        recording = self._state.recording
        followings = self._scores.followings_of(recording) if self.uses_score else []
        if (recording, followings) != self._asked:
            self._tasks.cancel_all()
            self._asked, self.found, self.problem, self.stopped = (recording, followings), None, "", False
            self._heard = None
        if self._heard and self.active and self._own_layers() != self._own:
            self._take(self._heard)
        if recording and self.active and not (self.found or self.problem or self.stopped or self._tasks.running):
            self._tasks.start(
                "harmony", lambda job: self._find(recording, followings, job), self._take, "Finding the chords"
            )
        self._after_task()

    def _find(self, recording: Recording, followings: list[Following], job: Job) -> FoundHarmony:
        with import_lock:
            from mirviewer.harmony.recordings import harmony_of

        harmony = harmony_of(self._library, recording, followings, part_of(job.progress, 0, 0.9))
        pitch = self._library.analyse(recording.path, choose_feature("pitch"), part_of(job.progress, 0.9, 1)).feature
        chroma = robust_chroma(pitch, RobustSettings(key_removal=0))  # or the notes of the key would fade
        titles = tuple(each.score.title for each in followings)
        return FoundHarmony(harmony, feature_picture(chroma, FEATURES["robust"]), _tones(harmony, recording), titles)

    def _own_layers(self) -> list[Layer]:
        shown = self._layers.shown(self._state.recording) if self._state.recording else ()
        return [layer for layer in shown if layer.role in ("chords", "keys")]

    def _take(self, heard: FoundHarmony) -> None:
        self._heard, self._own, self.found = heard, self._own_layers(), heard
        if self._own and self._state.recording:
            harmony = choose_harmony(self._own, heard.harmony)
            self.found = replace(heard, harmony=harmony, tones=_tones(harmony, self._state.recording))
        self.place, self.candidate = self._place_in(self.found), 0

    def _place_in(self, found: FoundHarmony) -> int:
        """The breath before the first chord needs no explaining."""
        chords = found.harmony.chords
        begins_soon = len(chords) > 1 and chords[0].chord is None and chords[0].end < _LEAD_IN_SECONDS
        return max(int(begins_soon), place_at(chords, self._state.playhead))

    def _follow_playhead(self) -> None:
        if self.found and (place := self._place_in(self.found)) != self.place:
            self.place = place
            self.explain(0)

    def _after_task(self) -> None:
        self._make_lanes()
        self._mixer.chords = self.found.tones if self.found and self.sounds and self.active else None
        self.changed.emit()

    def _make_lanes(self) -> None:
        found, recording, numerals = self.found, self._state.recording, self.shows_numerals
        if not (found and recording and self.active):
            self.lanes = None
        elif not (self.lanes and self.lanes[0].harmony is found.harmony and self.lanes[0].as_numerals == numerals):
            of = self._layers, recording, found.harmony
            self.lanes = ChordLane(*of, as_numerals=numerals), KeyLane(*of)

    def _fail(self, error: MirviewerError) -> None:
        self.problem = str(error)
        self._after_task()


def _tones(harmony: Harmony, recording: Recording) -> ChordTones:
    """At the recording's own tuning."""
    frequencies = [
        pitch_to_hz(np.array(span.chord.voicing if span.chord else (), float), recording.tuning_at(span.start)).tolist()
        for span in harmony.chords
    ]
    return ChordTones(np.array([0, *(span.end for span in harmony.chords)]), frequencies)
