"""Which notes are compared, by what, and their values in each performance."""

from collections.abc import Callable
from functools import partial

from mirviewer.common.arrays import Integers
from mirviewer.common.words import counted
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.performances import NOTES
from mirviewer.gui.layouts.performances.display import Display
from mirviewer.gui.sound.notes import NoteAnalysis
from mirviewer.library.recording import Recording
from mirviewer.score.bars import is_opening_upbeat
from mirviewer.score.following.model import Following
from mirviewer.score.model import Score
from mirviewer.score.notes.choosing import NoteChoice, staff_names
from mirviewer.score.notes.naming import spelt
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.quantities import QUANTITIES, Quantity
from mirviewer.works.comparing.notes import ComparedNotes, compared_notes

_CHOSEN = "chosen"
_TWINS = {"C♯": "C♯/D♭", "E♭": "D♯/E♭", "F♯": "F♯/G♭", "A♭": "G♯/A♭", "B♭": "A♯/B♭"}
WHICH = {"all": "All notes", "top": "Top line", "bass": "Bass line", _CHOSEN: "Chosen note"} | {
    name: f"Every {_TWINS.get(name, name)}" for name in PITCH_CLASSES
}
VIEWS = {"bars": "Along the bars", "performances": "By performance"}
CHOICES = {"quantity": {name: each.title for name, each in QUANTITIES.items()}, "which": WHICH, "view": VIEWS}
_INVITATION = "Notes are compared in the performances of a work that has a score."


class NoteSelection(BackgroundWork):
    """Of the bars that are selected in any panel."""

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.rows: dict[int, ComparedNotes] = {}
        self._app, self._display, self._notes = app, app.controller(Display), app.controller(NoteAnalysis)
        self._pairs: dict[int, tuple[Recording, Following]] = {}
        self._made_from: tuple[object, ...] = ()
        for signal in (self._display.changed, self._display.selected, self._notes.changed, app.preferences.replaced):
            signal.connect(self._after_task)

    @property
    def score(self) -> Score | None:
        compared = self._display.compared
        return compared.score if compared else None

    @property
    def quantity(self) -> Quantity:
        return QUANTITIES[self.choice_of("quantity")]

    @property
    def staff(self) -> int | None:
        staff = self._choices.get("staff")
        return staff if self.score and type(staff) is int and 0 <= staff < len(self.score.parts) else None

    @property
    def advice(self) -> str:
        """Empty if there is something to show."""
        if not self._pairs:
            return _INVITATION
        if self.choice_of("which") == _CHOSEN and not self._is_note_chosen:
            return "Choose a note first: click it in the Score tab."
        if any(each.spread for each in self.rows.values()):
            return ""
        waiting = next((pair for row, pair in self._pairs.items() if row not in self.rows), None)
        if waiting or not any(len(each.chosen) for each in self.rows.values()):
            return self._notes.status(waiting) if waiting else "There are no such notes in these bars."
        return f"These notes have no {self.quantity.title.lower()} that can be measured."

    @property
    def caption(self) -> str:
        """Such as "Violin, every F♯, bars 1–4"."""
        display, which, written = self._display, self.choice_of("which"), self._notes.written
        if which == _CHOSEN and written:
            bar = written.score.measures[written.score.measure_at(written.place)]
            name = spelt(written.score, written.row, int(written.score.notes.pitches[written.row]))
            return f"The {name} of {'the upbeat' if is_opening_upbeat(bar) else f'bar {bar.bar}'}"
        part = staff_names(self.score)[self.staff] if self.score and self.staff is not None else "All parts"
        notes = "" if which == "all" else WHICH[which][0].lower() + WHICH[which][1:]
        bars = display.comparison.axis.describe(*display.selection) if display.selection else ""
        return ", ".join(filter(None, (part, notes, bars)))

    def choice_of(self, name: str) -> str:
        value = self._choices.get(name)
        return value if isinstance(value, str) and value in CHOICES[name] else next(iter(CHOICES[name]))

    def set_choice(self, name: str, value: str | int | None) -> None:
        self._app.preferences.set(NOTES, self._choices | {name: value})
        self._after_task()

    def summary(self, row: int, *, short: bool = False) -> str:
        if short:
            spread = self.rows[row].spread if row in self.rows else None
            return self.quantity.text(spread.median) + "?" * spread.is_doubtful if spread else "–"
        if row not in self.rows:
            return "measuring…" if self._notes.busy else "not measured"
        if not (spread := self.rows[row].spread):
            return "none"
        value = self.quantity.described(spread.median) + "?" * spread.is_doubtful
        return value if spread.notes == 1 else f"{value}, {counted(spread.notes, 'note')}"

    def performances(self) -> list[tuple[Recording, Following, Callable[[PerformedNotes], Integers]]]:
        """With what chooses their notes, for a worker."""

        def chosen(compare: Callable[[PerformedNotes], ComparedNotes], notes: PerformedNotes) -> Integers:
            return compare(notes).chosen

        return [(*pair, partial(chosen, self._comparing(row))) for row, pair in self._played().items()]

    def hear(self, row: int, note: int) -> None:
        self._display.hear(row, plays=False)
        self._notes.choose_shown(note)
        self._notes.play()

    @property
    def _choices(self) -> dict[str, object]:
        return self._app.preferences.get(NOTES, {})

    @property
    def _is_note_chosen(self) -> bool:
        return self._notes.written is not None and self._notes.written.score is self.score

    def _played(self) -> dict[int, tuple[Recording, Following]]:
        score, display = self.score, self._display
        recordings = {row: display.comparison.members[row].recording for row in display.rows} if score else {}
        followings = {
            row: self._app.scores.following(score.path if score else None, each) for row, each in recordings.items()
        }
        return {row: (recordings[row], following) for row, following in followings.items() if following}

    def _comparing(self, row: int) -> Callable[[PerformedNotes], ComparedNotes]:
        choice, steps = self._selected()
        return partial(
            compared_notes, self._display.comparison, row, choice=choice, steps=steps, quantity=self.quantity
        )

    def _selected(self) -> tuple[NoteChoice, range]:
        which, display, written = self.choice_of("which"), self._display, self._notes.written
        everywhere = range(len(display.comparison.axis))
        if which == _CHOSEN:
            return NoteChoice(row=written.row if written and self._is_note_chosen else -1), everywhere
        choice = NoteChoice(
            frozenset() if self.staff is None else frozenset({self.staff}),
            line="top" if which == "top" else "bass" if which == "bass" else "",
            pitch_class=PITCH_CLASSES.index(which) if which in PITCH_CLASSES else None,
        )
        return choice, range(*display.selection) if display.selection else everywhere

    def _after_task(self) -> None:
        self._pairs = self._played() if self.active else {}
        self._notes.want(list(dict.fromkeys(self._pairs.values())))
        known = {row: notes for row, pair in self._pairs.items() if (notes := self._notes.of(*pair))}
        made_from = (self._display.compared, known, self.quantity, known and self._selected())
        if made_from != self._made_from:
            self._made_from, self.rows = made_from, {row: self._comparing(row)(notes) for row, notes in known.items()}
        self.changed.emit()
