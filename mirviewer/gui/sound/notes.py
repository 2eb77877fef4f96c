"""Measuring the notes of those performances that some panel wants, and the note that is being looked at."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Signal

from mirviewer.common.errors import FileError
from mirviewer.common.times import format_time
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.library.recording import Recording
from mirviewer.project import onsets
from mirviewer.project.kinds import NOTE_ONSET
from mirviewer.score.following.model import Following
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.played import Onset
from mirviewer.score.notes.stored import performed_notes

_AROUND_SECONDS, _LEAD_SECONDS, _SHORTEST_HEARD = 1.5, 0.02, 0.2


class ChosenNote(NamedTuple):
    """As written, so that it stays chosen in another performance."""

    score: Score
    row: int
    place: float
    time: float  # which tells the passes apart


class NoteAnalysis(BackgroundWork):
    measured = Signal()  # some performance has other notes now
    chosen_changed = Signal()
    visited = Signal()  # the chosen note is to be brought into sight

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.written: ChosenNote | None = None
        self.chosen: int | None = None  # among the `shown`
        self._app, self._visits = app, False
        self._want_shown: set[str] = set()
        self._wanted: list[tuple[Recording, Following]] = []
        self._known: dict[tuple[Recording, Following], PerformedNotes] = {}
        self._outdated: set[tuple[Recording, Following]] = set()  # but for the onsets themselves
        self._problems: dict[tuple[Recording, Following], str] = {}
        self._asked: object = None
        self._shown: PerformedNotes | None = None
        for signal in (app.state.facts_changed, app.scores.aligned):
            signal.connect(self._after_task)
        app.editor.watch(self._follow_onsets, NOTE_ONSET)
        app.annotator.store.chosen_changed.connect(self._give_way_to_items)

    @property
    def shown(self) -> PerformedNotes | None:
        return self._shown

    @property
    def shown_pair(self) -> tuple[Recording, Following] | None:
        scores, recording = self._app.scores, self._app.state.recording
        following = scores.following(scores.current, recording) or next(iter(scores.followings_of(recording)), None)
        return (recording, following) if recording and following else None

    def of(self, recording: Recording, following: Following) -> PerformedNotes | None:
        return self._known.get((recording, following))

    def status(self, pair: tuple[Recording, Following] | None) -> str:
        """Why its notes are not there."""
        if pair is None:
            return "Notes are measured where a recording plays a linked score."
        return self._problems.get(pair) or ("Stopped. Press Resume." if self.stopped else "Measuring the notes…")

    def want_shown(self, client: str, is_wanted: bool) -> None:
        if is_wanted != (client in self._want_shown):
            self._want_shown ^= {client}
            self._after_task()

    def want(self, pairs: Sequence[tuple[Recording, Following]]) -> None:
        if list(pairs) != self._wanted:
            self._wanted = list(pairs)
            self._after_task()

    def choose(self, written: ChosenNote | None, *, visits: bool = False) -> None:
        """A visit plays it and shows it, once it is measured."""
        self.written, self._visits = written, visits
        if written and len((store := self._app.annotator.store).chosen):  # the same keys confirm and delete
            store.choose(store.place)
        self._after_task()
        self.chosen_changed.emit()

    def choose_shown(self, note: int, *, visits: bool = False) -> None:
        if notes := self.shown:
            where = int(notes.played.rows[note]), float(notes.played.places[note]), float(notes.starts[note])
            self.choose(ChosenNote(notes.score, *where), visits=visits)

    def step(self, direction: int) -> None:
        """Within its staff."""
        if (notes := self.shown) and self.chosen is not None:
            own = np.flatnonzero(notes.played.staves == notes.played.staves[self.chosen])
            self.choose_shown(
                int(own[np.clip(np.searchsorted(own, self.chosen) + direction, 0, len(own) - 1)]), visits=True
            )

    def play(self) -> None:
        if (notes := self.shown) and self.chosen is not None:
            start, end = float(notes.starts[self.chosen]), float(notes.shown_ends[self.chosen])
            self._app.transport.play_span(max(0.0, start - _LEAD_SECONDS), max(end, start + _SHORTEST_HEARD))

    def set_onset(self, time: float | None) -> None:
        """Of the chosen note. None gives it back to the program."""
        if (notes := self.shown) and (note := self.chosen) is not None:
            is_same = time is not None and abs(time - notes.starts[note]) < 1e-6
            text = "Give Back the Onset" if time is None else "Confirm the Onset" if is_same else "Move the Onset"
            self._app.editor.do(text, onsets.setting(self._app.project, notes, note, time))
            if time is not None and not is_same:
                self._app.state.undo_offered.emit(f"The note now begins at {format_time(time, 3)}.")

    def confirm(self) -> None:
        if self.shown and self.chosen is not None:
            self.set_onset(float(self.shown.starts[self.chosen]))

    def resume(self) -> None:
        self._problems.clear()
        super().resume()

    def _give_way_to_items(self) -> None:
        if self.written and len(self._app.annotator.store.chosen):
            self.choose(None)

    def _follow_onsets(self) -> None:
        for pair, notes in self._known.items():
            if (said := onsets.onsets_of(self._app.project, notes.recording, notes.score)) != notes.onsets:
                self._known[pair] = notes.with_onsets(said)
                self._outdated.add(pair)
        self._after_task()
        self.measured.emit()

    def _after_task(self) -> None:
        pair = self.shown_pair
        wanted = [*[pair] * bool(self._want_shown or self.written), *self._wanted] if pair else self._wanted
        self._known = {key: each for key, each in self._known.items() if key in wanted or key == pair}
        due = (e for e in wanted if (e not in self._known or e in self._outdated) and e not in self._problems)
        if (first := next(due, None)) is None or self.stopped:
            self._tasks.cancel_all()
        else:
            said = onsets.onsets_of(self._app.project, first[0], first[1].score)
            if (first, said) != self._asked or not self._tasks.running:
                self._asked, work = (first, said), partial(self._measure, *first, said)
                self._tasks.start("notes", work, partial(self._take, first), "Measuring the notes")
        former, self._shown = (self._shown, self.chosen), self._known.get(pair) if pair else None
        self.chosen = self._find_chosen()
        if (self._shown, self.chosen) != former:
            self.chosen_changed.emit()
        if self._visits and self._shown and self.chosen is not None:
            self._visits = False
            self._visit(self._shown, self.chosen)
        self.changed.emit()

    def _measure(
        self, recording: Recording, following: Following, said: Sequence[Onset], job: Job
    ) -> PerformedNotes | str:
        try:
            return performed_notes(self._app.library, following, recording, said, job.progress)
        except FileError as error:  # one missing file must not keep the others from being compared
            return str(error)

    def _take(self, pair: tuple[Recording, Following], outcome: PerformedNotes | str) -> None:
        self._outdated.discard(pair)
        if isinstance(outcome, str):
            self._problems[pair] = outcome
            self._known.pop(pair, None)
        else:
            self._known[pair] = outcome
        self._after_task()
        self.measured.emit()

    def _find_chosen(self) -> int | None:
        notes, written = self._shown, self.written
        if not (notes and written and written.score is notes.score):
            return None
        same = np.flatnonzero(
            (notes.played.rows == written.row) & (abs(notes.played.places - written.place) < SAME_PLACE)
        )
        if len(same) and np.abs(notes.starts[same] - written.time).min() < _AROUND_SECONDS:
            return int(same[np.abs(notes.starts[same] - written.time).argmin()])
        return notes.note_of(written.row, written.time)

    def _visit(self, notes: PerformedNotes, note: int) -> None:
        state, start, end = self._app.state, float(notes.starts[note]), float(notes.shown_ends[note])
        is_close = state.view[1] - state.view[0] < 4 * _AROUND_SECONDS + 2 * (end - start)
        if not (is_close and state.view[0] < start and end < state.view[1]):
            state.set_view(start - _AROUND_SECONDS, end + _AROUND_SECONDS)
        self.play()
        self.visited.emit()
