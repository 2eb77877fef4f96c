"""Entering a motif, by typing it or on a keyboard."""

import re
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.icons import icon
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.layouts.score.keyboard import Keyboard, SignButton
from mirviewer.gui.layouts.score.motif_picture import MotifPicture
from mirviewer.gui.layouts.score.typesetter import ENGRAVING
from mirviewer.gui.widgets.buttons import chooser, show_choice
from mirviewer.score.engraving.model import System
from mirviewer.score.model import Score
from mirviewer.score.process import Engraver, EngraverError
from mirviewer.score.reading.files import MOTIF_NOTATIONS, read_motif
from mirviewer.score.reading.spelling import abc_note, pae_note

HELP = (
    "Enter a few notes, and find them in the recordings. No tempo is needed. Choose a note value and click the keys, "
    "or type.\n\n"
    "ABC: C is middle C, c the octave above, and C, the one below. ^F is F sharp, _B is B flat, z is a rest, and | a "
    "bar line. A number multiplies the length, as in C2, and a slash halves it.\n\n"
    "Plaine & Easie, as in RISM: ' begins the octave of middle C, '' the one above and , the one below. 2, 4, 8 and 6 "
    "begin halves, quarters, eighths and sixteenths. xF is F sharp, bB is B flat, - is a rest, and / a bar line."
)

_INVITATION = "Click the keys or type, and the notes appear here."
_EXAMPLES = {"abc": "K:G d2 GABc d2 G2 G2 e2 cdef g2 G2 G2", "pae": "$xF ''4D'8GAB''C4D'GG''E8CDEF4G'GG"}
_VALUES = {4: "Whole note", 2: "Half note", 1: "Quarter note", 0.5: "Eighth note", 0.25: "Sixteenth note"}
_SPELLERS = {"abc": abc_note, "pae": pae_note}
_LAST_NOTE = {"abc": r"\s*[_^=]*[A-Ga-gz][,']*[\d/]*-?\s*\Z", "pae": r"[',\d.]*[xbn]*[A-G-]\+?\s*\Z"}
_PATIENCE_SECONDS = 20
_ANY_PITCH = 60

_Reading = tuple[Score, System | None, str]  # with its picture, or why there is none


