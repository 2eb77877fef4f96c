"""The groove in words, each with its evidence, and the controls to hear and to export it."""

from html import escape
from typing import cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QFormLayout, QFrame, QLabel, QMenu, QPushButton, QScrollArea, QVBoxLayout, QWidget

from mirviewer.common.times import format_span
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.groove.actions import GrooveActions
from mirviewer.gui.layouts.groove.analysis import SOUNDS, GrooveAnalysis
from mirviewer.gui.widgets.buttons import chooser, show_choice
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.rhythm.groove.descriptors import Groove

HELP = (
    "What the drum pattern says of the recording, or of the selection if there is one. The genre comes from eleven "
    "rules about kit, tempo and traits: it names the kind of beat, and knows nothing of the rest of the music. "
    "Catchiness runs from 0, syncopated and intricate, to 1, straight and repetitive. Intensity says how far sharp, "
    "regular attacks dominate. Under each finding stands its evidence; where that is thin, the answer is unknown.\n\n"
    "The rhythm skeleton is the passage with its notes replaced by noise, so that only its rhythm is left. It needs "
    "no drums."
)


class GroovePanel(QWidget):
    def __init__(self, app: AppContext, actions: GrooveActions) -> None:
        super().__init__()
        self._state, self._work, self._actions = app.state, app.controller(GrooveAnalysis), actions
        self.scope, self.summary = plain_label(dim=True), plain_label()
        font = self.summary.font()
        font.setPointSizeF(1.45 * font.pointSizeF())
        self.summary.setFont(font)
        self.findings = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True, alignment=Qt.AlignmentFlag.AlignTop)
        self.findings.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.findings.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        scroller.setWidget(self.findings)
        self.sound = chooser(SOUNDS, "", self._work.set_sound)
        self.sound.setMinimumWidth(100)
        self.sound.setToolTip("What Play lets you hear")
        self.export = QPushButton("Export")
        self.export.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        menu = QMenu(self.export)
        menu.addActions(actions.exports)
        self.export.setMenu(menu)

        form = QFormLayout()
        form.addRow("Listen to", self.sound)
        form.addRow("", self.export)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 4, 6)
        for widget in (self.scope, self.summary, scroller):
            layout.addWidget(widget)
        layout.addLayout(form)
        for signal in (self._work.changed, app.state.theme_changed):
            signal.connect(self._update)
        self._update()

    def sizeHint(self) -> QSize:
        return QSize(290, 400)

    def _update(self) -> None:
        groove, selection, dim = self._work.shown, self._state.selection, self._state.theme.dim
        self.scope.setText(f"The selection, {format_span(*selection)}" if selection else "The whole recording")
        if groove:
            genre = groove.genre[0].upper() + groove.genre[1:] if groove.genre else "Genre unknown"
            self.summary.setText(genre if groove.has_drums else "No drums found")
        else:
            self.summary.setText("")
        self.findings.setText(_findings(groove, dim) if groove else _evidence(self._work.status, dim))
        show_choice(self.sound, self._work.sound)
        for row, action in enumerate(self._actions.sounds.values()):
            cast("QStandardItemModel", self.sound.model()).item(row).setEnabled(action.isEnabled())


def _findings(groove: Groove, dim: str) -> str:
    def entry(title: str, evidence: str, gap: int = 9) -> str:
        return f'<div style="margin-top: {gap}px">{title}</div>{_evidence(evidence, dim)}'

    catchiness = "unknown" if groove.catchiness is None else f"{groove.catchiness:.2f}"
    parts = [
        _evidence(
            groove.style.explanation if groove.has_drums else "Without them, genre, catchiness and traits are unknown.",
            dim,
        ),
        entry(f"<b>Intensity</b> {groove.intensity:.2f}", groove.intensities.explanation),
    ]
    if not groove.has_drums:
        return "".join(parts)
    parts.append(entry(f"<b>Catchiness</b> {catchiness}", groove.catchiness_evidence))
    if groove.pattern_problem:
        return "".join([*parts, entry("<b>Traits</b> unknown", groove.pattern_problem)])
    for answer, heading in ((True, "Traits found"), (False, "Not found"), (None, "Unknown")):
        if traits := [trait for trait in groove.traits if trait.present is answer]:
            parts.append(entry(f"<b>{heading}</b>", ""))
            parts += [entry(escape(trait.title.capitalize()), trait.evidence, 3) for trait in traits]
    return "".join(parts)


def _evidence(text: str, dim: str) -> str:
    return f'<div style="color: {dim}">{escape(text)}</div>' if text else ""
