"""The key in words, and why the chord under the playhead was chosen."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPushButton, QRadioButton, QScrollArea, QVBoxLayout, QWidget

from mirviewer.common.times import format_span
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import USES_SCORE, FoundHarmony, HarmonyAnalysis
from mirviewer.gui.layouts.harmony.actions import HarmonyActions
from mirviewer.gui.layouts.harmony.note_bars import NoteBars
from mirviewer.gui.widgets.buttons import tick_box, tie_to_action
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.harmony.results import DOUBTFUL_BELOW
from mirviewer.harmony.spelling import key_name

HELP = (
    "The key of the whole recording, and the chord under the playhead. The bars show for how much of the chord's time "
    "each note seems to be played. Choose a runner-up to see its notes, and take it if it is right. The percentages "
    "are the program's own odds, whatever the bass. They were checked on rendered music only, and can be too high "
    "where there are voices or distortion."
)
_CANDIDATES = 4
_NEARLY_ALL = 0.9


class HarmonyPanel(QScrollArea):
    def __init__(self, app: AppContext, actions: HarmonyActions) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._state, self._work = app.state, app.controller(HarmonyAnalysis)
        self._bar_sources, self._actions = app.bars, actions
        self.key, self.source = _heading(), plain_label(dim=True)
        self.chord, self.words = _heading(), plain_label()
        self.uses_score = tick_box("Use the score's notes", True, partial(self._work.choose, USES_SCORE))
        self.sounds = tick_box("Sound the chords", False, self._work.set_sounds)
        self.sounds.setToolTip(actions.sounds.toolTip())
        self.bars, self._why = NoteBars(app), QWidget()
        self.rows = [(QRadioButton(), QLabel(), QLabel()) for _ in range(_CANDIDATES)]
        grid = QGridLayout(self._why)
        grid.setContentsMargins(0, 12, 0, 0)
        for row, widget in enumerate((self.chord, self.words, self.bars)):
            grid.addWidget(widget, row, 0, 1, 3)
        for place, (button, numeral, chance) in enumerate(self.rows):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(partial(self._explain, place))
            grid.addWidget(button, 3 + place, 0)
            grid.addWidget(numeral, 3 + place, 1)
            grid.addWidget(chance, 3 + place, 2, Qt.AlignmentFlag.AlignRight)
        for column, share in enumerate((3, 2, 1)):
            grid.setColumnStretch(column, share)
        self.take = QPushButton("Take This Chord")
        tie_to_action(self.take, actions.take)
        grid.addWidget(self.take, 3 + _CANDIDATES, 0, 1, 3)
        self.setWidget(content := QWidget())
        stack = QVBoxLayout(content)
        for part in (self.key, self.source, self.uses_score, self._why):
            stack.addWidget(part)
        stack.addStretch()
        stack.addWidget(self.sounds)
        self._work.changed.connect(self._update)
        for signal in (self._work.explained_changed, app.bars.changed):
            signal.connect(self._update_chord)
        self._update()

    def _explain(self, place: int, checked: bool = True) -> None:
        self._work.explain(place)

    def _update(self) -> None:
        work, found = self._work, self._work.found
        self.uses_score.setVisible(work.has_score)
        self.uses_score.setChecked(work.uses_score)
        self.sounds.setChecked(work.sounds)
        self.sounds.setEnabled(self._actions.sounds.isEnabled())
        self.key.setVisible(bool(found))
        self._why.setVisible(bool(found))
        if found is None:
            self.source.setText(work.status)
            return
        harmony, remark = found.harmony, ""
        title = f"Key: {key_name(harmony.key)}" if harmony.key else "No key"
        if harmony.other_key and harmony.key_confidence < DOUBTFUL_BELOW:
            title, remark = f"{title}?", f"Or perhaps {key_name(harmony.other_key)}. "
        self.key.setText(title)
        self.source.setText("As you have set it." if harmony.is_key_corrected else remark + self._source_of(found))
        self._update_chord()

    def _source_of(self, found: FoundHarmony) -> str:
        if not found.scores:
            return "Found from the sound alone."
        share = sum(end - start for start, end in found.harmony.scored) / self._state.duration
        return "Found with the score's notes" + (
            "." if share > _NEARLY_ALL else ", and elsewhere from the sound alone."
        )

    def _update_chord(self) -> None:
        work, span = self._work, self._work.span
        if span is None or work.lanes is None:
            return
        lane = work.lanes[0]
        title = f"Chord: {lane.text(work.place)}" if span.chord else "No chord"
        self.chord.setText(title + "?" * lane.is_doubtful(work.place))
        bars = self._bar_sources.shown
        place = (bars and bars.cite(span.start, span.end, short=True)) or format_span(span.start, span.end, 1)
        self.words.setText(f"{work.in_words(span)}\n{place}" + (f", in {key_name(span.key)}" if span.key else ""))
        for number, ((button, numeral, odds), (chord, chance)) in enumerate(
            zip(self.rows, span.candidates, strict=True)
        ):
            button.setText(lane.name(work.place, chord, as_numeral=False))
            button.setChecked(number == work.candidate)
            numeral.setText(lane.name(work.place, chord, as_numeral=True) if chord and span.key else "")
            percent = "< 1 %" if chance < 0.01 else f"{min(100 * chance, 99):.0f} %"
            odds.setText("yours" if span.is_corrected and number == 0 else percent)
        self.bars.update()


def _heading() -> QLabel:
    label = plain_label()
    font = label.font()
    font.setPointSizeF(1.5 * font.pointSizeF())
    font.setBold(True)
    label.setFont(font)
    return label