class MotifPanel(QWidget):
    edited = Signal()
    play_requested = Signal(object)  # a score
    find_requested = Signal(object)
    key_pressed = Signal(int)

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self._jobs, self._engraver = jobs, Engraver()
        self._score: Score | None = None
        self._read = "", "abc"  # the text and notation that were last read, or are being read
        self._job: Job | None = None
        self._is_readable = self._wants_play = self._wants_find = False
        self.field = _Field(clearButtonEnabled=True)
        self.field.setAccessibleName("The motif as text")
        self.choice = chooser(MOTIF_NOTATIONS, "abc", lambda _: self._edit())
        self.choice.setAccessibleName("Notation")
        self.play, self.find_button = QPushButton(icon("play"), "Play"), QPushButton(icon("find"), "Find")
        self.picture, self.keyboard = MotifPicture(state), Keyboard(state)
        self.values = {value: SignButton(value, name, checkable=True) for value, name in _VALUES.items()}
        self.dot = SignButton("dot", "Dot the next note", checkable=True)
        self.rest, self.back = SignButton("rest", "Add a rest"), SignButton("back", "Take back the last note")
        group = QButtonGroup(self)
        for button in self.values.values():
            group.addButton(button)
        self.values[1].setChecked(True)
        self._lay_out()
        self.field.textChanged.connect(self._edit)
        self.field.returnPressed.connect(self._find)
        self.find_button.clicked.connect(self._find)
        self.play.clicked.connect(self._play)
        self.keyboard.pressed.connect(self._add_note)
        self.rest.clicked.connect(self._add_rest)
        self.back.clicked.connect(self._take_back)
        self.destroyed.connect(self._engraver.close)
        self._read_newest()

    @property
    def text(self) -> str:
        return self.field.text()

    @property
    def notation(self) -> str:
        return str(self.choice.currentData())

    @property
    def score(self) -> Score | None:
        """Of the last text that could be read."""
        return self._score

    def set_text(self, text: str, notation: str) -> None:
        """Does not emit `edited`."""
        if (text, notation) != (self.text, self.notation):  # another motif, for which the last must not stand in
            self._score, self._read = None, ("", notation)
            self.picture.show_system(None)
        self.blockSignals(True)
        show_choice(self.choice, notation)
        self.field.setText(text)
        self.blockSignals(False)
        self._read_newest()

    def _lay_out(self) -> None:
        typing, playing, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.choice, self.field, self.play, self.find_button):
            typing.addWidget(widget, stretch=int(widget is self.field))
        for button in (*self.values.values(), self.dot, self.rest, self.back):
            playing.addWidget(button)
        for push in (self.play, self.find_button):
            push.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        playing.setSpacing(0)
        playing.addSpacing(6)
        playing.addWidget(self.keyboard, stretch=1)
        column.setContentsMargins(4, 2, 4, 2)
        column.setSpacing(3)
        column.addLayout(typing)
        column.addWidget(self.picture, stretch=3)
        column.addLayout(playing, stretch=1)

    def _edit(self) -> None:
        self._wants_play = self._wants_find = False
        self._read_newest()
        self.edited.emit()

    def _play(self) -> None:
        self._wants_play = True
        self._read_newest()

    def _find(self) -> None:
        self._wants_find = True
        self._read_newest()

    def _read_newest(self) -> None:
        """One text at a time, leaving out those that are overtaken: cancelling would cost the engraver's process."""
        newest, is_empty = (self.text, self.notation), not self.text.strip()
        self.field.setPlaceholderText(f"For example {_EXAMPLES[self.notation]}")
        for button in (self.play, self.find_button, self.back):
            button.setEnabled(not is_empty)
        if self._job:
            return
        if is_empty:
            self._read, self._score, self._is_readable = newest, None, False
            self.picture.show_system(None, _INVITATION)
        if newest != self._read:
            self._read = newest
            self._job = self._jobs.start(partial(_read, *newest, self._engraver), self._take, self._fail)
            self._cancelling = self.destroyed.connect(self._job.cancel)
            return
        wishes = (self._wants_play, self.play_requested), (self._wants_find, self.find_requested)
        self._wants_play = self._wants_find = False
        for is_wanted, signal in wishes:
            if is_wanted and self._is_readable:
                signal.emit(self._score)

    def _take(self, reading: _Reading) -> None:
        self._score, system, remark = reading
        self._finish(True, system, remark)

    def _fail(self, error: MirviewerError) -> None:
        self._finish(False, self.picture.system, str(error))

    def _finish(self, is_readable: bool, system: System | None, remark: str) -> None:
        self.destroyed.disconnect(self._cancelling)
        self._job, self._is_readable = None, is_readable
        self.picture.show_system(system, remark)
        self._read_newest()

    def _spelled(self, pitch: int) -> str:
        quarters = next(value for value, button in self.values.items() if button.isChecked())
        quarters *= 1.5 if self.dot.isChecked() else 1
        self.dot.setChecked(False)
        return _SPELLERS[self.notation](pitch, quarters, self.text)

    def _add_note(self, pitch: int) -> None:
        self._append(self._spelled(pitch))
        self.key_pressed.emit(pitch)

    def _add_rest(self) -> None:
        note = self._spelled(_ANY_PITCH)
        if self.notation == "abc":
            self._append(re.sub(r"[_^=]*[A-Ga-g][,']*", "z", note))
        else:
            self._append(re.sub(r"[',]*([\d.]*)[xbn]*[A-G]\Z", r"\1-", note))

    def _append(self, text: str) -> None:
        self.field.setFocus()  # so that Enter finds the motif
        self.field.end(False)
        self.field.insert(text)

    def _take_back(self) -> None:
        last = re.search(_LAST_NOTE[self.notation], self.text)
        self.field.setSelection(last.start() if last else len(self.text) - 1, len(self.text))
        self.field.del_()


class _Field(QLineEdit):
    def event(self, event: QEvent) -> bool:
        is_enter = isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()  # or the window would search for the selected passage
            return True
        return super().event(event)


def _read(text: str, notation: str, engraver: Engraver, job: Job) -> _Reading:
    score = read_motif(text, notation, engraver)
    try:
        line = engraver.call(
            f"{ENGRAVING}:engrave_in_one_line", score, progress=job.progress, patience=_PATIENCE_SECONDS
        )
    except EngraverError as error:
        return score, None, f"The motif cannot be shown: {error}"
    return score, line, score.warning
