"""The rhythm in words, and the controls to correct and to hear it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from mirviewer.common.times import Span, format_span
from mirviewer.common.words import counted, metronome_mark
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.beat_actions import BeatActions
from mirviewer.gui.lanes.beats import CLICK_CHOICES
from mirviewer.gui.widgets.buttons import chooser, fold_button, show_choice, tie_to_action
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.project.answers.beats import GivenBeats
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.metric.tatum import ESTIMATORS
from mirviewer.rhythm.results import Meter, Tempo
from mirviewer.rhythm.scope import made_for
from mirviewer.rhythm.summary import describe_rhythm, describe_tatum

HELP = (
    "The tempo and meter of the recording, or of the selection if there is one. They are suggestions: listeners, too, "
    "disagree by a factor of two. Switch the clicks on to hear the beats; the first of each bar is higher. If they "
    "run at the wrong level, halve or double the tempo, or tap it on the T key, and the beats follow. Press "
    "Shift+D on a beat that should be the first of its bar. With a passage selected, corrections hold for it alone. "
    "Dashed bar lines are in doubt.\n\n"
    "Where you have a layer of beats, or else a linked score, the beats and bar lines are theirs; dashed ones are "
    "doubtful. Choose “Beats: Detected” to see what is found without them.\n\n"
    "The tatum is the fastest regular pulse. Four estimators judge it every few seconds, without knowing the beats; "
    "the confidence is the share of their estimates that agree with the outcome."
)
SOUND_PARTS = {None: "All of it", "harmonic": "Sustained part", "percussive": "Struck part"}
_GIVEN_BY = {
    "score": "Aligned with “{}”. Drag a bar line to correct it.",
    "layer": "From your layer “{}”. Move its points to correct them, or hide it.",
}
_SOURCES = {True: "Beats: From the score", False: "Beats: Detected"}
_METERS = {0: "As found", **{count: f"{count} beats" for count in (2, 3, 4, 5, 6, 7, 9)}}
_COMPOUND = {-2: "6/8, in two", -3: "9/8, in three", -4: "12/8, in four"}  # the beats per bar, negated


class RhythmPanel(QScrollArea):
    def __init__(self, app: AppContext, actions: BeatActions) -> None:
        super().__init__()
        self._app, self._work, self._actions = app, app.beats, actions
        self.scope, self.summary, self.details = plain_label(dim=True), plain_label(), plain_label(dim=True)
        font = self.summary.font()
        font.setPointSizeF(1.45 * font.pointSizeF())
        self.summary.setFont(font)
        # Room for the longest text, so that the buttons stay under the pointer.
        for label, lines in ((self.summary, 3), (self.details, 4)):
            label.setMinimumHeight(lines * label.fontMetrics().lineSpacing() + 4)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.tatum = plain_label(dim=True)
        self.tatum.setMinimumHeight((1 + len(ESTIMATORS)) * self.tatum.fontMetrics().lineSpacing() + 4)
        self.tatum.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.halve, self.double = _button("÷ 2", actions.halve), _button("× 2", actions.double)
        self.tap, self.reset = _button("Tap", actions.tap), _button("Reset", actions.reset)
        self.correcting, self.downbeat = _heading(""), _button("This Beat Is One", actions.downbeat)
        self.source = chooser(_SOURCES, True, self._work.set_prefers_given)
        self.meter = chooser(_METERS | _COMPOUND, 0, self._set_meter)
        self.clicks = chooser(CLICK_CHOICES, "", self._work.set_clicks)
        self.sound_part = chooser(SOUND_PARTS, None, app.set_sound_part)
        self.sound_part.setToolTip("Harmonic/percussive split, for both playback and the spectrogram")
        self.methods = {task: self._method_chooser(task) for task in ("tempo", "beats", "meter")}

        buttons = QHBoxLayout()
        buttons.setSpacing(3)
        for button in (self.halve, self.double, self.tap, self.reset):
            buttons.addWidget(button)
        form = QFormLayout()
        form.addRow(self.correcting)
        form.addRow(buttons)
        form.addRow("Bar", self.meter)
        form.addRow("", self.downbeat)
        form.addRow(_heading("Listen"))
        form.addRow("Clicks", self.clicks)
        form.addRow("Sound", self.sound_part)
        self.folded = QWidget(visible=False)
        inner = QFormLayout(self.folded)
        inner.setContentsMargins(0, 0, 0, 0)
        inner.addRow(_heading("Methods"))
        for task, box in self.methods.items():
            inner.addRow(task.capitalize(), box)
        inner.addRow(_heading("Estimates of the tatum"))
        inner.addRow(self.tatum)
        self.more = fold_button("More", self.folded)
        for box in (self.meter, self.clicks, self.sound_part, *self.methods.values()):
            box.setMinimumWidth(100)
        layout = QVBoxLayout(content := QWidget())
        layout.setContentsMargins(8, 4, 8, 4)
        layout.addWidget(self.source)
        for label in (self.scope, self.summary, self.details):
            layout.addWidget(label)
        layout.addLayout(form)
        layout.addWidget(self.more)
        layout.addWidget(self.folded)
        layout.addSpacing(8)
        layout.addWidget(
            plain_label("Blue lines: beats and bars, dashed if in doubt\nYellow lines: sections", dim=True)
        )
        layout.addStretch()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(32 * self.fontMetrics().averageCharWidth())

        for signal in (self._work.changed, app.state.selection_changed, app.viewer.changed, actions.tapped):
            signal.connect(self._update)
        app.bars.changed.connect(self._update)
        self._update()

    def sizeHint(self) -> QSize:
        return QSize(270, 400)

    def _method_chooser(self, task: str) -> QComboBox:
        description = RhythmMethods.descriptions()[task]

        def choose(name: str) -> None:
            self._work.set_methods(replace(self._work.methods, **{task: name}))

        box = chooser(description.choices or {}, getattr(self._work.methods, task), choose)
        box.setToolTip(description.hint)
        return box

    def _set_meter(self, count: int) -> None:
        self._work.set_meter(abs(count) or None, 3 if count < 0 else None)

    def _update(self) -> None:
        work, state = self._work, self._app.state
        found, selection, own = work.found, state.selection, made_for(work.corrections, work.scope)
        self.correcting.setText("Correct the selection alone" if work.scope else "Correct throughout")
        estimate = (found.rhythm.tempo, found.rhythm.meter) if found.rhythm else None
        if selection:
            estimate = found.passage[1:] if found.passage and found.passage[0] == selection else None
        place = selection and (self._app.bars.cite(state.recording, *selection) or format_span(*selection))
        self.scope.setText(f"The selection, {place}" if place else "The whole recording")
        self.source.setVisible(self._app.bars.beats is not None)
        show_choice(self.source, work.prefers_given)
        if offered := self._app.bars.beats:
            self.source.setItemText(0, f"Beats: From the {offered.source}")
        for box in (self.meter, *self.methods.values()):
            box.setEnabled(not work.given)
        if work.given:
            self.summary.setText(_given_summary(work.given, selection or (0, state.duration)))
            self.details.setText(_GIVEN_BY[work.given.source].format(work.given.name))
        elif estimate:
            text = "\n".join(describe_rhythm(*estimate))
            self.summary.setText(text[0].upper() + text[1:])
            self.details.setText(self._actions.tap_advice or _details(*estimate, work.corrections, selection))
        else:
            is_idle = work.problem or self._app.viewer.problem or state.path is None
            self.summary.setText("" if is_idle else "Stopped" if work.stopped else "Listening…")
            self.details.setText(work.problem)
        self.tatum.setText(
            "\n".join(describe_tatum(found.tatum[1])) if found.tatum and found.tatum[0] == selection else ""
        )
        show_choice(self.meter, (own.beats_per_bar or 0) * (-1 if own.subdivision == 3 else 1))
        show_choice(self.clicks, work.clicks)
        for task, box in self.methods.items():
            show_choice(box, getattr(work.methods, task))
        show_choice(self.sound_part, self._app.viewer.sound_part)


def _given_summary(given: GivenBeats, span: Span) -> str:
    bars, times = given.bars, given.rhythm.beats.times
    if bars is None or np.isnan(bars.units).all():
        bpm, count = typical_bpm(times[(times >= span[0]) & (times <= span[1])]), given.rhythm.meter.beats_per_bar
        meter = f"{counted(count, 'beat')} a bar" if count else ""
        return f"{bpm:.0f} BPM\n{meter}" if bpm else "Too few beats here"
    rows, tempo = bars.rows_in(*span), bars.tempo_in(*span)
    if not rows:
        return "No bars here"
    lasts = bars.downbeats[1:] - 1
    counts = sorted(set(bars.beats[lasts[(lasts >= rows.start) & (lasts < rows.stop)]].tolist()))
    meter = "changing meter" if len(counts) > 1 else f"{counted(counts[0], 'beat')} a bar" if counts else ""
    return f"{metronome_mark(*tempo)} on average\n{meter}" if tempo else f"Tempo in doubt\n{meter}"


def _details(tempo: Tempo, meter: Meter, corrections: Corrections, selection: Span | None) -> str:
    for each in (each for each in corrections.spans if selection and each.start <= sum(selection) / 2 <= each.end):
        corrections = Corrections(each.bpm or corrections.bpm, each.beats_per_bar or corrections.beats_per_bar)
    if tempo.is_free:
        return f"The beats drawn here carry on the count around them, at some {tempo.bpm:.0f} BPM."
    if tempo.bpm is None:
        return "Too few beats, or none that stand out from chance. If you hear a beat, tap it on the T key."
    lines = [
        f"You asked for {corrections.bpm:.0f} BPM."
        if corrections.bpm
        else f"Confidence in the tempo: {100 * tempo.confidence:.0f} %"
    ]
    if meter.beats_per_bar:
        lines.append(
            "Meter set by you." if corrections.beats_per_bar else f"In the meter: {100 * meter.confidence:.0f} %"
        )
    if meter.tatum and meter.subdivision:
        lines.append(f"Tatum: {1000 * meter.tatum:.0f} ms, {meter.subdivision} to a beat")
    return "\n".join(lines)


def _button(text: str, action: QAction) -> QPushButton:
    button = QPushButton(text)
    button.setMinimumWidth(40)
    tie_to_action(button, action)
    return button


def _heading(text: str) -> QLabel:
    label = plain_label(text)
    label.setWordWrap(False)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    label.setContentsMargins(0, 8, 0, 0)
    return label
