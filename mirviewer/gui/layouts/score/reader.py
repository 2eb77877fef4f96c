"""Between the score's panel and the sound: marking what is played, and going where the user clicks."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject

from mirviewer.common.times import Span, format_span
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.found import FoundLanes
from mirviewer.gui.layouts.score import CHORDS
from mirviewer.gui.layouts.score.returns.finder import ReturnFinder
from mirviewer.gui.layouts.score.sheet import ScoreSheet
from mirviewer.project.answers.score_chords import chords_in_score
from mirviewer.project.assignments import assigning
from mirviewer.project.lanes.harmony import ChordLane
from mirviewer.score.bars import cite_measures
from mirviewer.score.following.model import LEAST_TRUST, Following
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.searching.query import NoteQuery

CHORD_NAMES = {"": "No chords", "symbols": "Chord symbols", "numerals": "Roman numerals"}
_INVITATION = "Drop a score here, or choose Score ▸ Link a Score: MusicXML, MEI, Humdrum, ABC or MIDI."
# A note is heard a little after its time, and must not lose its attack.
_LEAD_SECONDS = 0.03


class ScoreReader(QObject):
    def __init__(self, app: AppContext, sheet: ScoreSheet) -> None:
        super().__init__(sheet)
        self._app, self._state, self._sheet = app, app.state, sheet
        self._active = self._is_selecting = False
        # Either selection displaces the other, so the last of each is kept for `assign`, with what it was made in.
        self._bars: tuple[Score | None, range] | None = None
        self._passage: tuple[Path | None, Span] | None = None
        self._returns = app.controller(ReturnFinder)
        for signal in (self._returns.moved, app.scores.chosen, app.scores.aligned, app.state.facts_changed):
            signal.connect(self._show)
        self._found = app.controller(FoundLanes)
        self._placed: tuple[object, ...] = ()  # what the chords were placed by
        self._revealed: tuple[Score, Path | None] | None = None
        self._found.harmony.changed.connect(self._show_chords)
        app.preferences.replaced.connect(self._show)
        app.state.playhead_changed.connect(self._mark)
        app.state.selection_changed.connect(self._give_way_to_passage)
        sheet.place_clicked.connect(self._play_from)
        sheet.selection_changed.connect(self._select_passage)
        sheet.search_requested.connect(self.search)

    def set_active(self, active: bool) -> None:
        self._active = active
        self._found.need_harmony(active and bool(self.chord_names))
        self._show()

    @property
    def chord_names(self) -> str:
        """One of `CHORD_NAMES`."""
        names = self._app.preferences.get(CHORDS, "")
        return names if names in CHORD_NAMES else ""

    def set_chord_names(self, names: str) -> None:
        self._app.preferences.set(CHORDS, names)
        self.set_active(self._active)

    def search(self) -> None:
        if query := self._sheet.query:
            self.find(query)

    def find(self, query: NoteQuery) -> None:
        """In the recordings or in the notation, as the user has chosen."""
        (self._returns.find if self._returns.is_on else self._app.searcher.find_notes)(query)

    def assign(self) -> None:
        app, state, score = self._app, self._state, self._sheet.score
        span = self._passage[1] if self._passage and self._passage[0] == state.path else state.selection
        if not (score and state.recording and span and self._bars and self._bars[0] is score):
            state.reported.emit("Select the bars in the score, and the passage that plays them in the spectrogram.")
            return
        measures = self._bars[1]
        try:
            app.editor.do("Assign the Bars", assigning(app.project, state.recording, score, measures, span))
        except ValueError as error:
            state.noticed.emit(f"{error}.")
            return
        self._bars = self._passage = None
        cited = cite_measures(score.measures[measures.start : measures.stop])
        state.undo_offered.emit(f"The passage {format_span(*span)} is now followed as {cited}.")

    @property
    def _following(self) -> Following | None:
        return self._returns.following()

    def _show(self) -> None:
        if not self._active:
            return
        scores, following = self._app.scores, self._following
        path = scores.current
        self._sheet.empty_text = scores.unreadable.get(path, "Reading the score…") if path else _INVITATION
        self._sheet.show_score(self._returns.score)
        self._sheet.set_shading(*_shading(following) if following else (set(), set()))
        self._found.need_harmony(bool(self.chord_names))
        self._show_chords()
        self._mark()
        if following and (shown := (following.score, self._state.path)) != self._revealed:
            self._revealed = shown
            if following.place_at(self._state.playhead + _LEAD_SECONDS) is None:  # it may be a late movement
                self._sheet.reveal(float(following.runs[0].places[0]))

    def _show_chords(self) -> None:
        found, following, recording = self._found.harmony.found, self._following, self._state.recording
        if not self._active or (found, following, self.chord_names) == self._placed:
            return
        self._placed, chords = (found, following, self.chord_names), []
        if found and following and recording and self.chord_names:
            lane = ChordLane(self._app.layers, recording, found.harmony, as_numerals=self.chord_names == "numerals")
            chords = chords_in_score(lane, following)
        self._sheet.show_chords(chords if self.chord_names and following else None)

    def _mark(self) -> None:
        if self._active:
            following, time = self._following, self._state.playhead + _LEAD_SECONDS
            self._sheet.set_place(following.place_at(time) if following else self._place_in_tone(time))

    def _place_in_tone(self, time: float) -> float | None:
        """While the searched bars are shown as their plain tone."""
        result, score = self._state.result, self._sheet.score
        if not (result and result.notes and result.notes.score is score and result.query.file == self._state.path):
            return None
        origin = np.interp(result.notes.written.starts[0], score.borders, score.marked_seconds)
        return float(np.interp(origin + time / result.pace, score.marked_seconds, score.borders))

    def _play_from(self, place: float) -> None:
        """In the shown recording, or if that is other music, in the first that plays this place."""
        app, state, following = self._app, self._state, self._following
        if self._returns.unlinked:
            state.reported.emit("This score is not linked. Choose Score ▸ Link a Score to hear it in your recordings.")
            return
        if following is None and app.scores.current:
            players = (each for each in app.scores.players(app.scores.current) if each[1].time_of(place) is not None)
            if player := next(players, None):
                state.show(player[0].path, player[0])
                following = player[1]
        if following is None or (time := following.time_of(place, state.playhead)) is None:
            is_known = app.scores.current and app.scores.is_settled(app.scores.current)
            cause = "No recording plays this bar." if is_known else "The score is still being followed."
            state.reported.emit("This recording does not play this bar." if following else cause)
            return
        if state.selection and not state.selection[0] <= time < state.selection[1]:
            state.select(None)
        state.set_playhead(time)
        app.transport.play()

    def _select_passage(self) -> None:
        query, following = self._sheet.query, self._following
        if self._sheet.selection:
            self._bars = self._sheet.score, self._sheet.selection[0]
        if query and following:
            self._is_selecting = True
            try:
                self._state.select(following.span_of(query.start, query.end, self._state.playhead))
            finally:
                self._is_selecting = False

    def _give_way_to_passage(self) -> None:
        """Or Enter and a figure would take other bars than the window cites. Searched bars stay beside their hits."""
        state, result = self._state, self._state.result
        found = (result.query, *result.hits) if result and result.notes else ()
        if not self._is_selecting:
            self._passage = (state.path, state.selection) if state.selection else None
        if state.selection and not (self._is_selecting or any(map(state.is_selected, found))):
            self._sheet.select(None)


def _shading(following: Following) -> tuple[set[int], set[int]]:
    """The measures that are not played, and those whose bar line is doubtful."""
    borders = following.score.borders
    middles, played, doubtful = (borders[:-1] + borders[1:]) / 2, set(), set()
    for run in following.runs:
        inside = np.flatnonzero((middles > run.places[0]) & (borders[:-1] < run.places[-1] - SAME_PLACE))
        played.update(inside.tolist())
        doubtful.update(inside[np.interp(borders[inside], run.places, run.trust) < LEAST_TRUST].tolist())
    return set(range(len(middles))) - played, doubtful
